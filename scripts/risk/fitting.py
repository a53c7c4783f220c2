"""The logit of a bust and the quantile regression of the bad case."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit
from statsmodels.regression.quantile_regression import QuantReg

from bubbledash.analytics.monitor import risk
from bubbledash.analytics.monitor.scores import DRAWS, resampled_weights
from scripts.risk.samples import US

Design = Callable[[pd.DataFrame], np.ndarray]
FAMILIAR = (0.005, 0.995)


def shipped(rows: pd.DataFrame) -> np.ndarray:
    return risk.regressors(rows["gap"].to_numpy(), rows["growth"].to_numpy())


def balanced(rows: pd.DataFrame, counts: np.ndarray | None = None) -> np.ndarray:
    """Return weights under which the US counts as much as all other countries together."""
    counts = np.ones(len(rows)) if counts is None else counts
    side = (rows["country"] == US).to_numpy().astype(int)
    weights = counts / np.bincount(side, counts)[side]
    return weights / weights.sum()


def logit(x: np.ndarray, happened: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the weighted maximum-likelihood coefficients, by Newton's method."""
    coefficients = np.zeros(x.shape[1])
    for _ in range(50):
        chance = expit(x @ coefficients)
        curvature = (x.T * (weights * chance * (1 - chance))) @ x
        step = np.linalg.solve(curvature, x.T @ (weights * (happened - chance)))
        coefficients += step
        if np.abs(step).max() < 1e-8:
            return coefficients
    raise ArithmeticError("The logit did not converge.")


def fit_risk(rows: pd.DataFrame, design: Design = shipped) -> tuple[np.ndarray, float]:
    """Return the logit's coefficients and the base rate."""
    rows = rows.dropna(subset="bust")
    busts, weights = rows["bust"].to_numpy(), balanced(rows)
    return logit(design(rows), busts, weights), float(weights @ busts)


def fit_bad_case(rows: pd.DataFrame, design: Design = shipped) -> tuple[np.ndarray, float]:
    """Return the quantile regression's coefficients and the plain quantile, both for the change in logs."""
    change, weights = rows["change"].to_numpy(), balanced(rows) * len(rows)
    # Scaling a row by its weight scales its loss by as much.
    fitted = QuantReg(change * weights, design(rows) * weights[:, None]).fit(
        risk.BAD_CASE_QUANTILE, p_tol=1e-5
    )
    return fitted.params, float(_quantile(change, risk.BAD_CASE_QUANTILE, weights))


def _quantile(values: np.ndarray, shares: Any, weights: np.ndarray) -> np.ndarray:
    return np.quantile(values, shares, weights=weights, method="inverted_cdf")


def covariance(rows: pd.DataFrame, draws: int = DRAWS) -> np.ndarray:
    """Return the logit's covariance over samples of whole countries and five-year runs.

    The US is one country with half the weight, so it stays in every sample and only its years vary.
    """
    rows = rows.dropna(subset="bust")
    x, busts, years = shipped(rows), rows["bust"].to_numpy(), rows["year"].to_numpy()
    countries, american = pd.factorize(rows["country"])[0], (rows["country"] == US).to_numpy()
    # The same seed draws the same years for both.
    by_both = resampled_weights(years, countries, risk.BUST_YEARS, draws)
    by_year = resampled_weights(years, np.zeros(len(rows)), risk.BUST_YEARS, draws)
    samples = (np.where(american, *counts) for counts in zip(by_year, by_both, strict=True))
    return np.cov([logit(x, busts, balanced(rows, counts)) for counts in samples], rowvar=False)


def coefficients(rows: pd.DataFrame) -> dict[str, Any]:
    """Return the fields of `RiskModel` that one fit gives."""
    (logits, rate), (quantiles, usual) = fit_risk(rows), fit_bad_case(rows)
    known = rows.dropna(subset="bust")
    weights = balanced(known)
    return {
        "risk": logits.tolist(),
        "bad_case": quantiles.tolist(),
        "usual_rate": rate,
        "usual_bad_case": float(np.expm1(usual)),
        "means": (weights @ shipped(known)).tolist(),
        "familiar": [
            _quantile(known[name].to_numpy(), FAMILIAR, weights).tolist() for name in ("gap", "growth")
        ],
    }
