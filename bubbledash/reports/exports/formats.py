"""Results as CSV, Excel and JSON. Text stays text: no cell is ever a formula."""

import io
import json
import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from bubbledash.analytics.core.result import Result
from bubbledash.errors import InputError, LimitError
from bubbledash.notes import as_notes
from bubbledash.panel import periods
from bubbledash.reports import display
from bubbledash.reports.exports import excel_charts
from bubbledash.reports.exports.audit import Audit
from bubbledash.settings import as_text

JSON_FORMAT = 1
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# Excel keeps the name "history" for itself.
_SHEET_NAMES = {"history": "all dates"}
_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_576, 16_384


def csv_text(table: pd.DataFrame, mark: str = "") -> str:
    """Return the table, with an apostrophe before any text that a spreadsheet would run.

    A `mark`, such as "simulated", goes in a last column.
    """
    flat = _flat(table)
    columns = [_guarded(name) for name in flat.columns]
    for at, dtype in enumerate(flat.dtypes):
        if dtype.kind not in "fiub":
            flat.isetitem(at, flat.iloc[:, at].map(_guarded))
    flat.columns = pd.Index(columns)
    if mark:
        flat.insert(len(columns), "data", mark, allow_duplicates=True)
    return flat.to_csv(index=False, lineterminator="\n")


def csv_bytes(table: pd.DataFrame, mark: str = "") -> bytes:
    # Without the byte-order mark, Excel misreads accents.
    text = csv_text(table, mark)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def record(result: Result, audit: Audit | None = None) -> pd.DataFrame:
    """Return what was run, on what, how to repeat it, and every note."""
    provenance = result.provenance
    rows = [("warning", f"{display.warning(provenance)}: not real prices")] if provenance.mark else []
    rows += [("result", result.heading()), ("data", provenance.name), ("source", provenance.source)]
    rows += [("transform", step) for step in provenance.transforms]
    rows += [(name, as_text(value)) for name, value in result.settings]
    rows += [*(audit or Audit()).rows(provenance), *(("note", note) for note in result.notes)]
    return pd.DataFrame(rows, columns=["setting", "value"])


def tables_of(result: Result, audit: Audit | None = None) -> dict[str, pd.DataFrame]:
    return {**result.tables(), "settings": record(result, audit)}


def with_record(table: pd.DataFrame, result: Result, audit: Audit) -> pd.DataFrame:
    """Return the table with a last column whose first cell holds the record, for a CSV file that travels alone."""
    line = "; ".join(f"{name}: {text}" for name, text in audit.rows(result.provenance))
    marked = table.copy()
    marked.insert(table.shape[1], "record", [line, *[None] * len(table)][: len(table)], allow_duplicates=True)
    return marked


def json_text(result: Result, audit: Audit) -> str:
    """Return the result in the shape that docs/releases.md gives. A number that is not finite is null."""
    document = {
        "format": JSON_FORMAT,
        "heading": result.heading(),
        "data": {name: fact for name, fact in asdict(result.provenance).items() if name != "places"},
        "record": {**asdict(audit), "version": version("bubbledash")},
        "settings": result.settings.model_dump(mode="json"),
        "notes": [
            {"text": note, "kind": note.kind, "gravity": note.gravity} for note in as_notes(result.notes)
        ],
        "skipped": {str(series): reason for series, reason in result.skipped.items()},
        "tables": {name: _json_rows(table) for name, table in result.tables().items()},
    }
    return json.dumps(document, ensure_ascii=False, allow_nan=False, default=str)


def _json_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    flat = _flat(table).replace([np.inf, -np.inf], np.nan)
    cells = flat.astype(object).where(flat.notna(), None).to_numpy().tolist()
    return [dict(zip(map(str, flat.columns), row, strict=True)) for row in cells]


def workbook(tables: Mapping[str, pd.DataFrame], result: Result, series: Any = None) -> bytes:
    """Return an Excel workbook with a sheet for each table, and last the result's charts of `series`."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in tables.items():
            flat = _flat(table)
            if len(flat) >= _EXCEL_ROWS or flat.shape[1] >= _EXCEL_COLUMNS:
                raise LimitError(
                    f"The table '{name}' is too large for Excel. Use CSV, or select fewer series."
                )
            if result.provenance.mark:
                flat.insert(flat.shape[1], "data", result.provenance.mark, allow_duplicates=True)
            sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", " ", _SHEET_NAMES.get(name, name))[:31])
            sheet.freeze_panes(1, 0)
            for at, (heading, column) in enumerate(flat.items()):
                sheet.set_column(at, at, max(12, min(len(str(heading)) + 2, 40)))
                sheet.write_string(0, at, str(heading), bold)
                for row, value in enumerate(column.tolist(), 1):
                    _write_cell(sheet, row, at, value)
        if charts := excel_charts.charts_of(result, series):
            if result.provenance.mark:
                charts = [
                    replace(chart, title=f"{display.warning(result.provenance)}. {chart.title}")
                    for chart in charts
                ]
            excel_charts.add_sheet(book, charts, display.footer(result.provenance, ""), _write_cell)
    return output.getvalue()


def write_folder(
    result: Result, folder: Path, stem: str, audit: Audit | None = None, series: Any = None
) -> list[Path]:
    """Save each table as CSV, and all of them as one workbook that charts `series`."""
    tables, mark = tables_of(result, audit), result.provenance.mark
    paths = [
        save(folder / f"{file_stem(name)}.csv", csv_bytes(table, mark)) for name, table in tables.items()
    ]
    fitting = {name: table for name, table in tables.items() if len(table) < _EXCEL_ROWS}
    return [*paths, save(folder / f"{stem}.xlsx", workbook(fitting, result, series))]


def save(path: Path, content: bytes) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path} could not be written: {error.strerror}.") from None
    return path


def file_stem(*parts: Any) -> str:
    """Return a file name that is safe on any system and in a header."""
    return re.sub(r"[^a-z0-9_]+", "-", " ".join(map(str, parts)).lower()).strip("-")[:100] or "bubbledash"


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    """Return a copy with a meaningful index as its first columns, and periods as their labels."""
    index = table.index
    if index.name is None and index.nlevels == 1 and pd.api.types.is_integer_dtype(index):
        flat = table.reset_index(drop=True)
    else:
        unnamed = "period" if periods.is_dated(index) else "name"
        flat = table.reset_index(names=[name or unnamed for name in index.names], allow_duplicates=True)
    for at, dtype in enumerate(flat.dtypes):
        if dtype.kind not in "fiub":
            flat.isetitem(at, flat.iloc[:, at].astype(object).map(_plain))
    return flat


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    return periods.label(value) if isinstance(value, pd.Period | pd.Timestamp) else value


def _guarded(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else value


def _write_cell(sheet: Any, row: int, column: int, value: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float) and np.isfinite(value):
        sheet.write_number(row, column, value)
    elif pd.isna(value) is not True:
        sheet.write_string(row, column, str(value))
