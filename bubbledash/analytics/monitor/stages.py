"""The rule that gives each date of one unbroken series its stage."""

import numpy as np

from bubbledash.analytics.monitor.settings import MonitorSettings
from bubbledash.analytics.monitor.trailing import change_over, latest, trailing_high, trailing_low
from bubbledash.panel.transforms.gaps import HISTORY_YEARS

STAGES = ("quiet", "mild", "rising", "boom", "stalled", "falling")
QUIET, MILD, RISING, BOOM, STALLED, FALLING = range(len(STAGES))
HIGH_YEARS = 5
LATELY_YEARS = 5
# The large rise is three times the other thresholds' size or more, and so is its margin.
RISE_MARGINS = 3


def sizes(prices: np.ndarray, per_year: int) -> dict[str, np.ndarray]:
    """Return the rise above the seven-year low, growth on the year, and the change from the five-year high."""
    return {
        "rise": prices / trailing_low(prices, HISTORY_YEARS * per_year) - 1,
        "growth": change_over(prices, per_year),
        "from_high": prices / trailing_high(prices, HIGH_YEARS * per_year) - 1,
    }


def stage_codes(
    rise: np.ndarray,
    growth: np.ndarray,
    from_high: np.ndarray,
    explosive: np.ndarray,
    per_year: int,
    settings: MonitorSettings,
) -> np.ndarray:
    """Return each date's position in STAGES."""
    margin = settings.margin

    def above(values: np.ndarray, threshold: float, slack: float = margin) -> np.ndarray:
        return _hysteresis(values > threshold, values > threshold - slack)

    def down(slack: float) -> np.ndarray:
        deep = (growth <= slack) & (from_high < slack - settings.deep_fall)
        return deep | (growth < slack - settings.sharp_fall)

    large = above(rise, settings.large_rise, RISE_MARGINS * margin)
    boom = large & _recently_explosive(explosive, per_year)
    slow, not_up = above(-growth, -settings.stall_growth), _hysteresis(growth <= 0, growth <= margin)
    mild = _hysteresis(explosive, _within(explosive, per_year if margin else 1) & (growth > 0))
    falling = _hysteresis(down(0.0), down(margin))
    # A fall never calms a market, although it shrinks the rise and the old high drops out of the window.
    cooling = _hysteresis(large, not_up) & not_up
    has_fallen = _hysteresis(falling & cooling, not_up)
    rules = [
        (FALLING, falling),
        (STALLED, (boom & slow) | (large & not_up)),
        (FALLING, has_fallen),
        (STALLED, cooling),
        (BOOM, boom),
        (RISING, large | above(growth, settings.fast_growth)),
        (MILD, mild),
    ]
    return np.select([holds for _, holds in rules], [stage for stage, _ in rules], QUIET)


def _hysteresis(starts: np.ndarray, lasts: np.ndarray) -> np.ndarray:
    """Return where a condition is on, if it comes on at `starts` and stays on while `lasts`."""
    return latest(starts) > latest(~starts & ~lasts)


def _within(marked: np.ndarray, periods: int) -> np.ndarray:
    return trailing_high(marked.astype(np.int8), periods) > 0


def _recently_explosive(explosive: np.ndarray, per_year: int) -> np.ndarray:
    """Return where prices have been explosive for half a year on end, within the last five years."""
    run = np.arange(len(explosive)) - latest(~explosive)
    return _within(run >= max(1, per_year // 2), LATELY_YEARS * per_year)
