"""Which test suits a series: checks for momentum, changing volatility, trend and seasons."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from bubbledash.analytics.core.sieve import Sieve
from bubbledash.analytics.stamping.settings import METHODS, StampSettings
from bubbledash.notes import Note
from bubbledash.panel.transforms import looks_seasonal
from bubbledash.wording import some_of

SIGNIFICANCE = 0.05
_LJUNG_BOX_LAGS = 4
# For each feature: what was found, what allows for it, and the setting that does so.
_WORDS = {
    "momentum": ("Price changes are autocorrelated", "the sieve bootstrap", "method"),
    "volatility": ("Volatility rises over the sample", "the wild sieve bootstrap", "method"),
    "trend": ("Prices trend over the whole sample", "a test that allows for the trend (drift)", "drift"),
    "seasons": ("Prices look seasonal", "seasonally adjusted prices", "seasonal"),
}

Outcome = Callable[[pd.Index], str]


def diagnose(y: np.ndarray, sieve: Sieve, per_year: int | None) -> dict[str, Any]:
    """Return one row of a result's `diagnostics`. A boom itself can show as momentum, volatility or trend."""
    change = np.diff(y)
    unit = np.abs(change).max()
    change, residuals = change / unit, sieve.residuals / unit
    with np.errstate(divide="ignore", invalid="ignore"):  # a series may have no residuals to speak of
        row = _momentum(change) | _volatility(residuals) | _trend(change, residuals, sieve.coefficients)
    return row | {
        "seasonal": bool(per_year and looks_seasonal(y, per_year)),
        "suggested": "wild-sieve" if row["volatility_p"] < SIGNIFICANCE else "sieve",
    }


def _momentum(change: np.ndarray) -> dict[str, float]:
    """Return the Ljung–Box test. Noise can turn the first autocorrelation negative, so the sum gives the sign."""
    change, n, lags = change - change.mean(), len(change), np.arange(1, _LJUNG_BOX_LAGS + 1)
    correlations = np.array([change[lag:] @ change[:-lag] for lag in lags]) / (change @ change)
    statistic = n * (n + 2) * (correlations**2 / (n - lags)).sum()
    return {
        "autocorrelation": correlations[0],
        "autocorrelation_sum": correlations.sum(),
        "autocorrelation_p": special.chdtrc(_LJUNG_BOX_LAGS, statistic),
    }


def _volatility(residuals: np.ndarray) -> dict[str, float]:
    """Return the CUSUM of squares, scaled by their own spread, and the ratio of volatilities across its peak."""
    squares = residuals**2
    bridge = np.abs(np.cumsum(squares - squares.mean()))[:-1]
    split = int(bridge.argmax()) + 1
    return {
        "volatility_ratio": np.sqrt(squares[split:].mean() / squares[:split].mean()),
        "volatility_p": special.kolmogorov(bridge.max() / (squares.std() * np.sqrt(len(squares)))),
    }


def _trend(change: np.ndarray, residuals: np.ndarray, coefficients: np.ndarray) -> dict[str, float]:
    """Return the mean change over its standard error, from the sieve's long-run variance."""
    statistic = change.mean() * np.sqrt(len(change)) * (1 - coefficients.sum()) / residuals.std()
    return {"trend": statistic, "trend_p": 2 * special.ndtr(-abs(statistic))}


def features(diagnostics: pd.DataFrame, settings: StampSettings) -> pd.DataFrame:
    """Return, for each series, which features it has that the chosen method does not allow for."""
    momentum = (diagnostics["autocorrelation_p"] < SIGNIFICANCE) & (diagnostics["autocorrelation_sum"] > 0)
    return pd.DataFrame(
        {
            "momentum": momentum & (not settings.uses_sieve),
            "volatility": (diagnostics["volatility_p"] < SIGNIFICANCE) & (not settings.is_wild),
            "trend": (diagnostics["trend_p"] < SIGNIFICANCE) & (not settings.drift),
            "seasons": diagnostics["seasonal"],
        }
    )


def problems(diagnostics: pd.DataFrame, settings: StampSettings) -> dict[str, pd.Index]:
    """Return the series in which the chosen method is likely to over-reject, by the feature that causes it."""
    found = features(diagnostics, settings).drop(columns="seasons")
    found["volatility"] &= diagnostics["volatility_ratio"] > 1
    return {str(feature): found.index[flags] for feature, flags in found.items() if flags.any()}


def allowing_for(found: Collection[str], settings: StampSettings) -> StampSettings:
    """Return settings whose null model has these features too. Seasonality is adjusted out of the data instead."""
    # Only the sieve can be trusted with a series that has momentum the checks missed.
    wild = "volatility" in found or settings.is_wild
    return settings.replace(
        method="wild-sieve" if wild else "sieve", drift=settings.drift or "trend" in found
    )


def warnings(
    diagnostics: pd.DataFrame, settings: StampSettings, outcome: Outcome | None = None
) -> list[Note]:
    """Return a note on each feature that misleads the test. `outcome` says what came of allowing for it."""
    method = METHODS[settings.method]
    harms = {
        feature: (names, f", so this method ({method}) is likely to over-reject there.")
        for feature, names in problems(diagnostics, settings).items()
    }
    if diagnostics["seasonal"].any():
        harms["seasons"] = diagnostics.index[diagnostics["seasonal"]], ". That can hide or split an episode."
    notes = []
    for feature, (names, harm) in harms.items():
        finding, remedy, setting = _WORDS[feature]
        sequel = f"Grades use {remedy}. {outcome(names)}" if outcome else f"Try {remedy}."
        kind = "seasonal" if feature == "seasons" else "false-alarms"
        text = f"{finding} in {some_of(names)}{harm} {sequel}"
        notes.append(Note(text, kind, "info" if outcome else "caution", setting=setting))
    return notes
