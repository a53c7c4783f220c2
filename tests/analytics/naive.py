"""The slow, obvious statistics: one regression for each window. They share no code with the engine."""

import math
from fractions import Fraction

import numpy as np


def regression(y, lags, first):
    """The change at each position from `first` on, and its regressors: level, intercept and lagged changes."""
    t = np.arange(first, len(y))
    lagged = [y[t - lag] - y[t - lag - 1] for lag in range(1, lags + 1)]
    return np.column_stack([y[t - 1] - y[0], np.ones_like(y[t]), *lagged]), y[t] - y[t - 1]


def fit(y, lags, first):
    """The level's slope, its t-statistic, the SSR and the level's centred sum of squares."""
    x, change = regression(y, lags, first)
    q, r = np.linalg.qr(x)
    inverse = np.linalg.solve(r, q.T)
    slopes = inverse @ change
    ssr = np.sum((change - x @ slopes) ** 2)
    error = math.sqrt(ssr / (len(change) - lags - 2) * inverse[0] @ inverse[0])
    return slopes[0], slopes[0] / error, ssr, len(change) * x[:, 0].var()


def chosen_lags(y, max_lags, criterion):
    rows, scores = len(y) - 1 - max_lags, []
    for lags in range(max_lags + 1):
        slope, _, ssr, level_squares = fit(y, lags, max_lags + 1)
        variance = ssr / rows
        penalty = {
            "aic": 2 * lags,
            "bic": math.log(rows) * lags,
            "maic": 2 * (lags + slope**2 * level_squares / variance),
        }[criterion]
        scores.append(math.log(variance) + penalty / rows)
    return int(np.argmin(scores))


def adf(y, lags, criterion=None):
    return fit(y, chosen_lags(y, lags, criterion) if criterion else lags, lags + 1)[1]


def exact_adf(y, lags, criterion=None):
    """The t-statistic of whole numbers with no rounding, or NaN if a regressor is redundant or the fit is perfect."""
    x, change = regression(y, lags, lags + 1)
    columns = np.column_stack([x[:, 1:], x[:, 0], change])
    moments = columns.T @ columns
    for _ in range(lags + 1):
        if moments[0, 0] == 0:
            return math.nan
        # Elimination without division scales what is left, which the statistic does not notice.
        moments = moments[0, 0] * moments[1:, 1:] - np.outer(moments[1:, 0], moments[0, 1:])
    (level, cross), (_, total) = moments
    if level * total == cross**2:
        return math.nan
    square = cross**2 * (len(change) - lags - 2) / (level * total - cross**2)
    return math.sqrt(square) * (1 if cross > 0 else -1)


def whole_numbers(y):
    """Python integers in exact proportion to `y`."""
    fractions = [Fraction(value) for value in y]
    unit = max(fraction.denominator for fraction in fractions)
    return np.array([int(fraction * unit) for fraction in fractions], dtype=object)


def windows(y, lags, min_window, criterion=None, statistic=adf):
    """Every window's statistic, as [first position, last position]."""
    table = np.full((len(y), len(y)), np.nan)
    for last in range(len(y)):
        for start in range(last - min_window - lags + 1):
            table[start, last] = statistic(y[start : last + 1], lags, criterion)
    return table


def sequences(y, lags, min_window, criterion=None, statistic=adf):
    """BADF and BSADF."""
    table = windows(y, lags, min_window, criterion, statistic)
    return table[0], np.fmax.reduce(table, axis=0)
