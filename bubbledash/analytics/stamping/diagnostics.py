"""Which test suits a series: checks for momentum, changing volatility, trend and seasons."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from bubbledash.analytics.sieve import Sieve
from bubbledash.analytics.stamping.settings import METHODS, StampSettings
from bubbledash.panel.listing import some_of
from bubbledash.panel.transforms import looks_seasonal

_SIGNIFICANCE = 0.05
_LJUNG_BOX_LAGS = 4


def diagnose(y: np.ndarray, sieve: Sieve, per_year: int | None) -> dict[str, Any]:
    """One row of a result's `diagnostics`. A boom itself can show as momentum, volatility or trend."""
    change = np.diff(y)
    unit = np.abs(change).max()
    change, residuals = change / unit, sieve.residuals / unit
    with np.errstate(divide="ignore", invalid="ignore"):  # a series may have no residuals to speak of
        row = _momentum(change) | _volatility(residuals) | _trend(change, residuals, sieve.coefficients)
    return row | {
        "seasonal": bool(per_year and looks_seasonal(y, per_year)),
        "suggested": "wild-sieve" if row["volatility_p"] < _SIGNIFICANCE else "sieve",
    }


def _momentum(change: np.ndarray) -> dict[str, float]:
    """Ljung–Box. Noise in an index can turn the first autocorrelation negative, so the sum gives the sign."""
    change, n, lags = change - change.mean(), len(change), np.arange(1, _LJUNG_BOX_LAGS + 1)
    correlations = np.array([change[lag:] @ change[:-lag] for lag in lags]) / (change @ change)
    statistic = n * (n + 2) * (correlations**2 / (n - lags)).sum()
    return {
        "autocorrelation": correlations[0],
        "autocorrelation_sum": correlations.sum(),
        "autocorrelation_p": special.chdtrc(_LJUNG_BOX_LAGS, statistic),
    }


def _volatility(residuals: np.ndarray) -> dict[str, float]:
    """The CUSUM of squares, scaled by their own spread, and the ratio of volatilities across its peak."""
    squares = residuals**2
    bridge = np.abs(np.cumsum(squares - squares.mean()))[:-1]
    split = int(bridge.argmax()) + 1
    return {
        "volatility_ratio": np.sqrt(squares[split:].mean() / squares[:split].mean()),
        "volatility_p": special.kolmogorov(bridge.max() / (squares.std() * np.sqrt(len(squares)))),
    }


def _trend(change: np.ndarray, residuals: np.ndarray, coefficients: np.ndarray) -> dict[str, float]:
    """The mean change over its standard error, from the sieve's long-run variance."""
    statistic = change.mean() * np.sqrt(len(change)) * (1 - coefficients.sum()) / residuals.std()
    return {"trend": statistic, "trend_p": 2 * special.ndtr(-abs(statistic))}


def problems(diagnostics: pd.DataFrame, settings: StampSettings) -> dict[str, pd.Index]:
    """The series that have a feature for which the chosen method does not allow, by feature."""
    found = {
        "momentum": (diagnostics["autocorrelation_p"] < _SIGNIFICANCE)
        & (diagnostics["autocorrelation_sum"] > 0)
        & (not settings.uses_sieve),
        "volatility": (diagnostics["volatility_p"] < _SIGNIFICANCE)
        & (diagnostics["volatility_ratio"] > 1)
        & (not settings.method.startswith("wild")),
        "trend": (diagnostics["trend_p"] < _SIGNIFICANCE) & (not settings.drift),
    }
    return {feature: diagnostics.index[flags] for feature, flags in found.items() if flags.any()}


def warnings(diagnostics: pd.DataFrame, settings: StampSettings) -> list[str]:
    advice = {
        "momentum": ("Price changes are autocorrelated", "The sieve bootstrap allows for it."),
        "volatility": ("Volatility rises over the sample", "The wild sieve bootstrap allows for it."),
        "trend": (
            "Prices trend over the whole sample",
            "Unless the trend is the boom itself, use real prices or a ratio, or turn on 'Allow for trend' (drift).",
        ),
    }
    notes = [
        f"{advice[feature][0]} in {some_of(names)}, so this method ({METHODS[settings.method]}) is likely to "
        f"over-reject there: expect more false alarms than stated. {advice[feature][1]}"
        for feature, names in problems(diagnostics, settings).items()
    ]
    if diagnostics["seasonal"].any():
        notes.append(
            f"Prices look seasonal in {some_of(diagnostics.index[diagnostics['seasonal']])}. Seasonal swings "
            "can hide an episode or break it up: use seasonally adjusted prices."
        )
    return notes
