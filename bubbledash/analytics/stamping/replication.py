"""Sequential Monte Carlo testing: draws more replications while a p-value is near its threshold."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.adf import highest
from bubbledash.analytics.core.significance import rejects
from bubbledash.analytics.stamping.null import NullModel, p_value, simulate
from bubbledash.analytics.stamping.settings import StampSettings

# Each round doubles the replications plus one, so that the levels stay whole ranks: 199, 399, 799 and so on.
FIRST_ROUND, FEW, SOME, MANY, MOST = 199, 399, 799, 1599, 3199
# The standard errors that must part a p-value from its threshold.
_CLEAR = 2.0
# Past `SOME`, a costly series stops at about four seconds of arithmetic.
_MOST_OPERATIONS = 5e10
_BAND_TERMS = 3
_FEWEST_SMOOTHED = 20


class Simulation:
    """The bubble-free draws of one test, which can be added to. Rounds are reused where the caller keeps a cache.

    With `whole`, there are bands, and a number of replications in the settings is drawn at once. Without, there
    are p-values only, and that number is the most that are drawn.
    """

    def __init__(
        self, models: Sequence[NullModel], settings: StampSettings, horizon: int, whole: bool = True
    ) -> None:
        self._models, self._settings, self._whole = models, settings, whole
        kind = "pointwise" if settings.band == "log-log" else settings.band
        self._band = (settings.sequence, kind, horizon if kind == "family-wise" else 0)
        self._first_round = settings.replications if whole and settings.replications else FIRST_ROUND
        # A wild bootstrap's band follows the series' volatility, and so is no smooth curve.
        self._smooths = not settings.replications and kind == "pointwise" and not settings.is_wild
        self._band_sum: np.ndarray | float = 0.0
        self.maxima = {"sadf": np.empty(0), "gsadf": np.empty(0)}
        self.bands = np.empty(0)

    @property
    def count(self) -> int:
        return len(self.maxima["gsadf"])

    def p_value(self, statistic: float) -> float:
        """Return the statistic's p-value in the test that gives the verdict."""
        return p_value(statistic, self.maxima[self._settings.verdict_test])

    def grow(self, refine_bands: bool = True) -> None:
        """Draw one more round. With `refine_bands`, it counts towards the bands too."""
        done, seed = self.count, self._settings.seed
        band = self._band if refine_bands and self._whole else None
        size = min(done + 1 if done else self._first_round, (self._settings.replications or math.inf) - done)

        def compute() -> runtime.Arrays:
            draws = simulate(self._models, int(size), seed, done)
            maxima = {
                "sadf": highest(draws.badf.T).astype(float),
                "gsadf": highest(draws.bsadf.T).astype(float),
            }
            return maxima | {"bands": draws.band(*band)} if band else maxima

        models = [vars(model) | {"design": vars(model.design)} for model in self._models]
        key = ("null", models, band, done, size, seed)
        rounds = math.log2((done + 1) / (FIRST_ROUND + 1)) + 1 if done else 0
        with runtime.stage(
            1 - 0.6**rounds, 1 if size == self._settings.replications else 1 - 0.6 ** (rounds + 1)
        ):
            found = runtime.remember(key, compute)
        self.maxima = {test: np.concatenate([old, found[test]]) for test, old in self.maxima.items()}
        if band:
            self._band_sum = self._band_sum + size * found["bands"]
            bands = self._band_sum / self.count if done else found["bands"]
            self.bands = smoothed(bands) if self._smooths else bands

    def grow_while(self, wanted: Callable[[], int]) -> None:
        """Draw rounds until there are as many replications as `wanted` says, or no more are allowed."""
        cost = sum(model.design.cost for model in self._models)
        most = self._settings.replications or max(SOME, _MOST_OPERATIONS / cost / 2)
        while not self.count or self.count < min(wanted(), most):
            self.grow()

    def min_replications(self) -> int:
        """Return the least number of replications from which critical values are taken."""
        if not self._smooths:
            return SOME
        # With under two lags, the statistic has a shortcut that makes a draw several times cheaper.
        return MANY if len(self._models) == 1 and self._models[0].design.lags < 2 else FEW

    def replications_needed(self, statistics: Iterable[float], threshold: float, most: int = MOST) -> int:
        """Return `most` if any of these statistics' p-values may yet cross the threshold, and else 0."""
        near = (is_close_call(self.p_value(value), threshold, self.count) for value in statistics)
        return most if any(near) else 0


def is_close_call(p: float, threshold: float, replications: int) -> bool:
    """Return whether another seed could well put this p-value on the other side of the threshold."""
    return abs(p - threshold) < _CLEAR * math.sqrt(threshold * (1 - threshold) / replications)


def smoothed(bands: np.ndarray) -> np.ndarray:
    """Return each pointwise band as a quadratic in the logarithm of the number of windows.

    The true band is that smooth, so each date can borrow the draws of the others.
    """
    dates = np.flatnonzero(~np.isnan(bands).any(axis=0))
    if len(dates) < _FEWEST_SMOOTHED:
        return bands
    x = np.log(dates - dates[0] + 2.0)
    basis = np.vander((x - x.mean()) / np.ptp(x), _BAND_TERMS)
    fitted = np.array(bands)
    fitted[:, dates] = np.sort((basis @ np.linalg.lstsq(basis, bands[:, dates].T)[0]).T, axis=0)
    return fitted


def false_discovery_rates(p_values: np.ndarray) -> np.ndarray:
    """Return Benjamini–Hochberg q-values. SciPy has them, in a module that takes a second to import."""
    order = np.argsort(p_values)
    scaled = p_values[order] * len(order) / np.arange(1, len(order) + 1)
    return np.fmin.accumulate(scaled[::-1])[::-1][np.argsort(order)]


def extend_for_q_values(nulls: Sequence[Simulation], statistics: Sequence[float], level: float) -> None:
    """Add draws where a series misses its q-value only because too few were made. The bands are left alone.

    No p-value is below 1 / (replications + 1), and among many series a q-value needs a far smaller one.
    """
    most = 4 * len(nulls) / (1 - level)
    while True:
        p = np.array([null.p_value(value) for null, value in zip(nulls, statistics, strict=True)])
        counts = np.array([null.count for null in nulls])
        exceeding = np.round(p * (counts + 1)) - 1
        least = np.where(counts < SOME, exceeding - np.sqrt(exceeding), exceeding) / (counts + 1)
        missed = rejects(false_discovery_rates(least), level) & ~rejects(false_discovery_rates(p), level)
        short = list(dict.fromkeys(nulls[at] for at in np.flatnonzero(missed & (counts < most)).tolist()))
        if not short:
            return
        runtime.nested_map(lambda null: null.grow(refine_bands=False), short)
