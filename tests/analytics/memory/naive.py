"""Robinson's test and the break search as their formulas read: slow and obvious."""

from itertools import combinations, product

import numpy as np
from scipy import linalg, optimize, signal, special


def filter_matrix(d, n):
    return linalg.toeplitz((-1) ** np.arange(n) * special.binom(d, np.arange(n)), np.zeros(n))


def design(n, breaks=()):
    t = np.arange(1, n + 1)
    return np.column_stack([np.ones(n), t, *(z for b in breaks for z in (t > b, (t - b) * (t > b)))])


def residuals(y, d, breaks=()):
    matrix = filter_matrix(d, len(y))
    z, x = matrix @ design(len(y), breaks), matrix @ y
    return x - z @ np.linalg.lstsq(z, x)[0]


def robinson(y, d, ar=0, ma=0, breaks=()):
    u, n = residuals(y, d, breaks), len(y)
    angles = 2 * np.pi * np.arange(1, n) / n
    periodogram = np.abs(np.exp(1j * np.outer(angles, np.arange(1, n + 1))) @ u) ** 2 / (2 * np.pi * n)
    waves = np.exp(1j * np.outer(angles, np.arange(1, max(ar, ma) + 1)))

    def g(eta):
        return np.abs((1 + waves[:, :ma] @ eta[ar:]) / (1 - waves[:, :ar] @ eta[:ar])) ** 2

    def variance(eta):
        invertible = (np.abs(np.roots([1, *eta[ar:]])) < 1).all()
        return 2 * np.pi / n * (periodogram / g(eta)).sum() if invertible else 1e300

    eta, psi = np.zeros(0), np.log(np.abs(2 * np.sin(angles / 2)))
    spread = psi @ psi
    if ar + ma:
        starts = product(*[[0.0]] * ar, *[[-0.3, 0.3]] * ma)
        options = {"xatol": 1e-8, "fatol": 1e-14, "maxiter": 5000}
        fits = [
            optimize.minimize(variance, np.add(x, 0.1), method="Nelder-Mead", options=options) for x in starts
        ]
        eta = min(fits, key=lambda fit: fit.fun).x
        xi = np.column_stack([np.log(g(eta + h) / g(eta - h)) / 2e-6 for h in 1e-6 * np.eye(ar + ma)])
        spread -= psi @ xi @ np.linalg.solve(xi.T @ xi, xi.T @ psi)
    a = -2 * np.pi / n * (psi * periodogram / g(eta)).sum()
    return np.sqrt(n / (2 * spread / n)) * a / variance(eta)


def best_breaks(y, d, count, shortest):
    """Tries every partition."""
    n, matrix = len(y), filter_matrix(d, len(y))
    x, z = matrix @ y, matrix @ design(n, range(n))
    allowed = (b for b in combinations(range(n), count) if np.diff([0, *b, n]).min() >= shortest)

    def rss(breaks):
        return np.linalg.lstsq(z[:, [0, 1, *(2 * b + i for b in breaks for i in (2, 3))]], x)[1][0]

    return min(allowed, key=rss)


def arfima(n, d, ar=0.0, ma=0.0, *, seed, count=1):
    """Columns whose truncated d-th difference is ARMA(1, 1)."""
    shocks = signal.lfilter(
        [1, ma], [1, -ar], np.random.default_rng(seed).normal(size=(n + 200, count)), axis=0
    )
    return linalg.solve_triangular(filter_matrix(d, n), shocks[200:], lower=True)
