"""The template for an analyst's own regions: a row for each region and period, a column for each variable."""

from dataclasses import replace

import pandas as pd

from bubbledash.analytics.fundamentals.example import NATION, fundamentals_example
from bubbledash.analytics.fundamentals.inputs import EVERY_REGION, MACRO, VARIABLES
from bubbledash.errors import InputError
from bubbledash.panel import Frequency, Panel, periods
from bubbledash.readers.files.formats import naming, read_grid
from bubbledash.readers.options import ReadOptions
from bubbledash.readers.publishers.source import Files
from bubbledash.readers.reading import read_files

HEADER = ("region", "period", *VARIABLES)
_HEADER_BYTES = 400
_SAMPLES = {NATION: "Simulated nation", "Boston": "Simulated city"}


def template() -> str:
    """Return a CSV file, filled with two simulated regions that show the layout and can be run as they are."""
    frames = fundamentals_example().frames
    index, blocks = frames["price"].index, []
    for name, label in _SAMPLES.items():
        block = pd.DataFrame({"region": label, "period": index})
        for variable, frame in frames.items():
            values = frame[name if name in frame else EVERY_REGION]
            block[variable] = values.repeat(len(index) // len(values)).to_numpy()
        blocks.append(block)
    return (
        pd.concat(blocks)
        .reindex(columns=HEADER)
        .to_csv(index=False, float_format="%.3f", lineterminator="\n")
    )


def template_columns(files: Files) -> dict[str, str]:
    """Return the heading of each variable that has values, or nothing if this is not a filled template."""
    if len(files) != 1:
        return {}
    file_name, start = files[0][0], files[0][1][:_HEADER_BYTES]
    # Spares a large file of prices from being read again.
    if (
        file_name.casefold().endswith(".csv")
        and start.isascii()
        and b"rent" not in start.lower().replace(b"\0", b"")
    ):
        return {}
    grid = read_grid(*files[0])
    headings = {str(cell).casefold().replace(" ", "_"): at for at, cell in enumerate(grid.iloc[0])}
    if not {"region", "period", "price", "rent"} <= headings.keys():
        return {}
    filled = (grid.iloc[1:] != "").any()
    return {
        name: grid.iloc[0, headings[name]]
        for name in VARIABLES
        if name in headings and filled[headings[name]]
    }


def read_template(files: Files, options: ReadOptions | None = None) -> dict[str, Panel]:
    """Return a panel for each variable that was filled in."""
    columns = template_columns(files)
    if not columns:
        raise InputError(
            f"{files[0][0]} is not a filled template, which is one table with the columns {', '.join(HEADER)}."
        )
    panels = {}
    for variable, heading in columns.items():
        with naming(f"Column {heading}"):
            panel = read_files(files, (options or ReadOptions()).replace(value=heading)).panel
        # Blank columns are usual here, and each region's coverage says what it lacks.
        panel = replace(
            panel, notes=(), rejected={n: why for n, why in panel.rejected.items() if "no values" not in why}
        )
        if panel.frame.columns.isin(_SAMPLES.values()).any():
            panel = replace(panel, provenance=replace(panel.provenance, simulated=True))
        panels[variable] = _annual_if_so(panel) if variable in MACRO else panel
    return panels


def _annual_if_so(panel: Panel) -> Panel:
    """Return the panel by year if each year has one figure, whether repeated or given once."""
    if not periods.is_dated(panel.frame.index):
        return panel
    years = panel.frame.groupby(
        periods.period_index(periods.start_times(panel.frame.index), Frequency.ANNUAL)
    )
    return panel.transformed(years.first()) if (years.nunique() <= 1).all(axis=None) else panel
