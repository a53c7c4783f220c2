"""Rents, incomes and rates on a workbook's other sheets, as the Housing Observatory and Dallas Fed keep them."""

from collections.abc import Sequence
from dataclasses import replace

from bubbledash.errors import InputError
from bubbledash.geo.regions import with_regions
from bubbledash.notes import Note
from bubbledash.panel import Panel, as_panel
from bubbledash.readers.cells.vocabulary import Vocabulary
from bubbledash.readers.files.formats import is_archive, open_sheets
from bubbledash.readers.fundamentals.matching import NOMINAL, REAL, InputCandidate
from bubbledash.readers.options import ReadOptions
from bubbledash.readers.publishers.source import Files
from bubbledash.readers.reading import read_files

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_STATED = "(?:(?:real|nominal) )?"
# A sheet's whole name must match, so that "ST RATES" or "Rent growth" is never taken for an input.
_SHEETS = {
    "price": Vocabulary(f"r?hpi|{_STATED}(?:(?:house|home) )?prices?"),
    "rent": Vocabulary(f"{_STATED}(?:housing )?rents?(?: index)?"),
    "income": Vocabulary(
        f"r?pdi|{_STATED}(?:(?:personal|disposable|household) )*incomes?(?: per (?:person|capita))?"
    ),
    "rate": Vocabulary("(?:(?:lt|long|long term) )?(?:interest )?rates?"),
    "mortgage_rate": Vocabulary("mortgage rates?"),
    "expected_inflation": Vocabulary("expected inflation"),
    "cpi": Vocabulary("pce|cpi|deflator|consumer prices"),
}
_REAL, _NOMINAL = Vocabulary("real|rhpi|rpdi"), Vocabulary("nominal|hpi|pdi")


def is_workbook(names: Sequence[str]) -> bool:
    """Return whether these are the names of one spreadsheet file."""
    return len(names) == 1 and names[0].lower().endswith(_WORKBOOKS)


def read_companions(files: Files, options: ReadOptions | None = None) -> list[InputCandidate]:
    """Return a candidate for each sheet that is named for an input. There are none unless this is one workbook.

    A sheet that cannot be read is passed over, and named in a note on the others.
    """
    if not is_workbook([name for name, _ in files]) or is_archive(files[0][1]):
        return []
    named = [
        (v, sheet)
        for sheet in open_sheets(files[0][1])
        for v, names in _SHEETS.items()
        if names.is_all_of(sheet)
    ]
    if all(variable == "price" for variable, _ in named):
        return []
    candidates = _read_sheets(files, options or ReadOptions(), named)
    prices = {candidate.money: candidate.panel for candidate in candidates if candidate.variable == "price"}
    if NOMINAL in prices and REAL in prices:
        deflator = quotient(prices[NOMINAL], prices[REAL], f"the deflator of {files[0][0]}")
        candidates.append(InputCandidate("cpi", deflator, own=True))
    return candidates


def _read_sheets(
    files: Files, options: ReadOptions, named: Sequence[tuple[str, str]]
) -> list[InputCandidate]:
    """Return a candidate for each (variable, sheet) that can be read."""
    # Where prices are said to be nominal or come with a deflator, so is a sheet that says nothing.
    nominal = any(
        variable == "cpi" or (variable == "price" and sheet in _NOMINAL) for variable, sheet in named
    )
    candidates, notes = [], []
    for variable, sheet in named:
        try:
            panel = as_panel(read_files(files, options.replace(sheet=sheet, value=None)).panel)
            if panel.frequency is None:
                raise InputError("It has no regular dates.")
        except InputError as error:
            notes.append(Note(f"The sheet '{sheet}' was not used. {error}", "left-out", "caution"))
            continue
        provenance = replace(panel.provenance, name=f"the sheet '{sheet}' of {files[0][0]}")
        money = REAL if sheet in _REAL else NOMINAL if nominal or sheet in _NOMINAL else None
        candidates.append(
            InputCandidate(variable, with_regions(replace(panel, provenance=provenance)), money, own=True)
        )
    return [replace(each, panel=replace(each.panel, notes=tuple(notes))) for each in candidates]


def quotient(above: Panel, below: Panel, name: str) -> Panel:
    """Return what one panel was divided by to give another, such as nominal over real prices."""
    frame = (100 * above.frame / below.frame).dropna(axis=1, how="all")
    regions = {series: code for series, code in above.regions.items() if series in frame}
    return Panel(frame, replace(above.provenance, name=name), regions=regions)


def money_of(prices: Panel, candidates: Sequence[InputCandidate]) -> str | None:
    """Return whether prices are nominal or real, as their file says or as the sheet that holds them does."""
    if (stated := prices.known_traits.prices) in (NOMINAL, REAL):
        return stated
    sheets = (candidate for candidate in candidates if candidate.variable == "price")
    return next((candidate.money for candidate in sheets if candidate.panel.frame.equals(prices.frame)), None)
