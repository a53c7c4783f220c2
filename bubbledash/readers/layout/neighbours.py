"""Compares samples of neighbouring series, to tell a column of changes or counts from the places beside it."""

from functools import cached_property

import numpy as np

from bubbledash.panel.behaviour import CERTAIN, Behaviour, behaviour
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.dates import spacing
from bubbledash.readers.cells.numbers import PLACEHOLDERS, Numbers
from bubbledash.readers.files.grid import Grid
from bubbledash.readers.layout.block import Block

MOST_COMPARED = 60
_MOST_ROWS = 3_000


class Sampler:
    """Gives the values of a few pieces. `starts` is the number of each block's first piece."""

    def __init__(self, grid: Grid, numbers: Numbers, blocks: list[Block], starts: np.ndarray) -> None:
        self.grid, self.numbers, self.blocks, self.starts = grid, numbers, blocks, starts

    @cached_property
    def _rows_by_group(self) -> list[tuple[np.ndarray, np.ndarray]]:
        return [
            (
                np.argsort(block.groups.of_row, kind="stable").astype(np.int32),
                np.r_[0, np.cumsum(np.bincount(block.groups.of_row))],
            )
            for block in self.blocks
        ]

    def values(self, pieces: np.ndarray, most: int = 12) -> tuple[np.ndarray, int]:
        """Return the values of some of the pieces, a column each and oldest first, and their periods a year."""
        parts = []
        for position, piece in enumerate(pieces[:: -(-len(pieces) // most)]):
            number = np.searchsorted(self.starts, piece, "right") - 1
            block, (order, edges) = self.blocks[number], self._rows_by_group[number]
            group, column = divmod(piece - self.starts[number], len(block.columns))
            own = order[edges[group] : edges[group + 1]][:_MOST_ROWS]
            codes = self.grid.codes[block.rows[own], block.columns[column]]
            parts.append((codes, block.days[own], block.per_year[own], np.full(len(own), position)))
        codes, days, per_year, columns = map(np.concatenate, zip(*parts, strict=True))
        values = max(self.numbers.point[codes], self.numbers.comma[codes], key=lambda v: np.isfinite(v).sum())
        known = np.isfinite(values) & ~np.isin(values, PLACEHOLDERS)
        usual = int(np.bincount(per_year[known], minlength=1).argmax())
        known &= per_year == usual
        dates, rows = np.unique(days[known], return_inverse=True)
        matrix = np.full((len(dates), len(parts)), np.nan)
        matrix[rows, columns[known]] = values[known]
        return matrix, spacing(dates) if usual >= 12 else usual

    def behaviour(self, pieces: np.ndarray, most: int = 12) -> Behaviour:
        return behaviour(*self.values(pieces, most))


def set_apart(sampler: Sampler, pieces: np.ndarray, said: np.ndarray, by_numbers: bool) -> np.ndarray:
    """Return for each piece "changes", "counts" or "standard errors", or '' if it is a place like the others.

    `said` is what their names suggest. A piece that behaves like its neighbours is a place whatever its name.
    With `by_numbers`, one that does not is set apart whatever its name.
    """
    plain, flagged = np.flatnonzero(said == ""), np.flatnonzero(said != "")
    if not len(plain) or len(pieces) < 2 or not (len(flagged) or by_numbers):
        return said
    judged = plain[:: -(-len(plain) // MOST_COMPARED)]
    values, per_year = sampler.values(pieces[judged], MOST_COMPARED)
    if not len(flagged) and _are_plainly_levels(values):
        return said
    seen = [behaviour(values[:, [n]], per_year, sure=CERTAIN) for n in range(len(judged))]
    levels = [each for each in seen if each.look == "levels"]
    if not levels:
        return said
    found = said.copy()
    for n in flagged[: 10 * MOST_COMPARED]:
        if _is_like(sampler.behaviour(pieces[[n]]), levels, said[n]):
            found[n] = ""
    if by_numbers:
        found[judged] = [_unlike(each, levels) for each in seen]
    return found


def named_like_measures(
    sampler: Sampler, pieces: np.ndarray, places: np.ndarray, names: np.ndarray
) -> np.ndarray:
    """Return those of the pieces that are places such as 'Ratio Park', by how much they resemble the `places`.

    Incomes and rents can move just as prices do, so the name must also hold a word that describes no measure.
    """
    named = [
        piece for piece in pieces[: 10 * MOST_COMPARED] if not vocabulary.only_measure_words(names[piece])
    ]
    if len(places) == 1:
        named = [piece for piece in named if names[piece].istitle()]
    if not named:
        return pieces[:0]
    values, per_year = sampler.values(places, MOST_COMPARED)
    levels = [behaviour(values[:, [n]], per_year, sure=CERTAIN) for n in range(values.shape[1])]
    levels = [each for each in levels if each.look == "levels"]
    return np.array([n for n in named if _is_much_like(sampler.behaviour(np.array([n])), levels)], int)


def _is_much_like(own: Behaviour, levels: list[Behaviour]) -> bool:
    if own.look != "levels" or not levels:
        return False
    sizes, steps = [each.size for each in levels], [each.step for each in levels]
    return (
        min(sizes) / 2 < own.size < max(sizes) * 2
        and min(steps) / 2 <= own.step <= max(steps) * 2
        and own.whole in {each.whole for each in levels}
    )


def _are_plainly_levels(values: np.ndarray) -> bool:
    """Return whether no series could be a rate, a count or an index on a moving base, to spare judging each."""
    return bool(
        not (values < 30).any() and (values > 135).any(axis=0).all() and (values % 1 > 0).any(axis=0).all()
    )


def _is_like(own: Behaviour, levels: list[Behaviour], said: str) -> bool:
    low, high = np.quantile([each.size for each in levels], [0.25, 0.9])
    # A smooth count passes for a price more easily than a growth rate does.
    reach = 8 if said == "changes" else 2
    return (
        own.look == "levels"
        and low / min(reach, 4) < own.size < high * reach
        and own.step <= 4 * np.quantile([each.step for each in levels], 0.9)
        and (not own.whole or any(each.whole for each in levels))
    )


def _unlike(own: Behaviour, levels: list[Behaviour]) -> str:
    if own.look == "around 100" or (
        own.look == "rates" and own.size < 0.2 * max(each.size for each in levels)
    ):
        return "changes"
    smooth = not any(each.whole or each.step > own.step / 3 for each in levels)
    return "counts" if own.look == "counts" and smooth else ""
