"""The populations that weight states, metros, counties, divisions and countries."""

from bubbledash.panel import Frequency
from bubbledash.readers.fundamentals import bea
from bubbledash.readers.fundamentals.sources import INCOMES, bea_source
from bubbledash.readers.publishers.source import Source

GROUP = "population"

STATES = bea_source(
    "bea-state-population", "BEA states, population", bea.read_state_population, GROUP, INCOMES
)
METROS = bea_source(
    "bea-all-metro-population",
    "BEA metros and smaller cities, population",
    bea.read_metro_population,
    GROUP,
    INCOMES,
)
COUNTIES = bea_source(
    "bea-county-population", "BEA counties, population", bea.read_county_population, GROUP, INCOMES
)
DIVISIONS = bea_source(
    "bea-division-population",
    "BEA census divisions, population",
    bea.read_division_population,
    GROUP,
    INCOMES,
)
COUNTRIES = Source(
    "world-bank-population",
    "World Bank population",
    "World Bank",
    "other",
    r"(API_SP\.POP\.TOTL(_\w*)?|world_?bank_population)\.(csv|xlsx?|zip)",
    groups=(GROUP,),
    urls={"API_SP.POP.TOTL.zip": "https://api.worldbank.org/v2/en/indicator/SP.POP.TOTL?downloadformat=csv"},
    frequency=Frequency.ANNUAL,
    traits={"publisher": "World Bank", "prices": "other"},
)
SOURCES = (STATES, METROS, COUNTIES, DIVISIONS, COUNTRIES)
