// Saving a view, and adding to the watch list.
(() => {
  async function post(url, body) {
    const response = await bubbledash.send(url, { method: "POST", body });
    if (response) bubbledash.follow(await response.json());
  }

  function save(button) {
    const name = button.closest(".save-view").querySelector("input").value;
    const about = new URLSearchParams({ name, path: location.pathname });
    post(`/views/save/${button.dataset.saveView}?${about}`, new URLSearchParams(bubbledash.query()));
  }

  document.addEventListener("click", ({ target }) => target.matches("[data-save-view]") && save(target));
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target.matches(".save-view input")) save(target.closest(".save-view").querySelector("[data-save-view]"));
  });
})();
