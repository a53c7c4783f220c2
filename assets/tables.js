// Links and keys inside tables, and their form on a phone.
(() => {
  const PHONE = matchMedia("(max-width: 760px)"), STACKED = "stacked", ROWS_A_PAGE = 6;
  const tag = (...parts) => React.createElement(...parts);

  function SeriesLink({ value, data }) {
    if (data.opens) return tag("a", { href: bubbledash.address(data.opens, bubbledash.query()), tabIndex: -1 }, value);
    const choice = { series: data.series };
    const href = bubbledash.address(bubbledash.pathFor(choice), { ...bubbledash.query(), ...choice });
    return tag("a", { href, tabIndex: -1, "data-set": JSON.stringify(choice) }, value);
  }

  /** A whole row in one cell: its first column as a heading, and the others under their titles. */
  function StackedRow({ api, data }) {
    const columns = api.getColumns().filter((column) => column.getColId() !== STACKED).map((column) => column.getColDef());
    const text = (at) => (columns[at].cellRenderer ? SeriesLink({ value: data[`t${at}`], data }) : data[`t${at}`]);
    const facts = columns.map(({ headerName }, at) => tag("div", { key: at }, tag("dt", null, headerName), tag("dd", { className: data[`s${at}`] ? `shade-${data[`s${at}`]}` : null }, text(at))));
    return tag("div", { className: STACKED }, tag("strong", null, text(0)), tag("dl", null, facts.slice(1)));
  }

  /** Stacks the rows of a table that is too wide for a phone, in pages, so that it scrolls neither way. */
  function fit(api) {
    if (api.isDestroyed()) return;
    const { left, right } = api.getHorizontalPixelRange(), room = right - left;
    const plain = api.getColumns().filter((column) => column.getColId() !== STACKED);
    const stack = PHONE.matches && plain.reduce((width, column) => width + column.getMinWidth(), 0) > room;
    if (!room || stack === api.getColumn(STACKED).isVisible()) return;
    api.applyColumnState({ state: [{ colId: STACKED, hide: !stack }], defaultState: { hide: stack } });
    const pagination = stack && api.getDisplayedRowCount() > ROWS_A_PAGE;
    api.updateGridOptions({ domLayout: stack ? "autoHeight" : "normal", pagination, paginationPageSize: ROWS_A_PAGE });
    if (!stack) api.resetRowHeights();
  }

  const fitGrid = ({ api }) => setTimeout(fit, 0, api);

  window.dashAgGridComponentFunctions = { ...window.dashAgGridComponentFunctions, SeriesLink, StackedRow };
  // Arrow keys move between cells, so Tab leaves the table instead of walking through thousands of them.
  window.dashAgGridFunctions = { ...window.dashAgGridFunctions, fitGrid, leaveGrid: () => false };

  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target.matches(".ag-cell")) target.querySelector("a")?.click();
  });
})();
