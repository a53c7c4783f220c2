"""Numbers as people write them: either decimal mark, grouped digits, currency signs and flags."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bubbledash.readers.files.grid import Grid, matching
from bubbledash.readers.options import AmbiguityError

BLANK, MISSING, NUMBER, TEXT = range(4)
PLACEHOLDERS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, -999999)

# Arithmetic on anything larger would overflow.
_LARGEST = 1e100
_MISSING = (
    r"^([-–—−.…:/*_?·x]+|:\s*[a-z@]{1,3}|\.+\s*[a-z]|f|n[./]?[adp]\.?|n\.?[vb]\.?|k\.\s?a\.|s/?[od]|nan|nat|null|none"
    r"|nil|<na>|\\n|missing|not (available|applicable|published)|no data|suppressed|#[a-z/0]+[!?]?|#n/a n/a"
    r"|[(\[]([a-z]{1,2}|n/a|-|\.+)[)\]])$"
)
_PLAIN = r"^-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$"
_SPACE = " \xa0\u2009\u202f"
_CURRENCY = (
    r"(?:[A-Z]{0,2}[$£¥₠-₿]|USD|EUR|GBP|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|JPY|CNY|ZAR|[Kk]r\.?|zł|Kč)"
)
_FLAG = r"(?:[bcdefprsu]{1,3}|[ABEPRF]|[*†‡#¹²³⁴ᵖʳᵉ]+|\((?:[A-Za-z]{1,4}\.?|\d)\)|\[[\w ]+\]| \d\))"
_FORMATTED = (
    rf"^'?(?P<open>\()?[{_SPACE}]*(?P<sign>[-+−–])?[{_SPACE}]*(?P<unit>{_CURRENCY})?[{_SPACE}]*(?P<sign_after_unit>[-−–])?"
    rf"(?P<digits>[.,]?\d(?:[\d.,'’{_SPACE}]*?\d)??(?:[eE][-+]?\d+)?)(?:[.,]-{{1,2}}|(?P<trailing>-))?[{_SPACE}]*"
    rf"(?P<scale>[kKM])?(?P<percent>%)?[{_SPACE}]*(?:{_CURRENCY}(?:/m[²2])?)?[{_SPACE}]*(?P<close>\))?"
    rf"(?:[{_SPACE}]*{_FLAG}){{0,2}}$"
)


@dataclass(frozen=True, eq=False)
class Numbers:
    """For each code of a grid: its kind, its value under each decimal mark, and whether it has brackets or a % sign."""

    kinds: np.ndarray
    point: np.ndarray
    comma: np.ndarray
    bracketed: np.ndarray
    percent: np.ndarray

    def roughly(self, codes: np.ndarray | slice) -> np.ndarray:
        """Return the values read with a decimal point, or with a comma where a point does not fit."""
        values = self.point[codes]
        return np.where(np.isnan(values), self.comma[codes], values)


def parse_numbers(grid: Grid) -> Numbers:
    texts = grid.texts
    point, comma = np.full((2, len(texts)), np.nan)
    bracketed, percent = np.zeros((2, len(texts)), bool)
    plain = grid.matches(_PLAIN)
    point[plain] = texts.filter(plain).cast(pa.float64()).to_numpy()
    same = plain & ~grid.matches(r"\.")
    same[len(texts) - grid.n_typed :] = True
    comma[same] = point[same]
    grouped = np.flatnonzero(plain & ~same & grid.matches(r"^-?[1-9]\d{0,2}\.\d{3}$"))
    comma[grouped] = np.round(point[grouped] * 1000)

    others = np.flatnonzero(~plain)
    words = texts.take(others)
    simple = matching(words, r"^-?(0|\d{4,}),\d+$|^-?\d+,(\d\d?|\d{4,})$")
    comma[others[simple]] = _values(words.filter(simple), ",", ".")
    parts = pc.extract_regex(words.filter(~simple), _FORMATTED)
    at = others[~simple][parts.is_valid().to_numpy(zero_copy_only=False)]
    parts = parts.drop_null()
    has = {field.name: matching(parts.field(field.name), ".") for field in parts.type}
    negative = matching(parts.field("sign"), "[-−–]") | has["sign_after_unit"] | has["trailing"] | has["open"]
    scale = np.where(matching(parts.field("scale"), "m"), 1e6, np.where(has["scale"], 1e3, 1))
    factor = np.where(has["open"] == has["close"], np.where(negative, -scale, scale), np.nan)
    point[at] = factor * _values(parts.field("digits"), ".", ",")
    comma[at] = factor * _values(parts.field("digits"), ",", ".")
    comma[at[matching(parts.field("unit"), r"^(US)?\$|£") & np.isfinite(point[at])]] = np.nan
    bracketed[at], percent[at] = has["open"], has["percent"]

    for values in (point, comma):
        values[np.abs(values) > _LARGEST] = np.nan
    kinds = np.where(np.isfinite(point) | np.isfinite(comma), NUMBER, TEXT).astype(np.int8)
    kinds[others[matching(words, _MISSING)]] = MISSING
    kinds[0] = BLANK
    return Numbers(kinds, point, comma, bracketed, percent)


def _values(digits: pa.Array, decimal: str, group: str) -> np.ndarray:
    """Return the digits read with this decimal mark, or NaN where they cannot be."""
    groups = f"[{group}'’{_SPACE}]"
    whole = rf"\d*|[1-9]\d{{0,2}}({groups}\d{{3}})+|[1-9]\d?({groups}\d\d)+{groups}\d{{3}}"
    valid = matching(digits, rf"^-?({whole})([{decimal}]\d+)?(e[-+]?\d+)?$")
    bare = pc.replace_substring(pc.replace_substring_regex(digits.filter(valid), groups, ""), decimal, ".")
    values = np.full(len(digits), np.nan)
    values[valid] = bare.cast(pa.float64()).to_numpy()
    return values


def _mark(is_point: bool) -> str:
    return "point" if is_point else "comma"


def decimal_mark(
    grid: Grid, numbers: Numbers, used: np.ndarray, table: np.ndarray, index: bool
) -> tuple[str, bool]:
    """Return the decimal mark of the `used` codes, and whether it is an inference that the user should hear of.

    `table` marks the codes of every value in the table, and `index` says that the values are an index.
    """
    point, comma = numbers.point[used], numbers.comma[used]
    for codes in (used, table):
        no_point, no_comma = np.isnan(numbers.point[codes]), np.isnan(numbers.comma[codes])
        for_point, for_comma = (no_comma & ~no_point).sum(), (no_point & ~no_comma).sum()
        if for_point != for_comma:
            return _mark(for_point > for_comma), False
    doubtful = np.abs(point - comma) > 0
    if not doubtful.any():
        return "point", False
    # 950 beside 1.050 shows a thousands mark, and 100 beside 99.875 a decimal one.
    certain = np.abs(point[(point == comma) & (point != 0)])
    if len(certain):
        size = np.log10(np.median(certain))
        far = [abs(np.log10(np.median(np.abs(values[doubtful]))) - size) for values in (point, comma)]
        if min(far) < 1:
            return _mark(far[0] < far[1]), grid.delimiter != ","
    code = used[np.argmax(doubtful)]
    dotted = abs(numbers.point[code]) < abs(numbers.comma[code])
    if dotted and grid.delimiter != ";":
        return "point", grid.delimiter != ","
    if index:
        return _mark(dotted), True
    if not dotted and grid.delimiter in (",", ";"):
        return _mark(grid.delimiter == ","), True
    row, column = np.argwhere(grid.codes == code)[0]
    raise AmbiguityError(
        f"'{grid.cell(row, column)}' in {grid.place(row, column)} is {numbers.point[code]:g} if the decimal "
        f"mark is a point and {numbers.comma[code]:g} if it is a comma.",
        "decimal",
        ("point", "comma"),
    )
