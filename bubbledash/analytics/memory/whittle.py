"""Whittle estimates of ARMA errors, and Robinson's score, from periodograms.

A lag polynomial is held as [1, a1, a2, ...]. Given the MA part, the best AR part solves the Yule–Walker
equations, so only the MA part is searched. It is written through its reflection coefficients, each
`_EDGE`·sin(angle): every angle is invertible, and a minimum at the edge is a smooth one.
"""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from bubbledash.analytics.core.jit import kernel

MAX_AR = 12
MAX_MA = 3
_EDGE = 0.99
_STARTS_A_TERM = {1: 9, 2: 5, 3: 3}
_MAX_STEPS = 60


class Order(NamedTuple):
    ar: int = 0
    ma: int = 0

    def __str__(self) -> str:
        if self.ar and self.ma:
            return f"ARMA({self.ar}, {self.ma})"
        return f"AR({self.ar})" if self.ar else f"MA({self.ma})" if self.ma else "white-noise"


class Scores(NamedTuple):
    """For each periodogram: Robinson's statistic, the innovation variance and the two lag polynomials."""

    statistic: np.ndarray
    variance: np.ndarray
    ar: np.ndarray
    ma: np.ndarray


def shortest_sample(order: Order) -> int:
    """Return the fewest periods: a frequency for each term, for the variance and for d, and one to spare."""
    return 2 * (sum(order) + 3)


def score(residuals: np.ndarray, order: Order) -> Scores:
    """Return the errors' fit to each row of residuals, and the test for long memory left in it."""
    n_obs = residuals.shape[1]
    weights, psi, cosines = _frequencies(n_obs, max(order))
    waves = np.fft.rfft(residuals)[:, 1:]
    power = (waves.real**2 + waves.imag**2) * (weights / n_obs**2)
    return Scores(*_score_rows(power, weights, psi, cosines, order.ar, _starts(order.ma), n_obs))


def standard_errors(ar: np.ndarray, ma: np.ndarray, n_obs: int) -> np.ndarray:
    """Return the AR and then the MA coefficients' standard errors, given d. NaN if the two parts cancel."""
    weights, _, cosines = _frequencies(n_obs, max(len(ar), len(ma)) - 1)
    slopes = np.empty((len(ar) + len(ma) - 2, len(weights)))
    _slopes(ar, cosines, slopes[: len(ar) - 1], np.empty(len(weights)))
    _slopes(ma, cosines, slopes[len(ar) - 1 :], np.empty(len(weights)))
    information = (slopes * weights) @ slopes.T / 2
    if len(slopes) and np.linalg.cond(information) > 1e12:
        return np.full(len(slopes), np.nan)
    return np.sqrt(np.diag(np.linalg.inv(information)))


