"""The most that the reader takes on."""

from bubbledash.errors import LimitError

MAX_UPLOAD_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
# HTML, XML, JSON-stat and PC-Axis are parsed whole, which takes many times their size in memory.
MAX_DOCUMENT_BYTES = 50 * 2**20
MAX_CELLS = 60_000_000
MAX_FILES = 1_000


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


def check_files(count: int) -> None:
    if count > MAX_FILES:
        raise LimitError(f"There are {count:,} files; the limit is {MAX_FILES:,}. Read fewer at once.")
