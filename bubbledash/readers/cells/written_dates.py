"""One date written with words or letters: 1991Q1, Jan-91, 1995KW01, 1er trimestre 2020, 2020-W05."""

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

from bubbledash.readers.cells.vocabulary import fold

FIRST_YEAR, LAST_YEAR = 1200, 2200
DAILY = 365

_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro janner tammikuu styczen",
    "february februar fevrier febrero febbraio februari fevereiro helmikuu luty",
    "march marz maerz mrz mars marzo maart mrt marco marts maaliskuu marzec",
    "april avril abril aprile huhtikuu kwiecien",
    "may mai mayo maggio mei maio maj toukokuu",
    "june juni juin junio giugno junho kesakuu czerwiec",
    "july juli juillet julio luglio julho heinakuu lipiec",
    "august aout agosto augustus augusti elokuu sierpien",
    "september septembre septiembre settembre setembro syyskuu wrzesien",
    "october oktober octobre octubre ottobre outubro lokakuu pazdziernik",
    "november novembre noviembre novembro marraskuu listopad",
    "december dezember decembre diciembre dicembre dezembro desember joulukuu grudzien",
)
# Languages share abbreviations, and the earlier month keeps them: "mar" is March, not Finnish November.
_MONTHS = {
    name[:length]: month
    for month, names in reversed(list(enumerate(_MONTH_NAMES, 1)))
    for name in names.split()
    for length in (3, 4, 5, len(name))
    if name[:length] != "jui"
}
# These are known in full only, since their beginnings are other languages' words.
_WHOLE_YEARS = (
    "januar februar marcius aprilis majus junius julius augusztus szeptember oktober november december",
    "leden unor brezen duben kveten cerven cervenec srpen zari rijen listopad prosinec",
    "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie",
    "Ocak Şubat Mart Nisan Mayıs Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
)
_MONTHS |= {name: month for names in _WHOLE_YEARS for month, name in enumerate(fold(names).split(), 1)}
_UNIT_NAMES = {
    1: "a y yr year jj jahr jaar annual annee ano anno rok ev год fy cy average avg ave total mean",
    2: "h s half hy hj sem semester semestre halbjahr halfjaar",
    4: "q qtr qu quarter quart quartal t tr trim trimestre k tw triwulan quy kv kw kvartal kwartaal "
    "kwartal vj vierteljahr "
    "trimestrul negyedev ctvrtleti stvrtrok cetrtletje tromjesecje ceturksnis ketvirtis neljannes "
    "vuosineljannes ceyrek кв квартал тримесечие τριμηνο",
    12: "m mm month monat mes mois maand",
    52: "w wk week woche semaine semana",
}
_UNITS = {name: per_year for per_year, names in _UNIT_NAMES.items() for name in names.split()}
_ORDINAL_NAMES = (
    "i first primer premier primo primeiro erstes eerste",
    "ii second segundo deuxieme secondo zweites tweede",
    "iii third tercer troisieme terzo terceiro drittes derde",
    "iv fourth cuarto quatrieme quarto viertes vierde",
)
ORDINALS = {name: str(n) for n, names in enumerate(_ORDINAL_NAMES, 1) for name in names.split()}
_FILLERS = re.compile(
    r"st|nd|rd|th|e|er|re|eme|o|de|del|of|г|года|期|to|x|p|r|b|f|end(ing|ed)?|prov\w*|prel\w*|revised|est|estimate"
    r"|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
)
_REMARKS = re.compile(r"\s*(\[[^\]]*\]|\((?![qQ]\d)[^)]*\)|[*†‡¹²³⁴]+|\s\d[/)])(?=\s|$)")
_CLOCK = re.compile(
    r"[T ,]+\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([AP]M)?\s*(Z|UTC|GMT|[-+]\d\d:?(\d\d)?)?$", re.IGNORECASE
)
_ASIAN_UNITS = str.maketrans({"年": " ", "년": " ", "月": "m", "월": "m"})
_ASIAN_QUARTER = re.compile(r"第?([1-4一二三四])(?:/4)? ?(?:季度?|四半期|분기)")
_ASIAN_DIGITS = str.maketrans("一二三四", "1234")
# Korea writes the first of four quarters as 2010.1/4.
_OUT_OF_FOUR = re.compile(r"^(\d{4})(?:(?:\. ?| )([1-4])/4|([1-4])Q)$")
_SPAN_OF_MONTHS = re.compile(r"(?<!\d)(\d\d?) ?[-~〜～] ?(\d\d?)月")
_SPAN_OF_DAYS = re.compile(r"^\d{4}-\d\d-\d\d ?(?:-|–|/|to) ?(?=\d{4}-\d\d-\d\d$)")
_ASIAN_DAY = re.compile(r"^(\d{4}) (\d\d?)m ?(\d\d?)[日일]$")
_ROMAN_QUARTER = re.compile(r"\b([qt])(i{1,3}|iv)\b|(?<=\d)([qt])(i{1,3}|iv)\b")
_ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]
_ROMAN_MONTH = re.compile(rf"(?<!\w)({'|'.join(_ROMAN)})(?!\w)")


