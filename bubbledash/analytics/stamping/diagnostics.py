"""Which test suits a series: checks for momentum, changing volatility and seasons."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from bubbledash.analytics.sieve import Sieve
from bubbledash.analytics.stamping.settings import METHODS, StampSettings
from bubbledash.panel.changes import some_of
from bubbledash.panel.transforms import looks_seasonal

_SIGNIFICANCE = 0.05
_LJUNG_BOX_LAGS = 4


def diagnose(y: np.ndarray, sieve: Sieve, per_year: int | None) -> dict[str, Any]:
    """Ljung–Box on the changes, and the CUSUM of the sieve's squared residuals, scaled by their kurtosis."""
    change = np.diff(y)
    change = (change - change.mean()) / np.abs(change).max()
    n, lags = len(change), np.arange(1, _LJUNG_BOX_LAGS + 1)
    correlations = np.array([change[lag:] @ change[:-lag] for lag in lags]) / (change @ change)
    momentum_p = special.chdtrc(_LJUNG_BOX_LAGS, n * (n + 2) * (correlations**2 / (n - lags)).sum())

    squares = (sieve.residuals / np.abs(sieve.residuals).max()) ** 2
    bridge = np.abs(np.cumsum(squares - squares.mean()))[:-1]
    split = int(bridge.argmax()) + 1
    with np.errstate(divide="ignore", invalid="ignore"):
        volatility_p = special.kolmogorov(bridge.max() / (squares.std() * np.sqrt(len(squares))))
        ratio = np.sqrt(squares[split:].mean() / squares[:split].mean())
    return {
        "autocorrelation": correlations[0],
        "autocorrelation_p": momentum_p,
        "volatility_ratio": ratio,
        "volatility_p": volatility_p,
        "seasonal": bool(per_year and looks_seasonal(y, per_year)),
        "suggested": "wild-sieve" if volatility_p < _SIGNIFICANCE else "sieve",
    }


def problems(diagnostics: pd.DataFrame, settings: StampSettings) -> dict[str, pd.Index]:
    """The series that have a feature for which the chosen method does not allow, by feature."""
    found = {
        "momentum": (diagnostics["autocorrelation_p"] < _SIGNIFICANCE)
        & (diagnostics["autocorrelation"] > 0)
        & (not settings.uses_sieve),
        "volatility": (diagnostics["volatility_p"] < _SIGNIFICANCE)
        & (diagnostics["volatility_ratio"] > 1)
        & (not settings.method.startswith("wild")),
    }
    return {feature: diagnostics.index[flags] for feature, flags in found.items() if flags.any()}


def warnings(diagnostics: pd.DataFrame, settings: StampSettings) -> list[str]:
    advice = {
        "momentum": ("Price changes are autocorrelated", "The sieve bootstrap"),
        "volatility": ("Volatility rises over the sample", "The wild sieve bootstrap"),
    }
    return [
        f"{advice[feature][0]} in {some_of(names)}, so this method ({METHODS[settings.method]}) will "
        f"over-reject there: expect more false alarms than stated. {advice[feature][1]} allows for it."
        for feature, names in problems(diagnostics, settings).items()
    ]
