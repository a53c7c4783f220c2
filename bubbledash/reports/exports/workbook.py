"""Excel workbooks of any size, in little memory. Text stays text: no cell is ever a formula.

XlsxWriter makes the headings, styles and charts. The rows are put into its sheets here, a block at a time:
cell by cell it takes ten times as long, and holds the interpreter meanwhile.
"""

import io
import re
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from typing import IO, Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.result import Result
from bubbledash.errors import LimitError
from bubbledash.reports import display
from bubbledash.reports.exports import excel_charts
from bubbledash.reports.exports.cells import Table, mapped

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384
_MAX_LETTERS = 32_767
# Excel keeps the name "history" for itself.
_SHEET_NAMES = {"history": "all dates"}
# What XML cannot hold is spelt _x0001_, so text that looks like that has its underscore spelt too.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
# With more, a sheet might pass the 2 GB of a plain zip. Some spreadsheets refuse the larger kind of zip.
_PLAIN_ZIP_CELLS = 25_000_000


class SheetTooLargeError(LimitError):
    """The table of this name fits in no sheet, though it does in a CSV file."""

    def __init__(self, message: str, table: str) -> None:
        super().__init__(message)
        self.table = table


def misfits(tables: Mapping[str, Table]) -> dict[str, str]:
    """Return a sentence for each table that no sheet can hold, by its name."""
    found = {}
    for name, table in tables.items():
        # The headings take a row, and a mark such as "simulated" a column.
        for size, most, unit in (
            (table.n_rows, MAX_ROWS, "rows"),
            (len(table.columns), MAX_COLUMNS, "columns"),
        ):
            if size >= most:
                found[name] = (
                    f"The table '{name}' is too large for Excel: it has {size:,} {unit}, "
                    f"and a sheet holds {most - 1:,}."
                )
    return found


def check_fit(tables: Mapping[str, Table]) -> None:
    for name, sentence in misfits(tables).items():
        raise SheetTooLargeError(f"{sentence} Download it as CSV, or select fewer series.", name)


def write_workbook(file: IO[bytes], tables: Mapping[str, Table], result: Result, series: Any = None) -> None:
    """Write a sheet for each table, and last the result's charts of `series`."""
    check_fit(tables)
    sheets = {f"xl/worksheets/sheet{number}.xml": table for number, table in enumerate(tables.values(), 1)}
    # A small table can be slow for its size, which would spoil the time left. So it counts for no progress.
    unit = sum(table.n_cells for table in tables.values()) // 50 + 1
    done, total = 0, max(sum(table.n_cells // unit for table in tables.values()), 1)
    with (
        zipfile.ZipFile(_without_rows(tables, result, series)) as outline,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as book,
    ):
        for name in outline.namelist():
            table = sheets.get(name)
            n_cells = table.n_cells if table else 0
            with book.open(name, "w", force_zip64=n_cells > _PLAIN_ZIP_CELLS) as part:
                if table is None:
                    part.write(outline.read(name))
                    continue
                with runtime.stage(done / total, (done + n_cells // unit) / total):
                    _write_sheet(part, outline.read(name), table, result.provenance.mark)
            done += n_cells // unit
    # Arrow would keep what it has freed.
    pa.default_memory_pool().release_unused()


def _without_rows(tables: Mapping[str, Table], result: Result, series: Any) -> io.BytesIO:
    """Return the workbook with its charts, and only the headings of its tables."""
    output, mark = io.BytesIO(), result.provenance.mark
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in tables.items():
            sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", " ", _SHEET_NAMES.get(name, name))[:31])
            sheet.freeze_panes(1, 0)
            for at, heading in enumerate([*table.columns, "data"] if mark else table.columns):
                sheet.set_column(at, at, max(12, min(len(str(heading)) + 2, 40)))
                sheet.write_string(0, at, str(heading), bold)
        charts = excel_charts.charts_of(result, series)
        if mark:
            charts = [
                replace(chart, title=f"{display.warning(result.provenance)}. {chart.title}")
                for chart in charts
            ]
        if charts:
            excel_charts.add_sheet(book, charts, display.footer(result.provenance, ""), _write_chart_cell)
    return output


def _write_chart_cell(sheet: Any, row: int, column: int, value: Any) -> None:
    if isinstance(value, int | float) and np.isfinite(value):
        sheet.write_number(row, column, value)
    elif pd.isna(value) is not True:
        sheet.write_string(row, column, str(value))


def _write_sheet(part: IO[bytes], outline: bytes, table: Table, mark: str) -> None:
    """Write the sheet's XML, with the table's rows after its headings."""
    head, end, tail = outline.partition(b"</sheetData>")
    last_cell = f"{xl_col_to_name(max(len(table.columns) + bool(mark) - 1, 0))}{table.n_rows + 1}"
    part.write(re.sub(rb'<dimension ref="[^"]*"', f'<dimension ref="A1:{last_cell}"'.encode(), head, count=1))
    row = 2
    for block in table.blocks():
        if mark:
            block.insert(block.shape[1], "data", mark, allow_duplicates=True)
        part.write(_rows_xml(block, row))
        row += len(block)
    part.write(end + tail)


def _rows_xml(block: pd.DataFrame, first_row: int) -> bytes:
    numbers = pa.array(np.arange(first_row, first_row + len(block))).cast(pa.string())
    cells = [
        _joined(f'<c r="{xl_col_to_name(at)}', numbers, '"', _contents(column), "</c>").fill_null("")
        for at, (_, column) in enumerate(block.items())
    ]
    return "".join(_joined('<row r="', numbers, '">', *cells, "</row>").to_pylist()).encode()


def _joined(*pieces: Any) -> pa.Array:
    """Return the pieces joined row by row. A row with a null piece is null."""
    return pc.binary_join_element_wise(*pieces, "")


def _contents(column: pd.Series) -> pa.Array:
    """Return each cell's XML from its type to its value, or null for a blank."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu":
        values = column.to_numpy(float)
        if not np.isinf(values).any():
            return _joined("><v>", pa.array(values, from_pandas=True).cast(pa.string()), "</v>")
    return pa.array(mapped(column, _content).to_numpy(object), pa.string(), from_pandas=True)


def _content(value: Any) -> str | None:
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, int | float) and np.isfinite(value):
        return f"><v>{float(value)!r}</v>"
    if pd.isna(value) is True:
        return None
    text = str(value)
    if len(text) > _MAX_LETTERS:
        text = text[: _MAX_LETTERS - 1] + "…"
    text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    return f' t="inlineStr"><is><t xml:space="preserve">{escape(text)}</t></is>'
