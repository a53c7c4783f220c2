"""Opens a file by its content, not its extension, and lists the sheets in it."""

import bz2
import gzip
import io
import json
import lzma
import re
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from bubbledash.errors import BubbledashError, InputError
from bubbledash.readers import limits
from bubbledash.readers.files import cubes, encodings, markup
from bubbledash.readers.files.grid import Grid, from_frame
from bubbledash.readers.files.text import TextFile
from bubbledash.readers.files.workbooks import Workbook
from bubbledash.wording import in_words

Sheets = dict[str, Callable[[], Grid]]

_COMPRESSED: dict[bytes, Callable] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open}
_COMPRESSED |= {b"BZh%d" % level: bz2.open for level in range(1, 10)}
_NOT_TABLES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"GIF8": "an image",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!": "a RAR archive",
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MAX_NESTING = 2
# Text that is not delimited: how it starts, what splits it into tables, and what makes a grid of one.
_DOCUMENTS: dict[str, tuple[str, Callable[[str], dict[str, Any]], Callable[[Any], Grid]]] = {
    "XML workbook": (r"<.*?<(\w+:)?Workbook\s|<(\w+:)?Workbook\s", markup.xml_sheets, markup.xml_grid),
    "web page": (
        r"(<\?xml[^>]*>\s*)?<(!doctype|html|head|body|table|meta|div|style|!--|.*<table)",
        markup.html_tables,
        markup.html_grid,
    ),
    "JSON": (r'\{\s*"|\[\s*[\[{]', cubes.json_stat_datasets, cubes.json_stat_grid),
    "PC-Axis file": (
        cubes.PX_START,
        lambda text: {"": text},
        cubes.px_grid,
    ),
}


