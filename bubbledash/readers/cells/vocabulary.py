"""What headers and labels say, in the languages of the main statistics offices."""

import re
import unicodedata
from functools import lru_cache


def fold(text: str) -> str:
    """Return the text in lower case, without accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize(
        "NFKD", text.casefold().replace("ø", "o").replace("ł", "l").replace("ı", "i")
    )
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


@lru_cache(maxsize=2**14)
def words(text: str) -> str:
    """Return the words of a label, one space apart: 'AveragePriceSA' and 'average_price_sa' come out the same."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:400])
    return " ".join(re.findall(r"[^\W_]+|[%£$€]", fold(spaced)))


class Vocabulary:
    """Whole words or phrases, given as regular expressions. `text in vocabulary` looks for any of them.

    `stems` are found anywhere in a word, which suits languages that inflect words or do not space them.
    """

    def __init__(self, *patterns: str, stems: str = "") -> None:
        self._pattern = re.compile(rf"(?<!\S)(?:{'|'.join(patterns)})(?!\S)")
        self._stems = fold(stems).split()

    def __contains__(self, text: str) -> bool:
        said = words(text)
        if not said.isascii() and any(stem in said for stem in self._stems):
            return True
        return self._pattern.search(said) is not None

    def is_all_of(self, text: str) -> bool:
        return words(text) in self._stems or self._pattern.fullmatch(words(text)) is not None


# Names of columns.
YEAR = Vocabulary(
    "years?|yr|yyyy|jahr|annee|anno|ano|jaar|ar|aar|vuosi|rok|yil|ev|年|год", stems="年份 年度 年別 연도"
)
HALF = Vocabulary("half|halfyear|semest(er|re)|halbjahr|hy")
QUARTER = Vocabulary(
    "q|qtr|qrt|qu|quarters?|quartal|trim|trimestre|kwartaal|kvartal|kwartal|neljannes|ceyrek|季",
    "ctvrtleti|negyedev|triwulan|quy",
    stems="季度 季別 四半期 분기 квартал",
)
MONTH = Vocabulary(
    "m|mo|mon|mth|mm|months?|monat|mois|mes|mese|maand|manad|maned|kuukausi|miesiac|mesic|honap|bulan|thang|ay|月",
    stems="月份 месяц",
)
WEEK = Vocabulary("weeks?|wk|woche|semaine|semana|vecka|uke")
DAY = Vocabulary("day|dd|tag|jour|dia|giorno|dag")
PERIOD = Vocabulary(
    r"\w*dates?|datum|data|fecha|time|zeit\w*|tid|per|period[eoi]?[ns]?|yyyymm\w*|yq|ym|yearmon\w*",
    r"time ?stamp|epoch|unix\w*|tarih|donem|okres|obdobi",
    stems="日期 时间 時間 期別 年月 時点 시점 дата период",
)
NOT_THE_PERIOD = Vocabulary(r"updated?|release\w*|vintage|realtime|base|publi\w+|revis\w+|built|mise a jour")
FREQUENCY = Vocabulary("freq|frequency|frequence|periodicity|periodicite|frecuencia|frequenz")
PLACE = Vocabulary(
    r"geo\w*|regi(on|o|ao|one)\w*|areas?|countr(y|ies)|cou|states?|metro\w*|msa|cbsa|city|cities|county|place",
    r"location|na[tc]ional|provinc\w+|district|borough|municip\w+|territor\w+|division|fips|iso\d?|nuts\d?|zip\w*|postcode",
    r"local authority|land|bundesland\w*|kreis\w*|gemeen?\w+|kommun\w*|lan|pays|pais|paese|ville|ciudad\w*",
    "comunidad(es)?|departement|canton|kanton|alue|market|nation|town|suburb",
    "wojewodztwo|powiat|miasto|kraj|bolge|sehir|cidade|estado|entidad|fylke|maakunta",
    stems="城市 地区 地區 地域 省份 縣市 都道府県 지역 시도 регион город",
)
TITLE = Vocabulary("name|title|label|libelle|nom|nombre|naam")
CODE = Vocabulary(r"code|codes|\w*id|key|fips|cbsa|iso\d?|zip\w*|rank|vector|coordinate|idbank|mnemonic")
REGION_CODE = Vocabulary(r"\w*fips|cbsa|msa|iso\d?|cou|geo|ref area|location|city|place id|geoid|\w+ code")
REMARK = Vocabulary(
    r"\w*notes?|warnings?|flags?|status|symbols?|comments?|remarks?|sources?|footnote codes|decimals|obs conf",
    r"updated?|terminated|^codes$|obs pre break|value q|.+ q$|quality|provisional|revised",
)
NOTE = Vocabulary(r"\w*notes?|warnings?|comments?|remarks?")
FISCAL = Vocabulary(
    r"fiscal|financial (year|quarter)|fy|fq|fy\d+\w*|fyear|fqtr", stems="財年 财年 会計年度 會計年度"
)
DIMENSION = Vocabulary(
    r"measure|indicators?|variable|units?|uom|adjust\w*|series|flavou?r|item|concept",
    stems="指标 指標 항목 показател",
)
UNIT = Vocabulary(r"units?|uom|unite|einheit|unidad|adjust\w*|transformation")
OBSERVATION = Vocabulary(r"obs value( .*)?")

