"""Forecasts the chance of a bust and a low quantile of prices from the price gap and yearly growth.

`scripts/fit_risk.py` fits the coefficients and scores them out of sample.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.special import expit, ndtri

from bubbledash.analytics.monitor.stages import HISTORY_YEARS
from bubbledash.analytics.monitor.trailing import change_over, trailing_mean
from bubbledash.resources import DATA

MODEL_FILE = DATA / "risk_model.json"
BUST_FALL, BUST_YEARS = 0.2, 5
BAD_CASE_QUANTILE, BAD_CASE_YEARS = 0.05, 3
INTERVAL = 0.9
MEAN_YEARS = 10
# Faster growth is no safer, and a steeper fall is no surer to go on.
GROWTH_BOUNDS = (-0.1, 0.03)

RISK_BANDS = ("low", "moderate", "elevated", "high")
BAND_EDGES = (1 / 20, 1 / 6, 1 / 3)
ELEVATED = BAND_EDGES[1]
# What moves the risk furthest from the usual: each input when it raises the risk, then when it lowers it.
DRIVERS = {
    "high prices": "prices well above their ten-year average",
    "weak growth": "weak or falling prices over the past year",
    "modest prices": "prices near or below their ten-year average",
    "firm growth": "growth over the past year",
}


@dataclass(frozen=True)
class RiskModel:
    """The contents of `data/risk_model.json`. Coefficients follow the columns of `regressors`.

    Attributes
    ----------
    risk, bad_case : list of float
        The logit of a bust, and the quantile regression of the three-year change in log prices.
    covariance : list of list of float
        Of the logit's coefficients, over samples of whole years and whole countries.
    usual_rate, usual_bad_case : float
        Both figures with no inputs, as shares.
    means, familiar : list
        The regressors' means, and the range that holds 99% of each input.
    sample : list of dict
        Each source's name, publisher, series, rows and dates.
    skill : mapping
        For each kind of data and each figure, the out-of-sample gain on the base rate, with its interval.
    """

    risk: list[float]
    covariance: list[list[float]]
    bad_case: list[float]
    usual_rate: float
    usual_bad_case: float
    means: list[float]
    familiar: list[list[float]]
    sample: list[dict[str, Any]]
    skill: Mapping[str, Mapping[str, Mapping[str, float]]]


@cache
def risk_model() -> RiskModel:
    """Return the model that ships."""
    return RiskModel(**json.loads(MODEL_FILE.read_text(encoding="utf-8")))


def inputs(prices: np.ndarray, per_year: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the log of unbroken prices less its ten-year mean (seven at first), and log growth on the year."""
    logs = np.log(prices / prices[0])
    gap = logs - trailing_mean(logs, MEAN_YEARS * per_year, HISTORY_YEARS * per_year)
    return gap, np.log1p(change_over(prices, per_year))


def regressors(gap: np.ndarray, growth: np.ndarray) -> np.ndarray:
    """Return a row for each date: 1, the gap and the bounded growth."""
    return np.column_stack([np.ones(len(gap)), gap, np.clip(growth, *GROWTH_BOUNDS)])


def forecasts(prices: np.ndarray, per_year: int) -> dict[str, np.ndarray]:
    """Return the chance of a bust and the other forecasts at each date of unbroken prices, named as in `Monitor`."""
    model = risk_model()
    gap, growth = inputs(prices, per_year)
    # Sums, not matrix products, whose rounding would depend on the number of dates.
    x = regressors(gap, growth)
    score = (x * model.risk).sum(axis=1)
    variance = ((x[:, None] * model.covariance).sum(axis=2) * x).sum(axis=1)
    reach = ndtri(0.5 + INTERVAL / 2) * np.sqrt(variance)
    pushes = ((x - model.means) * model.risk)[:, 1:]
    raised = expit(score) >= model.usual_rate
    both, (low, high) = np.column_stack([gap, growth]), np.transpose(model.familiar)
    return {
        "gap": np.expm1(gap),
        "risk": expit(score),
        "risk_low": expit(score - reach),
        "risk_high": expit(score + reach),
        "bad_case": np.expm1((x * model.bad_case).sum(axis=1)),
        "driver_codes": np.where(raised, pushes.argmax(axis=1), 2 + pushes.argmin(axis=1)),
        "unfamiliar": ((both < low) | (both > high)).any(axis=1),
    }


def band_codes(risk: Any) -> np.ndarray:
    """Return the position in RISK_BANDS of each risk, or NaN."""
    return np.where(np.isnan(risk), np.nan, np.searchsorted(BAND_EDGES, risk, side="right"))


def risk_band(risk: float) -> str | None:
    """Return the name of a risk's band, or None if the risk is blank.

    Examples
    --------
    >>> risk_band(0.02), risk_band(0.25)
    ('low', 'elevated')
    """
    return None if np.isnan(risk) else RISK_BANDS[int(band_codes(risk))]
