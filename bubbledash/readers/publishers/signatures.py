"""Recognises a file's publisher and kind of prices from its labels. None of it changes how a number is read."""

import re
from typing import NamedTuple

from bubbledash.panel.traits import CONSUMER_PRICES, CREDIT, CREDIT_GAP, CREDIT_TO_GDP, ZIP_CODES
from bubbledash.readers.cells import vocabulary


class Signature(NamedTuple):
    """`pattern` is sought in the file's name and first rows. `prices`, if found too, marks nominal prices.

    `measure` marks a table of consumer prices, which deflates other datasets, or one of credit.
    """

    publisher: str
    pattern: str
    country: str = ""
    prices: str = ""
    measure: str = ""


_ANY = "."
_ZIP_HEADER = r"(^|,)((three|five|3|5)[ _-]?digit[ _-])?(zip[35]?([ _]?codes?)?|zcta5?)(,|$)"
_TURNOVER = vocabulary.Vocabulary("turnover|approvals|starts|completions|permits|lending")
# The measures that are wanted from the BIS's tables of credit, which hold no prices.
BIS_HOUSEHOLD_CREDIT = (
    "Households & NPISHs · All sectors · Market value · Percentage of GDP · Adjusted for breaks"
)
BIS_CREDIT_GAP = "Credit-to-GDP gaps (actual-trend)"
CREDIT_MEASURES = {BIS_HOUSEHOLD_CREDIT: CREDIT_TO_GDP, BIS_CREDIT_GAP: CREDIT_GAP}
SIGNATURES = (
    Signature("Freddie Mac", r"Freddie Mac House Price|GEO_Type,GEO_Name", "USA", _ANY),
    Signature(
        "FHFA", r"\b(yr|year),(qtr|period|quarter),index_(po_)?(nsa|sa|not)|hpi_type,hpi_flavor", "USA", _ANY
    ),
    Signature(
        "FHFA", r"^(AK|DV_ENC|Abilene, TX,10180),1975,1,|\b([A-Z]{2}STHPI|ATNHPIUS\d{5}[QA])$", "USA", _ANY
    ),
    Signature("FHFA", r"^(Three|Five)-Digit ZIP|HPI for (Counties|.*ZIP)", "USA", _ANY),
    Signature("Zillow", r"RegionID,SizeRank,RegionName", "USA", r"zhvi|sale_price|mlp"),
    Signature(
        "S&P Case-Shiller",
        r"date,([A-Z]{2}XRN?SA|CSUSHPIN?SA|SPCS[12]0RN?SA)\b|10-City Composite",
        "USA",
        _ANY,
    ),
    Signature("Redfin", r"period_begin,period_end,.*region_type", "USA", _ANY),
    Signature("Realtor.com", r"month_date_yyyymm", "USA", _ANY),
    Signature("Robert Shiller", r"Robert J\. Shiller", "USA"),
    Signature("Dallas Fed", r"^hp\d{4}\.xlsx", prices="^HPI$"),
    Signature("BEA", r"GeoFIPS,GeoName", "USA"),
    Signature("BLS", r"series_id,year,period,value", "USA"),
    Signature("BLS", r"date,(CPIAUC(SL|NS)|CU[US][RS]\w+)$", "USA"),
    Signature("OECD", r"COU,Country,IND|OECD\.ECO"),
    Signature("BIS", r"WS_LONG_CPI|,[AM]:[A-Z0-9]{2}:(628|771)(,|$)", measure=CONSUMER_PRICES),
    Signature(
        "World Bank", r"FP\.CPI\.TOTL|^Country( Name)?,Country Code,Year,CPI$", measure=CONSUMER_PRICES
    ),
    Signature("BIS", r"BORROWERS_CTY,Borrowers' country", measure=CREDIT),
    Signature("BIS", r"WS_SPP|REF_AREA,Reference area,VALUE"),
    Signature("Eurostat", r"geo\\TIME|ESTAT:"),
)