def read_grid(name: str, data: bytes, sheet: str | None = None, encoding: str | None = None) -> pd.DataFrame:
    """Return the cells of a file as trimmed text, with '' for a blank. `sheet` defaults to the first."""
    with naming(name):
        sheets = open_sheets(data, encoding)
        grid = sheets[next(iter(sheets)) if sheet is None else find_sheet(sheets, sheet)]()
    return pd.DataFrame(grid.text(grid.codes))


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Start the message of any error with the name of the file or sheet."""
    try:
        yield
    except BubbledashError as error:
        if name:
            error.args = (f"{name}: {error}",)
        raise


def find_sheet(names: Collection[str], wanted: str) -> str:
    for spell in (str, lambda name: name.strip().casefold(), lambda name: PurePosixPath(name).name):
        found = [name for name in names if spell(name) == spell(wanted)]
        if found:
            return found[0]
    offered = f"The sheets are {in_words(names, quote=True, most=20)}." if any(names) else "It is one table."
    raise InputError(f"There is no sheet '{wanted}'. {offered}")


def is_archive(data: bytes) -> bool:
    """Return whether this is a zip of files; a workbook is a zip too, but of its own parts."""
    if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return False
    with _unreadable_as("zip or workbook"):
        return not _WORKBOOK_PARTS & set(zipfile.ZipFile(io.BytesIO(data)).namelist())


def open_sheets(data: bytes, encoding: str | None = None) -> Sheets:
    """Return a loader for each sheet. A file with a single table has one, named ''."""
    limits.check_bytes(len(data), limits.MAX_UPLOAD_BYTES, "The file is")
    return _Opener(encoding).open(data, 0)


@contextmanager
def _unreadable_as(kind: str) -> Iterator[None]:
    try:
        yield
    except (BubbledashError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"This JSON is damaged or cut short at {where}: {error.msg.lower()}.") from None
    # Each library has its own errors for a broken file, and a Rust panic is not even an Exception.
    except BaseException as error:
        causes = (
            "damaged or cut short" if kind in _DOCUMENTS else "damaged, cut short or protected by a password"
        )
        raise InputError(f"This {kind} cannot be opened: it may be {causes}.") from error


class _Opener:
    """Opens one file, counting all that is unpacked from it against one limit."""

    def __init__(self, encoding: str | None) -> None:
        self.encoding = encoding
        self.unpacked = 0

    def open(self, data: bytes, depth: int) -> Sheets:
        if not data or data.isspace():
            raise InputError("The file is empty.")
        if depth > _MAX_NESTING:
            raise InputError("The archive holds archives within archives. Unpack it first.")
        for magic, kind in _NOT_TABLES.items():
            if data.startswith(magic):
                raise InputError(f"This is {kind}, not a table. Use CSV, Excel, ODS, Parquet, Stata or zip.")
        for magic, opener in _COMPRESSED.items():
            if data.startswith(magic):
                return self.open(self._decompress(opener, data), depth + 1)
        if is_archive(data):
            return self._members(data, depth)
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return self._workbook(data)
        if data.startswith(b"PAR1"):
            return {"": partial(_parquet_grid, data)}
        if re.match(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00", data):
            return {"": partial(_stata_grid, data)}
        # Without its zero bytes, the start of UTF-16 text can be recognised too.
        start = data[:8000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").decode("latin-1")
        for kind, (pattern, _, _) in _DOCUMENTS.items():
            if re.match(pattern, start, re.IGNORECASE | re.DOTALL):
                return self._document(data, kind)
        return {"": TextFile(data, self.encoding)}

    def _document(self, data: bytes, kind: str) -> Sheets:
        limits.check_bytes(len(data), limits.MAX_DOCUMENT_BYTES, f"This {kind} is")
        data, encoding, guessed = encodings.settle(
            data, self.encoding, kind == "PC-Axis file" and cubes.px_is_dos(data)
        )
        with encodings.explaining(encoding):
            text = data.decode(encoding).lstrip("\ufeff")
        _, split, to_grid = _DOCUMENTS[kind]

        def load(table: Any) -> Grid:
            with _unreadable_as(kind):
                return replace(to_grid(table), guessed_encoding=encoding if guessed else "")

        with _unreadable_as(kind):
            tables = split(text)
        limits.check_tables(len(tables))
        return {name: partial(load, table) for name, table in tables.items()}

    def _count(self, size: int) -> None:
        self.unpacked += size
        limits.check_bytes(self.unpacked, limits.MAX_UNPACKED_BYTES, "Unpacked, the file is at least")

    def _decompress(self, opener: Callable, data: bytes) -> bytes:
        unpacked = io.BytesIO()
        with _unreadable_as("compressed file"), opener(io.BytesIO(data)) as stream:
            for piece in iter(partial(stream.read, 2**24), b""):
                self._count(len(piece))
                unpacked.write(piece)
        return unpacked.getvalue()

    def _zip(self, data: bytes) -> zipfile.ZipFile:
        archive = zipfile.ZipFile(io.BytesIO(data))
        self._count(sum(member.file_size for member in archive.infolist()))
        return archive

    def _members(self, data: bytes, depth: int) -> Sheets:
        archive = self._zip(data)
        names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)(\.[^/]|__MACOSX)", name)]
        limits.check_files(len(names))
        sheets: Sheets = {}
        for name in names:
            try:
                with _unreadable_as("zip"):
                    inner = self.open(archive.read(name), depth + 1)
            except InputError as error:
                inner = {"": partial(_fail, error)}
            sheets |= {f"{name}/{sheet}" if len(inner) > 1 else name: load for sheet, load in inner.items()}
        if not sheets:
            raise InputError("The zip is empty.")
        return sheets

    def _workbook(self, data: bytes) -> Sheets:
        before = self.unpacked
        if data.startswith(b"PK"):
            with _unreadable_as("workbook"):
                archive = self._zip(data)
                for name in archive.namelist():
                    if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                        _check_extent(archive.read(name))
        book = Workbook(data, max(len(data), self.unpacked - before))
        if not book.sheet_names:
            raise InputError("The workbook has no sheet of cells.")
        return {name: partial(book.grid, name) for name in book.sheet_names}


def _fail(error: InputError) -> Grid:
    raise error


def _check_extent(xml: bytes) -> None:
    """Refuse the commonest far-off cell by its place, and where no limit can be set on a process."""
    last = re.compile(rb'<row r="(\d+)"').match(xml, max(xml.rfind(b'<row r="'), 0))
    widest = 16_384 if re.search(rb' r="[A-Z]{3}', xml) else 702 if re.search(rb' r="[A-Z]{2}', xml) else 26
    if last and int(last[1]) * widest <= limits.MAX_CELLS:
        return
    n_rows, letters = 0, b""
    for cell in re.finditer(rb' r="([A-Z]{1,3})(\d+)"[^>/]*>', xml):
        n_rows, letters = max(n_rows, int(cell[2])), max(letters, cell[1].rjust(3, b"@"))
    limits.check_cells(n_rows, sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1])))


def _parquet_grid(data: bytes) -> Grid:
    from pyarrow import parquet

    with _unreadable_as("Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(data))
        limits.check_spread(file.metadata.num_rows, file.metadata.num_columns, limits.most_cells(len(data)))
        size = sum(file.metadata.row_group(n).total_byte_size for n in range(file.num_row_groups))
        limits.check_bytes(size, limits.MAX_UNPACKED_BYTES, "Unpacked, the file is")
        frame = file.read().to_pandas()
        counted = (
            isinstance(frame.index, pd.RangeIndex) and frame.index.name is None and not frame.index.start
        )
        if not counted:
            frame = frame.reset_index(
                names=[name or " " * (n + 1) for n, name in enumerate(frame.index.names)]
            )
        return from_frame(frame)


def _stata_grid(data: bytes) -> Grid:
    with _unreadable_as("Stata file"):
        frame = pd.read_stata(io.BytesIO(data))
    limits.check_cells(*frame.shape)
    return from_frame(frame)
