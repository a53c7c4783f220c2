"""Reads the outlook for every series and date: quantiles, chances, and what lies behind the risk."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from scipy.special import expit, ndtri

from bubbledash.analytics.monitor.distribution import HORIZONS
from bubbledash.analytics.monitor.risk import (
    BUST_FALL,
    BUST_YEARS,
    DRIVERS,
    FITS,
    INTERVAL,
    risk_model,
    terms,
)
from bubbledash.errors import SettingsError

# The inputs of some cases, by name.
Cases = Mapping[str, np.ndarray]
# Cases are read so many at a time, to bound the memory that a large panel takes.
_BLOCK = 20_000
# Slower growth than this is never called firm.
_FIRM_GROWTH = 0.01
# The driver that each input is when it raises the risk, and when it lowers it.
_DRIVERS = {
    "gap": ("high prices", "modest prices"),
    "growth": ("weak growth", "firm growth"),
    "credit_growth": ("fast credit growth", "slow credit growth"),
}


def _checked_share(value: Any, name: str, example: str) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise SettingsError(
            f"{name} must be a fraction above 0 and below 1, such as {example}, not {value!r}."
        )
    return float(value)


def _checked_years(years: Any) -> int:
    if isinstance(years, bool) or not isinstance(years, Real) or years not in HORIZONS:
        raise SettingsError(f"years must be a whole number from 1 to {HORIZONS[-1]}, not {years!r}.")
    return int(float(years))


@dataclass(frozen=True)
class Outlook:
    """The model's inputs, each an array of periods by series. `gap` and `growth` are changes, not logs.

    Every answer has the same shape, and is NaN where `gap` is.
    """

    inputs: Cases

    def _read(self, answer: Callable[[str, Cases], np.ndarray]) -> np.ndarray:
        """Return `answer` for each case, from the fit that uses the most of its inputs."""
        found = np.full(self.inputs["gap"].shape, np.nan)
        waiting = np.ones(found.shape, bool)
        for fit, names in reversed(FITS.items()):
            if not set(names) <= set(self.inputs):
                continue
            served = waiting & ~np.any([np.isnan(self.inputs[name]) for name in names], axis=0)
            waiting &= ~served
            positions = np.flatnonzero(served)
            for start in range(0, len(positions), _BLOCK):
                block = np.unravel_index(positions[start : start + _BLOCK], found.shape)
                cases = {name: self.inputs[name][block] for name in names}
                cases |= {name: np.log1p(cases[name]) for name in FITS["prices"]}
                found[block] = answer(fit, cases)
        return found

    def quantile(self, q: float, years: int) -> np.ndarray:
        q, years = _checked_share(q, "q", "0.05"), _checked_years(years)
        return self._read(
            lambda fit, cases: np.expm1(risk_model().fits[fit].quantile(terms(cases), q, years))
        )

    def chance(self, fall: float, years: int) -> np.ndarray:
        fall, years = _checked_share(fall, "fall", "0.2 for a fall of 20%"), _checked_years(years)
        return self._read(lambda fit, cases: expit(_odds(fit, cases, fall, years)))

    def risk_bound(self, side: int) -> np.ndarray:
        """Return the lower (−1) or upper (1) end of the risk's interval."""
        reach = side * ndtri(0.5 + INTERVAL / 2)
        return self._read(lambda fit, cases: expit(_odds(fit, cases) + reach * _standard_error(fit, cases)))

    def driver_codes(self) -> np.ndarray:
        """Return the position in DRIVERS of what moves the risk furthest from the usual."""
        return self._read(_driver_codes)

    def unfamiliar(self) -> np.ndarray:
        """Return 1 where an input is outside the range that holds 99% of the model's sample."""

        def outside(fit: str, cases: Cases) -> np.ndarray:
            ranges = risk_model().familiar
            beyond = [(each < ranges[name][0]) | (each > ranges[name][1]) for name, each in cases.items()]
            return np.any(beyond, axis=0)

        return self._read(outside)


def _odds(fit: str, cases: Cases, fall: float = BUST_FALL, years: int = BUST_YEARS) -> np.ndarray:
    return risk_model().fits[fit].odds_of_fall(terms(cases), fall, years)


def _standard_error(fit: str, cases: Cases) -> np.ndarray:
    """Return that of the log odds of ending five years in a bust, by the delta method."""
    model, x = risk_model(), terms(cases)
    scale = model.fits[fit].scale(x, BUST_YEARS, upper=False)
    odds = model.fits[fit].odds_of_ending(x, BUST_FALL, BUST_YEARS)
    slopes = [*(term / scale for term in x.centre), *(term * odds for term in x.spread)]
    variance = np.zeros(len(odds))
    for slope, row in zip(slopes, model.covariances[fit], strict=True):
        variance += slope * sum(entry * other for entry, other in zip(row, slopes, strict=True))
    return np.sqrt(variance)


def _driver_codes(fit: str, cases: Cases) -> np.ndarray:
    model, odds = risk_model(), _odds(fit, cases)
    raised = expit(odds) >= model.usual_rate
    names, pushes = [name for name in _DRIVERS if name in cases], []
    for name in names:
        push = odds - _odds(fit, {**cases, name: np.full(len(odds), model.means[name])})
        pushes.append(np.where(raised, push, -push))
    pushes[names.index("growth")][~raised & (cases["growth"] <= _FIRM_GROWTH)] = -np.inf
    codes = np.array([[list(DRIVERS).index(driver) for driver in _DRIVERS[name]] for name in names])
    return codes[np.argmax(pushes, axis=0), (~raised).astype(int)]
