"""The table in one sheet: its layout, its measures and the cells of each."""

from functools import cached_property
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np
import pandas as pd

from bubbledash.readers.cells.dates import FREQUENCIES, spacing
from bubbledash.readers.cells.numbers import NUMBER, parse_numbers
from bubbledash.readers.cells.written_dates import DAILY
from bubbledash.readers.files.grid import Grid
from bubbledash.readers.layout import ranking
from bubbledash.readers.layout.axis import NoSeriesError, find_axes
from bubbledash.readers.layout.block import Block
from bubbledash.readers.layout.cutting import find_layout
from bubbledash.readers.layout.measure import Measure
from bubbledash.readers.layout.measure_choice import ranked_measures
from bubbledash.readers.layout.measures import SheetMeasures
from bubbledash.readers.options import ReadOptions
from bubbledash.readers.publishers import signatures
from bubbledash.wording import in_words


class Cells(NamedTuple):
    """Cells that hold something, each with its place in the grid, its period and its piece of the measure."""

    rows: np.ndarray
    columns: np.ndarray
    days: np.ndarray
    per_year: np.ndarray
    pieces: np.ndarray

    def where(self, keep: np.ndarray) -> "Cells":
        return self if keep.all() else Cells(*(part[keep] for part in self))


class Table:
    """Finds a sheet's layout and its likeliest measure."""

    def __init__(self, grid: Grid, file: str, sheet: str, options: ReadOptions) -> None:
        if not grid.codes.any():
            raise NoSeriesError("No time series was found: there is nothing in it.")
        self.file, self.sheet, self.options = file, sheet, options
        self.top = "\n".join(",".join(row).rstrip(",") for row in grid.text(grid.codes[:8, :30]))
        self.numbers = parse_numbers(grid)
        self.grid, axes = find_axes(grid, self.numbers, options.date_order)
        self.layout = find_layout(self.grid, self.numbers, axes, options.fiscal_year)
        self.titles = " ; ".join(filter(None, [grid.title, *self.layout.titles[:12]]))
        self.contents = SheetMeasures(self.grid, self.numbers, self.layout.blocks)
        self.ranked = ranked_measures(self.contents, options.value)
        self.measure = self._choose_measure()

    @property
    def score(self) -> float:
        """How much this sheet reads like house prices; the sheet with the highest score is read."""
        measure, n_measures = self.measure, len(self.contents.measures)
        name = PurePosixPath(self.sheet).stem
        return ranking.sheet_score(measure.reasons, measure.description, n_measures, name, self.titles)

    @property
    def n_series(self) -> int:
        return len(self.contents.series(self.measure, "").names)

    @cached_property
    def days(self) -> np.ndarray:
        """The first day of each period in the sheet, in order."""
        return np.unique(np.concatenate([pd.unique(block.days) for block in self.layout.blocks]))

    @cached_property
    def span(self) -> tuple[int, int]:
        """The number of periods in the sheet, and how many of them make a year."""
        per_year = max(int(block.per_year.max()) for block in self.layout.blocks)
        return len(self.days), spacing(self.days) if per_year >= 12 else per_year

    def _choose_measure(self) -> Measure:
        ranked = self.ranked
        if not self.options.value:
            ranked = [each for each in ranked if each.name in signatures.CREDIT_MEASURES] or ranked
        if not self.options.frequency:
            return ranked[0]
        offered: set[str] = set()
        for measure in ranked[:50]:
            offered |= {FREQUENCIES[n].value for n in np.unique(self.cells(measure).per_year)}
            if self.options.frequency in offered:
                return measure
        raise NoSeriesError(
            f"There are no {self.options.frequency} values, only {in_words(sorted(offered))} ones. "
            "To average to a lower frequency, read the file as it is and transform it."
        )

    def _periods_a_year(self, block: Block, has_values: np.ndarray) -> np.ndarray:
        """Return each row's frequency. Months and days may stand for quarters or years, as their spacing shows."""
        per_year = block.per_year.copy()
        for written in (12, DAILY):
            written_so = block.per_year == written
            rows = written_so & has_values
            days = block.days[rows if rows.sum() > 2 else written_so]
            if written == DAILY or len(days) >= 2:
                per_year[rows] = spacing(days)
        # With months across the top, each block holds one month of every year.
        if len(self.layout.blocks) > 1 and len(np.unique(block.days.astype("M8[M]").astype(int) % 12)) == 1:
            return np.where(block.per_year == 12, 12, per_year).astype(np.int16)
        return per_year

    def cells(self, measure: Measure) -> Cells:
        """Return the cells of a measure that hold a number or text."""
        position = np.full(self.contents.n_pieces, -1, np.int32)
        position[measure.pieces] = np.arange(len(measure.pieces))
        parts = []
        for block, start in zip(self.layout.blocks, self.contents.starts, strict=False):
            pieces = position[start : start + block.n_pieces].reshape(block.groups.count, -1)
            used = (pieces >= 0).any(axis=0)
            columns, pieces = block.columns[used].astype(np.int32), pieces[:, used][block.groups.of_row]
            present = (pieces >= 0) & (
                self.numbers.kinds[self.grid.codes[np.ix_(block.rows, columns)]] >= NUMBER
            )
            per_year = self._periods_a_year(block, present.any(axis=1))
            n_cells = present.sum(axis=1)
            rows, days, per_year = (
                np.repeat(each, n_cells) for each in (block.rows.astype(np.int32), block.days, per_year)
            )
            across = np.broadcast_to(columns, present.shape)[present]
            parts.append(Cells(rows, across, days, per_year, pieces[present]))
        return parts[0] if len(parts) == 1 else Cells(*map(np.concatenate, zip(*parts, strict=True)))
