"""The kernels against the paper's formulas, written out the slow way."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import chi2, norm
from statsmodels.tsa.stattools import adfuller

import bubbledash as bd


def mixed_panel(seed, n=18, periods=70):
    random = np.random.default_rng(seed)
    roots = random.choice([0.7, 0.95, 1.0, 1.04], n)
    y, u = np.zeros((periods, n)), np.zeros(n)
    for t in range(1, periods):
        u = 0.4 * u + random.standard_normal(n)
        y[t] = roots * y[t - 1] + u
    return y * random.uniform(0.5, 2, n) + random.uniform(50, 150, n)


def demeaned(y):
    return y[1:] - y[1:].mean(axis=0), y[:-1] - y[:-1].mean(axis=0)


def pooled_root(y):
    now, before = demeaned(y)
    return (now * before).sum() / (before**2).sum()


def residuals(y):
    now, before = demeaned(y)
    return now - pooled_root(y) * before


def one_sided(u, lags):
    return sum((1 - lag / (lags + 1)) * (u[lag:] * u[:-lag]).sum() for lag in range(1, lags + 1))


def panel_tests(y):
    rows, n = len(y) - 1, y.shape[1]
    u, before = residuals(y), demeaned(y)[1]
    lam = one_sided(u, int(rows**0.3)) / u.size
    omega2, d = (u**2).mean() + 2 * lam, (before**2).sum()
    phi = before * u - (before * u).mean()
    e = (phi**2).sum() + 2 * one_sided(phi, int(rows**0.1))
    gap = pooled_root(y) - 1 - n * rows * lam / d + n * rows * omega2 / (2 * d)
    return gap * d / np.sqrt(e), np.sqrt(n / 3) * rows * gap


def unit_losses(y, roots):
    """Each series' term of objective (8), under each root."""
    now, before = demeaned(y)
    return np.array([((now - root * before) ** 2).sum(axis=0) / (before**2).sum(axis=0) for root in roots])


def own_roots(y):
    return np.array([pooled_root(column[:, None]) for column in y.T])


def algorithm_1(y, count):
    own = own_roots(y)
    roots = np.quantile(own, (np.arange(count) + 0.6) / count)
    for _ in range(100):
        labels = unit_losses(y, roots).argmin(axis=0)
        roots = [own[labels == label].mean() for label in np.unique(labels)]
    return [y[:, labels == label] for label in np.unique(labels)][::-1]


def hausman(y, count):
    y = y - y[0]
    parts = algorithm_1(y, count)
    if len(parts) < 2:
        return np.nan, 1
    whole, *roots = ((part[1:] * part[:-1]).sum() / (part[:-1] ** 2).sum() for part in (y, *parts))
    u, shares = residuals(y), np.array([part.shape[1] for part in parts]) / y.shape[1]
    omega2 = ((u**2).sum() + 2 * one_sided(u, int(len(u) ** 0.3))) / u.size
    gaps = whole - np.array(roots)
    return gaps @ np.linalg.inv(np.diag(1 / shares - 1) * omega2 / (y[:-1] ** 2).sum()) @ gaps, len(parts)


@pytest.mark.parametrize("seed", range(4))
def test_default_grouping_is_the_best_of_every_assignment(seed):
    y = mixed_panel(seed, n=7)
    own = own_roots(y)

    def spread(labels):
        return sum(own[labels == g].var() * (labels == g).sum() for g in set(labels))

    best = min(spread(np.array((0, *labels))) for labels in product(range(3), repeat=6))
    assert spread(bd.cluster(y, 3, replications=0).membership.to_numpy()) == pytest.approx(best)


@pytest.mark.parametrize("count", [2, 5, 12])
def test_large_grouping_equals_quadratic_dynamic_programming(count):
    series = bd.cluster(mixed_panel(count, n=90), count, replications=0).series
    roots = np.sort(series["rho"])
    cost = np.full((91, 91), np.inf)
    for a, b in zip(*np.triu_indices(91, 1), strict=True):
        cost[a, b] = roots[a:b].var() * (b - a)
    best = cost[0]
    for _ in range(count - 1):
        best = (best[:, None] + cost).min(axis=0)
    gaps = series["rho"] - series.groupby("group")["rho"].transform("mean")
    assert (gaps**2).sum() == pytest.approx(best[-1])


