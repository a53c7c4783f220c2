"""Whether prices are explosive at each date, judged on the data up to that date alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.adf.sweep import FIXED, window_tables
from bubbledash.analytics.monitor.bootstrap import BURN_IN, LANES, MOST_LAGS, count_exceedances, scratch
from bubbledash.analytics.monitor.sieves import fit_sieves
from bubbledash.analytics.monitor.trailing import change_over, trailing_mean

WINDOW_YEARS = 4
# Four annual rows leave a regression with a lag one degree of freedom.
LEAST_WINDOW = 5
# Dates tested between two chances to cancel.
_DATES_AT_ONCE = 500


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

    def flags(self, stretches: Sequence[np.ndarray]) -> list[np.ndarray]:
        """Return where each stretch of unbroken prices is up on the year, above its four-year mean, and explosive."""
        # Each stretch gives `step` rows, which take its dates in turn.
        shape = (len(stretches), max(map(len, stretches)) // self.step + 1, self.step)
        averages, rising = np.ones(shape), np.zeros(shape, bool)
        for at, stretch in enumerate(stretches):
            prices = stretch / stretch[0]
            up = change_over(prices, self.per_year) > 0
            up &= prices > trailing_mean(prices, WINDOW_YEARS * self.per_year)
            means = trailing_mean(prices, self.step) if self.step > 1 else prices
            known = slice(len(prices) - self.step + 1)
            averages[at].ravel()[known], rising[at].ravel()[known] = (
                means[self.step - 1 :],
                up[self.step - 1 :],
            )
        by_row = [np.concatenate(each.transpose(0, 2, 1)) for each in (averages, rising)]
        found = self._rejects(*by_row).reshape(shape[0], self.step, -1)
        early = np.zeros(self.step - 1, bool)
        return [np.append(early, rows.T)[: len(each)] for rows, each in zip(found, stretches, strict=True)]

    def _rejects(self, series: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        most_lags = min(self.per_year, MOST_LAGS)
        window = max(WINDOW_YEARS * most_lags, LEAST_WINDOW)
        found = np.zeros(series.shape, bool)
        rows, ends = np.array(np.nonzero(wanted & (np.arange(series.shape[1]) >= window)), order="C")
        if not len(ends):
            return found
        series = np.ascontiguousarray(series)
        dates = (rows, ends, *fit_sieves(series, rows, ends, most_lags))
        test = (self.uniforms, window_tables(series.shape[1], window, FIXED), self.replications, self.allowed)
        counts, work = np.empty(len(ends), np.int64), scratch(self.uniforms)
        for part in runtime.blocks(len(ends), _DATES_AT_ONCE):
            runtime.report(0.0)
            count_exceedances(series, *(each[part] for each in dates), *test, *work, counts[part])
        found[rows, ends] = counts <= self.allowed
        return found
