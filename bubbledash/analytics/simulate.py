"""Series with and without bubbles, for experiments.

Each function returns an array of shape (n_obs,), or (n_obs, n_series) if `n_series` is given.
"""

from collections.abc import Sequence

import numpy as np

from bubbledash.analytics.core.runtime import generator
from bubbledash.errors import SettingsError

_BURN_IN = 200
_STREAM = 1 << 31  # apart from the bootstrap's, so that one seed can serve for the data and the test


def _shocks(
    n_obs: int, n_series: int | None, seed: int, ar: Sequence[float] | float, ma: Sequence[float] | float
) -> np.ndarray:
    counts = {"n_obs": (n_obs, 1), "n_series": (1 if n_series is None else n_series, 1), "seed": (seed, 0)}
    for name, (value, least) in counts.items():
        if not isinstance(value, int | np.integer) or value < least:
            raise SettingsError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    if np.abs(np.roots([1.0, *-np.atleast_1d(ar)])).max(initial=0.0) >= 1 - 1e-9:
        raise SettingsError(f"The innovations must be stationary, and with ar={ar} they are not.")
    noise = generator(seed, _STREAM).standard_normal((n_series or 1, _BURN_IN + n_obs)).T
    # SciPy's lfilter would do, but importing it adds over a second to the app's first page.
    shocks, weights = noise.copy(), np.atleast_1d(ar)[::-1]
    for lag, weight in enumerate(np.atleast_1d(ma), 1):
        shocks[lag:] += weight * noise[:-lag]
    for t in range(len(weights), len(shocks)) if weights.size else ():
        shocks[t] += weights @ shocks[t - len(weights) : t]
    return shocks[_BURN_IN:]


def _shaped(paths: np.ndarray, n_series: int | None) -> np.ndarray:
    return paths[:, 0] if n_series is None else paths


def random_walk(
    n_obs: int = 200,
    *,
    ar: Sequence[float] | float = (),
    ma: Sequence[float] | float = (),
    drift: float = 0.0,
    sigma: float | np.ndarray = 1.0,
    n_series: int | None = None,
    seed: int = 0,
) -> np.ndarray:
    """A random walk with ARMA innovations. `sigma` may give each period its own volatility.

    >>> random_walk(120, ar=0.5, n_series=3).shape
    (120, 3)
    """
    shocks = _shocks(n_obs, n_series, seed, ar, ma)
    if np.size(sigma) not in (1, n_obs):
        raise SettingsError(f"sigma must be one number or {n_obs}, one a period, not {np.size(sigma)}.")
    return _shaped(np.cumsum(drift + shocks * np.reshape(sigma, (-1, 1)), axis=0), n_series)


def one_bubble(
    n_obs: int = 200,
    *,
    span: tuple[float, float] = (0.4, 0.55),
    c: float = 1.0,
    alpha: float = 0.6,
    sigma: float = 6.79,
    ar: Sequence[float] | float = (),
    ma: Sequence[float] | float = (),
    n_series: int | None = None,
    seed: int = 0,
) -> np.ndarray:
    """Phillips, Shi and Yu's (2015) single bubble, starting from 100.

    The root is 1 + c/T^alpha over `span`, given as shares of the sample. The series then falls back to
    its level at the bubble's start.
    """
    return _shaped(_bubbles(sigma * _shocks(n_obs, n_series, seed, ar, ma), [span], c, alpha), n_series)


def two_bubbles(
    n_obs: int = 200,
    *,
    spans: Sequence[tuple[float, float]] = ((0.2, 0.4), (0.6, 0.7)),
    c: float = 1.0,
    alpha: float = 0.6,
    sigma: float = 6.79,
    ar: Sequence[float] | float = (),
    ma: Sequence[float] | float = (),
    n_series: int | None = None,
    seed: int = 0,
) -> np.ndarray:
    """Phillips, Shi and Yu's (2015) process with two bubbles, each as in `one_bubble`."""
    return _shaped(_bubbles(sigma * _shocks(n_obs, n_series, seed, ar, ma), spans, c, alpha), n_series)


def _bubbles(shocks: np.ndarray, spans: Sequence[tuple[float, float]], c: float, alpha: float) -> np.ndarray:
    n_obs = len(shocks)
    edges = [0.0, *np.ravel(spans)]
    if (np.diff(edges) <= 0).any() or edges[-1] > 1:
        raise SettingsError(
            f"Bubble spans must be rising shares of the sample, above 0 and up to 1, not {spans}."
        )
    dates = [(max(int(n_obs * first + 1e-9), 1), int(n_obs * last + 1e-9)) for first, last in spans]
    collapses = {last + 1: first for first, last in dates}
    paths = np.full((n_obs + 1, shocks.shape[1]), 100.0)
    for t in range(1, n_obs + 1):
        root = 1 + c * n_obs**-alpha if any(first <= t <= last for first, last in dates) else 1.0
        paths[t] = root * paths[collapses.get(t, t - 1)] + shocks[t - 1]
    return paths[1:]


def evans_bubble(
    n_obs: int = 200,
    *,
    rate: float = 0.05,
    threshold: float = 1.0,
    restart: float = 0.5,
    survival: float = 0.85,
    tau: float = 0.05,
    n_series: int | None = None,
    seed: int = 0,
) -> np.ndarray:
    """Evans's (1991) periodically collapsing bubble, which is expected to grow at `rate` in every period.

    Above `threshold` it grows faster, and each period it falls back to `restart` unless it survives.
    """
    if not (0 < restart < (1 + rate) * threshold and 0 < survival <= 1):
        raise SettingsError("Evans's bubble needs 0 < restart < (1 + rate)·threshold and 0 < survival ≤ 1.")
    noise = np.exp(tau * _shocks(n_obs, n_series, seed, (), ()) - tau**2 / 2)
    survives = generator(seed, _STREAM + 1).random(noise.shape) < survival
    paths = np.full(noise.shape, float(restart))
    for t in range(1, n_obs):
        grown = (1 + rate) * paths[t - 1]
        erupting = restart + survives[t] * (grown - restart) / survival
        paths[t] = np.where(paths[t - 1] <= threshold, grown, erupting) * noise[t]
    return _shaped(paths, n_series)
