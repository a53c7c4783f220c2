"""The four models that were compared, and the three ways to add credit. All were written down before any was scored.

The rule of choice was set then too: the plainest model whose bands hold and that meets the targets on FHFA's states,
unless another is clearly better on countries.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd
from scipy.special import expit

from bubbledash.analytics.monitor import risk
from bubbledash.analytics.monitor.distribution import Distribution, Terms
from scripts.risk import fitting

# The quantiles and horizons at which a fan is scored.
LEVELS = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
SCORED_YEARS = (1, 3)
_LOW_LEVELS = (0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75, 0.9)


class Forecaster(Protocol):
    def quantiles(self, rows: pd.DataFrame, years: int) -> np.ndarray:
        """Return the change in log prices for each row, at each of LEVELS."""

    def risk(self, rows: pd.DataFrame) -> np.ndarray:
        """Return each row's chance of a bust."""


Candidate = Callable[[pd.DataFrame], Forecaster]


@dataclass(frozen=True)
class Logistic:
    design: fitting.Design
    fitted: Distribution

    def quantiles(self, rows: pd.DataFrame, years: int) -> np.ndarray:
        terms = self.design(rows)
        return np.column_stack([self.fitted.quantile(terms, q, years) for q in LEVELS])

    def risk(self, rows: pd.DataFrame) -> np.ndarray:
        return expit(self.fitted.odds_of_fall(self.design(rows), risk.BUST_FALL, risk.BUST_YEARS))


def logistic(design: fitting.Design) -> Candidate:
    return lambda rows: Logistic(design, fitting.fit(rows, design))


class QuantileRegressions:
    """A regression for each quantile of the change, and of the lowest point within five years."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self._changes = {years: self._fit(rows, f"change_{years}", LEVELS) for years in SCORED_YEARS}
        self._lows = self._fit(rows, f"worst_{risk.BUST_YEARS}", _LOW_LEVELS)

    @staticmethod
    def _fit(rows: pd.DataFrame, outcome: str, levels: tuple[float, ...]) -> np.ndarray:
        rows = rows.dropna(subset=outcome)
        x, y, weights = np.column_stack(plain(rows).centre), rows[outcome].to_numpy(), fitting.balanced(rows)
        return np.column_stack([fitting.quantile_regression(x, y, q, weights) for q in levels])

    def quantiles(self, rows: pd.DataFrame, years: int) -> np.ndarray:
        return np.sort(np.column_stack(plain(rows).centre) @ self._changes[years])

    def risk(self, rows: pd.DataFrame) -> np.ndarray:
        lows = np.sort(np.column_stack(plain(rows).centre) @ self._lows)
        return np.array([np.interp(np.log1p(-risk.BUST_FALL), each, _LOW_LEVELS) for each in lows])


plain = fitting.shipped("prices")


def with_volatility(rows: pd.DataFrame) -> Terms:
    terms = plain(rows).centre
    return Terms(terms, [*terms, np.log(rows["volatility"].to_numpy().clip(0.01, 0.2) + 0.01)])


def with_kinks(rows: pd.DataFrame) -> Terms:
    terms = with_volatility(rows)
    kinks = [np.maximum(term, 0) for term in terms.centre[1:]]
    return Terms([*terms.centre, *kinks], [*terms.spread, *kinks])


def widened(design: fitting.Design, **bounds: tuple[float, float]) -> fitting.Design:
    """Return a design whose median also has these columns, each within its bounds."""

    def wider(rows: pd.DataFrame) -> Terms:
        terms = design(rows)
        added = [rows[name].to_numpy().clip(*ends) for name, ends in bounds.items()]
        return Terms([*terms.centre, *added], terms.spread)

    return wider


SHIPPED = logistic(plain)
CANDIDATES: dict[str, Candidate] = {
    "Quantile regressions on the gap and growth": QuantileRegressions,
    "Shipped: two-sided logistic on the gap and growth": SHIPPED,
    "The same, with own volatility in the scales": logistic(with_volatility),
    "The same, with each slope free to change at nil": logistic(with_kinks),
}
ADDITIONS = {
    "Household credit": {"credit_growth": risk.BOUNDS["credit_growth"]},
    "Household credit and inflation": {name: risk.BOUNDS[name] for name in ("credit_growth", "inflation")},
    "The credit gap": {"credit_gap": (-0.3, 0.3)},
}
