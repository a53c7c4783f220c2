// The time slider, and what follows it without asking the server: the map, dated text and charts' cursors.
// bubbledash/web/components/time_map.py writes the attributes that are read here.
(() => {
  const STEP_MS = 220, LONGEST_PLAY_MS = 40000, SAVE_AFTER_MS = 300, NO_DATA = -1;
  const [SHAPES, OUTLINE, DOTS] = [0, 1, 2];
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const drawnPlot = (within) => all(".js-plotly-plot", within).find((plot) => plot._fullLayout && plot.data?.length);
  const memory = new WeakMap();
  let slider = null, playing = null, saving = null, unsaved = false, scheduled = false;

  /** An attribute's JSON, parsed again only when it changes. */
  function parsed(element, name, convert = (value) => value) {
    const text = element.dataset[name];
    if (memory.get(element)?.text !== text) memory.set(element, { text, value: convert(JSON.parse(text)) });
    return memory.get(element).value;
  }

  function unpack({ bits, digits, data, ...rest }) {
    const text = atob(data), bytes = new Uint8Array(text.length), none = -(2 ** (bits - 1));
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    const integers = new { 8: Int8Array, 16: Int16Array, 32: Int32Array }[bits](bytes.buffer);
    return { ...rest, digits, get: (at) => (integers[at] === none ? null : integers[at] / 10 ** digits) };
  }

  const unpackHover = (hover) => hover && { ...hover, lines: hover.lines.map(unpack) };

  function unpackFilm(film) {
    const categories = new Int8Array(film.names.length * film.periods), codes = unpack(film.codes), lengths = unpack(film.lengths);
    for (let run = 0, at = 0; at < categories.length; run++) categories.fill(codes.get(run), at, (at += lengths.get(run)));
    return { ...film, categories, hover: unpackHover(film.hover) };
  }

  /** A place's category at the slider's date, or null. */
  function categoryOf(film, place) {
    const code = film.categories[place * film.periods + slider.position];
    return code < 0 ? null : code;
  }

  /** The numbers of the hover boxes, if they cover the slider's date. A large map gets them a date at a time. */
  function hoverOf(film) {
    const apart = document.querySelector("[data-hover]"), hover = film.hover ?? (apart && parsed(apart, "hover", unpackHover));
    return hover && hover.first <= slider.position && slider.position < hover.stop ? hover : null;
  }

  function hoverBox(film, hover, place) {
    const lines = (hover?.lines ?? []).flatMap(({ label, get, names, digits, unit }) => {
      const value = get((slider.position - hover.first) * film.names.length + place);
      return value === null ? [] : `${label}: ${names ? names[value] : value.toFixed(digits).replace("-", "−")}${unit}`;
    });
    const category = film.labels[categoryOf(film, place)] ?? "No data";
    return [`<b>${film.names[place]}</b>, ${slider.labels[slider.position]}`, `<b>${category}</b>`, ...lines].join("<br>");
  }

  /** Sets the shapes' fills directly: plotly would project every polygon again, which takes ten times as long. */
  function recolour(frame) {
    const plot = drawnPlot(frame);
    if (!plot) return;
    const film = parsed(frame, "film", unpackFilm), names = film.labels;
    const categories = film.names.map((_, place) => categoryOf(film, place)), shapes = plot.data[SHAPES];
    const paint = (first) => (path, at) => (path.style.fill = film.colours[categories[first + at] ?? names.length]);
    all(".choroplethlayer .trace:first-child .choroplethlocation", plot).forEach(paint(0));
    all(".geo .point", plot).forEach(paint(film.firstSmall));
    // A saved picture is drawn from these.
    shapes.z = categories.map((at) => (at === null ? NO_DATA : (at + 0.5) / names.length));
    plot.data[DOTS].marker.color = shapes.z.slice(film.firstSmall);

    const wanted = document.querySelector("[data-chosen]")?.dataset.chosen ?? bubbledash.query().series;
    const chosen = shapes.locations[shapes.customdata.findIndex(([series]) => series === wanted)];
    if (chosen !== plot.data[OUTLINE].locations[0]) {
      const widths = shapes.locations.slice(film.firstSmall).map((code) => (code === chosen ? 2.5 : 0.6));
      Plotly.restyle(plot, { locations: [chosen ? [chosen] : [], undefined], "marker.line.width": [undefined, widths] }, [OUTLINE, DOTS]);
    }
    plot.onpointerenter = plot.onpointermove = () => wordHover(plot, film);
  }

  /** Gives plotly the hover boxes of the slider's date, once they are about to be needed. */
  function wordHover(plot, film) {
    const hover = hoverOf(film), worded = plot.calcdata[SHAPES].worded;
    if (playing || (worded?.position === slider.position && worded.hover === hover)) return;
    const boxes = film.names.map((_, place) => hoverBox(film, hover, place));
    // Set in place, since a restyle would project every polygon again.
    for (const [trace, texts] of [[SHAPES, boxes], [DOTS, boxes.slice(film.firstSmall)]]) {
      plot.data[trace].hovertext = plot._fullData[trace].hovertext = texts;
      plot.calcdata[trace]?.forEach((point, at) => (point.htx = texts[at]));
    }
    plot.calcdata[SHAPES].worded = { position: slider.position, hover };
  }

  // A plain element over the chart: moving a plotly shape would draw the whole chart again.
  function moveCursor(plot) {
    const { xaxis, _size: size } = plot._fullLayout ?? {};
    if (!xaxis?.d2p) return;
    const cursor = plot.querySelector(".date-cursor") ?? plot.appendChild(make("div", { className: "date-cursor" }));
    const left = xaxis.d2p(slider.x[slider.position]);
    cursor.hidden = !(left >= 0 && left <= xaxis._length);
    Object.assign(cursor.style, { transform: `translateX(${xaxis._offset + left}px)`, top: `${size.t}px`, height: `${size.h}px` });
  }

  /** Draws the outlook from the slider's date (see reports/monitor/fan.py). */
  function moveFan(plot) {
    const { fans, fanTraces } = plot.layout?.meta ?? {}, fan = fans?.[slider.position];
    if (!fan || !plot._fullLayout || plot.data[fanTraces[0]].x[0] === fan.x[0]) return;
    // New x values make plotly guess the axis again, unless it is told.
    const { type, range } = plot._fullLayout.xaxis, axis = { "xaxis.type": type, "xaxis.range": [...range] };
    Plotly.update(plot, { x: fan.y.map(() => fan.x), y: fan.y }, axis, fanTraces);
  }

  /** Words the heat map's cells when first pointed at, and turns a click on one into its region and date. */
  function wireHeatMap(plot) {
    plot.onpointerenter = () => {
      if (plot.data[0].text) return;
      const { names, dates, labels } = plot.layout.meta;
      const cell = (row) => (code, column) => `<b>${names[row]}</b>, ${dates[column]}<br>${labels[code]}`;
      Plotly.restyle(plot, { text: [Array.from(plot._fullData[0].z, (codes, row) => Array.from(codes, cell(row)))] }, [0]);
    };
    listen(plot, "plotly_click", ({ points: [{ pointNumber: [row, column] }] }) =>
      bubbledash.setView({ series: plot.layout.meta.series[row], date: plot.layout.meta.dates[column] }));
  }

  function listen(plot, event, handler) {
    if (plot.followed?.has(event)) return;
    (plot.followed ??= new Set()).add(event);
    plot.on(event, handler);
  }

  /** Brings everything to the slider's date. */
  function show() {
    if (!slider?.element.isConnected) return;
    const { position, words: dates, input, output } = slider;
    input.value = position;
    input.setAttribute("aria-valuetext", dates[position]);
    input.style.setProperty("--done", `${(100 * position) / Math.max(dates.length - 1, 1)}%`);
    output.textContent = dates[position];
    for (const element of all("[data-by-date]")) {
      // The text node is React's: changing its value is safe, and replacing it is not.
      const text = parsed(element, "byDate")[position];
      if (element.firstChild.nodeValue !== text) element.firstChild.nodeValue = text;
    }
    all(".follows-date .js-plotly-plot").forEach(moveCursor);
    all(".follows-date .js-plotly-plot").forEach(moveFan);
    all("[data-film]").forEach(recolour);
    all("[data-film]").forEach(zoom);
  }

  function showSoon() {
    if (scheduled) return;
    scheduled = true;
    requestAnimationFrame(() => {
      scheduled = false;
      show();
    });
  }

  function moveTo(position) {
    slider.position = position;
    unsaved = true;
    showSoon();
  }

  /** Stops playing, and writes the date into the URL. */
  function rest() {
    clearTimeout(playing);
    clearTimeout(saving);
    playing = null;
    if (slider) slider.play.textContent = "Play";
    document.getElementById("main").classList.remove("playing");
    if (unsaved && slider.element.isConnected) {
      // The default region depends on the date, and should not change under the reader.
      const series = bubbledash.query().series ?? document.querySelector("[data-shown]")?.dataset.shown;
      const changes = { date: slider.dates[slider.position], series };
      bubbledash.setView(changes, { path: location.pathname, replace: true, quietly: true, edited: "series" });
    }
    unsaved = false;
  }

  function play() {
    if (playing) return rest();
    const last = slider.dates.length - 1;
    const advance = (to) => {
      if (!slider.element.isConnected || to > last) return rest();
      moveTo(to);
      playing = setTimeout(() => advance(slider.position + 1), Math.min(STEP_MS, LONGEST_PLAY_MS / last));
    };
    slider.play.textContent = "Pause";
    document.getElementById("main").classList.add("playing");
    advance(slider.position >= slider.latest ? 0 : slider.position + 1);
  }

  function mount(element) {
    const setup = JSON.parse(element.dataset.slider), last = setup.dates.length - 1;
    const input = make("input", { type: "range", min: 0, max: last, ariaLabel: "Date" });
    const button = (textContent, className, onclick) => make("button", { type: "button", textContent, className, onclick });
    const toLatest = () => {
      unsaved = false;
      rest();
      bubbledash.setView({ date: null }, { quietly: true });
      sync();
    };
    const labels = setup.words.map((date) => make("i", { textContent: date }).innerHTML);
    slider = { ...setup, labels, id: element.id, element, input, askedPosition: setup.position };
    Object.assign(slider, { play: button("Play", "button play", play), output: make("strong") });
    input.oninput = () => {
      if (playing) rest();
      moveTo(input.valueAsNumber);
    };
    input.onchange = () => {
      clearTimeout(saving);
      saving = setTimeout(rest, SAVE_AFTER_MS);
    };
    const ends = make("div", { className: "ends", ariaHidden: "true" }), track = make("div", { className: "track" });
    ends.append(make("span", { textContent: setup.words[0] }), make("span", { textContent: setup.words[last] }));
    track.append(input, ends);
    element.replaceChildren(slider.play, track, slider.output, button("Latest", "quiet", toLatest));
  }

  /** Takes the date from the URL, unless the user is still moving the slider. */
  function sync() {
    const element = document.querySelector("[data-slider]");
    if (!element) return;
    if (slider?.id !== element.id || !element.firstChild) {
      unsaved = false;
      rest();
      mount(element);
    }
    if (!unsaved) {
      const { date } = bubbledash.query(), exact = slider.dates.indexOf(date);
      if (!date) slider.position = slider.latest;
      else if (exact >= 0) slider.position = exact;
      else if (date === slider.asked) slider.position = slider.askedPosition;
      else if (date !== slider.refreshedFor) {
        // Only the server can read a date of another frequency.
        slider.refreshedFor = date;
        bubbledash.refresh();
      }
    }
    const plot = document.querySelector('[data-path="/"] [data-film] .plot');
    plot?.style.setProperty("--map-top", `${Math.round(plot.getBoundingClientRect().top + scrollY)}px`);
    show();
    followPlots();
  }

  // Plotly loads and draws after the page does.
  function followPlots() {
    const frames = all(":is([data-film], .follows-date) .plot"), plots = frames.map(drawnPlot);
    for (const plot of plots.filter(Boolean)) {
      listen(plot, "plotly_afterplot", showSoon);
      if (plot.layout.meta?.series) wireHeatMap(plot);
    }
    showSoon();
    clearTimeout(followPlots.timer);
    if (!plots.every(Boolean)) followPlots.timer = setTimeout(followPlots, 60);
  }

  /** Brings a map to the close-up that the URL names. */
  function zoom(frame) {
    const choices = all("[data-zoom]", frame), plot = drawnPlot(frame), states = frame.querySelector(".zoom select");
    const chosen = choices.find(({ value }) => value === bubbledash.query().zoom?.replace("state:", "")) ?? choices[0];
    if (!plot || !chosen) return;
    all("button[data-zoom]", frame).forEach((button) => button.setAttribute("aria-pressed", button === chosen));
    frame.classList.toggle("close-up", chosen !== choices[0]);
    if (states) states.value = states.contains(chosen) ? chosen.value : "";
    const [lat, lon, scale] = JSON.parse(chosen.dataset.zoom) ?? [null, null, null];
    if ((plot.layout.meta?.zoom ?? "null") === chosen.dataset.zoom) return;
    const view = { "geo.center.lat": lat, "geo.center.lon": lon, "geo.projection.scale": scale };
    Plotly.relayout(plot, { ...view, dragmode: scale ? "pan" : false, meta: { zoom: chosen.dataset.zoom } });
  }

  /** On a whole map of counties or metros, a click zooms to its state before plotly can open the region. */
  function zoomToState(event) {
    const frame = event.target.closest?.(".js-plotly-plot .geo")?.closest(".time-map:not(.close-up)");
    if (!frame?.querySelector(".zoom select")) return;
    const under = (path) => path.isPointInFill(new DOMPoint(event.clientX, event.clientY).matrixTransform(path.getScreenCTM().inverse()));
    const state = all(".choroplethlayer .trace:last-child .choroplethlocation", frame).find(under)?.__data__.loc.slice(-2);
    if (!state || !frame.querySelector(`.zoom option[value="${state}"]`)) return;
    event.stopPropagation();
    bubbledash.setView({ zoom: state });
  }
  document.addEventListener("click", zoomToState, true);
  document.addEventListener("change", ({ target }) => {
    if (!target.matches(".zoom select")) return;
    target.closest(".time-map").querySelector(".plot").scrollIntoView({ block: "nearest" });
    bubbledash.setView({ zoom: target.value });
  });

  // "No data" is hatched on screen (see map.css), so that it cannot be taken for a pale colour.
  document.body.insertAdjacentHTML(
    "beforeend",
    `<svg class="patterns" aria-hidden="true"><pattern id="no-data" width="5" height="5" patternUnits="userSpaceOnUse"
       patternTransform="rotate(45)"><rect width="5" height="5" fill="#fff"/><rect width="1" height="5" fill="#c3c9d1"/></pattern></svg>`,
  );
  document.addEventListener("bubbledash:drawn", sync);
  // Whatever the user does next, such as a download or a link, must find the date in the URL.
  for (const event of ["pointerdown", "focusin"]) {
    document.addEventListener(event, ({ target }) => unsaved && !target.closest?.("[data-slider]") && rest(), true);
  }
})();