@lru_cache(maxsize=32)
def _frequencies(n_obs: int, lags: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the frequencies' weights, ψ and cosines. The spectrum is symmetric, so those below π count twice."""
    steps = np.arange(1, n_obs // 2 + 1)
    angles = 2 * np.pi * steps / n_obs
    weights = np.where(2 * steps == n_obs, 1.0, 2.0)
    return weights, np.log(2 * np.sin(angles / 2)), np.cos(np.outer(np.arange(lags + 1), angles))


@lru_cache(maxsize=MAX_MA + 1)
def _starts(terms: int) -> np.ndarray:
    axis = np.linspace(-1.3, 1.3, _STARTS_A_TERM[terms]) if terms else ()
    return np.array(list(product(axis, repeat=terms)))


@kernel
def _dot(first: np.ndarray, second: np.ndarray) -> float:
    """Return the dot product, as four running sums since the compiler may not reorder one."""
    a = b = c = d = 0.0
    whole = len(first) // 4
    for j in range(whole):
        a += first[4 * j] * second[4 * j]
        b += first[4 * j + 1] * second[4 * j + 1]
        c += first[4 * j + 2] * second[4 * j + 2]
        d += first[4 * j + 3] * second[4 * j + 3]
    for j in range(4 * whole, len(first)):
        a += first[j] * second[j]
    return a + b + c + d


@kernel
def _gain(polynomial: np.ndarray, cosines: np.ndarray, out: np.ndarray) -> None:
    """Write the polynomial's squared modulus at each frequency to `out`."""
    out[:] = 0.0
    for lag in range(len(polynomial)):
        weight = 0.0
        for i in range(lag, len(polynomial)):
            weight += polynomial[i] * polynomial[i - lag]
        weight *= 2.0 if lag else 1.0
        for j in range(len(out)):
            out[j] += weight * cosines[lag, j]


@kernel
def _slopes(polynomial: np.ndarray, cosines: np.ndarray, out: np.ndarray, gain: np.ndarray) -> None:
    """Write the derivative of the log gain in each coefficient to `out`: the paper's ξ, up to sign."""
    _gain(polynomial, cosines, gain)
    for term in range(len(out)):
        out[term] = 0.0
        for i in range(len(polynomial)):
            weight, lag = 2 * polynomial[i], abs(term + 1 - i)
            for j in range(len(gain)):
                out[term, j] += weight * cosines[lag, j]
        for j in range(len(gain)):
            out[term, j] /= max(gain[j], 1e-14)  # a fitted root can fall on a Fourier frequency


@kernel
def _reflect(polynomial: np.ndarray, degree: int, reflection: float) -> None:
    """Take Levinson's step, in place, from `degree` − 1 to `degree`."""
    for i in range(1, degree // 2 + 1):
        low, high = polynomial[i], polynomial[degree - i]
        polynomial[i], polynomial[degree - i] = low + reflection * high, high + reflection * low
    polynomial[degree] = reflection


@kernel
def _moving_average(angles: np.ndarray, out: np.ndarray) -> None:
    out[0] = 1.0
    for i in range(len(angles)):
        _reflect(out, i + 1, _EDGE * np.sin(angles[i]))


@kernel
def _autoregression(power: np.ndarray, cosines: np.ndarray, out: np.ndarray, moments: np.ndarray) -> float:
    """Return the innovation variance, and write the Yule–Walker coefficients to `out`."""
    for lag in range(len(out)):
        moments[lag] = _dot(power, cosines[lag])
    out[0], variance = 1.0, moments[0]
    for degree in range(1, len(out)):
        total = 0.0
        for i in range(degree):
            total += out[i] * moments[degree - i]
        _reflect(out, degree, -total / variance)
        variance *= 1 - out[degree] ** 2
    return variance


@kernel
def _profile(
    angles: np.ndarray,
    power: np.ndarray,
    cosines: np.ndarray,
    ar: np.ndarray,
    ma: np.ndarray,
    work: np.ndarray,
) -> float:
    """Return the least variance for this MA part. Its gain is left in work[0], and power over gain in work[1]."""
    _moving_average(angles, ma)
    _gain(ma, cosines, work[0])
    for j in range(len(power)):
        work[1, j] = power[j] / work[0, j]
    return _autoregression(work[1], cosines, ar, work[2])


@kernel
def _gradient(
    angles: np.ndarray, cosines: np.ndarray, ar: np.ndarray, ma: np.ndarray, work: np.ndarray, out: np.ndarray
) -> None:
    """Write the gradient of the log variance in the angles to `out`. Call it straight after `_profile`."""
    _gain(ar, cosines, work[2])
    variance = _dot(work[1], work[2])
    for j in range(work.shape[1]):
        work[2, j] *= work[1, j] / work[0, j]
    moments, rest = work[3], work[4]
    for lag in range(len(ma)):
        moments[lag] = _dot(work[2], cosines[lag])
    for term in range(len(angles)):
        # The polynomial is linear in each reflection, so its derivative is (at 1) − (at 0).
        total = 0.0
        for value in (1.0, 0.0):
            rest[0] = 1.0
            for i in range(len(angles)):
                _reflect(rest, i + 1, value if i == term else _EDGE * np.sin(angles[i]))
            for i in range(len(ma)):
                for k in range(len(ma)):
                    total += (2 * value - 1) * rest[k] * ma[i] * moments[abs(k - i)]
        out[term] = -2 * total / variance * _EDGE * np.cos(angles[term])


@kernel
def _search(
    power: np.ndarray,
    cosines: np.ndarray,
    starts: np.ndarray,
    ar: np.ndarray,
    ma: np.ndarray,
    work: np.ndarray,
) -> float:
    """Return the least variance that BFGS finds from the best start. The fit is left as `_profile` leaves it."""
    terms, best, least = starts.shape[1], 0, np.inf
    for i in range(len(starts)):
        variance = _profile(starts[i], power, cosines, ar, ma, work)
        if variance < least:
            best, least = i, variance
    if terms == 0:
        return least
    angles, inverse, scratch = starts[best].copy(), np.eye(terms) / 2, np.empty((5, terms))
    slope, step, trial, change, bent = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    _profile(angles, power, cosines, ar, ma, work)
    _gradient(angles, cosines, ar, ma, work, slope)
    for _ in range(_MAX_STEPS):
        descent, longest = 0.0, 0.0
        for i in range(terms):
            step[i] = 0.0
            for k in range(terms):
                step[i] -= inverse[i, k] * slope[k]
            descent += step[i] * slope[i]
            longest = max(longest, abs(step[i]))
        if not descent < -1e-13:
            break
        length = min(1.0, 0.5 / longest)
        while True:
            for i in range(terms):
                trial[i] = angles[i] + length * step[i]
            variance = _profile(trial, power, cosines, ar, ma, work)
            if variance <= least * (1 + 1e-4 * length * descent) or length < 1e-9:
                break
            length /= 3
        least = variance
        _gradient(trial, cosines, ar, ma, work, change)
        for i in range(terms):
            angles[i], step[i] = trial[i], length * step[i]
            slope[i], change[i] = change[i], change[i] - slope[i]
        _update_inverse(inverse, step, change, bent)
    return least


@kernel
def _update_inverse(inverse: np.ndarray, step: np.ndarray, change: np.ndarray, bent: np.ndarray) -> None:
    curvature, stretch = 0.0, 0.0
    for i in range(len(step)):
        bent[i] = 0.0
        for k in range(len(step)):
            bent[i] += inverse[i, k] * change[k]
        curvature += step[i] * change[i]
        stretch += bent[i] * change[i]
    if curvature <= 0:  # on a concave stretch, stride out
        inverse *= 2
        return
    for i in range(len(step)):
        for k in range(len(step)):
            outer = (1 + stretch / curvature) * step[i] * step[k] - bent[i] * step[k] - step[i] * bent[k]
            inverse[i, k] += outer / curvature


@kernel
def _unexplained(columns: np.ndarray, weights: np.ndarray) -> float:
    """Return the last row's weighted sum of squares once the others are regressed out, in place."""
    size = 0.0
    for i in range(len(columns)):
        size = 0.0
        for j in range(len(weights)):
            size += weights[j] * columns[i, j] ** 2
        if size < 1e-12:  # AR and MA roots that cancel give the same column twice
            continue
        for k in range(i + 1, len(columns)):
            shared = 0.0
            for j in range(len(weights)):
                shared += weights[j] * columns[i, j] * columns[k, j]
            shared /= size
            for j in range(len(weights)):
                columns[k, j] -= shared * columns[i, j]
    return size


@kernel
def _score_rows(
    power: np.ndarray,
    weights: np.ndarray,
    psi: np.ndarray,
    cosines: np.ndarray,
    lags: int,
    starts: np.ndarray,
    n_obs: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    rows, terms = len(power), starts.shape[1]
    statistic, variance = np.full(rows, np.nan), np.full(rows, np.nan)
    ar, ma = np.zeros((rows, lags + 1)), np.zeros((rows, terms + 1))
    work, columns = np.empty((5, len(psi))), np.empty((lags + terms + 1, len(psi)))
    for row in range(rows):
        least = _search(power[row], cosines, starts, ar[row], ma[row], work)
        if not 1e-14 * power[row].sum() < least < np.inf:
            continue
        _slopes(ma[row], cosines, columns[lags:-1], work[2])
        _slopes(ar[row], cosines, columns[:lags], work[2])
        tilt = 0.0
        for j in range(len(psi)):
            tilt -= psi[j] * work[1, j] * work[2, j]
            columns[-1, j] = psi[j]
        statistic[row] = n_obs / np.sqrt(2 * _unexplained(columns, weights)) * tilt / least
        variance[row] = least
    return statistic, variance, ar, ma
