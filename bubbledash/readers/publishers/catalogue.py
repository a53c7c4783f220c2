"""The publishers' datasets that Bubbledash downloads, or recognises in a folder."""

from collections.abc import Iterable
from typing import Any

from bubbledash.errors import InputError
from bubbledash.panel import Frequency, Panel
from bubbledash.panel.transforms import to_frequency
from bubbledash.readers.fundamentals import sources as fundamentals
from bubbledash.readers.options import ReadOptions
from bubbledash.readers.publishers import cpi_sources, credit_sources, population_sources
from bubbledash.readers.publishers.source import Files, Source
from bubbledash.readers.reading import read_files

GROUPS = {
    "fhfa": "FHFA prices and US CPI",
    "zillow": "Zillow prices and rents",
    "oecd": "OECD prices and ratios",
    cpi_sources.GROUP: "Consumer prices for other countries",
    credit_sources.GROUP: "Countries' household credit",
    population_sources.GROUP: "Populations of states, metros and countries",
    "fundamentals": "US rents, incomes and rates",
    "incomes": "US incomes and mortgage rates",
}
# Several groups under one name, which the Data page offers in their place.
BUNDLES = {
    "world-inputs": (cpi_sources.GROUP, credit_sources.GROUP, population_sources.GROUP),
    "us-inputs": ("fundamentals", "incomes"),
}
GROUPS |= {"world-inputs": "Inflation, credit and populations", "us-inputs": "US incomes, rents and rates"}

_FHFA = "https://www.fhfa.gov/hpi/download/quarterly_datasets/"
_ZILLOW = "https://files.zillowstatic.com/research/public_csvs/"
_OECD = "https://sdmx.oecd.org/public/rest/data/OECD.ECO.MPD,DSD_AN_HOUSE_PRICES@DF_HOUSE_PRICES,1.0/"
_TABLE = r"\.(csv|txt|xlsx?|zip)"
_US = {"country": "USA"}
_SHILLER = {"Real Home Price Index": "United States"}
_CENSUS_DIVISIONS = {
    "DV_ENC": "East North Central",
    "DV_ESC": "East South Central",
    "DV_MA": "Middle Atlantic",
    "DV_MT": "Mountain",
    "DV_NE": "New England",
    "DV_PAC": "Pacific",
    "DV_SA": "South Atlantic",
    "DV_WNC": "West North Central",
    "DV_WSC": "West South Central",
}


def _fhfa(key: str, name: str, stem: str, extension: str, spare: str, **more: Any) -> Source:
    return Source(
        f"fhfa-{key}",
        f"FHFA {name}",
        "FHFA",
        "nominal",
        stem + _TABLE,
        groups=("fhfa", fundamentals.GROUP) if key in ("metros-all", "national") else ("fhfa",),
        urls={f"{stem}.{extension}": f"{_FHFA}{stem}.{extension}"},
        spare_urls={f"{stem}.{spare}": f"{_FHFA}{stem}.{spare}"},
        frequency=Frequency.QUARTERLY,
        traits=_US | {"publisher": "FHFA"},
        **more,
    )


def _zillow(key: str, name: str, kind: str, folder: str, stem: str) -> Source:
    return Source(
        f"zillow-{key}",
        f"Zillow {name}",
        "Zillow",
        kind,
        stem.replace(".", r"\.") + _TABLE,
        groups=("zillow",),
        urls={f"{stem}.csv": f"{_ZILLOW}{folder}/{stem}.csv"},
        frequency=Frequency.MONTHLY,
        traits=_US,
    )


def _oecd(key: str, name: str, kind: str, measure: str) -> Source:
    file, layout = "oecd_house_prices.csv", "?format=csvfilewithlabels"
    return Source(
        f"oecd-{key}",
        f"OECD countries, {name}",
        "OECD",
        kind,
        r"(oecd_house_prices|OECD\.ECO\.MPD.*HOUSE_PRICES.*)" + _TABLE,
        groups=("oecd",),
        urls={file: f"{_OECD}.Q.RHP+HPI_RPI_AVG+HPI_YDH_AVG.{layout}"},
        spare_urls={file: f"{_OECD}all{layout}"},
        frequency=Frequency.QUARTERLY,
        options=ReadOptions(value=measure, frequency="quarterly"),
    )


def _dallas_fed(key: str, name: str, kind: str, sheet: str) -> Source:
    return Source(
        f"dallas-fed-{key}",
        f"Dallas Fed countries, {name}",
        "Dallas Fed",
        kind,
        r"hp\d\d0[1-4]\.xlsx",
        frequency=Frequency.QUARTERLY,
        options=ReadOptions(sheet=sheet),
    )


