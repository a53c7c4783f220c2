"""The model of the outlook as it ships: its inputs, its coefficients, and the bands of risk.

`scripts/fit_risk.py` fits the coefficients and scores them out of sample.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from bubbledash.analytics.monitor.distribution import Distribution, Terms
from bubbledash.analytics.monitor.stages import HISTORY_YEARS
from bubbledash.analytics.monitor.trailing import change_over, trailing_mean
from bubbledash.resources import DATA

MODEL_FILE = DATA / "risk_model.json"
BUST_FALL, BUST_YEARS = 0.2, 5
BAD_CASE_QUANTILE, BAD_CASE_YEARS = 0.05, 3
INTERVAL = 0.9
MEAN_YEARS = 10
# Beyond these an input counts as at its bound, so that the model never reaches far outside its sample.
BOUNDS = {
    "gap": (-0.5, 0.6),
    "growth": (-0.15, 0.15),
    "credit_growth": (-0.2, 0.3),
    "inflation": (-0.02, 0.15),
}
# The inputs of each fit. A date takes the last one for which it has them all.
FITS = {
    "prices": ("gap", "growth"),
    "credit": ("gap", "growth", "credit_growth"),
    "credit and inflation": ("gap", "growth", "credit_growth", "inflation"),
}

RISK_BANDS = ("low", "moderate", "elevated", "high")
BAND_EDGES = (1 / 20, 1 / 6, 1 / 3)
ELEVATED = BAND_EDGES[1]
# What moves the risk furthest from the usual: each input when it raises the risk, then when it lowers it.
DRIVERS = {
    "high prices": "prices well above their ten-year average",
    "weak growth": "weak or falling prices over the past year",
    "modest prices": "prices near or below their ten-year average",
    "firm growth": "growth over the past year",
    "fast credit growth": "debt that has grown faster than the economy",
    "slow credit growth": "debt that has grown little or shrunk, against the economy",
}


@dataclass(frozen=True)
class RiskModel:
    """The contents of `data/risk_model.json`.

    Attributes
    ----------
    fits : mapping
        The distribution for each of FITS. Its coefficients follow `terms`.
    covariances : mapping
        Of each fit's five-year median and lower scale, over samples of whole years and whole countries.
    usual_rate : float
        The share of the sample's dates that a bust followed.
    means, familiar : mapping
        Each input's mean, and the range that holds 99% of it.
    sample : list of dict
        Each source's name, publisher, series, rows and dates.
    skill : mapping
        For each kind of data and each figure, the out-of-sample gain on the base rate, with its interval.
    """

    fits: Mapping[str, Distribution]
    covariances: Mapping[str, list[list[float]]]
    usual_rate: float
    means: Mapping[str, float]
    familiar: Mapping[str, list[float]]
    sample: list[dict[str, Any]]
    skill: Mapping[str, Mapping[str, Mapping[str, float]]]


@cache
def risk_model() -> RiskModel:
    """Return the model that ships."""
    stored = json.loads(MODEL_FILE.read_text(encoding="utf-8"))
    fits = {name: Distribution(**coefficients) for name, coefficients in stored["fits"].items()}
    return RiskModel(**stored | {"fits": fits})


def inputs(prices: np.ndarray, per_year: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the log of unbroken prices less its ten-year mean (seven at first), and log growth on the year."""
    logs = np.log(prices / prices[0])
    gap = logs - trailing_mean(logs, MEAN_YEARS * per_year, HISTORY_YEARS * per_year)
    return gap, np.log1p(change_over(prices, per_year))


def terms(values: Mapping[str, np.ndarray]) -> Terms:
    """Return the regressors for some inputs. All of them move the median, and prices alone the scales."""
    bounded = {name: np.clip(each, *BOUNDS[name]) for name, each in values.items()}
    constant = np.ones(len(values["gap"]))
    return Terms([constant, *bounded.values()], [constant, bounded["gap"], bounded["growth"]])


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
