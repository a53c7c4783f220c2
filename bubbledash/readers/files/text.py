"""Delimited text: its separator and its rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

from bubbledash.errors import InputError
from bubbledash.readers.files import encodings
from bubbledash.readers.files.grid import Grid, from_text_rows

_OTHER_FORMATS = ((r"<\?xml", "XML"), (r"version https://git-lfs", "a Git LFS pointer"))
_NUMBER_FIELD = re.compile(r"[^\w,;|]*\d+([-/ .,'’\xa0\u2009\u202f]\d+)*[^\w,;|]*[a-zA-Z]{0,2}\s*")
_QUOTED = re.compile(r'"[^"]*"')
_SAMPLE_CHARACTERS = 200_000
_BATCH_CHARACTERS = 500_000


@dataclass(frozen=True)
class TextFile:
    """Delimited text. Calling it returns its grid."""

    data: bytes
    encoding: str | None

    def __call__(self) -> Grid:
        return _text_grid(self.data, self.encoding)


def _text_grid(data: bytes, encoding: str | None) -> Grid:
    data, encoding, guessed = encodings.settle(data, encoding)
    with encodings.explaining(encoding):
        with _lines(data, encoding) as stream:
            sample = stream.read(_SAMPLE_CHARACTERS).lstrip("\ufeff")
        _check_is_table(sample)
        declared = re.match(r'"?sep=(.)"?\s*\n', sample, re.IGNORECASE)
        delimiter = declared[1] if declared else _detect_delimiter(sample)
        size = max(1, _BATCH_CHARACTERS * (sample.count("\n") + 1) // (len(sample) + 1))
        try:
            grid = from_text_rows(_batches(_rows(_lines(data, encoding), delimiter, sample), size))
        except csv.Error:
            grid = from_text_rows(_batches(_rows_line_by_line(_lines(data, encoding), delimiter), size))
    if declared:
        grid.codes[0] = 0
    return replace(grid, delimiter=delimiter, guessed_encoding=encoding if guessed else "")


def _lines(data: bytes, encoding: str) -> io.TextIOWrapper:
    marked = data.startswith(codecs.BOM_UTF8) and codecs.lookup(encoding).name == "utf-8"
    return io.TextIOWrapper(io.BytesIO(data), "utf-8-sig" if marked else encoding)


def _check_is_table(sample: str) -> None:
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", sample[:2000].rstrip("\x00"))) > 8:
        raise InputError(
            "This is not a table. Use CSV, text, Excel, ODS, Parquet or Stata, or a zip of them."
        )
    for pattern, kind in _OTHER_FORMATS:
        if re.match(pattern, sample.lstrip(), re.IGNORECASE):
            raise InputError(f"This is {kind}, not a table. Download or save the data as CSV or Excel.")


def _detect_delimiter(sample: str) -> str:
    """Return the separator that sets numbers apart on most lines. Commas come last, as they may be decimal."""
    sample = "\n".join(sample.split("\n", 600)[:600])
    masked = _QUOTED.sub(lambda found: "0" if _NUMBER_FIELD.fullmatch(found[0][1:-1]) else "x", sample)
    lines = [line[:5000] for line in re.sub(r"([,;]) *\t+", r"\1", masked).split("\n")[:400]]

    def lines_split_by(delimiter: str) -> int:
        split = (line.split(delimiter) for line in lines if delimiter in line.strip(" "))
        return sum(any(map(_NUMBER_FIELD.fullmatch, reversed(fields))) for fields in split)

    counts = {delimiter: lines_split_by(delimiter) for delimiter in "\t;|,"}
    most = max(counts.values())
    spaced = sum(bool(re.search(r"\w +-?\d+(,\d+)?( |$)", line)) for line in lines)
    # Commas that all stand between digits, on lines that spaces divide, are part of the numbers.
    commas_in_numbers = not re.search(r"\D,|,\D", "\n".join(lines)) and spaced > 0.6 * most
    headed = "," in next(filter(None, lines), "")
    if lines_split_by(" ") > 3 * most or (most == counts[","] and commas_in_numbers and not headed):
        return next((mark for mark in "\t;|" if counts[mark] > 0.6 * most), " ")
    return next(delimiter for delimiter, count in counts.items() if count >= 0.6 * most) if most else ","


def _rows(lines: Iterable[str], delimiter: str, sample: str) -> Iterator[list[str]]:
    if delimiter != " ":
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    spans = _fixed_columns(sample)
    if spans:
        return ([line[start:stop] for start, stop in spans] for line in lines)
    return csv.reader(map(str.strip, lines), delimiter=" ", skipinitialspace=True, strict=True)


def _fixed_columns(sample: str) -> list[tuple[int, int | None]]:
    """Return the columns of text aligned with spaces, where a blank cell leaves no other trace."""
    lines = [line for line in sample.split("\n")[:-1] if re.search(r"\S {2,}\S", line)]
    if len(lines) < 0.6 * sample.count("\n") or '"' in sample or not lines:
        return []
    used = bytearray(b" " * max(map(len, lines)))
    for line in lines:
        for word in re.finditer(r"\S+", line):
            used[word.start() : word.end()] = b"x" * len(word[0])
    # One space divides columns only if no line has letters next to it, as a name or "1991 Q1" has.
    ends = [
        gap.end() - 1
        for gap in re.finditer(rb"(?<=x) +(?=x)", used)
        if len(gap[0]) > 1
        or any(re.fullmatch(r"[^A-Za-z]*", line[gap.start() - 1 : gap.end() + 1]) for line in lines)
    ]
    return list(zip([0, *ends], [*ends, None], strict=True)) if ends else []


def _rows_line_by_line(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """Yield each line as one row, so that a stray quote cannot swallow the lines that follow."""
    for number, line in enumerate(lines, 1):
        try:
            row = next(csv.reader([line.rstrip("\n")], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            raise InputError(f"Row {number} has a cell too long to be part of a table.") from None
        if line.count('"') % 2 and row and re.search(rf"{re.escape(delimiter)}\s*\d", row[-1]):
            raise InputError(f"Row {number} opens a quotation mark and does not close it.")
        yield row


def _batches(rows: Iterator[list[str]], size: int) -> Iterator[list[list[str]]]:
    return iter(lambda: list(islice(rows, size)), [])
