"""Reads one file: chooses among the sheets of a workbook or the files of a zip, or joins them."""

from collections import Counter
from dataclasses import replace
from itertools import permutations

from bubbledash.errors import InputError
from bubbledash.notes import Note
from bubbledash.readers.assembly.choice_notes import choice_note, version_note
from bubbledash.readers.assembly.join import join
from bubbledash.readers.assembly.oversize import refuse_oversized
from bubbledash.readers.assembly.series import Reading, assemble
from bubbledash.readers.assembly.stacking import dated_names, stacked
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.files.formats import Sheets, find_sheet, is_archive, naming, open_sheets
from bubbledash.readers.files.text import TextFile
from bubbledash.readers.layout import ranking
from bubbledash.readers.layout.axis import NoSeriesError
from bubbledash.readers.layout.measure_choice import NoSuchMeasureError
from bubbledash.readers.layout.ranking import Reason
from bubbledash.readers.layout.table import Table
from bubbledash.readers.layout.versions import MOST_PLACES, holds_inflation
from bubbledash.readers.options import ReadOptions
from bubbledash.readers.publishers import signatures
from bubbledash.wording import in_words

_QUICK_TO_SURVEY = 2**20
_SMALLEST_TABLE = 100
_MOST_VERSIONS = 4


def read_file(name: str, data: bytes, options: ReadOptions, to_analyse: bool) -> Reading:
    """Return the reading of one file: of the sheet that was named, of its sheets joined, or of the likeliest."""
    sheets = open_sheets(data, options.encoding)
    kind = "file" if is_archive(data) else "sheet"
    all_asked = options.sheet == _all_of(kind) and options.sheet not in sheets
    named = None
    if options.sheet is not None and not all_asked:
        named = find_sheet(sheets, options.sheet)
    if to_analyse:
        _refuse_oversized_sheets(name, sheets, options, named)
    if len(sheets) == 1:
        [(sheet, load)] = sheets.items()
        return _read_table(Table(load(), name, sheet, options))
    if named is not None and len(data) > _QUICK_TO_SURVEY:
        with naming(named):
            reading = _read_table(Table(sheets[named](), name, named, options))
        return _of_sheet(reading, named, list(sheets), [])

    survey = _Survey(name, sheets, options, named)
    dated = set(dated_names(sheets))
    if not named and dated and dated.isdisjoint(survey.tables):
        stack = read_stacked(name, sheets, options, kind)
        if stack:
            return stack
    survey.check()
    return _join_or_choose(survey, kind, dated, all_asked)


def _all_of(kind: str) -> str:
    """Return the value of the `sheet` option that joins all sheets, or all files of a zip."""
    return f"All {kind}s"


def _refuse_oversized_sheets(name: str, sheets: Sheets, options: ReadOptions, named: str | None) -> None:
    for sheet, load in sheets.items():
        if isinstance(load, TextFile) and named in (None, sheet):
            with naming(sheet):
                refuse_oversized(load, name, sheet, options)


def _join_or_choose(survey: "_Survey", kind: str, dated: set[str], all_asked: bool) -> Reading:
    """Return the sheets joined, if that was asked for or they are parts of one table; else one of them.

    `dated` are the sheets that have a date in their name.
    """
    tables = survey.tables
    alike = survey.alike()
    offered = list(survey.readable)
    if len(alike) > 1 or all_asked:
        offered.append(_all_of(kind))
    notes = survey.fault_notes()
    sheet_per_period = len(alike) > 1 and set(alike) <= dated
    file_per_series = kind == "file" and all(table.n_series == 1 for table in tables.values())
    seem_parts = not survey.named and (file_per_series or sheet_per_period)
    if len(tables) < 2 or not (all_asked or seem_parts):
        return _read_one_sheet(survey, kind, offered, notes)
    try:
        reading = join([(sheet, survey.read(sheet)) for sheet in alike], survey.options.duplicates, kind)
    except InputError:
        if all_asked:
            raise
        return _read_one_sheet(survey, kind, offered, notes)
    if sheet_per_period and not all_asked and reading.panel.frame.shape[1] > 1.5 * tables[alike[-1]].n_series:
        # The sheets are releases that revise each other, and not parts of one table.
        return _read_one_sheet(survey, kind, offered, notes)
    joined = Note(f"The {len(alike)} {kind}s were joined.", "choice", setting="sheet")
    return _of_sheet(
        reading,
        _all_of(kind),
        offered,
        [joined, *notes, *_unjoined_notes([*tables, *sorted(dated - set(tables))], alike)],
    )