# What a series measures.
CHANGE = Vocabulary(
    r"%|percent\w*|per cent|pct|pc|changes?|chg|growth|inflation|appreciation|returns?|diff\w*|yoy|qoq|mom",
    r"[yqm] o [yqm]|y y|q q|m m|yy|mm|year on year|year over year|rch|pch|gy|g1|\w*verander\w*|\w*veraender\w*",
    r"variaci\w+|variations?|variazion\w+|variac\w+|evolution|glissement|taux|tasa|prozent|procent|prosent",
    r"ontwikkeling|\w*mutatie|\w*forandring\w*|\w*endring\w*|\w*utveckling|\w*muutos|zmian[ay]|increased?",
    r"dynamika|degisim\w*|zmena|valtozas|crescimento|var",
    stems="增长 增長 涨幅 涨跌 漲跌 变动 變動 変動 增减 增減 増減 年增率 "
    "증감 변동 상승률 изменени прирост темп μεταβολ",
)
# An index whose base moves, as in "previous quarter = 100", is a growth rate that looks like a level.
MOVING_BASE = Vocabulary(
    r"(?:previous|preceding|prior|last (?:month|quarter|year)|vor(?:jahr|quartal|monat)\w*|precedente?|anterior"
    r"|poprzedni\w*|predchoz\w*|elozo|\w*上[月季年]\w*)(?: [^\W\d]+){0,3} 100",
    stems="环比 環比 同比 前月比 前期比 前年比 同月比 同期比 전월비 전년비 전월대비 전년동 전기대비 предыдущ",
)
FIXED_BASE = Vocabulary(r"(19|20)\d\d\w*( \w+){0,2} 100|(base|basis) (100 )?(\w+ ){0,2}(19|20)\d\d|i\d\d")
# What a change is compared with. "Annual" and "monthly" count only beside a word for change.
_OF_CHANGE = r"( \w+){0,3} (%|changes?|growth|rate|inflation|percent\w*|pct)"
ON_YEAR = Vocabulary(
    r"yoy|y o y|y y|yy|gy|pc1|rch a|year (on|over|to) year",
    rf"(annual|yearly|year|12 ?m\w*|twelve months?|four quarters?){_OF_CHANGE}",
    r"(previous|preceding|prior|last|a|one|on) year|year (ago|earlier|before)|vorjahr\w*|\w*anual|annuel\w*|sur un an",
    r"tendenzial\w+|jaar eerder|roku poprzedniego|poprzedniego roku|yillik|12 meses",
    stems="同比 上年 去年 前年 年增 전년 года",
)
ON_PERIOD = Vocabulary(
    r"mom|qoq|[qm] o [qm]|q q|m m|mm|g1|pch|rch [qm]|(month|quarter) (on|over|to) (month|quarter)",
    rf"(monthly|quarterly|1 ?m){_OF_CHANGE}",
    r"(previous|preceding|prior|last) (month|quarter|period)|vor(monat|quartal)\w*|mensu[ae]l\w*",
    r"mensal|trimestr(al|iel)\w*|congiuntural\w+|voorgaande periode|(kwartal|miesiac|okres) poprzedni|aylik",
    stems="环比 環比 上月 上季 前月 前期 전월 전기",
)
SAME_PERIOD = Vocabulary("same|corresponding|yoy|year (on|over) year")
NOT_GROWTH = Vocabulary(r"interest|mortgages?|yields?|unemployment|shares?|vacancy|annuali[sz]ed|saar|^rate$")
ERROR = Vocabulary(
    r"r?std ?err\w*|standard (errors?|deviation)|^se|se$|stdev|sd$|errors?|confidence|(lower|upper) (bound|limit|ci)",
    r"ci (lower|upper)|critical values?|\w*marge|ondergrens|bovengrens",
)
COUNT = Vocabulary(
    r"counts?|number of|no of|num|^n$|n obs|nobs|volumes?|(?<!all )transactions|sample size|weights?|inventory",
    r"listings|anzahl|aantal|antal|antall|nombre de|numero|verkochte|drops|reduced|days|dom|supply|rank",
    r"liczba|pocet|sayisi|quantidade|lukumaara",
    stems="数量 數量 套数 件数 件數 棟數 戸数 户数 成交量 交易量 サンプル 건수 거래량 количеств число",
)
SALES = Vocabulary("sales|sold|ventes|ventas|number")
RATIO = Vocabulary(
    r"ratios?|price (to )?(rent|income|earnings)|rent to price|affordability|hpi (rpi|ydh)|yield",
    stems="收入比 所得比 租售比",
)
_RENTS = (
    r"rents?|rental|zori|\w*miet\w*|loyers?|alquiler|huur\w*|aluguel|locacao|affitt\w+|czynsz\w*|kira|hyra|hyror"
    r"|husleie\w*|vuokra\w*|rendas"
)
_RENT_STEMS = "租金 家賃 賃料 전세 월세 аренд"
RENT = Vocabulary(_RENTS, stems=_RENT_STEMS)
OTHER = Vocabulary(
    _RENTS,
    r"rpi|income|r?pdi|earnings|wages?|cpi\w*|consumer",
    "pop|stock|insurance|salaries|transfer|adjustment for",
    r"costs?|rates?|population|employment|unemployment|gdp|mortgages?|deflator|interest|(total|totale) (value|waarde)",
    r"investment|floor (area|space)",
    stems="投资 投資 面积 面積 销售额 銷售額 收入 所得 人口 利率 消费 消費 면적 доход площад " + _RENT_STEMS,
)
INDEX = Vocabulary(
    r"\w*ind(ex|ice|ices|eks|eksi)(es)?|indexcijfers?|r?hpi|rhp|hpnom|ix|idx|inx|i\d\d|\d{4} 100",
    "indici|indeksy|endeks[iy]?|wskaznik",
    stems="指数 指數 지수 индекс δείκτ",
)
PRICE = Vocabulary(
    r"prices?|\w*preis\w*|\w*prij[sz]\w*|prix|precios?|prezz[io]|precos?|\w*priser|pris|\w*hinta|ceny|zhvi|[£$€]",
    r"cena|cen|fiyat\w*",
    stems="价格 價格 価格 房价 房價 均价 单价 單價 가격 매매가 цена цены стоимост τιμ",
)
VALUE = Vocabulary("values?|valeur|valor|wert|waarde|level|average|mean|median")
SUMMARY = Vocabulary("totals?|sum|average|mean|summe|gesamt", stems="合计 合計")
AVERAGE = Vocabulary("average|mean|median")
HOUSE = Vocabulary(
    r"houses?|housing|homes?|dwellings?|residential|property|r?hpi|rhp|zhvi|haus\w+|logements?|viviendas?",
    r"imove(l|is)|abitazioni|mieszka\w+|konut|bolig\w*|\w*woningen|\w*immobili\w+",
    stems="住宅 住房 房价 房價 商品房 房屋 주택 아파트 жиль",
)
PART = Vocabulary(
    r"ppsf|per (square|sq|m2)|new|existing|detached|terraced|flats?|condo\w*|cash|ftb|foo|distress|developmental"
    "|nueva|segunda mano|nieuwbouw|bestaande|neufs?|apartments?|appartements?|maisons|townhouses?",
    r"newly( built)?|newbuilds?|second hand|resale|anciens?|neubau\w*|bestand\w*|nuove|esistenti|usad[ao]s?",
    "commercial|offices?|retail|industrial|gewerbe\\w*",
    stems="新建 二手 别墅 办公 商业 マンション 戸建 первичн вторичн",
)
SIZE_BAND = Vocabulary(r"small|medium|large|\d ?(bed\w*|rooms?)|(top|bottom) tier", stems="以下 以上")
_NEW = Vocabulary("new|newly|nueva|neufs?|nuove")
_EXISTING = Vocabulary("existing|second hand|segunda mano|anciens?|esistenti")
WHOLE = Vocabulary(
    r"total|totaal|totalt|all(?! transactions)|general|ensemble|insgesamt|alle|composite|traditional|per capita",
    "totale?s|geral|ogolem|toplam|celkem|yhteensa|i alt|samtliga|osszesen|tutte|wszystkie|semua",
    stems="合计 總計 总计 総合 종합 всего",
)
REAL = Vocabulary(
    r"real|rhpi?|deflated|inflation adj(usted)?|adjusted for inflation|reel(le)?s?|constant prices|reales?",
    r"(inflations|preis)bereinigt\w*|defla(ct|cion|zion)a[dt]\w+|(precios|precos|prix|euros) constante?s",
)
NOMINAL = Vocabulary(
    r"nominal(es?)?|nominaux|current prices|not (deflated|inflation adjusted|adjusted for inflation)",
    r"nicht (inflations|preis)bereinigt\w*|(precios|precos|prix|euros) (corrientes|correntes|courants)",
)
UNADJUSTED = Vocabulary(
    r"nsa|(not|non|neither) (seasonally|sa)|unadjusted|original\w*|brute?|ikke sesongjustert"
)
ADJUSTED = Vocabulary(
    r"sa|s a|seasonally adjusted|seas adj|cvs|\w*saisonbereinigt\w*|sesongjustert|desestacionalizad\w+"
)

