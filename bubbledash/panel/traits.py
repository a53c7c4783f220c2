"""The traits that the package knows: their keys, allowed values and meanings.

`Panel.traits` is a plain mapping of text to text, which may hold other keys too. Code reads it through
`Panel.known_traits` and adds to it with `with_traits`, so that mypy checks each key and value.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Final, Literal, Self, TypeAlias

Prices: TypeAlias = Literal["nominal", "real", "ratio", "other"]
Unit: TypeAlias = Literal["fraction"]
Form: TypeAlias = Literal["growth", "previous=100", "yearly growth", "year ago=100"]

ZIP_CODES: Final = "ZIP codes"
CONSUMER_PRICES: Final = "consumer prices"
CREDIT: Final = "credit"
CREDIT_TO_GDP: Final = "credit to GDP"
CREDIT_GAP: Final = "credit gap"


@dataclass(frozen=True, kw_only=True)
class Traits:
    """Facts about a panel that steer defaults. None means that the fact is not stated.

    Attributes
    ----------
    prices
        Whether the values are house prices with inflation in or out, ratios to rent or income, or none of these.
    scale
        "log" if the values are natural logarithms.
    seasonal
        Whether the values are seasonally adjusted.
    measure
        "consumer prices" for a table of consumer price indexes. For the BIS's tables of credit, "credit to GDP"
        (of households), "credit gap", or "credit" if another measure was read.
    country
        The ISO 3166 three-letter code of the country that all the series are from.
    publisher
        Who published the file, such as "FHFA".
    geography
        The key of the geography that the series were matched to, or "none" if matching found none.
    places
        "ZIP codes" if the file's header says that these name the series.
    place_labels
        What the file's columns say of each series' level, state and FIPS code, as JSON (`geo/place_labels.py`).
    place_levels
        The series and regions of each level of place, as JSON, if matching found several (`geo/level_maps.py`).
    shapes, shapes_property
        A user's own regions as GeoJSON text, and the property of each feature that names it.
    form
        What the values are if they are not levels: changes on the period or the year before, or an index
        on either base.
    unit
        "fraction" if those changes are written as 0.05 for 5%.
    level_prices
        What `prices` will be once those changes are chained into levels.
    chain
        The user's answer to whether changes are chained into levels.
    index_end
        The user's answer to what happens where the price index ends before the house prices.
    reshaped, deflated_by_tables
        "yes" if the file alone cannot repeat the panel, because a download renamed or rearranged its series,
        or because it was deflated by tables of consumer prices by country.
    """

    prices: Prices | None = None
    scale: Literal["log"] | None = None
    seasonal: Literal["adjusted", "unadjusted"] | None = None
    measure: Literal["consumer prices", "credit", "credit to GDP", "credit gap"] | None = None
    country: str | None = None
    publisher: str | None = None
    geography: str | None = None
    places: Literal["ZIP codes"] | None = None
    place_labels: str | None = field(default=None, repr=False)
    place_levels: str | None = field(default=None, repr=False)
    shapes: str | None = field(default=None, repr=False)
    shapes_property: str | None = None
    form: Form | None = None
    unit: Unit | None = None
    level_prices: Prices | None = None
    chain: Literal["yes", "no"] | None = None
    index_end: Literal["stop", "extend"] | None = None
    reshaped: Literal["yes"] | None = None
    deflated_by_tables: Literal["yes"] | None = field(default=None, metadata={"key": "deflated by tables"})

    @classmethod
    def of(cls, mapping: Mapping[str, Any]) -> Self:
        """Return the known traits in a mapping. Values are taken as they are, and other keys are ignored."""
        return cls(**{name: mapping[key] for name, key in _KEYS.items() if key in mapping})

    def as_dict(self) -> dict[str, str]:
        """Return the stated traits under their keys in `Panel.traits`."""
        return {key: getattr(self, name) for name, key in _KEYS.items() if getattr(self, name) is not None}


_KEYS = {each.name: each.metadata.get("key", each.name) for each in fields(Traits)}