def _years_then_months(files: Files) -> Panel:
    """Return one annual series from one that turns monthly part of the way."""
    years, months = (read_files(files, ReadOptions(frequency=each)).panel for each in ("annual", "monthly"))
    averages = to_frequency(months, Frequency.ANNUAL).frame
    note = f"From {averages.index[0]}, each value is the average of a year's twelve months."
    return Panel(years.frame.combine_first(averages), notes=(note,))


_ZHVI = "zhvi_uc_sfrcondo_tier_0.33_0.67_sm_sa_month"
SOURCES = (
    _fhfa("states-expanded", "states, expanded-data", "hpi_exp_state", "xlsx", "txt"),
    _fhfa("states-purchase", "states, purchase-only", "hpi_po_state", "xlsx", "txt"),
    _fhfa("states-all", "states, all transactions", "hpi_at_state", "csv", "xlsx"),
    _fhfa("metros-all", "metros, all transactions", "hpi_at_metro", "csv", "xlsx"),
    _fhfa("metros-purchase", "metros, purchase-only", "hpi_po_metro", "xlsx", "txt"),
    _fhfa("metros-expanded", "metros, expanded-data", "hpi_exp_metro", "txt", "xlsx"),
    _fhfa(
        "national", "US and census divisions", "hpi_at_us_and_census", "csv", "xlsx", labels=_CENSUS_DIVISIONS
    ),
    Source(
        "cpi",
        "US CPI",
        "BLS via FRED",
        "other",
        r"CPIAUCSL([_ -][\d_ ()-]+)?\.csv",
        groups=("fhfa",),
        urls={"CPIAUCSL.csv": "https://fred.stlouisfed.org/graph/fredgraph.csv?id=CPIAUCSL"},
        frequency=Frequency.MONTHLY,
        traits=_US,
    ),
    _zillow("states", "states, home values", "nominal", "zhvi", f"State_{_ZHVI}"),
    _zillow("metros", "metros, home values", "nominal", "zhvi", f"Metro_{_ZHVI}"),
    _zillow("rents", "metros, rents", "other", "zori", "Metro_zori_uc_sfrcondomfr_sm_month"),
    _oecd("real", "real prices", "real", "RHP"),
    _oecd("price-rent", "price to rent", "ratio", "HPI_RPI_AVG"),
    _oecd("price-income", "price to income", "ratio", "HPI_YDH_AVG"),
    _dallas_fed("real", "real prices", "real", "RHPI"),
    _dallas_fed("income", "real disposable income", "other", "RPDI"),
    Source(
        "case-shiller",
        "Case-Shiller cities and composites",
        "S&P Case-Shiller",
        "nominal",
        r"case.shiller_n?sa\w*\.csv",
        frequency=Frequency.MONTHLY,
        traits=_US,
    ),
    Source(
        "case-shiller-fred",
        "Case-Shiller cities, from FRED's files",
        "S&P Case-Shiller via FRED",
        "nominal",
        r"([A-Z]{2}XR|SPCS[12]0R|CSUSHPI)N?SA\.csv",
        joined=True,
        frequency=Frequency.MONTHLY,
        traits=_US,
    ),
    Source(
        "shiller",
        "Shiller's US real prices since 1890",
        "Robert Shiller",
        "real",
        r"Fig3-1\.xlsx?",
        labels=_SHILLER,
        frequency=Frequency.ANNUAL,
        traits=_US,
        reader=_years_then_months,
    ),
    Source(
        "shiller-monthly",
        "Shiller's US real prices, monthly",
        "Robert Shiller",
        "real",
        r"Fig3-1\.xlsx?",
        labels=_SHILLER,
        frequency=Frequency.MONTHLY,
        traits=_US,
    ),
    Source(
        "bis-real",
        "BIS countries, real prices",
        "BIS",
        "real",
        r"WS_SPP_csv_(col|flat)\.(csv|zip)",
        frequency=Frequency.QUARTERLY,
        options=ReadOptions(value="Real"),
    ),
    Source(
        "freddie-mac",
        "Freddie Mac states",
        "Freddie Mac",
        "nominal",
        r"State_and_US_SA\.xlsx?",
        frequency=Frequency.MONTHLY,
        traits=_US,
    ),
    *cpi_sources.SOURCES,
    *credit_sources.SOURCES,
    *fundamentals.SOURCES,
    *population_sources.SOURCES,
)


def downloadable(names: Iterable[str]) -> list[Source]:
    """Return the sources that have any of these groups or keys."""
    offered = [source for source in SOURCES if source.urls]
    wanted = {part for name in names for part in BUNDLES.get(name, [name])}
    unknown = wanted - {name for source in offered for name in (source.key, *source.groups)}
    if unknown:
        raise InputError(
            f"There is nothing to download called '{min(unknown)}'. Choose from: {', '.join(GROUPS)}."
        )
    return [source for source in offered if wanted & {source.key, *source.groups}]
