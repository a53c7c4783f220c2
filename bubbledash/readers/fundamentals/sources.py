"""Where rents, incomes and interest rates are published, and how to know their files."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from bubbledash.errors import InputError
from bubbledash.panel import Frequency, Panel, periods
from bubbledash.panel.transforms import to_frequency
from bubbledash.readers.files.formats import read_grid
from bubbledash.readers.fundamentals import bea, bls
from bubbledash.readers.options import ReadOptions
from bubbledash.readers.publishers.source import Files, Source
from bubbledash.readers.reading import read_files

GROUP, INCOMES = "fundamentals", "incomes"
MORTGAGE_RATE, OBSERVATORY = "mortgage-rate", "observatory"
STATE_INCOME, METRO_INCOME = "bea-state-income", "bea-all-metro-income"
COUNTY_INCOME = "bea-county-income"
_BLS = "https://download.bls.gov/pub/time.series/cu/"
# The "A-size" files hold the six metros whose rents end in 2017.
_BLS_FILES = (
    *("3.AsizeNorthEast", "4.AsizeNorthCentral", "5.AsizeSouth", "6.AsizeWest"),
    *("7.OtherNorthEast", "8.OtherNorthCentral", "9.OtherSouth", "10.OtherWest"),
)
_SPF = (
    "https://www.philadelphiafed.org/-/media/FRBP/Assets/Surveys-And-Data/survey-of-professional-forecasters/"
)
_MORTGAGE = "MORTGAGE30US"
_BEA = {"CAINC1.zip": "https://apps.bea.gov/regional/zip/CAINC1.zip"}
_BEA_FILES = rf"CAINC[14]\.zip|{bea.TABLES}"


def read_early_expectations(files: Files) -> Panel:
    """Return half-yearly forecasts from a sheet with dates such as 1979:4 and the series in its fourth column."""
    grid = read_grid(*files[0])
    if grid.shape[1] == 3:
        dates, values = grid[0] + ":" + grid[1], grid[2]
    else:
        dates, values = grid[0], grid.get(3, "")
    readings = pd.DataFrame({"date": dates, "value": pd.to_numeric(values, errors="coerce")})
    readings = readings[readings["date"].str.fullmatch(r"\d{4}:0?[1-4]")].dropna()
    if readings.empty:
        raise InputError(f"{files[0][0]} has no 10-year inflation forecasts dated as 1979:4.")
    quarters = pd.PeriodIndex([f"{date[:4]}Q{date[-1]}" for date in readings["date"]], freq="Q")
    means = bls.half_year_means(readings["value"].set_axis(quarters))["mean"]
    return Panel(periods.with_skipped_periods(means.to_frame("Expected inflation")))


def read_mortgage_rate(files: Files) -> Panel:
    """Return quarterly means of the 30-year fixed rate, from FRED's weekly file or its quarterly database."""
    panel = read_files(files).panel
    if _MORTGAGE not in panel.frame:
        raise InputError(f"{files[0][0]} has no series {_MORTGAGE}.")
    return to_frequency(Panel(panel.frame[[_MORTGAGE]].dropna()), Frequency.QUARTERLY)


def _fred(series: str) -> dict[str, str]:
    return {f"{series}.csv": f"https://fred.stlouisfed.org/graph/fredgraph.csv?id={series}"}


def _spf(name: str) -> dict[str, str]:
    return {name: f"{_SPF}historical-data/{name}"}


def _source(key: str, name: str, publisher: str, pattern: str, urls: dict[str, str], **more: Any) -> Source:
    more.setdefault("groups", (GROUP,) if urls else ())
    return Source(key, name, publisher, "other", pattern, urls=urls, traits={"country": "USA"}, **more)


def bea_source(key: str, name: str, reader: Callable[[Files], Panel], *groups: str) -> Source:
    """Return a source that is read from BEA's tables of personal income."""
    return _source(key, name, "BEA", _BEA_FILES, _BEA, joined=True, groups=groups, reader=reader)


SOURCES = (
    _source(
        "bls-rents",
        "BLS metros, rents",
        "BLS",
        r"cu\.data\.(rent|(0|[3-9]|10|12)\.\w+)(\.txt)?",
        {f"cu.data.{part}": f"{_BLS}cu.data.{part}" for part in _BLS_FILES} | _fred("CUUR0000SEHA"),
        joined=True,
        reader=bls.read_rents,
    ),
    _source(
        "cpi-less-shelter",
        "US CPI less shelter",
        "BLS",
        r"cu\.data\.(rent|(0|20)\.\w+)(\.txt)?|CUUR0000SA0L2\.csv",
        _fred("CUSR0000SA0L2"),
        joined=True,
        reader=bls.read_cpi_less_shelter,
    ),
    _source(
        "treasury-10-year",
        "US 10-year Treasury yield",
        "Federal Reserve Board via FRED",
        r"GS10\.csv",
        _fred("GS10"),
        groups=(GROUP, INCOMES),
        frequency=Frequency.MONTHLY,
    ),
    _source(
        "expected-inflation",
        "US expected inflation, forecasters since 1991",
        "Philadelphia Fed",
        r"Inflation\.xlsx",
        _spf("Inflation.xlsx"),
        frequency=Frequency.QUARTERLY,
        options=ReadOptions(value="INFCPI10YR"),
    ),
    _source(
        "expected-inflation-early",
        "US expected inflation, forecasters to 1991",
        "Philadelphia Fed",
        r"additional.cpie10\w*\.(xlsx|csv)",
        _spf("Additional-CPIE10.xlsx"),
        reader=read_early_expectations,
    ),
    _source(
        "expected-inflation-model",
        "US expected inflation, Cleveland Fed model",
        "Cleveland Fed via FRED",
        r"EXPINF10YR\.csv",
        _fred("EXPINF10YR"),
        frequency=Frequency.MONTHLY,
    ),
    bea_source("bea-income", "BEA metros, income per person", bea.read_income, GROUP),
    bea_source("bea-population", "BEA metros, population", bea.read_population, GROUP),
    bea_source(STATE_INCOME, "BEA states, income per person", bea.read_state_income, GROUP, INCOMES),
    bea_source(
        METRO_INCOME,
        "BEA metros and smaller cities, income per person",
        bea.read_metro_income,
        GROUP,
        INCOMES,
    ),
    bea_source(COUNTY_INCOME, "BEA counties, income per person", bea.read_county_income, GROUP, INCOMES),
    _source(
        MORTGAGE_RATE,
        "US 30-year mortgage rate",
        "Freddie Mac via FRED",
        r"\d{4}-\d\d-QD\.csv",
        _fred(_MORTGAGE),
        groups=(INCOMES,),
        reader=read_mortgage_rate,
    ),
    Source(
        OBSERVATORY,
        "Housing Observatory countries, with rents and rates",
        "International Housing Observatory",
        "nominal",
        r"psy.?ivx[\w -]*\.xlsx",
        frequency=Frequency.QUARTERLY,
        options=ReadOptions(sheet="HPI"),
    ),
    # BEA dropped metro employment in 2024, so only an older file in a folder can supply it.
    _source(
        "bea-employment",
        "BEA metros, employment",
        "BEA",
        r"CAINC4_(_ALL_AREAS|US|MSA)_1969_20([01]\d|2[0-2])\.csv|msa_employment\w*\.csv",
        {},
        joined=True,
        reader=bea.read_employment,
    ),
)
