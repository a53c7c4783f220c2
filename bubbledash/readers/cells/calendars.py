"""Dates that count from another start: East Asian eras, fiscal years and Unix time."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Literal

import numpy as np

# "named" years, as in FY2020, may be named for their start or their end. "spanned" ones, as in 2019-20, show both.
Fiscal = Literal["", "named", "spanned"]

FISCAL_YEARS = {
    "january": "January",
    "april": "April",
    "july": "July",
    "october": "October",
    "april-before": "April of the year before",
    "july-before": "July of the year before",
    "october-before": "October of the year before",
}
# Cells that are worth trying as one of these dates.
PATTERN = (
    r"^-?\d{9,19}(\.0+)?$|^-?\d(\.\d+)?e\+?(0?[89]|1\d)$|^(1[0-4]|0[6-9])\d ?([qm]\d|年|[-/]\d\d?$)"
    r"|^\d\d年|民[國国]|昭和|平成|令和"
    r"|^q[1-4][-/ ]25\d\d|^25\d\d[-/ ]?q[1-4]|fy ?'?\d\d"
)

_YEAR_ZERO = {"民國": 1911, "民国": 1911, "昭和": 1925, "平成": 1988, "令和": 2018}
_ERA = re.compile(rf"({'|'.join(_YEAR_ZERO)}) ?(元|\d{{1,3}})(?!\d)")
_TAIWANESE = re.compile(r"^(1[0-4]\d|0?[6-9]\d)(?= ?(?:[QqMm]\d|年|[-/]\d\d?$))")
_TAIWANESE_MONTH = re.compile(r"(1[0-4]\d|0?[6-9]\d)(0[1-9]|1[0-2])")
_BUDDHIST = re.compile(r"(?<=^Q[1-4][-/ ])25\d\d|^25\d\d(?=[-/ ]?Q[1-4])")
_FISCAL_MARK = re.compile(
    r"(?<![a-z])(fy|f(?=q)|(fiscal|financial)( year)?)|[財财]年|年度(?=.*(四半期|月))", re.I
)
_SPAN = re.compile(r"(?<!\d)(\d{4}|(?<=fy)\d\d|(?<=fy )\d\d) ?[-/–] ?(\d{4}|\d\d)(?![-/.]?\d)", re.I)
_SHORT_FISCAL = re.compile(r"(?<=fy) ?'?(\d\d)(?!\d)", re.I)
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e\+?\d\d?)?", re.I)
_PACKED_DAY = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d")
_DAY, _HOUR = 86_400, 3_600


def in_western_years(texts: Sequence[str]) -> tuple[list[str], str]:
    """Return the texts with years of other eras replaced, and one text that was changed, or ''."""
    joined = "\n".join(texts)
    new = list(texts)
    if _ERA.search(joined):
        new = [_ERA.sub(lambda m: str(_YEAR_ZERO[m[1]] + int(m[2].replace("元", "1"))), text) for text in new]
    # 99Q4 is 1999, unless it stands beside 100Q1.
    counted = [match[1] for match in map(_TAIWANESE.match, new) if match]
    if len(counted) > 0.5 * len(new) and any(len(year) == 3 for year in counted):
        new = [_TAIWANESE.sub(lambda m: str(int(m[1]) + _YEAR_ZERO["民國"]), text) for text in new]
    packed = [text for text in new if _TAIWANESE_MONTH.fullmatch(text)]
    if len(packed) > max(11, 0.8 * len(new)) and max(map(len, packed)) == 5:
        new = [f"{int(t[:-2]) + _YEAR_ZERO['民國']}-{t[-2:]}" if t in packed else t for t in new]
    if "25" in joined and "Q" in joined:
        new = [_BUDDHIST.sub(lambda m: str(int(m[0]) - 543), text) for text in new]
    return new, next((old for old, text in zip(texts, new, strict=True) if old != text), "")


def without_fiscal_marks(texts: Sequence[str]) -> tuple[list[str], Fiscal]:
    """Return texts such as "FY20 Q1" and "Q1 2019-20" as a plain year and period, and how they were fiscal."""
    worded = {at: text for at, text in enumerate(texts) if len(text) < 40 and re.search(r"[^\W\d]", text)}
    spans = [match for match in map(_SPAN.search, worded.values()) if match]
    spanned = len(spans) > 0.5 * len(texts) and all((int(m[2]) - int(m[1])) % 100 == 1 for m in spans)
    marked = sum(bool(_FISCAL_MARK.search(text) and re.search(r"\d", text)) for text in worded.values())
    if not spanned and marked < max(2, 0.2 * len(texts)):
        return list(texts), ""
    new = list(texts)
    for at, text in worded.items():
        text = _SPAN.sub(r"\1", text) if spanned else text
        text = _SHORT_FISCAL.sub(lambda m: f" {19 if int(m[1]) > 60 else 20}{m[1]} ", text)
        new[at] = _FISCAL_MARK.sub(" ", text).strip()
    return new, "spanned" if spanned else "named"


def fiscal_to_calendar(days: np.ndarray, start: str, by_month: bool) -> np.ndarray:
    """Return the true first days of periods that were read as if the fiscal year began in January.

    `start` is a key of FISCAL_YEARS. With `by_month` the periods were named by month, so only the year moves.
    """
    month, _, before = start.partition("-")
    offset = 3 * list(FISCAL_YEARS).index(month)
    months = days.astype("M8[M]")
    shift = 12 * (months.astype(int) % 12 < offset) if by_month else offset
    return (months + shift - (12 if before else 0)).astype("M8[D]")


def unix_days(texts: Sequence[str]) -> dict[int, date]:
    """Return the day of each number among the texts, if they count seconds, or parts of one, from 1970."""
    if sum(len(text) > 7 or "e" in text for text in texts[-50:]) < 0.5 * len(texts[-50:]):
        return {}
    found = {at: float(text) for at, text in enumerate(texts) if len(text) < 30 and _NUMBER.fullmatch(text)}
    largest = max(map(abs, found.values()), default=0)
    if len(found) < 0.5 * len(texts) or not 1e8 < largest < 1e19:
        return {}
    if all(_PACKED_DAY.match(texts[at]) for at in found):
        return {}
    unit = next(1000**power for power in range(4) if largest < 1e10 * 1000**power)
    days, clock = np.divmod(np.floor(np.array(list(found.values())) / unit), _DAY)
    # East of Greenwich, midnight falls on the day before in UTC.
    if (clock % (_HOUR / 4) == 0).all() and (clock != 12 * _HOUR).any():
        days += clock >= 11 * _HOUR
    return dict(zip(found, days.astype(np.int64).astype("M8[D]").tolist(), strict=True))
