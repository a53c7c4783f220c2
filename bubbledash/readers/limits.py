"""The most that the reader takes on."""

from bubbledash.errors import LimitError

MAX_UPLOAD_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
# HTML, XML, JSON-stat and PC-Axis are parsed whole, which takes many times their size in memory.
MAX_DOCUMENT_BYTES = 50 * 2**20
MAX_CELLS = 60_000_000
MAX_FILES = 1_000
# Far-off cells, repeats and spans let a few bytes stand for a table of any size.
FREE_CELLS, FREE_MARKUP_CELLS, _CELLS_PER_WRITTEN = 4_000_000, 200_000, 20
STRAY_CELLS = "Look for a stray cell far below or beside the table, or copy the table into a new file."


def check_bytes(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise LimitError(
            f"{what} {size / 2**20:,.0f} MB; the limit is {limit / 2**20:,.0f} MB. "
            "Export fewer series or periods."
        )


def check_cells(n_rows: int, n_columns: int) -> None:
    if n_rows * n_columns > MAX_CELLS:
        raise LimitError(
            f"The table has {n_rows:,} rows and {n_columns:,} columns; the limit is {MAX_CELLS:,} cells. "
            "Export fewer series or periods."
        )


def most_cells(n_written: int, free: int = FREE_CELLS) -> int:
    """Return the cells that a table may have, if its file spells out no more than `n_written` of them."""
    return free + _CELLS_PER_WRITTEN * n_written


def check_spread(n_rows: int, n_columns: int, most: int) -> None:
    check_cells(n_rows, n_columns)
    if n_rows * n_columns > most:
        raise LimitError(
            f"The table has {n_rows:,} rows and {n_columns:,} columns, nearly all blank or repeated; "
            f"the limit for this file is {most:,} cells. {STRAY_CELLS}"
        )


def check_tables(count: int) -> None:
    if count > MAX_FILES:
        raise LimitError(
            f"The file has {count:,} tables; the limit is {MAX_FILES:,}. Save the one that you need."
        )


def check_files(count: int) -> None:
    if count > MAX_FILES:
        raise LimitError(f"There are {count:,} files; the limit is {MAX_FILES:,}. Read fewer at once.")