class Spelling(NamedTuple):
    """A period of which a year has `per_year`, by its first day. Q1 or March alone has year 0."""

    year: int
    per_year: int
    month: int = 1
    day: int = 1
    short_year: bool = False
    span_of_months: bool = False


def bare(text: str) -> str:
    """Return a date without its time of day, flags and footnote marks."""
    plain = _CLOCK.sub("", _REMARKS.sub("", text)).strip(" .'_")
    return _OUT_OF_FOUR.sub(r"\1Q\2\3", _SPAN_OF_DAYS.sub("", plain))


def with_numbered_months(texts: list[str]) -> list[str]:
    """Return the texts with Roman numerals as months, if they count to XII. Up to IV they are quarters."""
    joined = " ".join(texts)
    if "XII" not in joined or len(set(_ROMAN_MONTH.findall(joined))) < len(_ROMAN):
        return texts
    return [
        _ROMAN_MONTH.sub(lambda found: _month_name(str(_ROMAN.index(found[1]) + 1)), text) for text in texts
    ]


def full_year(digits: str) -> int:
    """Return a four-digit year. Two digits mean the latest such year that is not beyond next year."""
    if len(digits) > 2:
        return int(digits)
    limit = datetime.date.today().year + 1
    return limit - (limit - int(digits)) % 100


