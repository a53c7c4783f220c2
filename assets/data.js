// The Data page's buttons post the whole view. The name is taken from its box, which may not have reached the URL.
document.addEventListener("click", async ({ target }) => {
  const button = target.closest("[data-submit]");
  if (!button) return;
  const body = new URLSearchParams(bubbledash.query());
  const name = document.querySelector('[data-control="name"] input');
  if (name) body.set("name", name.value.trim());
  button.disabled = true;
  const response = await bubbledash.send(button.dataset.submit, { method: "POST", body });
  button.disabled = false;
  if (!response) return;
  bubbledash.follow(await response.json());
  scrollTo(0, 0);
});

// Opening a dataset from far down the list starts at its heading.
document.addEventListener("click", ({ target }) => target.closest(".library .name") && scrollTo(0, 0));