_CASE_SHILLER = {
    "ATXR": "Atlanta, GA",
    "BOXR": "Boston, MA",
    "CEXR": "Cleveland, OH",
    "CHXR": "Chicago, IL",
    "CRXR": "Charlotte, NC",
    "DAXR": "Dallas, TX",
    "DEXR": "Detroit, MI",
    "DNXR": "Denver, CO",
    "LVXR": "Las Vegas, NV",
    "LXXR": "Los Angeles, CA",
    "MIXR": "Miami, FL",
    "MNXR": "Minneapolis, MN",
    "NYXR": "New York, NY",
    "PHXR": "Phoenix, AZ",
    "POXR": "Portland, OR",
    "SDXR": "San Diego, CA",
    "SEXR": "Seattle, WA",
    "SFXR": "San Francisco, CA",
    "TPXR": "Tampa, FL",
    "WDXR": "Washington, DC",
    "SPCS10R": "10-City Composite",
    "SPCS20R": "20-City Composite",
    "CSUSHPI": "United States",
}


def fred_series(name: str) -> tuple[str, str] | None:
    """Return the place and seasonal adjustment of a Case-Shiller series that has FRED's identifier."""
    match = re.fullmatch(r"(\w+?[RI])(N?SA)", name)
    if match and match[1] in _CASE_SHILLER:
        return _CASE_SHILLER[match[1]], vocabulary.seasonal(match[2])
    return None


def traits(
    file: str, sheet: str, top: str, measure: str, titles: str, is_level: bool, chainable: bool
) -> dict[str, str]:
    """Return the traits that a file shows. `top` is its first rows, with commas between cells."""
    text = "\n".join([file, sheet, top])

    def shows(pattern: str) -> bool:
        return bool(pattern and re.search(pattern, text, re.IGNORECASE | re.MULTILINE))

    signature = next((known for known in SIGNATURES if shows(known.pattern)), Signature("", ""))
    # The measure's own label outranks the sheet's name, which outranks the titles and the file's name.
    sources = (measure, sheet, titles, file)
    of_prices = " ; ".join(title for title in titles.split(" ; ") if not _is_about_volumes(title))
    found = {
        "publisher": signature.publisher,
        "country": signature.country,
        "places": ZIP_CODES if shows(_ZIP_HEADER) else "",
        "seasonal": next(filter(None, map(vocabulary.seasonal, (measure, sheet, of_prices, file))), ""),
    }
    prices = _kind_of_prices(sources, signature.publisher, marked_nominal=shows(signature.prices))
    if prices is not None:
        found["prices"] = prices
    if not is_level:
        # What the values would be if they were chained into levels.
        found["level_prices"] = found.get("prices", "") if chainable else ""
        found["prices"] = "other"
    if signature.measure:
        found |= {
            "measure": signature.measure,
            "prices": "other",
            "level_prices": "",
        }
    return {name: value for name, value in found.items() if value}


def _kind_of_prices(sources: tuple[str, str, str, str], publisher: str, marked_nominal: bool) -> str | None:
    """Return "ratio", "real" or "nominal", '' for house prices of unstated kind, and None for anything else.

    `sources` are the measure's label, the sheet's name, the titles and the file's name.
    """
    measure, sheet = sources[:2]
    subject = measure
    if not any(measure in kind for kind in (vocabulary.HOUSE, vocabulary.RATIO, vocabulary.OTHER)):
        subject = f"{measure} ; {sheet}"
    housing = marked_nominal or publisher == "BIS" or any(text in vocabulary.HOUSE for text in sources)
    if subject in vocabulary.RATIO and (housing or subject in vocabulary.PRICE):
        return "ratio"
    if not housing or subject in vocabulary.OTHER:
        return None
    stated = next(filter(None, map(vocabulary.real_or_nominal, sources)), "")
    if not stated and marked_nominal:
        return "nominal"
    return stated


def _is_about_volumes(title: str) -> bool:
    subjects = (vocabulary.COUNT, vocabulary.SALES, _TURNOVER)
    return (
        any(title in subject for subject in subjects)
        and title not in vocabulary.PRICE
        and title not in vocabulary.INDEX
    )
