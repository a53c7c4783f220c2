// Sends chosen or dropped files as a plain form, which streams; Dash's own upload would hold them as base64.
(() => {
  // A new file opened at the date of the last one would pass for its present.
  const atLatestDate = (reply) => ({ ...reply, view: { date: null, ...reply.view } });

  const chooser = () => document.getElementById("file-input");

  function upload(files) {
    if (!files.length) return;
    const limit = Number(document.body.dataset.uploadLimit);
    const size = [...files].reduce((sum, file) => sum + file.size, 0);
    const megabytes = (bytes) => Math.ceil(bytes / 2 ** 20).toLocaleString("en");
    if (size > limit) {
      return bubbledash.notify(`That is ${megabytes(size)} MB; the limit is ${megabytes(limit)} MB. Export fewer series or periods.`);
    }
    const form = new FormData(), request = new XMLHttpRequest();
    form.append("path", location.pathname);
    for (const file of files) form.append("files", file);
    const what = files.length === 1 ? files[0].name : `${files.length} files`;
    bubbledash.notify(`Uploading ${what}…`, "info");
    request.upload.onprogress = ({ loaded, total }) =>
      bubbledash.notify(loaded < total ? `Uploading ${what}… ${Math.floor((100 * loaded) / total)}%` : `Reading ${what}…`, "info");
    request.onerror = () => bubbledash.notify("The upload was cut off, and nothing was saved. Try again.");
    request.onload = () => {
      if (request.status === 200) bubbledash.follow(atLatestDate(request.response));
      else bubbledash.notify(request.response?.error || `The server refused the upload (${request.status}).`);
    };
    request.responseType = "json";
    // While a page asks for a file of its own, such as a scenario, no file goes to the library.
    const own = document.querySelector("[data-upload^='/']")?.dataset.upload;
    request.open("POST", own ? own + location.search : "/upload");
    request.send(form);
  }

  const holdsFiles = (event) => event.dataTransfer?.types.includes("Files");
  document.addEventListener("click", (event) => event.target.closest("[data-upload]") && chooser().click());
  document.addEventListener("change", ({ target }) => {
    if (target !== chooser()) return;
    upload([...target.files]);
    target.value = "";
  });
  document.addEventListener("dragover", (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  document.addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
  document.addEventListener("drop", (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    upload([...event.dataTransfer.files]);
  });
})();
