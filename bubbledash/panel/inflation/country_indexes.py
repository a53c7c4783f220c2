"""One country's monthly consumer prices, joined from publishers' tables of many countries."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import scipy  # loads `interpolate` on first use

from bubbledash.errors import InputError
from bubbledash.geo.gazetteer import gazetteer
from bubbledash.geo.matching import listed_names
from bubbledash.notes import Note
from bubbledash.panel import periods
from bubbledash.panel.core import Panel
from bubbledash.panel.periods import Frequency
from bubbledash.panel.transforms.chaining import as_levels
from bubbledash.panel.transforms.selection import keeping
from bubbledash.wording import in_words

# The value of the trait "measure" on a table of consumer prices or inflation.
EURO_AREA = "EMU"

_SERIES_KEY = re.compile(r"\s*\(\w+(:\w+)+\)$")
_EURO_AREA = re.compile(r"(\w+\s*:\s*)?(euro ?(area|zone)\b.*|EA\d*|XM)", re.I)


@dataclass(frozen=True, eq=False)
class Index:
    """A country's monthly index. `publishers` gives the source of each month, and `annual` marks estimates."""

    levels: pd.Series
    publishers: pd.Series
    annual: pd.Series


def country_code(text: str) -> str:
    """Return the ISO 3166 alpha-3 code for a country's name or code."""
    if code := area_of(text):
        return code
    raise InputError(f"'{text}' is not a country. Give its name or its ISO code, such as GBR")


def country_name(code: str) -> str:
    return "Euro area" if code == EURO_AREA else gazetteer()[f"country:{code}"].name


def area_of(name: Any) -> str | None:
    """Return the code of the country, or of the euro area, that a series' name means."""
    text = _SERIES_KEY.sub("", str(name))
    if text == EURO_AREA or _EURO_AREA.fullmatch(text):
        return EURO_AREA
    found = listed_names.by_name(text).get("countries")
    return min(found.codes).partition(":")[2] if found and len(found.codes) == 1 else None


@lru_cache(maxsize=8)
def _columns(source: Panel) -> dict[str, Any]:
    """Return each country's series in a table. A country with several gets none: they may differ in kind."""
    claims: dict[str | None, list[Any]] = {}
    for name in source.frame.columns:
        code = source.regions.get(name, "")
        coded = f"country:{code.partition(':')[2]}" in gazetteer() and not code.startswith("state:")
        area = code.partition(":")[2] if coded else area_of(name)
        if source.frame.shape[1] == 1:
            area = area or source.known_traits.country
        claims.setdefault(area, []).append(name)
    return {area: names[0] for area, names in claims.items() if area and len(names) == 1}


def areas_in(source: Panel) -> set[str]:
    """Return the countries that a table covers."""
    return set(_columns(source))


def index_for(country: str, sources: Sequence[Panel]) -> Index | None:
    """Return a country's index, or None if no source has it.

    The source of the highest frequency is used, and of those the one that ends latest. The others carry it back
    and forward by their growth.
    """
    parts = [part for source in sources if (part := _part(source, country))]
    if not parts:
        return None
    parts.sort(key=lambda part: (part.annual.iloc[0], -part.levels.index[-1].ordinal))
    joined = parts[0]
    for other in parts[1:]:
        joined = _spliced(joined, other)
    return joined


def _part(source: Panel, country: str) -> Index | None:
    frequency = source.frequency
    if country not in _columns(source) or not (frequency and frequency.whole_months):
        return None
    own = keeping(source, source.frame.columns == _columns(source)[country])
    try:
        values = as_levels(own).frame.iloc[:, 0]
    except InputError:
        return None
    values = values.where(values > 0)
    if values.count() < 2:
        return None
    levels = _monthly(values.loc[values.first_valid_index() : values.last_valid_index()], frequency)
    publisher = source.known_traits.publisher or source.provenance.name or "the given table"
    return Index(levels, pd.Series(publisher, levels.index), pd.Series(frequency.per_year < 4, levels.index))


def _monthly(values: pd.Series, frequency: Frequency) -> pd.Series:
    """Return averages of longer periods spread over their months, growing evenly between their middles."""
    starts = periods.period_index(periods.start_times(values.index), Frequency.MONTHLY)
    length = 12 // frequency.per_year
    if length == 1:
        return values.set_axis(starts)
    months = pd.period_range(starts[0], starts[-1] + length - 1)
    known = values.notna().to_numpy()
    line = scipy.interpolate.make_interp_spline(
        starts.asi8[known] + (length - 1) / 2, np.log(values.to_numpy()[known]), k=1
    )
    return pd.Series(np.exp(line(months.asi8)), months).where(np.repeat(known, length))


def _spliced(index: Index, other: Index) -> Index:
    """Return the index with the other's growth before its start and after its end, where the two meet."""
    months, levels = index.levels.index, index.levels
    for edge in (months[0], months[-1]):
        if pd.notna(link := other.levels.get(edge)):
            beyond = other.levels.index < edge if edge == months[0] else other.levels.index > edge
            levels = levels.combine_first(other.levels[beyond] * index.levels[edge] / link)
    return Index(
        levels,
        index.publishers.combine_first(other.publishers)[levels.index],
        index.annual.combine_first(other.annual)[levels.index].astype(bool),
    )


def estimate_note(indexes: dict[str, Index], first: pd.Period, last: pd.Period) -> Note | None:
    """Return a note on the countries whose inflation from `first` to `last` is partly spread from annual figures."""
    spread = {country: index.annual.loc[first:last] for country, index in indexes.items()}
    spread = {country: annual for country, annual in spread.items() if annual.any()}
    if not spread:
        return None
    where = in_words(map(country_name, spread), 3)
    if len(spread) == 1:
        [annual] = spread.values()
        where += f" {_years(annual)}"
    text = (
        f"Only annual inflation is at hand for {where}. It is spread evenly between the middles of years, which "
        "uses later data and can put a real change on the year out by a point, or more if inflation turned sharply."
    )
    return Note(text, "inflation", "caution", "everyone", "deflate")


def _years(annual: pd.Series) -> str:
    monthly = annual.index[~annual]
    if not len(monthly):
        return "throughout"
    spans = [f"before {monthly[0]}"] if annual.iloc[0] else []
    if annual.iloc[-1]:
        spans.append(f"after {monthly[-1]}")
    return " and ".join(spans)