def _unjoined_notes(sheets: list[str], joined: list[str]) -> list[Note]:
    left_out = in_words([sheet for sheet in sheets if sheet not in joined], quote=True)
    if not left_out:
        return []
    return [Note(f"Left out, as too short or of another frequency: {left_out}.", "left-out", setting="sheet")]


def _read_one_sheet(survey: "_Survey", kind: str, offered: list[str], notes: list[Note]) -> Reading:
    """Return the reading of the sheet that was named, or else of the likeliest, with a note on the choice."""
    everything = _all_of(kind)
    rivals: tuple[str, ...] = ()
    if survey.named:
        chosen = survey.named
    else:
        chosen, rivals = survey.likeliest()
    versions = survey.versions(chosen)
    if not survey.named and versions:
        chosen = next((sheet for sheet in versions if versions[sheet] == "nominal"), chosen)
        rivals = tuple(sheet for sheet in rivals if versions.get(sheet) != "real" and sheet != chosen)
        rivals = (chosen, *rivals) if rivals else ()
    reading = survey.read(chosen)
    if chosen in versions:
        notes = [version_note(chosen, versions[chosen]), *notes]
        traits = {**reading.panel.traits, "prices": versions[chosen]}
        reading = replace(reading, panel=replace(reading.panel, traits=traits))
    note = choice_note("sheet", kind, chosen, offered, rivals)
    reading = _of_sheet(reading, chosen, offered, [note, *notes])
    if not rivals:
        return reading
    if everything in offered:
        rivals = (*rivals, everything)
    return replace(reading, close_calls={"sheet": rivals, **reading.close_calls})


def read_stacked(name: str, sheets: Sheets, options: ReadOptions, kind: str) -> Reading | None:
    """Return the reading of tables that are each named for their period, or None if they make no time series."""
    dated = dated_names(sheets)
    try:
        grid, used = stacked({sheet: (date, sheets[sheet]()) for sheet, date in dated.items()})
        reading = _read_table(Table(grid, name, "", options))
    except NoSeriesError:
        return None
    notes = [Note(f"The {len(used)} {kind}s were joined, each dated by its name.", "dates")]
    unused = in_words([sheet for sheet in sheets if sheet not in used], quote=True)
    if unused:
        notes.append(Note(f"Left out, with no date in the name or no numbers: {unused}.", "left-out"))
    return replace(reading, panel=replace(reading.panel, notes=(*notes, *reading.panel.notes)))


def _of_sheet(reading: Reading, chosen: str, offered: list[str], notes: list[Note]) -> Reading:
    return replace(
        reading,
        panel=replace(reading.panel, notes=(*notes, *reading.panel.notes)),
        choices={**reading.choices, "sheet": tuple(offered)},
        chosen={**reading.chosen, "sheet": chosen},
    )


