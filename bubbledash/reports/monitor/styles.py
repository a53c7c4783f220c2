"""The names, colours and meanings of the stages and of the bands of risk."""

import math
import re
from itertools import pairwise

from bubbledash.analytics.monitor import BAND_EDGES, RISK_BANDS, STAGES, MonitorSettings
from bubbledash.reports import display
from bubbledash.reports.charts import theme

# Darker is more dangerous, so the order holds without colour vision. Blue is a fall, as everywhere.
_COLOURS = (theme.NO_SIGNAL, "#fdf0c2", "#f7bd5e", "#e0603a", "#7f0f2b", theme.DECLINE)
STAGE_COLOURS = {stage.capitalize(): colour for stage, colour in zip(STAGES, _COLOURS, strict=True)}
STAGE_STYLES = dict(enumerate(STAGE_COLOURS.items()))
BUST = "a fall of over 20% within five years"
_WITH_ARTICLE = re.compile(
    r"World|US|USA|UK|United [A-Z].*|Netherlands|Philippines|District of Columbia|.* Republic"
)
OUR_INDEX = "Our index of"
METHOD_LINE = "stages, each from the prices up to its date"
METHOD = (
    "A stage rests on the size of the rise, its pace, and a test for accelerating prices (Phillips, Shi and Yu "
    "2015) that allows for their momentum. The outlook comes from how far prices stand above their "
    "ten-year average and how fast they are growing, and from household debt where that is known. It is fitted on "
    "past prices in US metros and other countries."
)
STICKY = "A stage holds until its threshold is clearly crossed back, so a region can stand just outside it."
LIMITS = (
    "A stage is a warning, not a forecast. Many stalled booms have ended without a large fall.",
    "The US evidence is nearly all one boom and bust, and the ranking of countries by risk is weak.",
    "Incomes, rents and building are not used. They may justify a rise, or add to the danger.",
    "The 1-in-20 bad case is no stress test: in 2006 it was far milder than the falls that followed.",
)


def in_sentence(name: str) -> str:
    """Return a place's name with the article that English gives a few of them."""
    if name.startswith(OUR_INDEX):
        return name[0].lower() + name[1:]
    return f"the {name}" if _WITH_ARTICLE.fullmatch(name) else name


def moved(growth: float) -> str:
    """Return a change on the year as "up 4%", "down 4%" or "flat"."""
    if abs(growth) < 0.005:
        return "flat"
    return f"{'up' if growth > 0 else 'down'} {display.percent(abs(growth))}"


def without_debt(is_higher: bool) -> str:
    """Return the words that lead to a figure from prices alone."""
    return (
        f"{'This leans on weak growth in debt' if is_higher else 'Debt adds to the risk'}: on prices alone,"
    )


def one_in(chance: float) -> str:
    """Return a chance as a natural frequency, no finer than it is known.

    >>> [one_in(chance) for chance in (0.004, 0.031, 0.086, 0.36, 0.63, 0.97)]
    ['under 1 in 100', '1 in 30', '1 in 12', '1 in 3', '6 in 10', 'over 9 in 10']
    """
    if math.isnan(chance):
        return display.BLANK
    if chance < 0.01:
        return "under 1 in 100"
    if chance >= 0.95:
        return "over 9 in 10"
    if chance > 0.38:
        return "1 in 2" if round(10 * chance) == 5 else f"{round(10 * chance)} in 10"
    return f"1 in {round(1 / chance) if chance > 1 / 20 else int(round(1 / chance, -1))}"


def about(chance: float) -> str:
    words = one_in(chance)
    return f"about {words}" if words[0].isdigit() else words


def between(low: float, high: float) -> str:
    """Return a range of chances in per cent.

    >>> between(0.002, 0.006), between(0.003, 0.02), between(0.12, 0.31)
    ('under 1%', '0–2%', '12–31%')
    """
    if math.isnan(low):
        return display.BLANK
    if high < 0.01:
        return "under 1%"
    ends = dict.fromkeys(f"{100 * end:.0f}" for end in (low, high))
    return f"{'–'.join(ends)}%"


def in_per_cent(chance: float) -> str:
    """Return a chance as a table gives it."""
    return "under 1%" if chance < 0.01 else display.percent(chance)


_LIMITS = [
    f"under {display.percent(BAND_EDGES[0])}",
    *(between(low, high) for low, high in pairwise(BAND_EDGES)),
    f"over {display.percent(BAND_EDGES[-1])}",
]
RISK_COLOURS = {
    f"{band.capitalize()}: {limit}": colour
    for band, limit, colour in zip(
        RISK_BANDS, _LIMITS, (theme.SEQUENTIAL[0], *theme.SEQUENTIAL[1:3], theme.SEQUENTIAL[4]), strict=True
    )
}


def meanings(settings: MonitorSettings) -> dict[str, str]:
    """Return what each stage means under these thresholds, the most dangerous first."""
    large, fast, stall, sharp, deep = (
        display.percent(getattr(settings, name))
        for name in ("large_rise", "fast_growth", "stall_growth", "sharp_fall", "deep_fall")
    )
    return {
        "Stalled": f"A boom whose growth has dropped below {stall} a year, or a rise of over {large} that has stopped. "
        "It lasts while prices are down on the year.",
        "Boom": f"Over {large} above the seven-year low, after speeding up in the last five years by more than "
        "chance explains.",
        "Falling": f"Down over {sharp} on the year; or not up, and over {deep} below the five-year high. "
        "After a large rise, it lasts until prices are up on the year.",
        "Rising": f"Over {large} above the seven-year low and still rising, without that speeding up; or "
        f"up over {fast} on the year.",
        "Mild": "Sped up within the last year, but the rise is still small.",
        "Quiet": "None of these. It does not show that prices are sound.",
    }
