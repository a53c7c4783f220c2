"""What headers and labels say, in the languages of the main statistics offices."""

import re
import unicodedata
from functools import lru_cache


def fold(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text.casefold().replace("ø", "o").replace("ł", "l"))
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


@lru_cache(maxsize=2**14)
def words(text: str) -> str:
    """The words of a label, one space apart: 'AveragePriceSA' and 'average_price_sa' come out the same."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:400])
    return " ".join(re.findall(r"[^\W_]+|[%£$€]", fold(spaced)))


class Vocabulary:
    """Whole words or phrases, given as regular expressions. `text in vocabulary` looks for any of them."""

    def __init__(self, *patterns: str) -> None:
        self._pattern = re.compile(rf"(?<!\S)(?:{'|'.join(patterns)})(?!\S)")

    def __contains__(self, text: str) -> bool:
        return self._pattern.search(words(text)) is not None

    def is_all_of(self, text: str) -> bool:
        return self._pattern.fullmatch(words(text)) is not None


# Names of columns.
YEAR = Vocabulary("years?|yr|yyyy|jahr|annee|anno|ano|jaar|ar|aar|vuosi|rok")
HALF = Vocabulary("half|halfyear|semest(er|re)|halbjahr|hy")
QUARTER = Vocabulary("q|qtr|qrt|qu|quarters?|quartal|trim|trimestre|kwartaal|kvartal|kwartal|neljannes")
MONTH = Vocabulary("m|mo|mon|mth|mm|months?|monat|mois|mes|mese|maand|manad|maned|kuukausi|miesiac")
WEEK = Vocabulary("weeks?|wk|woche|semaine|semana|vecka|uke")
DAY = Vocabulary("day|dd|tag|jour|dia|giorno|dag")
PERIOD = Vocabulary(
    r"\w*dates?|datum|data|fecha|time|zeit\w*|tid|per|period[eoi]?[ns]?|yyyymm\w*|yq|ym|yearmon\w*"
)
NOT_THE_PERIOD = Vocabulary(r"updated?|release\w*|vintage|realtime|base|publi\w+|revis\w+|built|mise a jour")
FREQUENCY = Vocabulary("freq|frequency|frequence|periodicity|periodicite|frecuencia|frequenz")
PLACE = Vocabulary(
    r"geo\w*|regi(on|o|ao|one)\w*|areas?|countr(y|ies)|cou|states?|metro\w*|msa|cbsa|city|cities|county|place",
    r"location|na[tc]ional|provinc\w+|district|borough|municip\w+|territor\w+|division|fips|iso\d?|nuts\d?|zip\w*|postcode",
    r"local authority|land|bundesland\w*|kreis\w*|gemeen?\w+|kommun\w*|lan|pays|pais|paese|ville|ciudad\w*",
    "comunidad(es)?|departement|canton|kanton|alue|market|nation|town|suburb",
)
TITLE = Vocabulary("name|title|label|libelle|nom|nombre|naam")
CODE = Vocabulary(r"code|codes|\w*id|key|fips|cbsa|iso\d?|zip\w*|rank|vector|coordinate|idbank|mnemonic")
REGION_CODE = Vocabulary(r"\w*fips|cbsa|msa|iso\d?|cou|geo|ref area|location|city|place id|geoid|\w+ code")
REMARK = Vocabulary(
    r"\w*notes?|warnings?|flags?|status|symbols?|comments?|remarks?|sources?|footnote codes|decimals|obs conf",
    r"updated?|terminated|^codes$|obs pre break|value q|.+ q$|quality|provisional|revised",
)
DIMENSION = Vocabulary(r"measure|indicators?|variable|units?|uom|adjust\w*|series|flavou?r|item|concept")
UNIT = Vocabulary(r"units?|uom|unite|einheit|unidad|adjust\w*|transformation")
OBSERVATION = Vocabulary(r"obs value( .*)?")

# What a series measures.
CHANGE = Vocabulary(
    r"%|percent\w*|per cent|pct|pc|changes?|chg|growth|inflation|appreciation|returns?|diff\w*|yoy|qoq|mom",
    r"[yqm] o [yqm]|y y|q q|m m|yy|mm|year on year|year over year|rch|pch|gy|g1|\w*verander\w*|\w*veraender\w*",
    r"variaci\w+|variations?|variazion\w+|variac\w+|evolution|glissement|taux|tasa|prozent|procent|prosent",
    r"ontwikkeling|\w*mutatie|\w*forandring\w*|\w*endring\w*|\w*utveckling|\w*muutos|zmiana|increased?",
)
# An index whose base moves, as in "previous quarter = 100", is a growth rate that looks like a level.
MOVING_BASE = Vocabulary(
    r"(?:previous|preceding|prior|last (?:month|quarter|year)|vor(?:jahr|quartal|monat)\w*|precedente?|anterior"
    r"|poprzedni\w*|predchoz\w*|elozo|\w*上[月季年]\w*)(?: [^\W\d]+){0,3} 100"
)
ERROR = Vocabulary(
    r"r?std ?err\w*|standard (errors?|deviation)|^se|se$|stdev|sd$|errors?|confidence|(lower|upper) (bound|limit|ci)",
    r"ci (lower|upper)|critical values?|\w*marge|ondergrens|bovengrens",
)
COUNT = Vocabulary(
    r"counts?|number of|no of|num|^n$|n obs|nobs|volumes?|(?<!all )transactions|sample size|weights?|inventory",
    r"listings|anzahl|aantal|antal|antall|nombre de|numero|verkochte|drops|reduced|days|dom|supply|rank",
)
SALES = Vocabulary("sales|sold|ventes|ventas|number")
RATIO = Vocabulary(
    r"ratios?|price (to )?(rent|income|earnings)|rent (to )?price|affordability|hpi (rpi|ydh)|yield"
)
OTHER = Vocabulary(
    r"rents?|rental|rpi|zori|\w*miet\w*|loyers?|alquiler|huur\w*|income|r?pdi|earnings|wages?|cpi\w*|consumer",
    "pop|stock|insurance|salaries|transfer|adjustment for",
    r"costs?|rates?|population|employment|unemployment|gdp|mortgages?|deflator|interest|(total|totale) (value|waarde)",
)
INDEX = Vocabulary(
    r"\w*ind(ex|ice|ices|eks|eksi)(es)?|indexcijfers?|r?hpi|rhp|hpnom|ix|idx|inx|i\d\d|\d{4} 100"
)
PRICE = Vocabulary(
    r"prices?|\w*preis\w*|\w*prij[sz]\w*|prix|precios?|prezz[io]|precos?|\w*priser|pris|\w*hinta|ceny|zhvi|[£$€]"
)
VALUE = Vocabulary("values?|valeur|valor|wert|waarde|level|average|mean|median")
HOUSE = Vocabulary(
    r"houses?|housing|homes?|dwellings?|residential|property|r?hpi|rhp|zhvi|haus\w+|logements?|vivienda"
)
PART = Vocabulary(
    r"ppsf|per (square|sq|m2)|new|existing|detached|terraced|flats?|condo\w*|cash|ftb|foo|distress|developmental"
    "|nueva|segunda mano|nieuwbouw|bestaande|neufs?|apartments?|appartements?|townhouses?"
)
WHOLE = Vocabulary(
    r"total|totaal|totalt|all(?! transactions)|general|ensemble|insgesamt|alle|composite|traditional|per capita"
)
REAL = Vocabulary(r"real|rhpi?|deflated|inflation adjusted|reel(le)?s?|constant prices")
NOMINAL = Vocabulary("nominal|current prices")
UNADJUSTED = Vocabulary(
    r"nsa|(not|non|neither) (seasonally|sa)|unadjusted|original\w*|brute?|ikke sesongjustert"
)
ADJUSTED = Vocabulary(
    r"sa|s a|seasonally adjusted|seas adj|cvs|\w*saisonbereinigt\w*|sesongjustert|desestacionalizad\w+"
)

_MEASURES = (
    CHANGE,
    MOVING_BASE,
    ERROR,
    COUNT,
    SALES,
    RATIO,
    OTHER,
    INDEX,
    PRICE,
    REAL,
    NOMINAL,
    UNADJUSTED,
    ADJUSTED,
)
_SURELY_NOT_LEVELS = {
    "standard errors": Vocabulary(r"r?std ?err\w*|standard errors?"),
    "changes": Vocabulary(
        r"%|percent\w*|per cent|pct|changes?|growth|yoy|qoq|\w*vera?e?nder\w*|variaci?\w+n"
    ),
    "counts": Vocabulary("counts?|number of|volumes?|(?<!all )transactions|^sales$|homes sold|sample size"),
}


def names_time(text: str) -> bool:
    """Whether a column's name says that it holds dates, or a part of them."""
    return any(text in kind for kind in (PERIOD, YEAR, HALF, QUARTER, MONTH, WEEK, DAY))


