"""Formats one of a result's tables for a paper: its cells, significance marks and notes."""

from typing import Any

import pandas as pd

from bubbledash.analytics.core.result import Result
from bubbledash.errors import SettingsError
from bubbledash.notes import grave_notes
from bubbledash.reports import display
from bubbledash.reports.columns import Column, Table
from bubbledash.reports.episode_columns import three_digits
from bubbledash.reports.paper.main_tables import MAIN_TABLES, Selection
from bubbledash.reports.paper.places import Places
from bubbledash.reports.paper.writers import PaperTable
from bubbledash.wording import some_of

_LEVELS = {"***": 0.01, "**": 0.05, "*": 0.1}
_KEY = ", ".join(f"{mark} p ≤ {level:.2f}" for mark, level in _LEVELS.items())


def paper_table(result: Result, name: str | None, method_line: str) -> PaperTable:
    """Return the table of this name in `result.tables()`, by default the first."""
    exported, places = result.tables(), Places(result)
    name = next(iter(exported)) if name is None else name
    if name not in exported:
        raise SettingsError(f"There is no table {name!r}. Choose from: {', '.join(exported)}.")
    select = MAIN_TABLES.get(type(result), {}).get(name)
    chosen = select(result, places) if select else Selection(_plain(exported[name], places))
    rows, columns = _shown(chosen)
    cells = [[_cell(column, value) for value in rows[column.field]] for column in columns]
    titles = {column.field: column.title for column in columns}
    notes = [chosen.table.empty] if rows.empty else []
    marked, marks = None, []
    if chosen.statistic in titles and chosen.p_value in titles:
        marked, marks = list(titles).index(chosen.statistic), list(map(_marks, rows[chosen.p_value]))
        notes.append(f"Marks on “{titles[chosen.statistic]}” follow “{titles[chosen.p_value]}”: {_KEY}.")
    notes += [
        *_notes(result, columns, places),
        display.footer(result.provenance, chosen.method or method_line),
    ]
    caption = chosen.caption or f"{result.heading()}: {name.replace('_', ' ')}"
    if result.provenance.mark:
        caption += f" ({display.warning(result.provenance).lower()})"
    return PaperTable(
        caption, [c.title for c in columns], list(zip(*cells, strict=True)), notes, marked, marks
    )


def _shown(chosen: Selection) -> tuple[pd.DataFrame, list[Column]]:
    """Return the rows with any named index as a column, and the columns that are printed."""
    rows = chosen.table.rows
    if rows.index.name is not None and rows.index.name not in rows:
        rows = rows.reset_index()
    blank = {field for field in rows if len(rows) and rows[field].isna().all()} - set(chosen.kept)
    return rows, [column for column in chosen.table.columns if column.field not in {*chosen.without, *blank}]


def _notes(result: Result, columns: list[Column], places: Places) -> list[str]:
    """Return what the columns mean, which series were left out, and any grave warnings."""
    notes = [f"{column.title}: {column.hint.rstrip('.')}." for column in columns if column.hint]
    if result.skipped:
        notes.append(f"Left out: {some_of([places.names[series] for series in result.skipped])}.")
    return [*notes, *grave_notes(result.notes)]


def _cell(column: Column, value: Any) -> str:
    return display.BLANK if pd.isna(value) else column.text(value)


def _marks(p_value: float) -> str:
    return next((mark for mark, level in _LEVELS.items() if pd.notna(p_value) and p_value <= level), "")


def _plain(frame: pd.DataFrame, places: Places) -> Table:
    """Return a table that no page shows, with its columns as exported."""
    if frame.index.name is None and not isinstance(frame.index, pd.RangeIndex):
        frame = frame.rename_axis("period")
    if frame.index.name is not None and frame.index.name not in frame:
        frame = frame.reset_index()
    columns = []
    for field, values in frame.items():
        title = places.names.get(field, str(field).replace("_", " ").capitalize())
        if field == "series":
            columns.append(Column("series", title, names=places.names))
        elif pd.api.types.is_bool_dtype(values):
            columns.append(Column(str(field), title, display.yes_no))
        elif pd.api.types.is_float_dtype(values):
            is_p = str(field).endswith(("p_value", "q_value", "_p"))
            columns.append(Column(str(field), title, display.p_value if is_p else three_digits))
        else:
            columns.append(Column(str(field), title))
    return Table(frame.rename(columns=str), columns)
