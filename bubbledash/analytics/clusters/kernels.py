"""Liu, Phillips and Yu's procedure, on a few sums for each series.

A series' residual about its group's root is its own residual plus a multiple of its lagged level. Every pooled
quantity is therefore a quadratic in that multiple, and the data are read once, however many groupings are
tried. Series are sorted by slope, so a grouping is a list of edges. Slopes are roots less one.
"""

from typing import NamedTuple

import numpy as np

from bubbledash.analytics.core.jit import inline, kernel

# Columns of the sums. LONG_RUN and SCORE each start three: the terms of a quadratic.
SLOPE, SXX, SSR, RAW_SXX, RAW_SXY, LONG_RUN, SCORE, N_SUMS = 0, 1, 2, 3, 4, 5, 8, 11
# Slopes closer than this are one slope, so that a series and its copy in other units stay together.
TIE = 1e-11
_ROUNDING = 1e-32


class Rules(NamedTuple):
    """The settings as the kernels take them. `n_groups` is 0 when it is to be estimated."""

    n_rows: int
    n_groups: int
    max_groups: int
    iterative: bool
    penalty: float
    critical: np.ndarray  # of the Hausman test, by number of subgroups
    lone_groups: bool


@inline
def _bartlett(a: np.ndarray, b: np.ndarray, lags: int, out: np.ndarray) -> None:
    """Write the Bartlett-weighted sum of autocovariances of a + δb to `out`, as the terms in 1, δ and δ².

    It equals the sum of squared moving sums, whose cost does not grow with the lags.
    """
    n = len(a)
    run_a = run_b = aa = ab = bb = 0.0
    for t in range(n + lags):
        step_a, step_b = (a[t], b[t]) if t < n else (0.0, 0.0)
        if t > lags:
            step_a, step_b = step_a - a[t - lags - 1], step_b - b[t - lags - 1]
        run_a, run_b = run_a + step_a, run_b + step_b
        aa, ab, bb = aa + run_a * run_a, ab + run_a * run_b, bb + run_b * run_b
    out[0], out[1], out[2] = aa / (lags + 1), 2 * ab / (lags + 1), bb / (lags + 1)


@kernel
def series_sums(paths: np.ndarray, lags: int, score_lags: int) -> np.ndarray:
    """Return the sums of each row of `paths`. The raw ones measure the series from its first value."""
    n = paths.shape[1] - 1
    sums = np.empty((len(paths), N_SUMS))
    x, e = np.empty(n), np.empty(n)
    for i in range(len(paths)):
        y, out = paths[i], sums[i]
        total = 0.0
        for t in range(n):
            x[t], e[t] = y[t] - y[0], y[t + 1] - y[t]
            total += x[t]
        mean, growth = total / n, (y[n] - y[0]) / n
        sxx = sxy = ssr = 0.0
        for t in range(n):
            x[t], e[t] = x[t] - mean, e[t] - growth
            sxx, sxy = sxx + x[t] * x[t], sxy + x[t] * e[t]
        slope = sxy / sxx if sxx > 0 else 0.0
        for t in range(n):
            e[t] -= slope * x[t]
            ssr += e[t] * e[t]
        _bartlett(e, x, lags, out[LONG_RUN:])
        for t in range(n):
            e[t], x[t] = e[t] * x[t], x[t] * x[t]
        _bartlett(e, x, score_lags, out[SCORE:])
        out[SLOPE], out[SXX], out[SSR] = slope, sxx, ssr + _ROUNDING * sxx
        out[RAW_SXX], out[RAW_SXY] = sxx + n * mean * mean, sxy + n * mean * growth
        # An exact fit keeps a variance the size of rounding, so that its statistics stay finite.
        out[LONG_RUN] += _ROUNDING * sxx
        out[SCORE] += _ROUNDING * out[SCORE + 2]
    return sums