_BRACKETED_UNIT = re.compile(
    r"[(\[（]([^()\[\]（）]*(?:[%£$€¥₽₩²㎡元円]|\bm2\b|平方|\b(?:EUR|USD|GBP|mln|mio|million|thousands?)\b|руб)[^()\[\]（）]*)[)\]）]$"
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
# Words that qualify a measure, and would not make its name that of a place.
_QUALIFIERS = Vocabulary(
    r"to|of|per|and|the|for|in|on|at|de|la|du|des|del|der|da|do|a|m2|sq\w*|\d+|capita|person\w*|households?|family",
    r"disposable|gross|net|private|asking|market|annual|yearly|quarterly|monthly|weekly|hourly|seasonally|adjusted",
    r"long|short|term|fixed|building|construction|land|retail|labou?r|owners?|equivalent|implied|imputed|typical",
    r"geometric|upper|lower|quartile|medi[oa]n?[oa]?|moyen(ne)?|mittlere?|durchschnitt\w*|not|us|usd|eur|gbp",
)
_SURELY_NOT_LEVELS = {
    "standard errors": Vocabulary(r"r?std ?err\w*|standard errors?"),
    "changes": Vocabulary(
        r"%|percent\w*|per cent|pct|changes?|growth|yoy|qoq|\w*vera?e?nder\w*|variaci?\w+n"
    ),
    "counts": Vocabulary("counts?|number of|volumes?|(?<!all )transactions|^sales$|homes sold|sample size"),
}


def names_time(text: str) -> bool:
    """Return whether a column's name says that it holds dates, or a part of them."""
    return any(text in kind for kind in (PERIOD, YEAR, HALF, QUARTER, MONTH, WEEK, DAY))


@lru_cache(maxsize=2**12)
def names_measure(text: str) -> bool:
    return any(text in kind for kind in _MEASURES) or bool(unit_of(text))


def only_measure_words(text: str) -> bool:
    """Return whether each word of a label describes a measure, as in 'Median rent' and not in 'Rents Green'."""
    kinds = (*_MEASURES, VALUE, HOUSE, PART, _QUALIFIERS)
    return all(any(word in kind for kind in kinds) for word in words(text).split())


def real_or_nominal(text: str) -> str:
    """Return "real" or "nominal" if a label says one and not the other, and else ''."""
    said = re.sub(r"real (estate|property)", "", words(text))
    real, nominal = re.sub(r"(not|nicht) \w+", "", said) in REAL, said in NOMINAL
    if real == nominal:
        return ""
    return "real" if real else "nominal"


def joins_new_and_existing(text: str) -> bool:
    return text in _NEW and text in _EXISTING


def covers_all_homes(text: str) -> bool:
    return text in WHOLE or joins_new_and_existing(text)


def unit_of(text: str) -> str:
    """Return the unit in brackets at the end of a label, as in "Floor area (m²)", or ''."""
    found = _BRACKETED_UNIT.search(text[-60:])
    return found[1] if found else ""


def names_kind_of_home(text: str) -> bool:
    return text in PART or text in WHOLE


def is_code(text: str) -> bool:
    """Return whether a label is an identifier, such as E12000007, I15_Q or GBR, and not a name."""
    return bool(
        re.fullmatch(
            r"[A-Z]{1,4}|[A-Z0-9]*_[A-Z0-9_]+|(?=\S*\d)(?!\S*[a-z]{3})\S+|[A-Z]+([.:][A-Z_]+){2,}|[A-Z]+:[A-Z]+",
            text,
        )
    )


def is_numeral(text: str) -> bool:
    return not any(map(str.isalpha, text))


def not_a_level(text: str, *, surely: bool = False) -> str:
    """Return 'changes', 'counts' or 'standard errors' if the label says so. `surely` suits names of places."""
    text = re.sub(
        r"inflation adj(usted)?|adjusted for inflation|percentile|of long term average|(numer[oi]s?|nombre) (?=indic)"
        r"|(%|percent\w*|per cent|pct) (of )?gdp",
        "",
        words(text),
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