def nth_period(year: int, per_year: int, number: int) -> Spelling | None:
    """Return the year's period with this number, or None if it has no such period."""
    if per_year == 52:
        try:
            monday = datetime.date.fromisocalendar(year, number, 1)
        except ValueError:
            return None
        return Spelling(monday.year, DAILY, monday.month, monday.day)
    if per_year == 1:
        return Spelling(year, 1) if number < 2 else None
    return Spelling(year, per_year, (number - 1) * 12 // per_year + 1) if 0 < number <= per_year else None


def calendar_day(year: int, month: int, day: int) -> Spelling | None:
    try:
        datetime.date(year, month, day)
    except ValueError:
        return None
    return Spelling(year, DAILY, month, day) if FIRST_YEAR <= year <= LAST_YEAR else None


@lru_cache(maxsize=2**14)
def spelled(text: str) -> Spelling | None:
    """Return the period that a text with letters names, or None."""
    if len(text) > 48:
        return None
    plain = _in_latin_letters(bare(text))
    if re.search(r"[=%<>+$£€]", plain):
        return None
    tokens = re.findall(r"\d+|[^\W\d_]+", _ROMAN_QUARTER.sub(r"\1\3 \2\4", plain))
    numbers = _numbers_among(tokens)
    if numbers is None:
        return None
    years, small = numbers
    months = [_MONTHS[token] for token in tokens if token in _MONTHS]
    units = {_UNITS[token] for token in tokens if token in _UNITS}
    if any(token in ORDINALS for token in tokens) and not units - {1}:
        units = {4}
    if months:
        return _with_month(months, years, small, units)
    per_year = max(units, default=0)
    if per_year > 1:
        return _numbered_period(per_year, years, small, plain)
    return _whole_year(years, small, says_year=per_year == 1)


def period_without_year(text: str) -> Spelling | None:
    """Return the period that a text such as Q1 or March names, or None if it names none or has a year."""
    period = spelled(text)
    if period and not period.year:
        return period
    return None


def _in_latin_letters(text: str) -> str:
    """Return a date in lower case without accents, with East Asian and Turkish units written as q, m or a month."""
    plain = _ASIAN_QUARTER.sub(lambda quarter: f" q{quarter[1].translate(_ASIAN_DIGITS)}", text)
    plain = _SPAN_OF_MONTHS.sub(lambda span: f" {_month_name(span[1])} {_month_name(span[2])} ", plain)
    plain = re.sub("(?<=月)[份末]", "", plain)
    plain = fold(plain.translate(_ASIAN_UNITS).replace("-Ç", "-Q"))
    return _ASIAN_DAY.sub(lambda on: f"{on[3]} {_month_name(on[2])} {on[1]}", plain)


def _numbers_among(tokens: list[str]) -> tuple[list[str], list[str]] | None:
    """Return the four-digit years and the numbers of one or two digits, or None if a token fits no date."""
    years, small = [], []
    for token in tokens:
        if token in _MONTHS or token in _UNITS:
            continue
        digits = ORDINALS.get(token, token)
        if _FILLERS.fullmatch(digits):
            continue
        if not (digits.isascii() and digits.isdigit()):
            return None
        if len(digits) <= 2:
            small.append(digits)
        elif len(digits) == 4 and FIRST_YEAR <= int(digits) <= LAST_YEAR:
            years.append(digits)
        else:
            return None
    if len(set(years)) > 1:
        return None
    return years, small


def names_month(text: str) -> bool:
    return any(word in _MONTHS for word in re.findall(r"[^\W\d_]+", fold(bare(text))))


def _month_name(number: str) -> str:
    return _MONTH_NAMES[int(number) - 1][:3] if 0 < int(number) <= 12 else "?"


def _with_month(months: list[int], years: list[str], small: list[str], units: set[int]) -> Spelling | None:
    short = not years and bool(small)
    year = 0
    if years:
        year = full_year(years[0])
    elif small:
        year = full_year(small.pop())
    if len(months) == 2 and months[1] - months[0] == 2 and months[1] % 3 == 0:
        return Spelling(year, 4, months[0], short_year=short, span_of_months=True)
    if len(months) > 2 or len(small) > 1:
        return None
    if small and 4 not in units:
        day = calendar_day(year, months[-1], int(small[0]))
        return day and day._replace(short_year=short)
    # Any other span of months is dated by its last.
    return Spelling(year, 12, months[-1], short_year=short, span_of_months=len(months) == 2)


def _whole_year(years: list[str], small: list[str], says_year: bool) -> Spelling | None:
    """Return the year in texts such as "Year 2019", "2019/20 avg" or "2019JJ00". "Annual" alone has year 0."""
    year = int(years[0]) if years else 0
    if years and len(small) == 1 and (year + 1) % 100 == int(small[0]):
        return Spelling(year, 1)
    if any(int(number) > 1 for number in small):
        return None
    if says_year or (years and not small):
        return Spelling(year, 1)
    return None


def _numbered_period(per_year: int, years: list[str], small: list[str], plain: str) -> Spelling | None:
    """Return the half-year, quarter, month or week in texts such as 1991Q1 or "Q1 91". M13 is the whole year."""
    short = not years and len(small) == 2
    if short:
        leading = len(small[0]) == 2 and (len(small[1]) == 1 or plain[0].isdigit())
        years = [small.pop(0 if leading else 1)]
    if len(small) != 1:
        return None
    year, number = full_year(years[0]) if years else 0, int(small[0])
    if re.search(r"m13|s03|q05", plain):
        return Spelling(year, 1)
    period = nth_period(year, per_year, number)
    return period and period._replace(short_year=short)
