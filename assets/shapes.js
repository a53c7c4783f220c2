// Sends a GeoJSON file to the address in a button's `data-attach`, when it is chosen or dropped on that page.
(() => {
  async function attach(button, file) {
    const body = new FormData();
    body.append("file", file);
    bubbledash.notify(`Reading ${file.name}…`, "info");
    try {
      const response = await fetch(button.dataset.attach, { method: "POST", body });
      const reply = await response.json().catch(() => ({}));
      if (response.ok) bubbledash.follow(reply);
      else bubbledash.notify(reply.error || `The server refused the shapes (${response.status}).`);
    } catch {
      bubbledash.notify("The upload was cut off, and nothing was saved. Try again.");
    }
  }

  document.addEventListener("click", ({ target }) => {
    if (!target.dataset.attach) return;
    const chooser = Object.assign(document.createElement("input"), { type: "file", accept: ".geojson,.json" });
    chooser.onchange = () => attach(target, chooser.files[0]);
    chooser.click();
  });

  // Runs before uploads.js, which would read the file as prices.
  function drop(event) {
    const button = document.querySelector("[data-attach]"), file = event.dataTransfer?.files[0];
    if (!button || !/\.geojson$/i.test(file?.name ?? "")) return;
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.remove("dropping");
    attach(button, file);
  }
  window.addEventListener("drop", drop, true);
})();
