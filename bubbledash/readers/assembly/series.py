"""From the cells of one measure to a panel, with notes on each decision."""

from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.notes import Note, condensed, grave
from bubbledash.panel import periods
from bubbledash.panel.core import Panel
from bubbledash.readers.assembly import bad_cells
from bubbledash.readers.assembly.choice_notes import NO_PRICE, choice_note, version_note
from bubbledash.readers.assembly.duplicates import namesakes
from bubbledash.readers.assembly.remarks import remark_notes
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.dates import FREQUENCIES
from bubbledash.readers.cells.numbers import decimal_mark
from bubbledash.readers.files.encodings import CODE_PAGES, CODE_PAGES_ASIAN
from bubbledash.readers.layout import ranking
from bubbledash.readers.layout.axis import NoSeriesError
from bubbledash.readers.layout.cutting import not_numeric
from bubbledash.readers.layout.measure_choice import unlabelled_rivals
from bubbledash.readers.layout.table import Cells, Table
from bubbledash.readers.layout.value_form import LEVELS, detect_form
from bubbledash.readers.limits import check_cells
from bubbledash.readers.options import AmbiguityError, ReadOptions
from bubbledash.readers.publishers import signatures
from bubbledash.wording import in_words


@dataclass(frozen=True)
class Reading:
    """A panel, and how it was read.

    Attributes
    ----------
    panel : Panel
    choices, chosen : dict
        For each option of `ReadOptions` that the file leaves open, the values on offer and the one that was used.
    reasons : tuple of ranking.Reason
        What spoke for and against the measure that was read.
    close_calls : dict
        For "sheet" and "value", the candidates that nothing in the file tells apart, the chosen one first.
    """

    panel: Panel
    choices: dict[str, tuple[str, ...]] = field(default_factory=dict)
    chosen: dict[str, str] = field(default_factory=dict)
    reasons: ranking.Reasons = ()
    close_calls: dict[str, tuple[str, ...]] = field(default_factory=dict)


def assemble(table: Table) -> Reading:
    return _Assembly(table).reading()


