"""Long memory in plain sentences. d above 1 is persistent growth, and is never called explosive."""

from typing import Any

import pandas as pd

from bubbledash.analytics.memory import LongMemory, MemorySettings, SideBySide
from bubbledash.analytics.memory.whittle import Order
from bubbledash.panel import periods
from bubbledash.reports import display

MOMENTUM_WARNING = (
    "Price changes here carry over from one period to the next, and white-noise errors mistake that for long "
    "memory. Expect far more false alarms than stated. The Robust preset allows for it."
)
_NAMED_EPISODES = 3
_STRONG = 1.5


def _quantiles(settings: MemorySettings) -> str:
    draws = f" ({settings.replications:,} replications)" if settings.quantiles == "simulated" else ""
    return f"{settings.quantiles} quantiles{draws}, one-sided {settings.level:.0%} bounds"


def method_line(result: LongMemory) -> str:
    """The rolling test, for a chart's footer."""
    windows, errors = result.summary["window"], result.summary["window_errors"].unique()
    kind = f"{errors[0]} errors" if len(errors) == 1 else "errors by BIC"
    length = display.period_range(windows.min(), windows.max())
    return f"Robinson's test in windows of {length}, {kind}, {_quantiles(result.settings)}"


def whole_sample_line(result: LongMemory, series: Any) -> str:
    fits = _fits(result, series)
    errors = dict.fromkeys(str(Order(fit.ar, fit.ma)) for fit in fits.itertuples())
    return (
        f"Robinson's test on the whole sample, {' then '.join(errors)} errors, {_quantiles(result.settings)}"
    )


def _fits(result: LongMemory, series: Any) -> pd.DataFrame:
    return result.fits[result.fits["series"] == series].set_index("trend")


def interval(lower: float, upper: float, settings: MemorySettings) -> str:
    """A bound at an end of the grid is no bound."""
    grid = settings.grid(100)
    low, high = display.number(lower), display.number(upper)
    if lower <= grid[0] and upper >= grid[-1]:
        return "any value"
    return (
        f"up to {high}" if lower <= grid[0] else f"{low} or more" if upper >= grid[-1] else f"{low} to {high}"
    )


def series_finding(result: LongMemory, series: Any, name: str) -> str:
    episodes, tested = result.episodes_of(series), result.lower[series].dropna().index
    rising = episodes[episodes["direction"] == "rising"]
    if tested.empty:
        return f"No window of {name} varies enough to be tested"
    if episodes.empty:
        span = display.extent(tested)
        return f"This test finds no spell of persistent growth in {name} from {span}"
    if rising.empty:
        return f"{name} shows signs of persistent decline {_spells(episodes)}, and none of persistent growth"
    return f"{name} shows signs of persistent growth {_spells(rising)}"


def _spells(episodes: pd.DataFrame) -> str:
    if len(episodes) > _NAMED_EPISODES:
        last = episodes.iloc[-1]
        return (
            f"in {len(episodes)} spells, the latest from {display.period_range(last['start'], last['end'])}"
        )
    return display.in_words(
        f"{'in' if each.duration == 1 else 'from'} {display.period_range(each.start, each.end)}"
        for each in episodes.itertuples()
    )


def series_evidence(result: LongMemory, series: Any) -> str:
    """How sure the finding is."""
    lower, upper, settings = result.lower[series].dropna(), result.upper[series], result.settings
    white = result.summary.at[series, "window_errors"] == str(Order())
    parts = [
        f"Price changes persist more than {'a random walk allows' if white else 'short-lived momentum explains'} in "
        f"{int((lower > 1).sum()):,} of {display.count(len(lower), 'window')}, against a stated false-alarm rate of "
        f"{1 - settings.level:.0%}."
    ]
    if not result.episodes_of(series).empty:
        parts.append("A short spell can be chance. Persistent is not explosive, nor proof of a bubble.")
    elif ((lower <= 1) & (upper >= _STRONG)).sum() > len(lower) / 2:
        parts.append(f"That is weak evidence of calm: most windows cannot tell d = 1 from d = {_STRONG}.")
    else:
        parts.append("The test misses many booms, so its silence is weak evidence.")
    return " ".join(parts)


def overlap_finding(both: SideBySide, series: Any) -> str:
    """How the two methods' rising episodes relate."""
    episodes, index = both.episodes, both.memory.data.index
    rising = episodes[(episodes["series"] == series) & (episodes["direction"] == "rising")]
    ours, theirs = (
        [
            (index.get_loc(each.start), index.get_loc(each.end))
            for each in rising[rising["method"] == method].itertuples()
        ]
        for method in ("long memory", "GSADF")
    )
    if both.stamps is None or series in both.stamps.skipped:
        return "GSADF could not be run on this series: see the notes"
    if not theirs:
        return "GSADF dates no rising episode" if ours else "Neither method dates a rising episode"
    shared = sum(any(start <= last and first <= end for first, last in ours) for start, end in theirs)
    if len(theirs) == 1:
        return f"Long memory {'overlaps' if shared else 'does not overlap'} the one rising episode that GSADF dates"
    return f"Long memory overlaps {shared or 'none'} of the {len(theirs)} rising episodes that GSADF dates"


def trend_finding(result: LongMemory, series: Any) -> str:
    dates = periods.labels(result.breaks.loc[result.breaks["series"] == series, "date"])
    if result.settings.breaks is not None:
        return (
            f"The best dates for the breaks asked for: {display.in_words(dates)}"
            if dates
            else "The trend with no breaks"
        )
    return (
        f"The best-fitting trend breaks in {display.in_words(dates)}"
        if dates
        else "No break in the trend improves the fit enough"
    )


def whole_sample_finding(result: LongMemory, series: Any) -> tuple[str, str]:
    """A title and its explanation."""
    straight, broken = (fit for _, fit in _fits(result, series).iterrows())

    def estimate(fit: pd.Series) -> str:
        return f"{display.number(fit['d'])} ({interval(fit['lower'], fit['upper'], result.settings)})"

    def side(fit: pd.Series) -> str:
        return (
            "above 1"
            if fit["lower"] > 1
            else "below 1"
            if fit["upper"] < 1
            else "not clearly different from 1"
        )

    verdict = (
        f"d is {side(straight)}"
        if side(straight) == side(broken)
        else "the verdict on d depends on the breaks"
    )
    parts = [f"Around a straight trend, d is {estimate(straight)}."]
    if broken["breaks"]:
        parts.append(f"Around the broken one it is {estimate(broken)}.")
    parts.append("A value of d is rejected where a line leaves the band of its colour.")
    if straight["other_values_fit"] or broken["other_values_fit"]:
        parts.append("Some values outside the interval fit too: strong momentum and long memory look alike.")
    return f"Over the whole sample, {verdict}", " ".join(parts)


def panel_finding(result: LongMemory) -> str:
    rising = result.episodes.loc[result.episodes["direction"] == "rising", "series"].nunique()
    share = (result.lower > 1).sum().sum() / max(result.lower.count().sum(), 1)
    return (
        f"{rising:,} of {len(result.summary):,} series have a spell of persistent growth. "
        f"{display.percent(share)} of all windows are flagged, "
        f"against a stated false-alarm rate of {1 - result.settings.level:.0%}."
    )
