"""Simulated distributions, their bands, and the sieve."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter
from statsmodels.api import OLS

import bubbledash as bd
from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.adf import Design
from bubbledash.analytics.core.adf.single import simulated_sequences
from bubbledash.analytics.core.sieve import SHRUNK_ROOT, choose_lags, default_max_lags, fit_sieve, integrate
from bubbledash.analytics.stamping.null import NullModel, p_value, quantiles
from tests.analytics import naive


def test_critical_values_are_near_the_published_ones_and_dickey_fullers():
    values = bd.critical_values(100)
    assert_allclose(list(values.gsadf.values())[:2], [1.65, 2.00], atol=0.15)
    assert_allclose(list(values.adf.values())[:2], [-0.42, -0.05], atol=0.15)
    for level in (0.9, 0.95, 0.99):
        assert values.adf[level] < values.sadf[level] < values.gsadf[level]
        assert values.badf[level][-1] == values.adf[level]
        assert_array_equal(np.isnan(values.bsadf[level]), np.arange(100) < 19)


def test_critical_values_follow_the_lags_and_the_window():
    plain, lagged, wide = (
        bd.critical_values(100, lags, 500, min_window=window).gsadf[0.95]
        for lags, window in ((0, 19), (4, 19), (0, 60))
    )
    assert wide + 0.3 < plain < lagged - 0.3


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ({"n_obs": 0}, bd.SettingsError),
        ({"n_obs": 99.5}, bd.SettingsError),
        ({"n_obs": 100, "replications": 3}, bd.SettingsError),
        ({"n_obs": 10, "min_window": 20}, bd.SampleTooShortError),
        ({"n_obs": 10**6}, bd.LimitError),
    ],
)
def test_impossible_critical_values_are_refused(arguments, error):
    with pytest.raises(error):
        bd.critical_values(**arguments)


def test_each_band_is_the_order_statistic_of_its_own_draws():
    paths = NullModel(Design.checked(60, 0, None)).paths(runtime.generator(0, 0), 99).T
    forward, backward = simulated_sequences(paths, Design.checked(60, 0, None), 1.0)[:, 14:]
    draws = {
        "pointwise": backward,
        "sadf": np.maximum.accumulate(forward),
        "family-wise": np.broadcast_to(backward[-5:].max(axis=0), backward.shape),
    }
    for band, values in draws.items():
        found = bd.date_stamp(paths[:, 0], "monte-carlo", 99, band=band, horizon=5)
        for level, rank in ((0.9, 90), (0.95, 95), (0.99, 99)):
            assert_array_equal(found.bands[level].iloc[14:, 0], np.sort(values)[:, rank - 1])
            assert found.bands[level].iloc[:14, 0].isna().all()


def test_the_log_log_band():
    found = bd.date_stamp(bd.simulate.random_walk(60), "monte-carlo", 19, band="log-log", log_log_divisor=1.5)
    assert_allclose(found.band.iloc[14:, 0], np.log(np.log(np.arange(15, 61))) / 1.5)


def test_blank_draws_are_not_counted_and_too_few_give_no_band():
    draws = np.array([*range(1, 20), np.nan, np.nan])
    assert_array_equal(quantiles(draws[None])[:, 0], [18, 19, np.nan])
    assert (p_value(19.0, draws), p_value(19.5, draws)) == (2 / 20, 1 / 20)


@given(st.integers(0, 10**6), st.sampled_from(["aic", "bic", "maic"]), st.integers(30, 150))
def test_lag_choice_equals_the_naive_one(seed, criterion, n_obs):
    y = bd.simulate.random_walk(n_obs, ar=(0.3, 0.2), ma=0.4, seed=seed)
    assert choose_lags(y, 6, criterion) == naive.chosen_lags(y, 6, criterion)


def test_the_most_lags_are_the_papers():
    assert [default_max_lags(n_obs) for n_obs in (100, 200, 400)] == [8, 9, 11]


def test_the_sieve_is_the_adf_regression():
    y = bd.simulate.random_walk(200, ar=(0.4, 0.3))
    regressors, change = naive.regression(y, 2, 3)
    sieve, fitted = fit_sieve(y), OLS(change, regressors).fit()
    assert_allclose(sieve.coefficients, fitted.params[2:])
    assert_allclose(sieve.residuals, fitted.resid, atol=1e-10)
    assert not sieve.shrunk


def test_unstable_lags_are_shrunk_and_the_result_says_so():
    y = np.cumsum(lfilter([1], [1, 1.03], np.random.default_rng(0).normal(size=100)))
    sieve = fit_sieve(y)
    assert np.abs(np.roots([1, *-sieve.coefficients])).max() == pytest.approx(SHRUNK_ROOT)
    assert any("not stationary" in note for note in bd.date_stamp(y, replications=19).notes)


def test_paths_are_the_filtered_shocks_summed_after_the_burn_in():
    shocks = np.random.default_rng(0).normal(size=(50, 3))
    expected = lfilter([1], [1, -0.5, 0.2], shocks, axis=0)[20:].cumsum(axis=0).T
    assert_allclose(integrate(shocks, np.array([0.5, -0.2]), 30), expected)


@pytest.mark.parametrize("method", ["wild", "wild-sieve"])
def test_wild_paths_keep_each_periods_volatility(method):
    shocks = np.ones(39)
    shocks[25] = 10
    paths = NullModel(Design.checked(40, 0, None), method, shocks).paths(runtime.generator(0), 2000)
    assert_allclose(np.diff(paths).std(axis=0), shocks, rtol=0.1)


@pytest.mark.parametrize(
    ("problem", "fooled", "sound"),
    [
        ({"ar": 0.6}, {"method": "monte-carlo"}, {}),
        ({"sigma": np.repeat([1, 4], 40)}, {}, {"method": "wild"}),
        ({"ar": 0.6, "sigma": np.repeat([1, 4], 40)}, {"method": "wild"}, {"method": "wild-sieve"}),
        ({"drift": 1.0}, {}, {"drift": True}),
        ({"drift": 1.0}, {"method": "monte-carlo"}, {"method": "monte-carlo", "drift": True}),
        ({"drift": 1.0}, {"method": "wild"}, {"method": "wild", "drift": True}),
    ],
)
def test_each_method_copes_with_the_problem_that_fools_another(problem, fooled, sound):
    y = bd.simulate.random_walk(80, n_series=80, **problem)
    too_many, few = (
        bd.date_stamp(y, replications=39, **each).summary["explosive"].sum() for each in (fooled, sound)
    )
    # Four are expected of a sound test, and more than ten have a chance of 0.2%.
    assert few <= 10 < too_many
