// Dash draws all of a page's charts in one task, during which the tab neither paints nor answers. Here they take turns.
(() => {
  let plotly, last = Promise.resolve();
  const pause = () => new Promise((done) => setTimeout(done));

  // Dash loads plotly when the first chart needs it.
  Object.defineProperty(window, "Plotly", {
    get: () => plotly,
    set(loaded) {
      if (loaded === plotly) return;
      const { react } = (plotly = loaded);
      plotly.react = (...parts) => {
        last = last.then(pause);
        return last.then(() => react(...parts));
      };
    },
  });
})();
