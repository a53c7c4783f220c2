"""Whether prices are explosive at each date, judged on the data up to that date alone."""

import math
from dataclasses import dataclass

import numpy as np

from bubbledash.analytics.core import runtime
from bubbledash.analytics.monitor.bootstrap import BURN_IN, LANES, count_exceedances, workspace
from bubbledash.analytics.monitor.sieves import fit_sieves
from bubbledash.analytics.monitor.trailing import change_over, trailing_mean

WINDOW_YEARS = 4
# Four annual rows leave a regression with a lag one degree of freedom.
LEAST_WINDOW = 5
# Dates tested between two chances to cancel.
_DATES_AT_ONCE = 200


@dataclass(frozen=True, eq=False)
class ExplosiveTest:
    """BSADF against a sieve bootstrap, with a shortest window of four years and up to a year of lags.

    Data finer than quarters are tested as the three-month averages that end at each date, `step` periods
    apart, so that the test is the same at every such frequency.
    """

    per_year: int
    step: int
    replications: int
    allowed: int
    uniforms: np.ndarray

    @classmethod
    def of(cls, n_obs: int, per_year: int, level: float, replications: int, seed: int) -> "ExplosiveTest":
        """Return the test for series of up to `n_obs` periods. A longer one repeats the same draws."""
        step = max(1, round(per_year / 4))
        shape = (BURN_IN + n_obs // step + 1, LANES)
        blocks = range(math.ceil((replications + 1) / LANES))
        uniforms = np.stack([runtime.generator(seed, block).random(shape) for block in blocks])
        allowed = math.floor((1 - level) * (replications + 1) + 1e-9) - 1
        return cls(per_year, step, replications, allowed, uniforms)

    def flags(self, prices: np.ndarray) -> np.ndarray:
        """Return where unbroken prices are up on the year, above their four-year mean, and explosive."""
        prices = prices / prices[0]
        rising = change_over(prices, self.per_year) > 0
        rising &= prices > trailing_mean(prices, WINDOW_YEARS * self.per_year)
        averages = trailing_mean(prices, self.step) if self.step > 1 else prices
        found = np.zeros(len(prices), bool)
        for first in range(self.step - 1, 2 * self.step - 1):
            dates = slice(first, None, self.step)
            found[dates] = self._rejects(averages[dates].copy(), rising[dates])
        return found

    def _rejects(self, y: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        most_lags = min(self.per_year, 4)
        window = max(WINDOW_YEARS * most_lags, LEAST_WINDOW)
        found = np.zeros(len(y), bool)
        ends = window + np.flatnonzero(wanted[window:])
        if not len(ends):
            return found
        orders, fits = fit_sieves(y, ends, most_lags)
        counts, work = np.empty(len(ends), np.int64), workspace(self.uniforms, most_lags)
        for part in runtime.blocks(len(ends), _DATES_AT_ONCE):
            runtime.report(0.0)
            test = (self.uniforms, window, self.replications, self.allowed)
            count_exceedances(y, ends[part], orders[part], fits[part], *test, work, counts[part])
        found[ends] = counts <= self.allowed
        return found