@pytest.mark.parametrize(("seed", "count"), list(product(range(4), (1, 2, 4))))
def test_algorithm_1_and_the_panel_tests(seed, count):
    y = mixed_panel(seed)
    groups, expected = bd.cluster(y, count, replications=0, preset="paper").groups, algorithm_1(y, count)
    assert groups["size"].tolist() == [part.shape[1] for part in expected]
    np.testing.assert_allclose(groups["rho"], [pooled_root(part) for part in expected], rtol=1e-11)
    tests = np.array([panel_tests(part) for part in expected])
    np.testing.assert_allclose(groups[["t", "j"]], tests, rtol=1e-8)
    np.testing.assert_allclose(groups[["p_normal", "p_normal_j"]], norm.sf(tests), rtol=1e-6)


@pytest.mark.parametrize(("seed", "factor"), list(product(range(4), (0.0, 0.2, 5.0))))
def test_algorithm_2(seed, factor):
    y = mixed_panel(seed, n=40)
    size = y[1:].size
    result = bd.cluster(y, replications=0, preset="paper", hausman_factor=factor, penalty_exponent=0.4)
    groupings = {g: algorithm_1(y, g) for g in range(1, 8)}
    criterion = [
        np.log(sum((residuals(part) ** 2).sum() for part in parts) / size) + g * size**-0.4
        for g, parts in groupings.items()
    ]
    np.testing.assert_allclose(result.criterion, criterion, rtol=1e-9)
    chosen, statistics = 7, []
    for g in range(np.argmin(criterion) + 1, 7):
        tests = [hausman(part, 8 - g) for part in groupings[g]]
        statistics += [w for w, _ in tests]
        if not any(w > (1 + factor * np.log(size)) * chi2.ppf(0.95, df) for w, df in tests):
            chosen = g
            break
    np.testing.assert_allclose(result.hausman["statistic"], statistics, rtol=1e-7)
    assert result.n_groups == result.estimated_groups == len(groupings[chosen])


@pytest.mark.filterwarnings("ignore:adfuller currently")
def test_single_tests_without_lags_are_dickey_fuller():
    y = mixed_panel(0)
    expected = [adfuller(column, maxlag=0, autolag=None)[0] for column in y.T]
    np.testing.assert_allclose(bd.cluster(y, replications=0, bandwidth=0).series["t"], expected, rtol=1e-9)


def test_single_tests_are_hamiltons_phillips_perron():
    y = mixed_panel(1)
    for column, found in zip(y.T[:, :, None], bd.cluster(y, replications=0).series.itertuples(), strict=True):
        u, slope = residuals(column), pooled_root(column) - 1
        rows, variance = len(u), (u**2).mean()
        long_run, s = variance + 2 * one_sided(u, 3) / rows, np.sqrt((u**2).sum() / (rows - 2))
        error = s / np.sqrt((demeaned(column)[1] ** 2).sum())
        excess = (long_run - variance) / 2
        t = np.sqrt(variance / long_run) * slope / error - excess / np.sqrt(long_run) * rows * error / s
        assert (found.t, found.j) == pytest.approx((t, rows * slope - (rows * error / s) ** 2 * excess))


def test_rolling_windows_equal_separate_runs():
    y = mixed_panel(2)
    y[:35, 0] = np.nan
    rolling = bd.rolling_clusters(y, 3, window=30)
    assert rolling.membership.index.tolist() == list(range(29, 70))
    for end in (29, 50, 69):
        window = y[end - 29 : end + 1]
        complete = ~np.isnan(window).any(axis=0)
        alone = bd.cluster(window[:, complete], 3, replications=0)
        assert rolling.membership.loc[end].notna().tolist() == complete.tolist()
        assert rolling.membership.loc[end].dropna().tolist() == alone.membership.tolist()
        np.testing.assert_allclose(rolling.group_roots.loc[end], alone.groups["rho"])
