"""From the cells of one measure to a panel, with notes on each decision."""

from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.notes import Note, grave
from bubbledash.panel import periods
from bubbledash.panel.core import Panel
from bubbledash.panel.listing import in_words
from bubbledash.readers import signatures, vocabulary
from bubbledash.readers.cells.dates import FREQUENCIES
from bubbledash.readers.cells.numbers import decimal_mark
from bubbledash.readers.files.text import CODE_PAGES, CODE_PAGES_ASIAN
from bubbledash.readers.layout.axis import NoSeriesError
from bubbledash.readers.layout.blocks import not_numeric
from bubbledash.readers.layout.table import Cells, Table
from bubbledash.readers.limits import check_cells
from bubbledash.readers.options import AmbiguityError, ReadOptions

_MOST_USUAL_STEP = 0.3
_PLACEHOLDERS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, -999999)


@dataclass(frozen=True)
class Reading:
    """A panel, with the values on offer for each option and the ones that were used."""

    panel: Panel
    choices: dict[str, tuple[str, ...]] = field(default_factory=dict)
    chosen: dict[str, str] = field(default_factory=dict)


def assemble(table: Table) -> Reading:
    return _Assembly(table).reading()


class _Assembly:
    """The steps from a measure's cells to a panel, and what each has to tell the user."""

    def __init__(self, table: Table) -> None:
        self.table, self.grid, self.options = table, table.grid, table.options
        self.notes: list[str] = []
        self.rejected = dict(table.layout.rejected)
        self.choices: dict[str, tuple[str, ...]] = {}
        self.chosen: dict[str, str] = {}

    def _doubt_levels(self, text: str) -> None:
        self.notes.append(grave(text, "not-prices", "value"))

    def _offer(self, option: str, chosen: str, choices: tuple[str, ...] = ()) -> None:
        self.choices[option], self.chosen[option] = choices or tuple(ReadOptions.choices(option)), chosen

    def reading(self) -> Reading:
        table, measure = self.table, self.table.measure
        self._note_choices()
        lone = table.sheet if "." in table.sheet else table.file
        of_piece, names, regions = table.catalogue.series(measure, PurePosixPath(lone).stem or "series")
        cells = table.cells(measure)
        elsewhere = np.unique(of_piece[cells.pieces])
        cells, frequency = self._one_frequency(cells)
        series = of_piece[cells.pieces]
        values = self._values(cells)
        for position in _first_of_each(series, ~np.isfinite(values)):
            name = names[series[position]]
            self.rejected[name] = not_numeric(self.grid, name, cells.rows[position], cells.columns[position])
        for number in np.flatnonzero(np.bincount(series, minlength=len(names)) == 0):
            kind = f"{frequency} " if number in elsewhere else ""
            self.rejected[names[number]] = f"{names[number]} has no {kind}values."
        good = np.array([name not in self.rejected for name in names])
        if not good.any():
            raise InputError("No series is numeric. " + " ".join(list(self.rejected.values())[:3]))
        keep = good[series]
        kept = [name for name in names if name not in self.rejected]
        frame = self._frame(
            cells.where(keep), (np.cumsum(good) - 1)[series[keep]], values[keep], kept, frequency
        )
        frame = self._without_placeholders(frame)
        if not measure.warning and (step := _usual_step(frame)) > _MOST_USUAL_STEP:
            self._doubt_levels(
                f"The values usually move by {step:.0%} a period. Check that they are price levels."
            )
        said = measure.description or (kept[0] if len(kept) == 1 else "")
        traits = signatures.traits(
            table.file, table.sheet, table.top, said, table.titles, not measure.warning
        )
        regions = {name: code for name, code in regions.items() if name not in self.rejected}
        for block in np.unique(np.searchsorted(table.catalogue.starts, measure.pieces, "right") - 1):
            self.notes += table.layout.blocks[block].groups.notes
        notes = tuple(dict.fromkeys([*self.notes, *table.layout.notes]))
        panel = Panel(frame, notes=notes, rejected=self.rejected, regions=regions, traits=traits)
        return Reading(panel, self.choices, self.chosen)

    def _note_choices(self) -> None:
        table, measure = self.table, self.table.measure
        names = tuple(other.name for other in table.catalogue.measures)
        if len(names) > 1:
            self._offer("value", measure.name, names if measure.name in names else (*names, measure.name))
            others = in_words([name for name in names if name != measure.name], last="or", quote=True, most=4)
            text = f"The measure '{measure.name}' was read. You can choose {others} instead."
            self.notes.append(Note(text, "choice", setting="value"))
        titled = vocabulary.not_a_level(f"{table.sheet} ; {table.titles}", surely=True)
        if measure.warning == "negative":
            self._doubt_levels(
                "Some values are negative, so these are not price levels. They may be growth rates."
            )
        elif measure.warning:
            self._doubt_levels(f"These values appear to be {measure.warning}, not price levels.")
        elif titled and (measure.score <= 0 or table.titles in vocabulary.MOVING_BASE):
            self._doubt_levels(f"The title speaks of {titled}. Check that these values are price levels.")
        elif (
            table.score < 2 and len(names) > 1 and not self.options.value and table.catalogue.of_several_kinds
        ):
            self.notes.append("No measure is labelled as a house price. Check that this is the one you want.")
        if table.layout.date_order:
            self._offer("date_order", table.layout.date_order)
        if encoding := self.grid.guessed_encoding:
            self._offer(
                "encoding", encoding, tuple(dict.fromkeys([encoding, *CODE_PAGES, *CODE_PAGES_ASIAN]))
            )
            self.notes.append(
                f"The text is not UTF-8 and was read as {encoding}. If names look wrong, give the encoding."
            )

    def _one_frequency(self, cells: Cells) -> tuple[Cells, periods.Frequency]:
        counts = np.bincount(cells.per_year)
        offered = {FREQUENCIES[n]: counts[n] for n in np.flatnonzero(counts)[::-1]}
        frequency = periods.Frequency(self.options.frequency or max(offered, key=offered.__getitem__))
        if len(offered) > 1:
            self._offer("frequency", frequency.value, tuple(other.value for other in offered))
            others = in_words(other for other in offered if other != frequency)
            text = f"The {frequency} values were read. The file also has {others} ones, which you can choose instead."
            self.notes.append(Note(text, "choice", setting="frequency"))
        return cells.where(cells.per_year == frequency.per_year), frequency

    def _values(self, cells: Cells) -> np.ndarray:
        table, numbers = self.table, self.table.numbers
        codes = self.grid.codes[cells.rows, cells.columns]
        mark, inferred = str(self.options.decimal or ""), False
        if not mark:
            used, everywhere = np.zeros((2, len(numbers.kinds)), bool)
            used[codes] = True
            for block in table.layout.blocks:
                everywhere[self.grid.codes[np.ix_(block.rows, block.columns)]] = True
            index = f"{table.measure.description} ; {table.titles} ; {table.top[:300]}" in vocabulary.INDEX
            mark, inferred = decimal_mark(self.grid, numbers, np.flatnonzero(used), everywhere, index)
        if inferred:
            self.notes.append(
                f"The decimal mark was taken to be a {mark}; the numbers would also fit the other."
            )
        if inferred or mark == "comma" or self.options.decimal:
            self._offer("decimal", mark)
        values, other = (numbers.point, numbers.comma)[:: 1 if mark == "point" else -1]
        values = values[codes]
        if not self.options.decimal and (misfits := np.isnan(values) & ~np.isnan(other[codes])).any():
            # A column pasted from elsewhere may use the other mark throughout.
            fits = np.bincount(cells.columns, np.isnan(other[codes])) == 0
            switched = (fits & (np.bincount(cells.columns, misfits) > 1))[cells.columns]
            values = np.where(switched, other[codes], values)
        return np.abs(values) if numbers.bracketed[codes].mean() > 0.9 else values

    def _frame(
        self,
        cells: Cells,
        series: np.ndarray,
        values: np.ndarray,
        names: list[str],
        frequency: periods.Frequency,
    ) -> pd.DataFrame:
        inverse, days = pd.factorize(cells.days.astype(np.int64), sort=True)
        slots, index = periods.period_index(days.astype("M8[D]").astype("M8[s]"), frequency).factorize()
        if len(index) < 2:
            raise NoSeriesError(
                f"No time series was found: there are values for {periods.label(index[0])} only."
            )
        check_cells(len(index), len(names))
        at = slots[inverse] * len(names) + series
        matrix = np.full(len(index) * len(names), np.nan)
        matrix[at] = values
        if (matrix[at] != values).any():
            self._settle_duplicates(matrix, at, values, cells, names, index)
        elif n_repeats := len(values) - int((~np.isnan(matrix)).sum()):
            self.notes.append(
                f"Values that the file repeats exactly were counted once ({n_repeats:,} in all)."
            )
        return pd.DataFrame(matrix.reshape(len(index), -1), index, names, copy=False)

    def _settle_duplicates(
        self,
        matrix: np.ndarray,
        at: np.ndarray,
        values: np.ndarray,
        cells: Cells,
        names: list[str],
        index: pd.Index,
    ) -> None:
        clashing = matrix[at] != values
        rule = self.options.duplicates
        if not rule:
            one = int(np.argmax(clashing))
            other = np.flatnonzero((at == at[one]) & (values != values[one]))[0]
            places = [(cells.rows[n], cells.columns[n]) for n in sorted((one, other))]
            first, second = (f"{self.grid.cell(*place)} in {self.grid.place(*place)}" for place in places)
            slot, number = divmod(int(at[one]), len(names))
            raise AmbiguityError(
                f"{names[number]} has two values for {periods.label(index[slot])}: {first} and {second}. "
                "Correct the file, or say which to keep.",
                "duplicates",
                ReadOptions.choices("duplicates"),
            )
        settled = pd.Series(values).groupby(at).agg(rule)
        matrix[settled.index] = settled
        self._offer("duplicates", rule)
        kept = "their mean" if rule == "mean" else f"the {rule}"
        self.notes.append(
            f"Where a series has different values for one period ({len(np.unique(at[clashing])):,} in all), "
            f"{kept} was used."
        )

    def _without_placeholders(self, frame: pd.DataFrame) -> pd.DataFrame:
        """-999 and its like mean "missing" in a series that is otherwise positive."""
        values = frame.to_numpy()
        if not (values <= 0).any():
            return frame
        marked = np.isin(values, _PLACEHOLDERS)
        positive = ~((values < 0) & ~marked).any(axis=0) & (values > 0).any(axis=0)
        marked &= positive
        if marked.any():
            self.notes.append(f"{values[marked][0]:g} was read as a missing value.")
        zeroed = frame.columns[positive & (values == 0).any(axis=0)]
        if len(zeroed) and not self.table.measure.warning:
            self.notes.append(
                f"There are zeros in {in_words(zeroed, most=3)}. Blank them if they mean no data."
            )
        return frame.mask(marked)


def _usual_step(frame: pd.DataFrame) -> float:
    """The median relative change, which is large in growth rates that no label gives away."""
    values = np.abs(frame.to_numpy()[:, :200])
    sizes = np.maximum(values[1:], values[:-1])
    steps = np.abs(np.diff(values, axis=0))[sizes > 0] / sizes[sizes > 0]
    return float(np.median(steps)) if len(steps) >= 10 else 0


def _first_of_each(series: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """The position of each series' first marked cell."""
    positions = np.flatnonzero(marked)
    return positions[np.unique(series[positions], return_index=True)[1]]
