"""Results as CSV and Excel. Text stays text: no cell is ever a formula."""

import io
import re
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from bubbledash.analytics.result import Result
from bubbledash.errors import InputError, LimitError
from bubbledash.panel import periods
from bubbledash.settings import as_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_576, 16_384


def csv_text(table: pd.DataFrame, simulated: bool = False) -> str:
    """The table, with an apostrophe before any text that a spreadsheet would run."""
    flat = _flat(table)
    columns = [_guarded(name) for name in flat.columns]
    for at, dtype in enumerate(flat.dtypes):
        if dtype.kind not in "fiub":
            flat.isetitem(at, flat.iloc[:, at].map(_guarded))
    flat.columns = pd.Index(columns)
    if simulated:
        flat.insert(len(columns), "data", "simulated", allow_duplicates=True)
    return flat.to_csv(index=False, lineterminator="\n")


def csv_bytes(table: pd.DataFrame, simulated: bool = False) -> bytes:
    # Without the byte-order mark, Excel misreads accents.
    text = csv_text(table, simulated)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def record(result: Result) -> pd.DataFrame:
    """What was run, on what, and every note: enough to repeat the result."""
    provenance = result.provenance
    rows = [("warning", "SIMULATED DATA: not real prices")] * provenance.simulated
    rows += [("result", result.heading()), ("data", provenance.name), ("source", provenance.source)]
    rows += [("transform", step) for step in provenance.transforms]
    rows += [(name, as_text(value)) for name, value in result.settings]
    rows += [("bubbledash", version("bubbledash")), *(("note", note) for note in result.notes)]
    return pd.DataFrame(rows, columns=["setting", "value"])


def tables_of(result: Result) -> dict[str, pd.DataFrame]:
    return {**result.tables(), "settings": record(result)}


def workbook(tables: Mapping[str, pd.DataFrame], simulated: bool = False) -> bytes:
    """An Excel workbook with a sheet for each table."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in tables.items():
            flat = _flat(table)
            if len(flat) >= _EXCEL_ROWS or flat.shape[1] >= _EXCEL_COLUMNS:
                raise LimitError(
                    f"The table '{name}' is too large for Excel. Use CSV, or select fewer series."
                )
            if simulated:
                flat.insert(flat.shape[1], "data", "simulated", allow_duplicates=True)
            sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", " ", name)[:31])
            sheet.freeze_panes(1, 0)
            for at, (heading, column) in enumerate(flat.items()):
                sheet.set_column(at, at, max(12, min(len(str(heading)) + 2, 40)))
                sheet.write_string(0, at, str(heading), bold)
                for row, value in enumerate(column.tolist(), 1):
                    _write_cell(sheet, row, at, value)
    return output.getvalue()


def write_folder(result: Result, folder: Path, stem: str) -> list[Path]:
    """Saves each table as CSV, and all of them as one workbook."""
    tables, simulated = tables_of(result), result.provenance.simulated
    paths = [
        save(folder / f"{file_stem(name)}.csv", csv_bytes(table, simulated)) for name, table in tables.items()
    ]
    fitting = {name: table for name, table in tables.items() if len(table) < _EXCEL_ROWS}
    return [*paths, save(folder / f"{stem}.xlsx", workbook(fitting, simulated))]


def save(path: Path, content: bytes) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path} could not be written: {error.strerror}.") from None
    return path


def file_stem(*parts: Any) -> str:
    """A file name that is safe on any system and in a header."""
    return re.sub(r"[^a-z0-9_]+", "-", " ".join(map(str, parts)).lower()).strip("-")[:100] or "bubbledash"


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    """A copy with a meaningful index as its first columns, and periods as their labels."""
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
