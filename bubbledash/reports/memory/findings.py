"""Long memory in plain sentences. d above 1 is persistent growth, and is never called explosive."""

from typing import Any

import numpy as np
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


def _quantiles(settings: MemorySettings) -> str:
    draws = f" ({settings.replications:,} replications)" if settings.quantiles == "simulated" else ""
    return f"{settings.quantiles} quantiles{draws}, one-sided {settings.level:.0%} bounds"


def method_line(result: LongMemory) -> str:
    """Return the rolling test, for a chart's footer."""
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
    """Return the interval in words. A bound at an end of the grid is worded as open."""
    grid = settings.grid(100)
    low, high = display.number(lower), display.number(upper)
    if lower <= grid[0] and upper >= grid[-1]:
        return "any value"
    return (
        f"up to {high}" if lower <= grid[0] else f"{low} or more" if upper >= grid[-1] else f"{low} to {high}"
    )


def shows_d(result: LongMemory, series: Any) -> bool:
    """Return whether most of the series' windows identify d."""
    return bool(result.identified[series].sum() >= result.lower[series].count() / 2)


def series_finding(result: LongMemory, series: Any, name: str) -> str:
    episodes, tested = result.episodes_of(series), result.lower[series].dropna().index
    rising = episodes[episodes["direction"] == "rising"]
    if tested.empty:
        return f"No window of {name} varies enough to be tested"
    if episodes.empty:
        return f"This test cannot tell price moves in {name} from {_benchmark(result, series)}"
    if rising.empty:
        return f"{name} shows signs of persistent decline {_spells(episodes)}"
    return f"{name} shows signs of persistent growth {_spells(rising)}"


def _benchmark(result: LongMemory, series: Any) -> str:
    return (
        "a random walk" if result.summary.at[series, "window_errors"] == str(Order()) else "ordinary momentum"
    )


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


def series_evidence(both: SideBySide, series: Any) -> str:
    """Return how sure the finding is, and the booms that date-stamping finds and this test does not."""
    result = both.memory
    lower = result.lower[series].dropna()
    expected = len(lower) * (1 - result.settings.level)
    text = (
        f"Price changes persist beyond {_benchmark(result, series)} in {int((lower > 1).sum()):,} of "
        f"{display.count(len(lower), 'window')}; chance would give about {expected:.0f}."
    )
    booms = _dated_booms(both, series)
    if len(missed := booms[~booms["shared"]]):
        return f"{text} The test misses many booms: date-stamping finds exuberance {_spells(missed)}."
    if result.episodes_of(series).empty:
        return f"{text} The test misses many booms, so its silence is weak evidence."
    return f"{text} A short spell can be chance, and the test misses many booms."


def _dated_booms(both: SideBySide, series: Any) -> pd.DataFrame:
    """Return date-stamping's rising episodes that are not weak, and whether a spell of growth has `shared` each."""
    episodes, position = both.episodes, both.memory.data.index.get_loc
    rising = episodes[(episodes["series"] == series) & (episodes["direction"] == "rising")]
    ours = rising[rising["method"] == "long memory"]
    theirs = rising[rising["grade"].isin(["strong", "moderate"])]
    shared = [
        any(
            position(boom.start) <= position(spell.end) and position(spell.start) <= position(boom.end)
            for spell in ours.itertuples()
        )
        for boom in theirs.itertuples()
    ]
    return theirs.assign(shared=np.array(shared, bool))


def overlap_finding(both: SideBySide, series: Any) -> str:
    """Return how the two methods' rising episodes relate."""
    if both.stamps is None or series in both.stamps.skipped:
        return "Date-stamping could not be run on this series: see the notes"
    shared = _dated_booms(both, series)["shared"]
    if shared.empty:
        return "Date-stamping finds no episode with more than weak evidence"
    if len(shared) == 1:
        return f"Long memory {'overlaps' if shared.all() else 'misses'} the one episode that date-stamping supports"
    return f"Long memory overlaps {shared.sum() or 'none'} of the {len(shared)} episodes that date-stamping supports"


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
    """Return a title and its explanation."""
    straight, broken = (fit for _, fit in _fits(result, series).iterrows())

    def estimate(fit: pd.Series) -> str:
        if not fit["identified"]:
            return "not identified: strong momentum and long memory look alike"
        return f"{display.number(fit['d'])} ({interval(fit['lower'], fit['upper'], result.settings)})"

    def side(fit: pd.Series) -> str:
        if fit["lower"] > 1:
            return "above 1" if fit["identified"] else "probably above 1"
        return "below 1" if fit["upper"] < 1 and fit["identified"] else "not shown to be above 1"

    verdict = (
        f"d is {side(straight)}"
        if side(straight) == side(broken)
        else "the verdict on d depends on the breaks"
    )
    parts = [f"Around a straight trend, d is {estimate(straight)}."]
    if broken["breaks"]:
        parts.append(f"Around the broken one it is {estimate(broken)}.")
    parts.append("A value of d is rejected where a line leaves the band of its colour.")
    return f"Over the whole sample, {verdict}", " ".join(parts)


def panel_finding(result: LongMemory) -> str:
    rising = result.episodes.loc[result.episodes["direction"] == "rising", "series"].nunique()
    share = (result.lower > 1).sum().sum() / max(result.lower.count().sum(), 1)
    return (
        f"{rising:,} of {len(result.summary):,} series have a spell of persistent growth. "
        f"{display.percent(share)} of all windows are flagged, "
        f"against a stated false-alarm rate of {1 - result.settings.level:.0%}."
    )