class _Survey:
    """Each sheet's table, or why it has none: a fault in its time series, or the lack of one."""

    def __init__(self, file: str, sheets: Sheets, options: ReadOptions, named: str | None) -> None:
        self.options, self.named = options, named
        self.tables: dict[str, Table] = {}
        self.faults: dict[str, InputError] = {}
        self.readable: list[str] = []
        self._unmatched: dict[str, InputError] = {}
        self._sizes = dict.fromkeys(sheets, 0)
        for sheet, load in sheets.items():
            try:
                grid = load()
                self._sizes[sheet] = grid.codes.size
                self.tables[sheet] = Table(grid, file, sheet, options)
            except InputError as error:
                if sheet == named:
                    with naming(sheet):
                        raise
                if isinstance(error, NoSeriesError) or not self._sizes[sheet]:
                    continue
                if isinstance(error, NoSuchMeasureError):
                    self._unmatched[sheet] = error
                else:
                    self.faults[sheet] = error
            self.readable.append(sheet)

    def check(self) -> None:
        """Raise if no sheet can be read, or if falling back on another would hide a fault in the main one."""
        order, sizes = list(self._sizes), self._sizes
        faults = self.faults
        if not faults and not self.tables:
            faults = self._unmatched
        for sheet, fault in faults.items():
            earlier = [sizes[other] for other in self.tables if order.index(other) < order.index(sheet)]
            main = sizes[sheet] > max(
                [_SMALLEST_TABLE, *earlier, *(sizes[other] / 2 for other in self.tables)]
            )
            joined = self.options.sheet is not None and len(self.tables) > 1
            if not self.tables or (main and self.named is None and not joined):
                with naming(sheet):
                    raise fault
        if not self.tables:
            dates = f"{self.options.frequency} dates" if self.options.frequency else "dates"
            raise NoSeriesError(
                f"No time series was found in {in_words(order, last='or', quote=True)}: "
                f"none has {dates} with numbers beside them."
            )

    def fault_notes(self) -> list[Note]:
        """Return a caution for the first few sheets that could not be read, unless one sheet was asked for."""
        if self.named:
            return []
        faults = list(self.faults.items())[:3]
        return [
            Note(f"'{sheet}' could not be read. {error}", "left-out", "caution") for sheet, error in faults
        ]

    def read(self, sheet: str) -> Reading:
        with naming(sheet):
            return _read_table(self.tables[sheet])

    def versions(self, sheet: str) -> dict[str, str]:
        """Return "real" or "nominal" for this sheet and those that the numbers show to be other versions of it."""
        own = self.tables[sheet]
        twins = [
            name
            for name, table in self.tables.items()
            if _is_unstated(table) and table.span == own.span and table.n_series == own.n_series
        ]
        # Sheets of one series each are more often places than versions.
        if sheet not in twins or not 2 <= len(twins) <= _MOST_VERSIONS or own.n_series < 2:
            return {}
        try:
            frames = {name: self.read(name).panel.frame for name in twins}
        except InputError:
            return {}
        found: dict[str, str] = {}
        for nominal, real in permutations(twins, 2):
            pair = [
                each.to_numpy()[:, :MOST_PLACES] for each in frames[nominal].align(frames[real], join="inner")
            ]
            if sheet in (nominal, real) and pair[0].size and holds_inflation(pair[0], pair[1], own.span[1]):
                found.setdefault(nominal, "nominal")
                found[real] = "real"
        return found

    def alike(self) -> list[str]:
        """Return the sheets that can be joined: those of the commonest frequency that are no mere summary."""
        spans = {sheet: table.span for sheet, table in self.tables.items()}
        longest = max(n_periods for n_periods, _ in spans.values())
        full = {sheet: per_year for sheet, (n, per_year) in spans.items() if n > min(6, longest / 4)}
        if longest <= 12:
            full = {sheet: per_year for sheet, (_, per_year) in spans.items()}
        usual = Counter(full.values()).most_common(1)[0][0]
        alike = [sheet for sheet, per_year in full.items() if per_year == usual]
        # The last of several sheets of years may hold only the latest quarters.
        last = max(self.tables[sheet].days[-1] for sheet in alike)
        later = [
            sheet for sheet, table in self.tables.items() if table.span[1] == usual and table.days[0] > last
        ]
        return [sheet for sheet in self.tables if sheet in alike or sheet in later]

    def likeliest(self) -> tuple[str, tuple[str, ...]]:
        """Return the sheet that reads most like house prices, and its rivals in a close call."""
        sizes = {sheet: table.measure.n_values for sheet, table in self.tables.items()}
        most, first = max(sizes.values()), next(iter(sizes))
        scores = {sheet: table.score for sheet, table in self.tables.items()}
        for sheet, size in sizes.items():
            if size < 0.05 * most or self.tables[sheet].span[0] <= 3:
                scores[sheet] += Reason.SUMMARY.weight
        favoured = scores | {first: scores[first] + Reason.FIRST_SHEET.weight}
        chosen = max(sizes, key=lambda sheet: (favoured[sheet], sizes[sheet] >= 0.5 * most))
        return chosen, ranking.rivals(scores, chosen)


def _is_unstated(table: Table) -> bool:
    """Return whether a sheet could hold prices, and nothing in it says whether they are real."""
    said = f"{table.sheet} ; {table.titles} ; {table.measure.description}"
    if table.measure.prices or table.measure.not_levels or vocabulary.real_or_nominal(table.sheet):
        return False
    return not any(said in kind for kind in (vocabulary.RATIO, vocabulary.OTHER))


def _read_table(table: Table) -> Reading:
    """Return a table's reading, with FRED's Case-Shiller identifiers turned into places."""
    reading = assemble(table)
    panel = reading.panel
    looked_up = {name: signatures.fred_series(name) for name in panel.frame.columns}
    known = {name: found for name, found in looked_up.items() if found}
    names = [known[name][0] if name in known else name for name in panel.frame.columns]
    if not known or len(set(names)) < len(names):
        return reading
    adjustments = {adjustment for _, adjustment in known.values()}
    traits, notes = dict(panel.traits), panel.notes
    if len(adjustments) > 1:
        unadjusted = in_words([place for place, kind in known.values() if kind == "unadjusted"], quote=True)
        text = (
            f"The file mixes seasonally adjusted and unadjusted series. These are unadjusted: {unadjusted}."
        )
        notes = (*notes, Note(text, "seasonal", "caution"))
    elif len(known) == len(names):
        traits["seasonal"] = adjustments.pop()
    return replace(
        reading, panel=replace(panel, frame=panel.frame.set_axis(names, axis=1), traits=traits, notes=notes)
    )
