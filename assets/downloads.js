// Saves files from the server, and charts with their title and source.
(() => {
  const WIDTH = 1000, SIDE = 24, PNG_SCALE = 2, POLL_MS = 400, PREPARING = "Preparing the download…";
  const underWay = new Set();

  function save(href, name) {
    Object.assign(document.createElement("a"), { href, download: name }).click();
  }

  /** Shows a notice with one more button or link in it. */
  function notifyWith(text, kind, tag, properties) {
    bubbledash.notify(text, kind);
    const action = Object.assign(document.createElement(tag), { className: "button", ...properties });
    document.querySelector("#notice span").after(action);
    return action;
  }

  /** Shows a job's progress until it ends. Gives whether to ask for the download again. */
  async function follow(job) {
    const onclick = () => bubbledash.send(`/jobs/${job.key}/cancel`, { method: "POST" });
    const line = notifyWith(PREPARING, "info", "button", { textContent: "Cancel", onclick }).previousSibling;
    while (job?.state === "running") {
      line.textContent = job.message || [`${PREPARING} ${Math.floor(100 * job.progress)}%`, job.timeLeft].filter(Boolean).join(", ");
      await new Promise((done) => setTimeout(done, job.message ? 10 * POLL_MS : POLL_MS));
      const response = await bubbledash.send(`/jobs/${job.key}`);
      if (!response) return false;
      job = (await response.json()).job;
    }
    if (job?.state === "failed") bubbledash.notify(job.message);
    if (job?.state === "cancelled") bubbledash.notify("The download was cancelled.", "info");
    return !job || job.state === "done";
  }

  /** Gives the response that holds the file, or null once the user has been told why there is none. */
  async function fetched(address) {
    for (;;) {
      let refusal = {};
      const slow = setTimeout(() => bubbledash.notify(PREPARING, "info"), 600);
      const response = await bubbledash.send(address, { headers: { Prefer: "respond-async" } }, (reply) => { refusal = reply; });
      clearTimeout(slow);
      if (refusal.csv) notifyWith(refusal.error, "error", "a", { textContent: "Download CSV", href: refusal.csv }).dataset.download = "yes";
      if (refusal.job?.state !== "running" || !(await follow(refusal.job))) return response;
    }
  }

  async function download(link) {
    const own = Object.fromEntries(new URLSearchParams(link.search));
    const address = bubbledash.address(link.pathname, { ...bubbledash.query(), ...own });
    if (underWay.has(address)) return;
    underWay.add(address);
    const response = await fetched(address).finally(() => underWay.delete(address));
    if (!response) return;
    const name = /filename="?([^";]+)/.exec(response.headers.get("Content-Disposition"))?.[1];
    const href = URL.createObjectURL(await response.blob());
    bubbledash.notify("");
    save(href, name || "download");
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  /** Text as plotly lines of at most `width` characters, with its tags disarmed. */
  function lines(text, width) {
    const broken = text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S{${width}}`, "g")) ?? [];
    return broken.map((line) => line.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;"));
  }

  const dataUrl = (blob) => new Promise((done) => {
    Object.assign(new FileReader(), { onload: ({ target }) => done(target.result) }).readAsDataURL(blob);
  });

  /** The figure as SVG with the page's font inside it, since a picture cannot use the page's own. */
  async function svgOf(figure, size) {
    const drawn = await Plotly.toImage(figure, { format: "svg", imageDataOnly: true, ...size });
    const font = await dataUrl(await (await fetch("/assets/fonts/inter.woff2")).blob());
    const style = `<style>@font-face { font-family: Inter; font-weight: 100 900; src: url("${font}"); }</style>`;
    return dataUrl(new Blob([drawn.replace(">", `>${style}`)], { type: "image/svg+xml" }));
  }

  async function pngOf(svg, { width, height }) {
    const image = Object.assign(new Image(), { src: svg });
    await image.decode();
    const canvas = Object.assign(document.createElement("canvas"), { width: PNG_SCALE * width, height: PNG_SCALE * height });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    return canvas.toDataURL("image/png");
  }

  async function saveChart(card, format) {
    const plot = card.querySelector(".js-plotly-plot");
    if (!plot?.layout) return;
    const title = card.querySelector("h2").textContent;
    const footer = card.querySelector(".source").textContent;
    const heading = lines(title, 85), source = lines(`${footer} Made with Bubbledash.`, 160);
    const { t, b, l } = plot._fullLayout._size;
    const top = 26 * heading.length + 30, bottom = 16 * source.length + 24;
    const layout = JSON.parse(JSON.stringify(plot.layout));
    const caption = (text, size, color, y, yshift, yanchor) => ({
      text: text.join("<br>"), font: { size, color }, align: "left", showarrow: false,
      xref: "paper", x: 0, xanchor: "left", xshift: -l, yref: "paper", y, yshift, yanchor,
    });
    layout.margin = { t: t + top, b: b + bottom, l: l + SIDE, r: plot._fullLayout._size.r + SIDE, autoexpand: false };
    layout.annotations = [
      ...(layout.annotations ?? []),
      caption(heading, 20, "#1d2b3e", 1, t + 12, "bottom"),
      caption(source, 11, "#5a6675", 0, -b - 8, "top"),
    ];
    const size = { width: WIDTH, height: plot._fullLayout.height + top + bottom };
    const figure = { data: plot.data, layout: { ...layout, ...size }, config: { topojsonURL: plot._context.topojsonURL } };
    const svg = await svgOf(figure, size);
    const image = format === "png" ? await pngOf(svg, size) : svg;
    const stem = title.toLowerCase().replace(/[^a-z0-9]+/g, "-").replace(/^-|-$/g, "").slice(0, 80) || "chart";
    save(image, `${footer.startsWith("SIMULATED") ? "simulated-" : ""}${stem}.${format}`);
  }

  document.addEventListener("click", (event) => {
    const target = event.target.closest("[data-save], a[data-download]");
    if (!target) return;
    event.preventDefault();
    if (target.dataset.save) saveChart(target.closest(".chart"), target.dataset.save);
    else download(target);
  });
})();
