"""The table of geographies: every set of regions that can be drawn.

A new one is a row in `_TABLE` and the file `assets/geo/<key>.json`, whose features carry their own names.
Cities and a user's own shapes have no row: their keys say all that is needed.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bubbledash.errors import InputError

CITIES = "cities"
OWN = "own"
COUNTIES, DIVISIONS = "counties", "divisions"


@dataclass(frozen=True)
class Geography:
    """A set of regions that one map shows.

    Attributes
    ----------
    key : str
        Its name in `Panel.traits["geography"]`, and the stem of its shape file.
    one, many : str
        What its regions are called in a sentence, such as "state" and "states".
    adjective : str
        What tells them from another country's, such as "US" or "German".
    country : str or None
        The ISO 3166 code of the country whose consumer prices deflate it. None if its regions differ in that.
    projection : str
        Plotly's name for the map's projection.
    small_km2 : float
        A region under this size, about seven pixels across, also gets a dot.
    close_ups : mapping
        The latitude, longitude and scale of each named zoom.
    """

    key: str
    one: str
    many: str
    adjective: str = ""
    country: str | None = None
    projection: str = "conic equal area"
    small_km2: float = 0
    close_ups: Mapping[str, tuple[float, float, float]] = field(default_factory=dict, hash=False)

    @property
    def nouns(self) -> tuple[str, str]:
        return self.one, self.many

    @property
    def full_nouns(self) -> tuple[str, str]:
        """The nouns with their adjective, such as "US state" and "US states"."""
        return f"{self.adjective} {self.one}".strip(), f"{self.adjective} {self.many}".strip()

    @property
    def any_one(self) -> str:
        """The singular with its article, such as "a US state" or "an Italian region"."""
        noun = self.full_nouns[0]
        return f"an {noun}" if noun[0].upper() in "AEIO" else f"a {noun}"

    @property
    def is_cities(self) -> bool:
        """Whether its places are dots, and have no shapes."""
        return self.key.partition("-")[0] == CITIES

    @property
    def zooms_to_states(self) -> bool:
        """Whether each US state is a close-up of its map."""
        return self.key in ("metros", COUNTIES)

    @property
    def is_own(self) -> bool:
        """Whether its shapes were attached by a user."""
        return self.key.partition("-")[0] == OWN


_STATE_ZOOMS = {"North-east": (41.3, -74.5, 3.2)}
_METRO_ZOOMS = {
    "North-east": (41.0, -75.0, 3.6),
    "Great Lakes": (42.0, -85.5, 3.2),
    "South-east": (31.0, -84.0, 2.4),
    "California": (36.8, -119.5, 2.7),
}
_SPANISH_ZOOMS = {"Mainland": (39.6, -2.6, 1.8)}
_WORLD_ZOOMS = {"Europe": (52.5, 12.0, 3.8), "Asia and Pacific": (1.0, 125.0, 1.45)}

# Of two geographies that fit a panel equally well, the earlier is taken.
_TABLE = (
    Geography("states", "state", "states", "US", "USA", "albers usa", 7_000, _STATE_ZOOMS),
    Geography("metros", "metro", "metros", "US", "USA", "albers usa", 1_500, _METRO_ZOOMS),
    Geography("countries", "country", "countries", "", None, "natural earth", 25_000, _WORLD_ZOOMS),
    Geography(COUNTIES, "county", "counties", "US", "USA", "albers usa"),
    Geography(DIVISIONS, "division", "divisions", "US census", "USA", "albers usa"),
    Geography("at-states", "state", "states", "Austrian", "AUT"),
    Geography("au-states", "state", "states", "Australian", "AUS", small_km2=5_000),
    Geography("be-regions", "region", "regions", "Belgian", "BEL"),
    Geography("be-provinces", "province", "provinces", "Belgian", "BEL"),
    Geography("br-states", "state", "states", "Brazilian", "BRA", small_km2=10_000),
    Geography("ca-provinces", "province", "provinces", "Canadian", "CAN", small_km2=10_000),
    Geography("ch-cantons", "canton", "cantons", "Swiss", "CHE", small_km2=60),
    Geography("cn-provinces", "province", "provinces", "Chinese", "CHN", small_km2=13_000),
    Geography("cz-regions", "region", "regions", "Czech", "CZE"),
    Geography("de-states", "state", "states", "German", "DEU"),
    Geography("dk-regions", "region", "regions", "Danish", "DNK"),
    Geography(
        "es-communities", "region", "regions", "Spanish", "ESP", small_km2=500, close_ups=_SPANISH_ZOOMS
    ),
    Geography(
        "es-provinces", "province", "provinces", "Spanish", "ESP", small_km2=500, close_ups=_SPANISH_ZOOMS
    ),
    Geography("fi-regions", "region", "regions", "Finnish", "FIN"),
    Geography("fr-regions", "region", "regions", "French", "FRA"),
    Geography("fr-departments", "department", "departments", "French", "FRA", small_km2=120),
    Geography("gb-regions", "region", "regions", "UK", "GBR"),
    Geography("gb-nations", "nation", "nations", "UK", "GBR"),
    Geography("ie-counties", "county", "counties", "Irish", "IRL"),
    Geography("is-regions", "region", "regions", "Icelandic", "ISL"),
    Geography("it-regions", "region", "regions", "Italian", "ITA"),
    Geography("it-areas", "area", "areas", "Italian", "ITA"),
    Geography("jp-prefectures", "prefecture", "prefectures", "Japanese", "JPN"),
    Geography("kr-provinces", "region", "regions", "Korean", "KOR"),
    Geography("mx-states", "state", "states", "Mexican", "MEX", small_km2=2_000),
    Geography("nl-provinces", "province", "provinces", "Dutch", "NLD"),
    Geography("no-counties", "county", "counties", "Norwegian", "NOR", small_km2=600),
    Geography("no-counties-2020", "county", "counties", "Norwegian", "NOR", small_km2=600),
    Geography("nz-regions", "region", "regions", "New Zealand", "NZL", small_km2=600),
    Geography("pl-voivodeships", "voivodeship", "voivodeships", "Polish", "POL"),
    Geography("se-counties", "county", "counties", "Swedish", "SWE"),
    Geography("tr-provinces", "province", "provinces", "Turkish", "TUR"),
    Geography("tr-regions", "region", "regions", "Turkish", "TUR"),
    Geography("za-provinces", "province", "provinces", "South African", "ZAF"),
)
GEOGRAPHIES = {each.key: each for each in _TABLE}
# The prefixes of the codes in data/regions.csv.
LISTED = {"state": "states", "metro": "metros", "country": "countries"}
# Any other code starts with its geography's key.
PREFIXES = LISTED | {"county": COUNTIES}
NATIONAL = tuple(key for key in GEOGRAPHIES if key not in PREFIXES.values())


def geography(key: str) -> Geography:
    """Return the geography with this key: a row of the table, "cities", "cities-CHN" or a user's own."""
    family, _, detail = key.partition("-")
    if key in GEOGRAPHIES:
        return GEOGRAPHIES[key]
    if key == CITIES:
        return Geography(key, "city", "cities", projection="natural earth", close_ups=_WORLD_ZOOMS)
    if family == CITIES:
        adjective = next((each.adjective for each in _TABLE if each.country == detail), "")
        projection = "albers usa" if detail == "USA" else "conic equal area"
        return Geography(key, "city", "cities", adjective, detail, projection)
    if family == OWN and detail:
        return Geography(key, "region", "regions", projection="mercator")
    raise InputError(f"'{key}' is not a geography. Choose from: {', '.join(GEOGRAPHIES)}.")
