"""Results as CSV, Excel and JSON. Text stays text: no cell is ever a formula."""

import codecs
import contextlib
import io
import json
import re
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core.result import Result
from bubbledash.errors import InputError
from bubbledash.notes import as_notes
from bubbledash.reports import display
from bubbledash.reports.exports.audit import Audit
from bubbledash.reports.exports.cells import Table, flat, mapped, result_tables
from bubbledash.reports.exports.workbook import misfits, write_workbook
from bubbledash.settings import as_text

JSON_FORMAT = 1
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Export:
    """One file of a result: a `table` as CSV, or else the workbook, which charts `series`.

    A CSV file that travels alone is `with_record`: the first cell of a last column holds the audit record.
    """

    result: Result
    table: str | None = None
    series: Any = None
    with_record: bool = False

    def write(self, file: IO[bytes], tables: Mapping[str, Table], audit: Audit) -> None:
        if self.table is None:
            write_workbook(file, tables, self.result, self.series)
            return
        provenance, line = self.result.provenance, ""
        if self.with_record and self.table != "settings":
            line = "; ".join(f"{name}: {text}" for name, text in audit.rows(provenance))
        _write_csv(file, tables[self.table], provenance.mark, line)


def temporary_file(export: Export, audit: Audit) -> IO[bytes]:
    """Return the export in an open file, which is gone once it is closed."""
    with contextlib.ExitStack() as unless_whole:
        file = unless_whole.enter_context(tempfile.TemporaryFile())
        export.write(file, tables_of(export.result, audit), audit)
        file.flush()
        unless_whole.pop_all()
    return file


def csv_text(table: pd.DataFrame, mark: str = "") -> str:
    """Return the table, with an apostrophe before any text that a spreadsheet would run.

    A `mark`, such as "simulated", goes in a last column.
    """
    return "".join(_csv_pieces(Table.of(table), mark))


def csv_bytes(table: pd.DataFrame, mark: str = "") -> bytes:
    content = io.BytesIO()
    _write_csv(content, Table.of(table), mark)
    return content.getvalue()


def _write_csv(file: IO[bytes], table: Table, mark: str, record_line: str = "") -> None:
    for piece in _csv_pieces(table, mark, record_line):
        if not piece.isascii():
            break
        file.write(piece.encode())
    else:
        return
    # Without the byte-order mark, Excel misreads accents. So start again, with it.
    file.seek(0)
    file.write(codecs.BOM_UTF8)
    file.writelines(piece.encode() for piece in _csv_pieces(table, mark, record_line))


def _csv_pieces(table: Table, mark: str, record_line: str = "") -> Iterator[str]:
    """Yield the headings, then the rows a block at a time."""
    added = [name for name, text in (("record", record_line), ("data", mark)) if text]
    headings = pd.Index([*map(_guarded, table.columns), *added], dtype=object, tupleize_cols=False)
    yield pd.DataFrame(columns=headings).to_csv(index=False, lineterminator="\n")
    for number, block in enumerate(table.blocks()):
        for at, dtype in enumerate(block.dtypes):
            if dtype.kind not in "fiub":
                block.isetitem(at, mapped(block.iloc[:, at], _guarded))
        if record_line:
            cells = [record_line if number == 0 else None, *[None] * (len(block) - 1)]
            block.insert(block.shape[1], "record", cells, allow_duplicates=True)
        if mark:
            block.insert(block.shape[1], "data", mark, allow_duplicates=True)
        yield block.to_csv(index=False, header=False, lineterminator="\n")


def record(result: Result, audit: Audit | None = None) -> pd.DataFrame:
    """Return what was run, on what, how to repeat it, and every note."""
    provenance = result.provenance
    rows = [("warning", f"{display.warning(provenance)}: not real prices")] if provenance.mark else []
    rows += [("result", result.heading()), ("data", provenance.name), ("source", provenance.source)]
    rows += [("transform", step) for step in provenance.transforms]
    rows += [(name, as_text(value)) for name, value in result.settings]
    rows += [*(audit or Audit()).rows(provenance), *(("note", note) for note in result.notes)]
    return pd.DataFrame(rows, columns=["setting", "value"])


def tables_of(result: Result, audit: Audit | None = None) -> dict[str, Table]:
    return {**result_tables(result), "settings": Table.of(record(result, audit))}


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
    finite = flat(table).replace([np.inf, -np.inf], np.nan)
    cells = finite.astype(object).where(finite.notna(), None).to_numpy().tolist()
    return [dict(zip(map(str, finite.columns), row, strict=True)) for row in cells]


def write_folder(
    result: Result, folder: Path, stem: str, audit: Audit | None = None, series: Any = None
) -> tuple[list[Path], list[str]]:
    """Save each table as CSV, and all of them as one workbook that charts `series`.

    Return the files, and a note for each table that is too large for Excel. Its sheet holds that note.
    """
    tables = tables_of(result, audit)
    paths = {name: folder / f"{file_stem(name)}.csv" for name in tables}
    for name, path in paths.items():
        with _saving(path) as file:
            _write_csv(file, tables[name], result.provenance.mark)
    notes = {
        name: f"{sentence} It is whole in {paths[name].name}." for name, sentence in misfits(tables).items()
    }
    tables |= {name: Table.of(pd.DataFrame({"note": [note]})) for name, note in notes.items()}
    book = folder / f"{stem}.xlsx"
    with _saving(book) as file:
        write_workbook(file, tables, result, series)
    return [*paths.values(), book], list(notes.values())


def save(path: Path, content: bytes) -> Path:
    with _saving(path) as file:
        file.write(content)
    return path


@contextlib.contextmanager
def _saving(path: Path) -> Iterator[IO[bytes]]:
    """Yield a file that takes this name once it is whole, since a cut table would pass for a short one."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    except OSError as error:
        raise InputError(f"{path} could not be written: {error.strerror}.") from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def file_stem(*parts: Any) -> str:
    """Return a file name that is safe on any system and in a header."""
    return re.sub(r"[^a-z0-9_]+", "-", " ".join(map(str, parts)).lower()).strip("-")[:100] or "bubbledash"


def _guarded(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else value
