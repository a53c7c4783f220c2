"""A sheet as a grid of cells, whatever its format.

Each distinct cell is stored once and the grid holds its code, so a text is parsed once however often it
appears, and turning the grid on its side costs nothing.
"""

import datetime
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bubbledash.readers.limits import check_cells

_MANY_TEXTS = 20_000
_PADDING = " \t\r\n\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff\x00\x1a"


@dataclass(frozen=True, eq=False)
class Grid:
    """`texts[codes[row, column]]` is a cell, and code 0 is blank.

    The last `n_typed` texts were stored as numbers, so their decimal mark is not in doubt.
    `delimiter`, `widths` (the fields in each line) and `guessed_encoding` describe a text file.
    `title` is what the format says of the table outside its cells.
    """

    codes: np.ndarray
    texts: pa.Array
    n_typed: int = 0
    flipped: bool = False
    delimiter: str = ""
    widths: np.ndarray | None = None
    guessed_encoding: str = ""
    title: str = ""

    def text(self, codes: Any) -> np.ndarray:
        """Return the cells with these codes, as an array of strings of the same shape."""
        codes = np.asarray(codes)
        inverse, distinct = pd.factorize(codes.ravel())
        return self.texts.take(distinct).to_numpy(zero_copy_only=False)[inverse].reshape(codes.shape)

    def cell(self, row: int, column: int) -> str:
        return self.texts[int(self.codes[row, column])].as_py()

    def matches(self, pattern: str) -> np.ndarray:
        """Return for each code whether its text holds the pattern, in any case."""
        return matching(self.texts, pattern)

    def flip(self) -> "Grid":
        return replace(self, codes=self.codes.T, flipped=not self.flipped)

    def row_name(self, row: int) -> str:
        return f"column {_letters(row)}" if self.flipped else f"row {row + 1}"

    def column_name(self, column: int) -> str:
        return f"row {column + 1}" if self.flipped else f"column {_letters(column)}"

    def place(self, row: int, column: int) -> str:
        """Return a cell's place as a spreadsheet shows it."""
        return ", ".join(sorted([self.row_name(row), self.column_name(column)], reverse=True))


def matching(texts: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(texts, pattern, ignore_case=True).to_numpy(zero_copy_only=False)


def _letters(column: int) -> str:
    high, low = divmod(int(column), 26)
    return (_letters(high - 1) if high else "") + chr(ord("A") + low)


def _encode(chunks: Iterable[pa.Array]) -> tuple[np.ndarray, pa.Array]:
    """Return a code for each cell of the chunks, and the distinct trimmed texts, blank first."""
    trimmed = pa.chunked_array(
        chain([pa.array([""])], (pc.utf8_trim(chunk, _PADDING) for chunk in chunks)), pa.string()
    )
    encoded = trimmed.dictionary_encode().chunks
    texts, indices = encoded[-1].dictionary, [chunk.indices.to_numpy() for chunk in encoded]
    del trimmed, encoded
    _release_memory(len(texts))
    codes = np.concatenate(indices)
    del indices
    _release_memory(len(texts))
    return codes[1:], _with_plain_digits(texts)


def _release_memory(n_texts: int) -> None:
    """Hand back what Arrow has freed after a large table. It would keep it, out of numpy's reach."""
    if n_texts > _MANY_TEXTS:
        pa.default_memory_pool().release_unused()


def _with_plain_digits(texts: pa.Array) -> pa.Array:
    """Return the texts with the full-width digits of East Asian keyboards made plain."""
    wide = pc.match_substring_regex(texts, "[０-９]")
    plain = [unicodedata.normalize("NFKC", text) for text in texts.filter(wide).to_pylist()]
    return pc.replace_with_mask(texts, wide, pa.array(plain)) if plain else texts


def from_text_rows(batches: Iterable[list[list[str]]]) -> Grid:
    """Return a grid of rows of any length, taken a batch at a time to keep few Python strings alive."""
    lengths: list[int] = []

    def flattened() -> Iterable[pa.Array]:
        widest = 0
        for batch in batches:
            lengths.extend(map(len, batch))
            widest = max(widest, *lengths[-len(batch) :])
            check_cells(len(lengths), widest)
            yield pa.array(list(chain.from_iterable(batch)), pa.string())

    flat, texts = _encode(flattened())
    widths = np.array(lengths, dtype=np.int32)
    if len(widths) and widths.min() == widths.max():
        return Grid(flat.reshape(len(widths), widths[0]), texts, widths=widths)
    codes = np.zeros((len(widths), widths.max(initial=0)), np.int32)
    codes[np.arange(codes.shape[1]) < widths[:, None]] = flat
    return Grid(codes, texts, widths=widths)


def from_typed_rows(rows: Sequence[Sequence[Any]]) -> Grid:
    """Return a grid of a workbook's rows, which are of one length."""
    shape = (len(rows), len(rows[0]) if rows else 0)
    cells = np.fromiter(chain.from_iterable(rows), object, shape[0] * shape[1])
    typed = np.fromiter((type(cell) in (float, int) for cell in cells), bool, len(cells))
    words = pa.array([cell if type(cell) is str else _spelled(cell) for cell in cells[~typed]], pa.string())
    return _mixed(typed.reshape(shape), cells[typed].astype(float), words)


def from_frame(frame: pd.DataFrame) -> Grid:
    """Return a grid of a table with typed columns, under a row of their names."""
    typed = np.zeros((frame.shape[1], len(frame) + 1), bool)
    # Each cell that is no number has the position of its text in `words`, so a repeated text is not copied.
    positions = np.zeros(typed.shape, np.int32)
    numbers, words = [np.empty(0)], [""]
    for at, (name, column) in enumerate(frame.items()):
        positions[at, 0] = len(words)
        words.append(_spelled(name))
        if column.dtype.kind in "iuf":
            present = typed[at, 1:] = column.notna().to_numpy()
            # By way of text, a float32 1991.1 stays 1991.1.
            narrow = column.dtype.itemsize == 4 and column.dtype.kind == "f"
            numbers.append((column[present].astype(str) if narrow else column[present]).to_numpy(float))
        else:
            inverse, distinct = pd.factorize(column)
            positions[at, 1:] = np.where(inverse < 0, 0, inverse + len(words))
            words.extend(map(_spelled, distinct))
    grid = _mixed(typed, np.concatenate(numbers), pa.array(words, pa.string()), positions[~typed])
    return replace(grid, codes=grid.codes.T)


def from_positions(positions: np.ndarray, words: list[str]) -> Grid:
    """Return a grid whose cells are the words at these positions."""
    codes, texts = _encode([pa.array(words, pa.string())])
    return Grid(codes[positions], texts)


def _mixed(typed: np.ndarray, numbers: np.ndarray, words: pa.Array, positions: Any = slice(None)) -> Grid:
    codes = np.zeros(typed.shape, np.int32)
    word_codes, texts = _encode([words])
    codes[~typed] = word_codes[positions]
    inverse, distinct = pd.factorize(numbers, use_na_sentinel=False)
    codes[typed] = inverse + len(texts)
    return Grid(codes, pa.concat_arrays([texts, pa.array(distinct).cast(pa.string())]), len(distinct))


def _spelled(cell: Any) -> str:
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    if isinstance(cell, tuple):
        return " | ".join(filter(None, map(_spelled, cell)))
    return "" if cell is None else str(cell)