@kernel
def _best_cuts(values: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the exact k-means of sorted values, for every k up to `most`, by dynamic programming.

    `cuts` are the places where a group may end. `back[k, b]` is the cut that starts the last of k + 1 groups
    ending at cut b. It never falls as b rises, so halving the range finds a whole row in n log n steps.
    """
    n = len(values)
    cuts, totals = np.zeros(n + 1, np.int64), np.zeros(n + 1)
    m, total = 0, 0.0
    for i in range(n):
        total += values[i] - values[n // 2]
        if i == n - 1 or values[i + 1] - values[i] > TIE:
            m += 1
            cuts[m], totals[m] = i + 1, total
    most = min(most, m)
    back = np.zeros((most, m + 1), np.int64)
    # Least squares within groups is most squares between them.
    gain, previous = np.zeros(m + 1), np.zeros(m + 1)
    for b in range(1, m + 1):
        gain[b] = totals[b] ** 2 / cuts[b]
    pending = np.empty((64, 4), np.int64)
    for k in range(1, most):
        gain, previous = previous, gain
        pending[0] = (m if k == most - 1 else k + 1, m, k, m - 1)
        depth = 1
        while depth:
            depth -= 1
            first, last, low, high = (
                pending[depth, 0],
                pending[depth, 1],
                pending[depth, 2],
                pending[depth, 3],
            )
            b = (first + last) // 2
            best, where = -1.0, low
            for a in range(low, min(high, b - 1) + 1):
                value = previous[a] + (totals[b] - totals[a]) ** 2 / (cuts[b] - cuts[a])
                if value > best:
                    best, where = value, a
            gain[b], back[k, b] = best, where
            if first < b:
                pending[depth] = (first, b - 1, low, where)
                depth += 1
            if b < last:
                pending[depth] = (b + 1, last, where, high)
                depth += 1
    return cuts[: m + 1], back


@kernel
def _trace(cuts: np.ndarray, back: np.ndarray, count: int) -> np.ndarray:
    count, b = min(count, len(back)), len(cuts) - 1
    edges = np.zeros(count + 1, np.int64)
    for k in range(count, 0, -1):
        edges[k], b = cuts[b], back[k - 1, b]
    return edges


@kernel
def _iterate(values: np.ndarray, count: int) -> np.ndarray:
    """Return Algorithm 1's edges, started at even quantiles (0.3 and 0.8 for two groups), less empty groups."""
    n = len(values)
    centres, edges = np.empty(count), np.zeros(count + 1, np.int64)
    for k in range(count):
        place = (k + 0.6) / count * (n - 1)
        below = int(place)
        centres[k] = values[below] + (place - below) * (values[min(below + 1, n - 1)] - values[below])
    for _ in range(100 * n):
        moved, kept, start = False, 0, 0
        for k in range(count):
            stop = start
            border = (centres[k] + centres[k + 1]) / 2 if k < count - 1 else np.inf
            while stop < n and values[stop] <= border + TIE:
                stop += 1
            if stop > start:
                moved |= edges[kept + 1] != stop
                centres[kept], edges[kept + 1] = values[start:stop].mean(), stop
                kept, start = kept + 1, stop
        count = kept
        if not moved:
            break
    return edges[: count + 1]


@kernel
def split(slopes: np.ndarray, count: int, iterative: bool) -> np.ndarray:
    """Return the edges of up to `count` groups of sorted slopes."""
    if iterative:
        return _iterate(slopes, count)
    cuts, back = _best_cuts(slopes, count)
    return _trace(cuts, back, count)


@kernel
def _pool(group: np.ndarray) -> tuple[float, float, float, float, float]:
    """Return a group's slope (13), its D, and its residuals' sum of squares, long-run sum (15) and E (17)."""
    sxx = sxy = ssr = long_run = score = 0.0
    for i in range(len(group)):
        sxx, sxy = sxx + group[i, SXX], sxy + group[i, SXX] * group[i, SLOPE]
    slope = sxy / sxx
    for i in range(len(group)):
        gap = group[i, SLOPE] - slope
        ssr += group[i, SSR] + gap * gap * group[i, SXX]
        long_run += group[i, LONG_RUN] + gap * (group[i, LONG_RUN + 1] + gap * group[i, LONG_RUN + 2])
        score += group[i, SCORE] + gap * (group[i, SCORE + 1] + gap * group[i, SCORE + 2])
    return slope, sxx, ssr, long_run, score


@kernel
def group_tests(sums: np.ndarray, edges: np.ndarray, n_rows: int) -> np.ndarray:
    """Return each group's slope, t and J (18), as rows."""
    tests = np.empty((len(edges) - 1, 3))
    for k in range(len(tests)):
        slope, sxx, ssr, _, score = _pool(sums[edges[k] : edges[k + 1]])
        # The two corrections, ω²/2 − λ, come to σ²/2 at any bandwidth.
        corrected = slope + ssr / (2 * sxx)
        tests[k, 0] = slope
        # Without the paper's ω in the denominator, which would make t depend on the data's units.
        tests[k, 1] = corrected * sxx / np.sqrt(score)
        tests[k, 2] = corrected * n_rows * np.sqrt((edges[k + 1] - edges[k]) / 3)
    return tests


@kernel
def _hausman(group: np.ndarray, edges: np.ndarray, n_rows: int) -> float:
    """Return statistic (26), which tests whether the subgroups between `edges` share the group's slope."""
    sxx = group[:, RAW_SXX].sum()
    slope, distance = group[:, RAW_SXY].sum() / sxx, 0.0
    for k in range(len(edges) - 1):
        part = group[edges[k] : edges[k + 1]]
        gap = part[:, RAW_SXY].sum() / part[:, RAW_SXX].sum() - slope
        distance += gap * gap * len(part) / (len(group) - len(part))
    return distance * sxx * len(group) * n_rows / _pool(group)[3]


@kernel
def choose(sums: np.ndarray, rules: Rules) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return Algorithm 2's edges for sorted sums, IC (19) by number of groups, and the Hausman steps.

    `steps[G - 1, group]` holds the number of subgroups and the statistic, or NaN if the step was not taken.
    """
    slopes = sums[:, SLOPE].copy()
    cuts, back = _best_cuts(slopes, rules.max_groups)
    most = len(back)
    groupings = [
        _iterate(slopes, g) if rules.iterative else _trace(cuts, back, g) for g in range(1, most + 1)
    ]
    criterion, steps = np.empty(most), np.full((most, most, 2), np.nan)
    for g, edges in enumerate(groupings):
        ssr = 0.0
        for k in range(len(edges) - 1):
            ssr += _pool(sums[edges[k] : edges[k + 1]])[2]
        criterion[g] = np.log(ssr / (len(sums) * rules.n_rows)) + rules.penalty * (g + 1)
    for g in range(np.argmin(criterion), most - 1):
        edges, uniform = groupings[g], True
        for k in range(len(edges) - 1):
            parts = split(slopes[edges[k] : edges[k + 1]], most - g, rules.iterative)
            steps[g, k, 0] = len(parts) - 1
            if len(parts) > 2:
                steps[g, k, 1] = _hausman(sums[edges[k] : edges[k + 1]], parts, rules.n_rows)
                uniform &= steps[g, k, 1] <= rules.critical[len(parts) - 1]
        if uniform:
            return edges, criterion, steps
    return groupings[most - 1], criterion, steps


@kernel
def tested_groups(edges: np.ndarray, rules: Rules) -> np.ndarray:
    """Return which groups stand. In the automatic choice a lone series is an outlier, unless all are alone."""
    several = edges[1:] - edges[:-1] > 1
    if rules.lone_groups or rules.n_groups or not several.any():
        several[:] = True
    return several


@kernel
def highest_tests(panels: np.ndarray, rules: Rules) -> np.ndarray:
    """Return, for each panel of sums sorted by slope, the highest t and J over the groups that it falls into."""
    highest = np.empty((len(panels), 2))
    for r in range(len(panels)):
        sums = panels[r]
        if rules.n_groups:
            edges = split(sums[:, SLOPE].copy(), rules.n_groups, rules.iterative)
        else:
            edges = choose(sums, rules)[0]
        tests = group_tests(sums, edges, rules.n_rows)[tested_groups(edges, rules)]
        highest[r, 0], highest[r, 1] = tests[:, 1].max(), tests[:, 2].max()
    return highest


def single_tests(sums: np.ndarray, n_rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Return Phillips and Perron's t and J for each series. At bandwidth 0 they are Dickey and Fuller's."""
    slope, sxx, ssr, long_run = (sums[..., column] for column in (SLOPE, SXX, SSR, LONG_RUN))
    with np.errstate(invalid="ignore", divide="ignore"):
        momentum = (long_run - ssr) / (2 * sxx)
        t = (slope * np.sqrt(n_rows - 2) - momentum * np.sqrt(n_rows)) * np.sqrt(sxx / long_run)
    return t, n_rows * (slope - momentum)