def names_measure(text: str) -> bool:
    return any(text in kind for kind in _MEASURES)


def names_kind_of_home(text: str) -> bool:
    return text in PART or text in WHOLE


def is_code(text: str) -> bool:
    """Whether a label is an identifier, such as E12000007, I15_Q or GBR, and not a name."""
    return bool(
        re.fullmatch(
            r"[A-Z]{1,4}|[A-Z0-9]*_[A-Z0-9_]+|(?=\S*\d)(?!\S*[a-z]{3})\S+|[A-Z]+([.:][A-Z_]+){2,}", text
        )
    )


def is_numeral(text: str) -> bool:
    return not any(map(str.isalpha, text))


def not_a_level(text: str, *, surely: bool = False) -> str:
    """'changes', 'counts' or 'standard errors' if the label says so. `surely` suits labels that may be places."""
    text = re.sub(
        r"inflation adjusted|adjusted for inflation|percentile|of long term average", "", words(text)
    )
    if text in MOVING_BASE:
        return "changes"
    if surely:
        return next((kind for kind, said in _SURELY_NOT_LEVELS.items() if text in said), "")
    if text in ERROR or text in CHANGE:
        return "standard errors" if text in ERROR else "changes"
    return "counts" if text in COUNT or (text in SALES and text not in PRICE and text not in INDEX) else ""


def seasonal(text: str) -> str:
    return "unadjusted" if text in UNADJUSTED else "adjusted" if text in ADJUSTED else ""


@lru_cache(maxsize=2**12)
def price_score(text: str) -> float:
    """How likely a label is to name the level of house prices. Below zero, it names something else."""
    if kind := not_a_level(text):
        return -9 if kind == "standard errors" else -7
    refinements = 0.6 * (seasonal(text) == "adjusted") + 0.5 * (text in WHOLE) - 0.5 * (text in PART)
    if text in RATIO or text in OTHER:
        return -3 + refinements
    level = 3.4 if text in INDEX else 3 if text in PRICE else 1.5 if text in VALUE else 0
    return level + refinements + 0.7 * (text in REAL) + 0.3 * (text in HOUSE)
