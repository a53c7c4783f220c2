"""Numbers, dates and sources as readers see them."""

import calendar
from collections.abc import Mapping
from typing import Any

import pandas as pd

from bubbledash.geo.gazetteer import is_drawn
from bubbledash.geo.geographies import geography
from bubbledash.geo.regions import geography_of
from bubbledash.panel import Provenance, periods
from bubbledash.wording import count as count
from bubbledash.wording import extent as extent
from bubbledash.wording import in_words as in_words
from bubbledash.wording import period_range as period_range

BLANK = "–"


def number(value: Any, digits: int = 2) -> str:
    return BLANK if pd.isna(value) else f"{value:z,.{digits}f}".replace("-", "−")


def percent(share: Any, digits: int = 0) -> str:
    return BLANK if pd.isna(share) else f"{number(100 * share, digits)}%"


def percent_range(lower: float, upper: float) -> str:
    return percent(lower) if percent(lower) == percent(upper) else f"{percent(lower)} to {percent(upper)}"


def part_range(lower: float, upper: float) -> str:
    """Return a range of shares of a whole, for a sentence: "20% to 45%", "at most 30%", "at least 70%" or "all"."""
    none, whole = 0.005, 0.995
    if upper < none:
        return "none"
    if lower >= whole:
        return "all"
    if lower < none:
        return percent_range(0, 1) if upper >= whole else f"at most {percent(upper)}"
    return f"at least {percent(lower)}" if upper >= whole else percent_range(lower, upper)


def change(share: Any, digits: int = 0) -> str:
    """Return a proportional change, with its sign."""
    text = percent(share, digits)
    return f"+{text}" if share > 0 and text.strip("0.%") else text


def date(period: Any) -> str:
    """Return a period for a sentence. A month is "Aug 2005", and does not break across lines."""
    if isinstance(period, pd.Period) and period.freqstr == "M":
        return f"{calendar.month_abbr[period.month]}\N{NO-BREAK SPACE}{period.year}"
    return periods.label(period)


def p_value(value: Any) -> str:
    return "<0.001" if value < 0.001 else number(value, 3)


def p_equals(value: Any, letter: str = "p") -> str:
    return f"{letter} < 0.001" if value < 0.001 else f"{letter} = {number(value, 3)}"


def yes_no(value: Any) -> str:
    return BLANK if pd.isna(value) else "Yes" if value else "No"


def region_nouns(regions: Mapping[Any, str], total: int) -> tuple[str, str]:
    """Return the singular and plural noun for `total` series. They are states only if nearly all of them are."""
    placed = sum(map(is_drawn, regions.values()))
    key = geography_of(regions)
    return geography(key).nouns if key and placed > 0.9 * total else ("series", "series")


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def warning(provenance: Provenance) -> str:
    """Return the capitals that mark prices which are not all real ones, or nothing."""
    marks = {"SIMULATED DATA": provenance.simulated, "SCENARIO": provenance.scenario}
    return ", ".join(mark for mark, applies in marks.items() if applies)


def footer(provenance: Provenance, method: str) -> str:
    """Return the line under a chart: its data, transforms, method and level."""
    name = provenance.name or "As supplied"
    source = f" ({provenance.source})" if provenance.source and provenance.source != name else ""
    steps = "; ".join(provenance.transforms) or "as given"
    line = f"Data: {name}{source}; {steps}." + (f" Method: {method.rstrip('.')}." if method else "")
    return f"{warning(provenance)}. {line}" if provenance.mark else line
