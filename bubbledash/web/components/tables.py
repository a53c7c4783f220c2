"""Sortable tables. Cells show formatted text and sort by the value behind it."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any

import dash_ag_grid as dag
import numpy as np
import pandas as pd
from dash import html

from bubbledash.reports.columns import Column

_ROW_HEIGHT, _HEADER_HEIGHT, _ROWS_SHOWN = 34, 46, 12
_CHARACTER = 7.4
_WIDEST_NAME, _MANY_COLUMNS = 230, 10
_SHADE_EDGES = (0.6, 0.8, 0.95)
# Gives the series that the reader watches. Whoever draws a page sets it, so that every table puts them first.
WATCHED: ContextVar[Callable[[], list[Any]]] = ContextVar("watched", default=list)


def _cells(
    frame: pd.DataFrame, columns: Sequence[Column], watched: list[Any]
) -> tuple[dict[str, list[Any]], list[dict[str, Any]]]:
    """Return the grid's fields, with text in "t0" and the number that it sorts by in "v0", and its columns."""
    cells: dict[str, list[Any]] = {}
    definitions, margin = [], 28 if len(columns) > _MANY_COLUMNS else 36
    for at, column in enumerate(columns):
        values = frame[column.sort_by or column.field]
        numeric = values.dtype.kind in "fiu" and column.names is None
        texts = cells[f"t{at}"] = [column.text(value) for value in frame[column.field].tolist()]
        longest = max(map(len, [*texts, *column.title.split()]))
        width = min(round(longest * _CHARACTER) + margin, 340)
        definition: dict[str, Any] = {
            "field": f"t{at}",
            "headerName": column.title,
            "headerTooltip": column.hint or None,
        }
        definition |= {"minWidth": width, "flex": width}
        if numeric:
            cells[f"v{at}"] = [
                value if np.isfinite(value) else None for value in values.astype(float).tolist()
            ]
            definition |= {
                "field": f"v{at}",
                "type": "rightAligned",
                "valueFormatter": {"function": f"params.data.t{at}"},
            }
        if column.shade_by:
            places = frame[column.shade_by].to_numpy(float)
            cells[f"s{at}"] = np.searchsorted(_SHADE_EDGES, np.nan_to_num(places), "right").tolist()
            cells[f"h{at}"] = [
                f"Above {min(int(100 * place), 99)}% of its own history" if place >= 0 else None
                for place in places
            ]
            rules = {f"shade-{shade}": f"params.data.s{at} === {shade}" for shade in (1, 2, 3)}
            definition |= {"cellClassRules": rules, "tooltipField": f"h{at}"}
        if column.names is not None:
            cells["series"] = [str(value) for value in values]
            cells[f"t{at}"] = [
                f"{text} ★" if value in watched else text for value, text in zip(values, texts, strict=True)
            ]
            definition |= {"cellRenderer": "SeriesLink", "minWidth": min(width, _WIDEST_NAME)}
        definitions.append(definition)
    return cells, definitions


def table(
    frame: pd.DataFrame, columns: Sequence[Column], empty: str = "Nothing to list.", total_opens: str = ""
) -> Any:
    """Return a sortable table, or the `empty` sentence. A named index can be used as a column.

    With `total_opens`, the first row is a total: it stays on top, and links to that page.
    """
    if frame.empty:
        return html.P(empty, className="empty")
    if frame.index.name is not None and frame.index.name not in frame:
        frame = frame.reset_index()
    series = next((column.field for column in columns if column.names is not None), None)
    if watched := WATCHED.get()() if series else []:
        leading = frame[series].isin(watched).to_numpy() | (np.arange(len(frame)) < bool(total_opens))
        frame = frame.iloc[np.argsort(~leading, kind="stable")]
    cells, definitions = _cells(frame, columns, watched)
    rows = [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]
    total = {"pinnedTopRowData": [rows.pop(0) | {"opens": total_opens}]} if total_opens else {}
    # Shown in place of all the others where they do not fit a phone (see assets/tables.js).
    stacked = {"colId": "stacked", "cellRenderer": "StackedRow", "hide": True, "autoHeight": True, "flex": 1}
    stacked |= {"field": definitions[0]["field"], "headerName": columns[0].title}
    return dag.AgGrid(
        rowData=rows,
        columnDefs=[*definitions, stacked],
        eventListeners={"gridSizeChanged": ["fitGrid(params)"]},
        defaultColDef={
            "cellDataType": False,
            "resizable": False,
            "wrapHeaderText": True,
            "suppressMovable": True,
        },
        dashGridOptions={
            **total,
            "rowHeight": _ROW_HEIGHT,
            "headerHeight": _HEADER_HEIGHT,
            "tooltipShowDelay": 200,
            "enableCellTextSelection": True,
            "ensureDomOrder": True,
            "animateRows": False,
            # The grid has its first size before the listener above is added.
            "processRowPostCreate": {"function": "fitGrid(params)"},
            "paginationPageSizeSelector": False,
            "suppressContentVisibilityAuto": True,
            "suppressColumnVirtualisation": True,
            "tabToNextCell": {"function": "leaveGrid()"},
        },
        className="grid",
        # Half a row shows that there is more to scroll to.
        style={"height": f"{_HEADER_HEIGHT + _ROW_HEIGHT * min(len(frame), _ROWS_SHOWN + 0.5) + 18:.0f}px"},
    )
