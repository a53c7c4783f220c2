"""The distribution of future real prices, given the terms that set its centre and its spread.

At each horizon the change in log prices is logistic, with one scale below its median and another above it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import logit

HORIZONS = (1, 2, 3, 4, 5)
# A fall of this size, in logs, gets half of the allowance for prices that dip and recover.
_SHALLOW = 0.05


class Terms(NamedTuple):
    """The regressors of the median, and those of the log scales. Each has a value for each case."""

    centre: Sequence[np.ndarray]
    spread: Sequence[np.ndarray]


def _combined(coefficients: Sequence[float], terms: Sequence[np.ndarray]) -> np.ndarray:
    # A sum, not a matrix product, whose rounding would depend on the number of cases.
    return np.asarray(sum(weight * term for weight, term in zip(coefficients, terms, strict=True)))


def dip_share(fall: float) -> float:
    """Return how much of the allowance for a dip a fall gets. Deep falls seldom recover within the horizon."""
    return _SHALLOW / (_SHALLOW - np.log1p(-fall))


@dataclass(frozen=True)
class Distribution:
    """Coefficients, with an entry for each of HORIZONS.

    Attributes
    ----------
    median : list of list of float
        Of the median change in log prices.
    below, above : list of list of float
        Of the log of the scale on each side of the median.
    dip : list of float
        The log odds that a fall gains by counting at any time within the horizon, not only at its end.
    """

    median: list[list[float]]
    below: list[list[float]]
    above: list[list[float]]
    dip: list[float]

    def centre(self, terms: Terms, years: int) -> np.ndarray:
        """Return the median change in log prices."""
        return _combined(self.median[years - 1], terms.centre)

    def scale(self, terms: Terms, years: int, upper: bool) -> np.ndarray:
        side = self.above if upper else self.below
        return np.exp(_combined(side[years - 1], terms.spread))

    def quantile(self, terms: Terms, q: float, years: int) -> np.ndarray:
        """Return a quantile of the change in log prices."""
        return self.centre(terms, years) + logit(q) * self.scale(terms, years, q > 0.5)

    def odds_of_ending(self, terms: Terms, fall: float, years: int) -> np.ndarray:
        """Return the log odds that prices are down by over `fall` at the horizon."""
        distance = np.log1p(-fall) - self.centre(terms, years)
        below, above = self.scale(terms, years, False), self.scale(terms, years, True)
        return distance / np.where(distance < 0, below, above)

    def odds_of_fall(self, terms: Terms, fall: float, years: int) -> np.ndarray:
        """Return the log odds of such a fall at any time: those of the likeliest year's end, and of a dip."""
        each = [
            self.odds_of_ending(terms, fall, year) + self.dip[year - 1] * dip_share(fall)
            for year in HORIZONS[:years]
        ]
        return np.max(each, axis=0)
