// Links and keys inside tables.
window.dashAgGridComponentFunctions = {
  ...window.dashAgGridComponentFunctions,
  SeriesLink({ value, data }) {
    const choice = { series: data.series };
    const href = bubbledash.address(bubbledash.pathFor(choice), { ...bubbledash.query(), ...choice });
    return React.createElement("a", { href, tabIndex: -1, "data-set": JSON.stringify(choice) }, value);
  },
};

// Arrow keys move between cells, so Tab leaves the table instead of walking through thousands of them.
window.dashAgGridFunctions = { ...window.dashAgGridFunctions, leaveGrid: () => false };

document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target.matches(".ag-cell")) target.querySelector("a")?.click();
});
