"""Reads one file: chooses among the sheets of a workbook or the files of a zip."""

from dataclasses import replace

from bubbledash.errors import InputError
from bubbledash.notes import Note
from bubbledash.panel.listing import in_words
from bubbledash.readers import signatures
from bubbledash.readers.assembly import Reading, assemble
from bubbledash.readers.files.formats import Sheets, find_sheet, is_archive, naming, open_sheets
from bubbledash.readers.join import join
from bubbledash.readers.layout.axis import NoSeriesError
from bubbledash.readers.layout.measures import NoSuchMeasureError
from bubbledash.readers.layout.table import Table
from bubbledash.readers.options import ReadOptions

_QUICK_TO_SURVEY = 2**20


def read_file(name: str, data: bytes, options: ReadOptions) -> Reading:
    sheets = open_sheets(data, options.encoding)
    kind = "file" if is_archive(data) else "sheet"
    everything = f"All {kind}s"
    joined = options.sheet == everything and everything not in sheets
    named = None if options.sheet is None or joined else find_sheet(sheets, options.sheet)
    if len(sheets) == 1:
        [(sheet, load)] = sheets.items()
        return _read_table(Table(load(), name, sheet, options))
    if named is not None and len(data) > _QUICK_TO_SURVEY:
        with naming(named):
            return _of_sheet(
                _read_table(Table(sheets[named](), name, named, options)), named, list(sheets), []
            )

    survey = _Survey(name, sheets, options, named)
    tables, offered = survey.tables, list(survey.readable)
    single = all(table.n_series == 1 for table in tables.values())
    if len(tables) > 1 and (kind == "file" or single or joined):
        offered.append(everything)
    notes = (
        []
        if named
        else [f"'{sheet}' could not be read. {error}" for sheet, error in survey.faults.items()][:3]
    )
    if len(tables) > 1 and (joined or (kind == "file" and single and not named)):
        try:
            reading = join([(sheet, survey.read(sheet)) for sheet in tables], options.duplicates)
            return _of_sheet(
                reading, everything, offered, [f"The {len(tables)} {kind}s were joined.", *notes]
            )
        except InputError:
            if joined:
                raise
    chosen = named or survey.likeliest()
    others = in_words([sheet for sheet in offered if sheet != chosen], last="or", quote=True, most=4)
    note = f"The {kind} '{chosen}' was read."
    if others:
        note = Note(f"{note} You can choose {others} instead.", "choice", setting="sheet")
    return _of_sheet(survey.read(chosen), chosen, offered, [note, *notes])


def _of_sheet(reading: Reading, chosen: str, offered: list[str], notes: list[str]) -> Reading:
    panel = replace(reading.panel, notes=(*notes, *reading.panel.notes))
    return Reading(panel, {**reading.choices, "sheet": tuple(offered)}, {**reading.chosen, "sheet": chosen})


class _Survey:
    """Each sheet's table, or why it has none: a fault in its time series, or the lack of one."""

    def __init__(self, file: str, sheets: Sheets, options: ReadOptions, named: str | None) -> None:
        self.tables: dict[str, Table] = {}
        self.faults: dict[str, InputError] = {}
        self.readable: list[str] = []
        unmatched: dict[str, InputError] = {}
        for sheet, load in sheets.items():
            size = 0
            try:
                grid = load()
                size = grid.codes.size
                self.tables[sheet] = Table(grid, file, sheet, options)
            except InputError as error:
                absent = isinstance(error, NoSeriesError) or not size
                unwanted = isinstance(error, NoSuchMeasureError)
                # Falling back on a later or smaller sheet would hide a fault in the one that the user wants.
                largest = size > max([100, *(table.grid.codes.size for table in self.tables.values())])
                if sheet == named or (named is None and largest and not absent and not unwanted):
                    with naming(sheet):
                        raise
                if absent:
                    continue
                (unmatched if unwanted else self.faults)[sheet] = error
            self.readable.append(sheet)
        if not self.tables:
            for sheet, fault in (self.faults or unmatched).items():
                with naming(sheet):
                    raise fault
            dates = f"{options.frequency} dates" if options.frequency else "dates"
            raise NoSeriesError(
                f"No time series was found in {in_words(sheets, last='or', quote=True)}: "
                f"none has {dates} with numbers beside them."
            )

    def read(self, sheet: str) -> Reading:
        with naming(sheet):
            return _read_table(self.tables[sheet])

    def likeliest(self) -> str:
        """The sheet that reads most like house prices, unless it is a mere summary; the first of equals."""
        sizes = {sheet: table.measure.n_values for sheet, table in self.tables.items()}
        most, first = max(sizes.values()), next(iter(sizes))

        def rank(sheet: str) -> tuple[float, bool]:
            score = self.tables[sheet].score - 4 * (sizes[sheet] < 0.05 * most) + 0.5 * (sheet == first)
            return score, sizes[sheet] >= 0.5 * most

        return max(sizes, key=rank)


def _read_table(table: Table) -> Reading:
    """A table's reading, with FRED's Case-Shiller identifiers turned into places."""
    reading = assemble(table)
    panel = reading.panel
    known = {name: found for name in panel.frame.columns if (found := signatures.fred_series(name))}
    names = [known[name][0] if name in known else name for name in panel.frame.columns]
    if not known or len(set(names)) < len(names):
        return reading
    adjustments = {adjustment for _, adjustment in known.values()}
    traits, notes = dict(panel.traits), panel.notes
    if len(adjustments) > 1:
        unadjusted = in_words([place for place, kind in known.values() if kind == "unadjusted"], quote=True)
        notes = (
            *notes,
            f"The file mixes seasonally adjusted and unadjusted series. These are unadjusted: {unadjusted}.",
        )
    elif len(known) == len(names):
        traits["seasonal"] = adjustments.pop()
    return replace(
        reading, panel=replace(panel, frame=panel.frame.set_axis(names, axis=1), traits=traits, notes=notes)
    )
