"""Periods written as bare ordinals: 1º, 1st, 1er, 1., first. Only the whole line shows what they count."""

import re
from collections.abc import Sequence

from bubbledash.readers.cells.vocabulary import fold
from bubbledash.readers.cells.written_dates import ORDINALS, bare

_YEAR = r"(?:1[89]|20)\d\d"
_ENDING = r"[°oae]|st|nd|rd|th|ere?|re|i?eme|nde|de|s?te|[rdt]o|[ыои]?и"
_ORDINAL = re.compile(
    rf"(?:(?P<before>{_YEAR})[-/ ]+)?(?P<number>\d\d?)(?:[-.: ]?(?:{_ENDING})|\.(?= ))(?:[-/ ]+(?P<after>{_YEAR}))?"
)
_WITH_POINT = re.compile(r"(\d\d?)\.")
# A quick test that spares most dates the full one.
_MAY_BE_ORDINAL = re.compile(r"^\d\d?[^\d/-]|^\d\d?-\D|[-/ ]\d\d?[^\d/ :-]|^\D+$")
_UNIT_LETTERS = {2: "H", 4: "Q", 12: "M"}
_MOST_TEXTS = 5_000


def with_named_ordinals(texts: Sequence[str], per_year: int = 0) -> tuple[list[str], int]:
    """Return the texts with ordinals written as Q1, H1 or M1, and the periods in a year, or 0 if none was.

    Unless `per_year` is given, the ordinals must count from 1 to 2, 4 or 12.
    """
    if len(texts) > _MOST_TEXTS or sum(map(bool, map(_MAY_BE_ORDINAL.search, texts))) < min(2, len(texts)):
        return list(texts), 0
    found = {at: parts for at, parts in enumerate(map(_number_and_year, texts)) if parts}
    numbers = {number for number, _ in found.values()}
    if not per_year and numbers == set(range(1, len(numbers) + 1)):
        per_year = len(numbers)
    if per_year not in _UNIT_LETTERS or not numbers or max(numbers) > per_year:
        return list(texts), 0
    named = list(texts)
    for at, (number, year) in found.items():
        named[at] = f"{year}{_UNIT_LETTERS[per_year]}{number}"
    return named, per_year


def _number_and_year(text: str) -> tuple[int, str] | None:
    """Return the number of an ordinal and any year beside it, or None if the text is something else."""
    if len(text) > 20 or not _MAY_BE_ORDINAL.search(text):
        return None
    if _WITH_POINT.fullmatch(text):
        return int(text[:-1]), ""
    plain = fold(bare(text))
    # Roman numerals are read as quarters or months where they stand.
    if len(plain) > 3 and plain in ORDINALS:
        return int(ORDINALS[plain]), ""
    match = _ORDINAL.fullmatch(plain)
    if not match:
        return None
    return int(match["number"]), match["before"] or match["after"] or ""
