// The URL holds the whole view. This file keeps the two in step; the server draws whatever the view asks for.
(() => {
  const CHARTS_MS = 1500, RETRY_MS = 2000;
  const main = () => document.getElementById("main");
  const following = () => document.body.dataset.following.split(" ");
  const query = () => Object.fromEntries(new URLSearchParams(location.search));
  const menu = () => [...document.querySelectorAll(".masthead nav a")];
  const datasetSpecific = () => document.body.dataset.datasetSpecific.split(" ");
  const openFolds = new Set();
  let serial = 0, refreshes = 0, pollTimer = null, shownDataset = null, shownStatus = "", focused = null, postedFrom = null, afterDrawing = null;

  function address(path, values) {
    const kept = Object.entries(values).filter(([, value]) => value !== null && value !== undefined && value !== "");
    return kept.length ? `${path}?${new URLSearchParams(kept)}` : path;
  }

  const carried = () => Object.fromEntries(following().map((name) => [name, query()[name]]));

  function currentView(edited, entered = false) {
    for (const link of menu()) {
      link.own ??= Object.fromEntries(new URLSearchParams(link.search));
      link.href = address(link.pathname, { ...carried(), ...link.own });
      if (link.pathname === location.pathname) link.setAttribute("aria-current", "page");
      else link.removeAttribute("aria-current");
    }
    clearTimeout(pollTimer);
    return { path: location.pathname, query: query(), edited, entered, refreshes, serial: ++serial };
  }

  function ask({ edited = null, quietly = false, entered = false } = {}) {
    if (!quietly) main().setAttribute("aria-busy", "true");
    dash_clientside.set_props("view", { data: currentView(edited, entered) });
  }

  /** A page with `data-opens` sends the reader to that page when they pick a region. */
  const pathFor = ({ series }) => (series && document.querySelector("[data-opens]")?.dataset.opens) || location.pathname;

  /** Changes the query (null removes a name). `path` opens another page; `replace` adds no history entry. */
  function setView(changes, { path = pathFor(changes), replace = false, edited = null, quietly = false } = {}) {
    const samePage = path === location.pathname;
    const kept = samePage ? query() : carried();
    // Naming the default dataset keeps a copied address true when the library changes.
    kept.dataset ??= shownDataset;
    // Another release of the same dataset keeps the settings.
    const line = (reference) => reference?.split("@")[0];
    if ("dataset" in changes && line(changes.dataset) !== line(kept.dataset)) datasetSpecific().forEach((name) => delete kept[name]);
    // A notice is about the page and dataset that it was given on.
    if (!samePage || ("dataset" in changes && changes.dataset !== kept.dataset && !replace)) notify("");
    const target = address(path, { ...kept, ...changes });
    if (target !== location.pathname + location.search) history[replace ? "replaceState" : "pushState"](null, "", target);
    if (!samePage) {
      openFolds.clear();
      focused = postedFrom = null;
      afterDrawing = () => { scrollTo(0, 0); main().focus({ preventScroll: true }); };
    } else if ("series" in changes && !edited) {
      afterDrawing = showChosenSeries;
    }
    ask({ edited, quietly, entered: !samePage });
  }

  function showChosenSeries() {
    const chart = document.querySelector(".follows-series");
    const box = chart?.getBoundingClientRect();
    if (box && (box.top < -100 || box.top > innerHeight - 200)) chart.scrollIntoView({ behavior: "smooth" });
  }

  /** Draws every section again, after something changed on the server. */
  function refresh() {
    refreshes += 1;
    ask();
  }

  /** Shows a message above the page, or clears it. `undo` is where to post to take back what it tells of. */
  function notify(text, kind = "error", undo = null) {
    const notice = document.getElementById("notice");
    notice.replaceChildren();
    if (!text) return;
    const part = (tag, className, textContent) => Object.assign(document.createElement(tag), { className, textContent });
    const box = part("div", `alert ${kind}`, ""), close = part("button", "quiet", "Close");
    close.onclick = () => notify("");
    box.append(part("span", "", text));
    if (undo) box.appendChild(part("button", "button", "Undo")).dataset.post = undo;
    box.append(close);
    notice.append(box);
  }

  /** A request whose refusal is shown to the user, and then passed to `refused`. Gives the response, or null. */
  async function send(url, options, refused) {
    try {
      const response = await fetch(url, options);
      if (response.ok) return response;
      const reply = await response.json().catch(() => ({}));
      notify(reply.error || `The server refused the request (${response.status}).`);
      refused?.(reply);
    } catch {
      notify("The server cannot be reached. Your view is kept in the address: reload once it is back.");
    }
    return null;
  }

  /** Follows a reply of the form {path, view, notice, undo}. */
  function follow(reply) {
    refreshes += 1;
    setView(reply.view || {}, { path: reply.path || location.pathname });
    notify(reply.notice, "info", reply.undo);
  }

  async function post(button) {
    button.disabled = true;
    const response = await send(button.dataset.post, { method: "POST" });
    button.disabled = false;
    if (response) follow(await response.json());
  }

  /** Closes the menu and the lists that lie over the page, apart from the one that holds `kept`. */
  function closeLists(kept = null) {
    for (const list of document.querySelectorAll(".masthead details, details.more")) if (!list.contains(kept)) list.open = false;
  }

  function onClick(event) {
    closeLists(event.target.closest(".masthead summary, .more"));
    const target = event.target.closest("[data-set], [data-post], a[href]:not([data-download], [download], [target])");
    if (!target || event.ctrlKey || event.metaKey || event.shiftKey) return;
    if (target.dataset.post) return post(target);
    if (target.dataset.set) {
      event.preventDefault();
      return setView(JSON.parse(target.dataset.set));
    }
    if (target.origin === location.origin && !target.hash && document.body.dataset.pages.split(" ").includes(target.pathname)) {
      event.preventDefault();
      setView(Object.fromEntries(new URLSearchParams(target.search)), { path: target.pathname });
    }
  }

  const foldName = (fold) => fold.querySelector("summary")?.textContent;

  // A section that is drawn again should not close what the user opened, nor take their place away.
  function restorePlace() {
    for (const fold of document.querySelectorAll("main details:not([open])")) fold.open = openFolds.has(foldName(fold));
    if (focused && document.activeElement === document.body) {
      const field = document.querySelector(`[data-control="${CSS.escape(focused)}"]`);
      field?.querySelector("button:not([aria-pressed=false]), input[type=text]")?.focus({ preventScroll: true });
    }
    if (document.activeElement === document.body) postedFrom?.querySelector("[data-post]")?.focus({ preventScroll: true });
  }

  function showProgress({ jobs, timeLeft }) {
    for (const bar of document.querySelectorAll("progress[data-job]")) {
      bar.value = jobs[bar.dataset.job] ?? bar.value;
      bar.closest(".progress").querySelector(".share").textContent = `${Math.floor(100 * bar.value)}%`;
      bar.closest(".progress").querySelector(".time-left").textContent = timeLeft[bar.dataset.job] ?? "";
    }
  }

  function showUser({ name, role }) {
    const account = document.querySelector(".account");
    account.hidden = !name;
    account.firstChild.textContent = `${name} (${role})`;
    document.body.dataset.role = role;
  }

  // Dash drops a failed callback in silence, which would leave the page waiting for ever.
  const plainFetch = window.fetch;
  let lost = false;
  window.fetch = async (url, options) => {
    if (!String(url).includes("_dash-update-component")) return plainFetch(url, options);
    const response = await plainFetch(url, options).catch(() => null);
    if (response?.ok) {
      if (lost) notify("");
      lost = false;
      return response;
    }
    lost = true;
    const refusal = (await response?.json().catch(() => null))?.error;
    notify(refusal || "The server is not answering. Nothing saved is lost, and this page will carry on when it is back.");
    if (!refusal) pollTimer = setTimeout(ask, RETRY_MS);
    return new Response(null, { status: 204 });
  };

  /** Asks for the rest of the page once its charts are drawn, or at `latest`, so that they are seen first. */
  function poll(latest) {
    const waiting = [...document.querySelectorAll("div.plot")].some((plot) => !plot.querySelector(".main-svg"));
    if (waiting && performance.now() < latest) pollTimer = setTimeout(poll, 30, latest);
    else ask({ quietly: true });
  }

  function drawn(record) {
    if (record.serial !== serial) return;
    shownDataset = record.dataset;
    main().dataset.path = record.basis[0];
    // The server drew a saved view, so the address must say so.
    if (Object.keys(record.opens).length) return setView(record.opens, { replace: true, quietly: true, edited: "view" });
    showUser(record.user);
    document.title = `${record.title} · Bubbledash`;
    if (record.polls) pollTimer = setTimeout(poll, record.pollAfter, performance.now() + CHARTS_MS);
    if (record.status !== shownStatus) notify((shownStatus = record.status), "info");
    setTimeout(() => {
      if (record.serial !== serial) return;
      restorePlace();
      showProgress(record);
      afterDrawing?.();
      afterDrawing = null;
      main().dataset.polling = record.polls;
      main().setAttribute("aria-busy", "false");
      document.dispatchEvent(new CustomEvent("bubbledash:drawn"));
    });
  }

  function edited(value, id) {
    const name = id.control;
    const { default: usual = "", clears = "" } = document.querySelector(`[data-control="${CSS.escape(name)}"]`)?.dataset ?? {};
    const text = String(value ?? "").trim();
    if (text !== (query()[name] ?? usual)) {
      const cleared = Object.fromEntries(clears.split(" ").filter(Boolean).map((other) => [other, null]));
      setView({ ...cleared, [name]: text === usual ? null : text }, { edited: name });
    }
    return dash_clientside.no_update;
  }

  function clicked(click, id) {
    const values = [click?.points?.[0]?.customdata ?? []].flat();
    if (id.sets && values.length) setView(Object.fromEntries(id.sets.split(" ").map((name, at) => [name, values[at]])));
    return dash_clientside.no_update;
  }

  document.addEventListener("click", onClick);
  document.addEventListener("toggle", ({ target }) => openFolds[target.open ? "add" : "delete"](foldName(target)), true);
  document.addEventListener("focusin", ({ target }) => {
    if (target.closest(".dash-dropdown-content")) return;
    focused = target.closest("[data-control]")?.dataset.control;
    postedFrom = target.matches("[data-post]") ? target.closest(".slot") : null;
    if (target !== main()) closeLists(target);
  });
  document.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") closeLists();
    // Dash makes Tab stop at a box that is hidden from screen readers, and from us, in place of the list itself.
    if (key === "Tab") document.querySelectorAll("button.dash-dropdown").forEach((list) => (list.tabIndex = 0));
  });
  addEventListener("popstate", () => { notify(""); ask(); });

  window.bubbledash = { address, follow, notify, pathFor, query, refresh, send, setView };
  window.dash_clientside = { ...window.dash_clientside, shell: { start: () => currentView(null), drawn, edited, clicked } };
})();
