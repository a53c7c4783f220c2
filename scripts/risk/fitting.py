"""Fits the distribution of future prices: its median, then its two scales, then the allowance for a dip."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit, logit

from bubbledash.analytics.monitor import risk
from bubbledash.analytics.monitor.distribution import HORIZONS, Distribution, Terms, dip_share
from bubbledash.analytics.monitor.scores import DRAWS, resampled_weights
from scripts.risk.samples import US

Design = Callable[[pd.DataFrame], Terms]
# The scales are set so that this share of outcomes lies beyond each end of the 90% band.
TAIL = 0.05
DIP_FALLS = (0.05, 0.1, 0.2, 0.3)
FAMILIAR = (0.005, 0.995)


def shipped(fit_name: str) -> Design:
    """Return the design of one of the fits that ship."""
    return lambda rows: risk.terms({name: rows[name].to_numpy() for name in risk.FITS[fit_name]})


def balanced(rows: pd.DataFrame, counts: np.ndarray | None = None) -> np.ndarray:
    """Return weights under which the US counts as much as all other countries together."""
    counts = np.ones(len(rows)) if counts is None else counts
    side = (rows["country"] == US).to_numpy().astype(int)
    weights = counts / np.bincount(side, counts)[side]
    return weights / weights.sum()


def weighted_quantile(values: np.ndarray, shares: Any, weights: np.ndarray) -> np.ndarray:
    return np.quantile(values, shares, weights=weights, method="inverted_cdf")


def _least_squares(x: np.ndarray, y: np.ndarray, weights: np.ndarray) -> np.ndarray:
    weighted = x.T * weights
    return np.linalg.solve(weighted @ x, weighted @ y)


def quantile_regression(x: np.ndarray, y: np.ndarray, q: float, weights: np.ndarray) -> np.ndarray:
    """Return the coefficients of a quantile, by reweighted least squares."""
    coefficients = _least_squares(x, y, weights)
    for _ in range(100):
        errors = y - x @ coefficients
        pull = np.where(errors < 0, 1 - q, q) / np.maximum(np.abs(errors), 1e-3)
        before, coefficients = coefficients, _least_squares(x, y, weights * pull)
        if np.abs(coefficients - before).max() < 1e-4:
            break
    return coefficients


def _log_scale(x: np.ndarray, sizes: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the coefficients of one side's log scale: a gamma regression, moved to give the right tail."""
    coefficients = _least_squares(x, np.log(sizes + sizes.mean()), weights)
    for _ in range(50):
        step = _least_squares(x, sizes / np.exp(x @ coefficients) - 1, weights)
        # Whole steps can overshoot where a few errors are huge.
        coefficients += step / max(1, 2 * np.abs(x @ step).max())
        if np.abs(step).max() < 1e-4:
            break
    edge = weighted_quantile(sizes / np.exp(x @ coefficients), 1 - 2 * TAIL, weights)
    coefficients[0] += np.log(edge / logit(1 - TAIL))
    return coefficients


def fit_horizon(terms: Terms, change: np.ndarray, weights: np.ndarray) -> list[np.ndarray]:
    """Return the coefficients of the median, and of the scales below and above it."""
    centre, spread = np.column_stack(terms.centre), np.column_stack(terms.spread)
    median = quantile_regression(centre, change, 0.5, weights)
    errors = change - centre @ median
    scales = [
        _log_scale(spread[side], np.abs(errors[side]), weights[side]) for side in (errors < 0, errors > 0)
    ]
    return [median, *scales]


def _dip(fitted: Distribution, terms: Terms, worst: np.ndarray, weights: np.ndarray, years: int) -> float:
    """Return the allowance under which falls of DIP_FALLS are, together, as likely as they were common."""
    ending = np.array([fitted.odds_of_ending(terms, fall, years) for fall in DIP_FALLS])
    sooner = np.full(ending.shape, -np.inf)
    if years > 1:
        sooner = np.array([fitted.odds_of_fall(terms, fall, years - 1) for fall in DIP_FALLS])
    shares = np.array([[dip_share(fall)] for fall in DIP_FALLS])
    happened = sum(weights @ (worst < np.log1p(-fall)) for fall in DIP_FALLS)

    def excess(dip: float) -> float:
        return float((expit(np.maximum(sooner, ending + dip * shares)) @ weights).sum() - happened)

    return 0.0 if excess(0) >= 0 else brentq(excess, 0, 20, xtol=1e-4)


def fit(rows: pd.DataFrame, design: Design) -> Distribution:
    fitted = Distribution([], [], [], [])
    for years in HORIZONS:
        known = rows[rows[f"change_{years}"].notna()]
        terms, weights = design(known), balanced(known)
        median, below, above = fit_horizon(terms, known[f"change_{years}"].to_numpy(), weights)
        fitted = Distribution(
            [*fitted.median, median.tolist()],
            [*fitted.below, below.tolist()],
            [*fitted.above, above.tolist()],
            fitted.dip,
        )
        dip = _dip(fitted, terms, known[f"worst_{years}"].to_numpy(), weights, years)
        fitted = replace(fitted, dip=[*fitted.dip, dip])
    return fitted


def covariance(rows: pd.DataFrame, design: Design, draws: int = DRAWS) -> np.ndarray:
    """Return that of the five-year median and lower scale, over samples of whole countries and five-year runs.

    The US is one country with half the weight, so it stays in every sample and only its years vary.
    """
    rows = rows.dropna(subset="bust")
    terms, change, years = design(rows), rows[f"change_{risk.BUST_YEARS}"].to_numpy(), rows["year"].to_numpy()
    countries, american = pd.factorize(rows["country"])[0], (rows["country"] == US).to_numpy()
    # The same seed draws the same years for both.
    by_both = resampled_weights(years, countries, risk.BUST_YEARS, draws)
    by_year = resampled_weights(years, np.zeros(len(rows)), risk.BUST_YEARS, draws)
    samples = (np.where(american, *counts) for counts in zip(by_year, by_both, strict=True))
    fits = [fit_horizon(terms, change, balanced(rows, counts)) for counts in samples]
    return np.cov([np.concatenate([median, below]) for median, below, _ in fits], rowvar=False)


def summary(rows: pd.DataFrame) -> dict[str, Any]:
    """Return the fields of `RiskModel` that describe the sample."""
    rows = rows.dropna(subset="bust")
    means, familiar = {}, {}
    for name, bounds in risk.BOUNDS.items():
        known = rows.dropna(subset=name)
        values, weights = known[name].to_numpy(), balanced(known)
        means[name] = float(weights @ values.clip(*bounds))
        familiar[name] = weighted_quantile(values, FAMILIAR, weights).tolist()
    return {"usual_rate": float(balanced(rows) @ rows["bust"]), "means": means, "familiar": familiar}