class _Assembly:
    """The steps from a measure's cells to a panel, and what each has to tell the user."""

    def __init__(self, table: Table) -> None:
        self.table, self.grid, self.options = table, table.grid, table.options
        self.notes: list[Note] = []
        self.rejected = dict(table.layout.rejected)
        self.choices: dict[str, tuple[str, ...]] = {}
        self.chosen: dict[str, str] = {}
        self.close_calls: dict[str, tuple[str, ...]] = {}

    def _offer(self, option: str, chosen: str, choices: tuple[str, ...] = ()) -> None:
        self.choices[option], self.chosen[option] = choices or tuple(ReadOptions.choices(option)), chosen

    def reading(self) -> Reading:
        table, measure = self.table, self.table.measure
        self._note_choices()
        lone = table.sheet if "." in table.sheet else table.file
        named = table.contents.series(measure, PurePosixPath(lone).stem or "series")
        of_piece, names, regions = named.of_piece, named.names, named.regions
        cells = table.cells(measure)
        elsewhere = np.unique(of_piece[cells.pieces])
        cells, frequency = self._one_frequency(cells)
        series = of_piece[cells.pieces]
        values = self._values(cells)
        usable = np.isfinite(values)
        self._reject_empty(cells, series, usable, names, elsewhere, frequency)
        good = np.array([name not in self.rejected for name in names])
        if not good.any():
            raise InputError("No series is numeric. " + " ".join(list(self.rejected.values())[:3]))
        bad = np.flatnonzero(~usable & good[series])
        if len(bad):
            self._note_cells(cells, bad, series, names, frequency, "not a number")
        keep = usable & good[series]
        if not keep.all():
            cells, series, values = cells.where(keep), series[keep], values[keep]
        series = (np.cumsum(good, dtype=np.int32) - 1)[series]
        names = [name for name in names if name not in self.rejected]
        remarks = remark_notes(table, cells, series, names, frequency)
        frame = self._frame(cells, series, values, names, frequency)
        frame = self._without_faults(frame, cells, series, values, frequency)
        traits = named.traits() | self._traits(frame, frequency)
        self.notes += bad_cells.stray_name_notes(frame)
        if traits.get("prices") != "other":
            self.notes += bad_cells.break_notes(frame)
        regions = {name: code for name, code in regions.items() if name in frame}
        for block in np.unique(np.searchsorted(table.contents.starts, measure.pieces, "right") - 1):
            self.notes += table.layout.blocks[block].groups.notes
        notes = (*condensed([*self.notes, *table.layout.notes]), *remarks)
        panel = Panel(frame, notes=notes, rejected=self.rejected, regions=regions, traits=traits)
        return Reading(panel, self.choices, self.chosen, measure.reasons, self.close_calls)

    def _reject_empty(
        self,
        cells: Cells,
        series: np.ndarray,
        usable: np.ndarray,
        names: list[str],
        elsewhere: np.ndarray,
        frequency: periods.Frequency,
    ) -> None:
        """Leave out each series that has no number. Those in `elsewhere` have some at another frequency."""
        empty = np.bincount(series[usable], minlength=len(names)) == 0
        for number in np.flatnonzero(empty):
            kind = f"{frequency} " if number in elsewhere else ""
            self.rejected[names[number]] = f"{names[number]} has no {kind}values."
        worded = np.flatnonzero(empty[series])
        for at in worded[np.unique(series[worded], return_index=True)[1]]:
            name = names[series[at]]
            self.rejected[name] = not_numeric(self.grid, name, cells.rows[at], cells.columns[at])

    def _note_cells(
        self,
        cells: Cells,
        bad: np.ndarray,
        series: np.ndarray,
        names: list[str],
        frequency: periods.Frequency,
        fault: str,
    ) -> None:
        def describe(n: int) -> str:
            at = bad[n]
            place = cells.rows[at], cells.columns[at]
            period = periods.label(periods.period_index(cells.days[[at]].astype("M8[s]"), frequency)[0])
            return f"'{self.grid.cell(*place)[:40]}' in {self.grid.place(*place)} ({names[series[at]]}, {period})"

        self.notes.append(bad_cells.bad_cells_note(describe, len(bad), fault))

    def _without_faults(
        self,
        frame: pd.DataFrame,
        cells: Cells,
        series: np.ndarray,
        values: np.ndarray,
        frequency: periods.Frequency,
    ) -> pd.DataFrame:
        measure = self.table.measure
        is_level = (self.options.form or LEVELS) == LEVELS and not (
            measure.not_levels
            or measure.description in vocabulary.NOT_GROWTH
            or {ranking.Reason.LIKE_COUNTS, ranking.Reason.LIKE_RATES} & set(measure.reasons)
        )
        frame, notes = bad_cells.blank_placeholders(frame, is_level)
        self.notes += notes
        if not is_level:
            return frame
        slips = bad_cells.decimal_slips(frame.to_numpy())
        if not slips:
            return frame
        wrong = np.zeros(frame.shape, bool)
        wrong[tuple(np.transpose(slips))] = True
        suspects = np.flatnonzero(np.isin(values, frame.to_numpy()[wrong]))
        dates = periods.period_index(cells.days[suspects].astype("M8[s]"), frequency)
        bad = suspects[wrong[frame.index.get_indexer(dates), series[suspects]]]
        if not len(bad):
            return frame
        self._note_cells(cells, bad, series, list(frame), frequency, "many times off the values beside it")
        return frame.mask(wrong)

    def _traits(self, frame: pd.DataFrame, frequency: periods.Frequency) -> dict[str, str]:
        """Return what the numbers and labels show of the values, and note any doubt that they are prices."""
        table, measure = self.table, self.table.measure
        said = measure.description or (frame.columns[0] if frame.shape[1] == 1 else "")
        titles = f"{table.sheet} ; {table.titles}"
        # The BIS gives its levels of credit in per cent, which would read as growth rates.
        given = self.options.form or (LEVELS if measure.name in signatures.CREDIT_MEASURES else None)
        form = detect_form(frame.to_numpy(), frequency.per_year, measure.not_levels, said, titles, given)
        self.notes += form.notes
        if self.options.form or any(note.setting in ("form", "chain") for note in form.notes):
            self._offer("form", form.traits.get("form", LEVELS))
        chainable = "form" in form.traits
        known = signatures.traits(
            table.file, table.sheet, table.top, said, table.titles, form.is_level, chainable
        )
        if measure.name in signatures.CREDIT_MEASURES:
            known["measure"] = signatures.CREDIT_MEASURES[measure.name]
        if measure.prices and known.get("prices") in (None, "nominal", "real"):
            known |= self._version_traits(known)
        if form.is_level and not form.notes and not self.options.form:
            self._note_doubtful_labels(titles, "publisher" in known and "prices" in known)
        return known | form.traits

    def _version_traits(self, known: dict[str, str]) -> dict[str, str]:
        """Return the kind of prices that the measure's own labels or its other version show, and note the latter."""
        measure = self.table.measure
        if ranking.OF_VERSION[measure.prices] in measure.reasons:
            self.notes.append(version_note(measure.name, measure.prices))
        elif measure.prices == "nominal" or "prices" in known or ranking.Reason.REAL not in measure.reasons:
            return {}
        return {"prices": measure.prices}

    def _note_doubtful_labels(self, titles: str, known_prices: bool) -> None:
        table = self.table
        titled = vocabulary.not_a_level(titles, surely=True)
        unlabelled = table.score < ranking.LABELLED_AS_PRICES and table.contents.of_several_kinds
        said = ranking.of_level_label(table.measure.description)
        known_prices = known_prices or ranking.Reason.INDEX in said or ranking.Reason.PRICE in said
        if titled and (table.measure.score <= 0 or table.titles in vocabulary.MOVING_BASE):
            text = f"The title speaks of {titled}. Check that these values are price levels."
            self.notes.append(grave(text, "not-prices", "form"))
        elif unlabelled and not known_prices and "value" in self.choices and not self.options.value:
            if any(NO_PRICE in note for note in self.notes):
                return
            text = f"{NO_PRICE} Check that this is the one you want."
            self.notes.append(Note(text, "choice", "caution", setting="value"))

    def _note_choices(self) -> None:
        table, measure = self.table, self.table.measure
        names = [other.name for other in table.contents.measures]
        if len(names) > 1:
            self._offer("value", measure.name, tuple(dict.fromkeys([*names, measure.name])))
            rivals = ranking.rivals({other.name: other.score for other in table.ranked}, measure.name)
            unlabelled = (
                [] if self.options.value else unlabelled_rivals(table.contents, table.ranked, measure)
            )
            doubt = ""
            if unlabelled and (table.contents.of_several_kinds or not set(unlabelled) <= set(rivals)):
                doubt = NO_PRICE
                rivals = tuple(dict.fromkeys([measure.name, *rivals, *unlabelled]))
            if self.options.frequency or measure.name in (self.options.value, *signatures.CREDIT_MEASURES):
                rivals = ()
            if rivals:
                self.close_calls["value"] = rivals
            self.notes.append(choice_note("value", "measure", measure.name, names, rivals, doubt))
        for other in [other for other in table.contents.measures if other.among_places][:3]:
            if not np.isin(other.pieces, measure.pieces).any() and not measure.among_places:
                left_out = in_words(table.contents.series(other, "").names, quote=True)
                text = f"Left out, as {other.not_levels or 'other measures'} and not prices: {left_out}."
                self.notes.append(Note(text, "left-out", setting="value"))
        if table.layout.date_order:
            self._offer("date_order", table.layout.date_order)
        if self.options.fiscal_year:
            self._offer("fiscal_year", self.options.fiscal_year)
        encoding = self.grid.guessed_encoding
        if encoding:
            self._offer(
                "encoding", encoding, tuple(dict.fromkeys([encoding, *CODE_PAGES, *CODE_PAGES_ASIAN]))
            )
            text = (
                f"The text is not UTF-8 and was read as {encoding}. If names look wrong, give the encoding."
            )
            self.notes.append(Note(text, "encoding", setting="encoding"))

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
            text = f"The decimal mark was taken to be a {mark}; the numbers would also fit the other."
            self.notes.append(Note(text, "numbers", setting="decimal"))
        if inferred or mark == "comma" or self.options.decimal:
            self._offer("decimal", mark)
        by_mark, by_other_mark = numbers.point, numbers.comma
        if mark != "point":
            by_mark, by_other_mark = by_other_mark, by_mark
        values = by_mark[codes]
        misfits = np.isnan(values) & ~np.isnan(by_other_mark)[codes]
        if not self.options.decimal and misfits.any():
            # A column pasted from elsewhere may use the other mark throughout.
            other = by_other_mark[codes]
            fits = np.bincount(cells.columns, np.isnan(other)) == 0
            switched = (fits & (np.bincount(cells.columns, misfits) > 1))[cells.columns]
            values = np.where(switched, other, values)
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
            twin = namesakes(self.grid, cells, series, at, values)
            if twin.any():
                return self._frame(
                    cells, series, values, self._separate_namesakes(cells, series, twin, names), frequency
                )
            self._settle_duplicates(matrix, at, values, cells, names, index)
        else:
            n_repeats = len(values) - int((~np.isnan(matrix)).sum())
            if n_repeats:
                text = f"Values that the file repeats exactly were counted once ({n_repeats:,} in all)."
                self.notes.append(Note(text, "duplicates"))
        return pd.DataFrame(matrix.reshape(len(index), -1), index, names, copy=False)

    def _separate_namesakes(
        self, cells: Cells, series: np.ndarray, twin: np.ndarray, names: list[str]
    ) -> list[str]:
        """Return names that tell namesakes apart by where they start, and renumber `series` in place to match."""
        _, first, renumbered = np.unique(
            series.astype(np.int64) * (twin.max() + 1) + twin, return_index=True, return_inverse=True
        )
        shared = np.bincount(series[first]) > 1
        parted = []
        for at in first:
            line = (
                self.grid.column_name(cells.columns[at])
                if self.grid.flipped
                else self.grid.row_name(cells.rows[at])
            )
            parted.append(f"{names[series[at]]} ({line})" if shared[series[at]] else names[series[at]])
        twins = in_words([name for name, at in zip(parted, first, strict=True) if shared[series[at]]], most=4)
        self.notes.append(
            Note(f"Some series have the same name, and were kept apart: {twins}.", "names", "caution")
        )
        series[:] = renumbered
        return parted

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
        n_clashes = len(np.unique(at[clashing]))
        text = f"Where a series has different values for one period ({n_clashes:,} in all), {kept} was used."
        self.notes.append(Note(text, "duplicates", "caution", setting="duplicates"))
