import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.stattools import adfuller

import bubbledash as bd
from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.adf import Design, default_window, sequences
from tests.analytics import naive

seeds = st.integers(0, 10**6)


def series(seed, n_obs):
    """In turn a walk, a walk with momentum, a bubble, and noise."""
    walk = bd.simulate.random_walk
    makers = (
        lambda: walk(n_obs, seed=seed),
        lambda: walk(n_obs, ar=0.7, ma=0.4, drift=0.3, seed=seed),
        lambda: bd.simulate.one_bubble(n_obs, span=(0.3, 0.8), seed=seed),
        lambda: np.diff(walk(n_obs + 1, seed=seed)),
    )
    return makers[seed % 4]()


def assert_equals_naive(y, lags, window, criterion=None):
    forward, backward = naive.sequences(y, lags, window, criterion)
    assert_allclose(bd.badf(y, lags, window, criterion), forward, rtol=1e-7, atol=1e-8)
    assert_allclose(bd.bsadf(y, lags, window, criterion), backward, rtol=1e-7, atol=1e-8)


@pytest.mark.filterwarnings("ignore:adfuller currently")
@pytest.mark.parametrize("lags", [0, 1, 4])
def test_the_naive_statistic_is_statsmodels(lags):
    y = series(1, 60)
    assert naive.adf(y, lags) == pytest.approx(adfuller(y, lags, autolag=None)[0], abs=1e-9)
    assert naive.exact_adf(naive.whole_numbers(y), lags) == pytest.approx(naive.adf(y, lags), abs=1e-9)


@settings(max_examples=30)
@given(seeds, st.sampled_from([0, 0, 1, 2, 4]), st.integers(3, 18), st.integers(1, 20))
def test_fixed_lags_equal_a_regression_in_each_window(seed, lags, spare_rows, dates):
    window = lags + spare_rows
    assert_equals_naive(series(seed, max(window + lags + dates, 5)), lags, window)


def test_more_lags():
    assert_equals_naive(series(1, 40), 6, 20)


@pytest.mark.parametrize("criterion", ["aic", "bic", "maic"])
@settings(max_examples=8)
@given(seed=seeds, spare_rows=st.integers(4, 14), dates=st.integers(1, 14))
def test_lags_chosen_in_each_window_equal_the_naive_choice(criterion, seed, spare_rows, dates):
    assert_equals_naive(series(seed, 8 + spare_rows + dates), 4, 4 + spare_rows, criterion)


def test_the_criteria_differ_from_each_other_and_from_fixed_lags():
    y = series(5, 80)
    found = {bd.bsadf(y, 4, criterion=criterion).tobytes() for criterion in (None, "aic", "bic", "maic")}
    assert len(found) == 4


@pytest.mark.parametrize(("n_obs", "window"), [(100, 19), (200, 27), (400, 40), (1600, 88), (1680, 90)])
def test_default_window(n_obs, window):
    assert default_window(n_obs) == window


@pytest.mark.parametrize("lags", [0, 2])
def test_the_first_statistic_sits_after_the_window_and_the_lags(lags):
    present = ~np.isnan(bd.bsadf(series(0, 100), lags))
    assert_array_equal(present, np.arange(100) >= 19 + lags)


@given(seeds, st.sampled_from([0, 1, 4]), st.integers(30, 90))
def test_later_data_change_no_earlier_statistic(seed, lags, stop):
    y = series(seed, 100)
    assert_allclose(bd.bsadf(y[:stop], lags, 15), bd.bsadf(y, lags, 15)[:stop], rtol=1e-8, atol=1e-9)


@given(seeds, st.sampled_from([0, 1, 4]))
def test_more_windows_never_lower_the_supremum(seed, lags):
    y = series(seed, 100)
    forward, wide, narrow = (f(y, lags, w)[40:] for f, w in ((bd.badf, 30), (bd.bsadf, 30), (bd.bsadf, 12)))
    assert (forward <= wide + 1e-9).all()
    assert (wide <= narrow + 1e-9).all()


@pytest.mark.parametrize(("lags", "criterion"), [(0, None), (1, None), (4, "bic")])
def test_a_series_does_not_depend_on_threads_chunks_or_neighbours(lags, criterion):
    design = Design.checked(60, lags, None, criterion)
    y = bd.simulate.random_walk(60, n_series=2 * design.chunk + 3)
    y[10:40, 1] = y[10, 1]
    y[:, 2] *= 1e200
    together = bd.bsadf(y, lags, criterion=criterion)
    with runtime.using(runtime.Runtime(threads=1)):
        assert_array_equal(bd.bsadf(y[:, ::-1], lags, criterion=criterion)[:, ::-1], together)
    for column in (0, 1, 2, 3, design.chunk, -1):
        assert_array_equal(bd.bsadf(y[:, column], lags, criterion=criterion), together[:, column])


def test_each_column_runs_on_its_own_span():
    y = bd.simulate.random_walk(120, n_series=4)
    y[:20, 0] = y[100:, 0] = y[:50, 1] = y[:, 3] = np.nan
    found = bd.bsadf(y, 1)
    assert_array_equal(found[20:100, 0], bd.bsadf(y[20:100, 0], 1))
    assert_array_equal(found[50:, 1], bd.bsadf(y[50:, 1], 1))
    assert_array_equal(found[:, 2], bd.bsadf(y[:, 2], 1))
    assert np.isnan(found[np.isnan(y)]).all()


def test_input_is_left_unchanged_and_may_be_of_any_layout():
    y = np.round(100 * bd.simulate.random_walk(50, n_series=3))
    expected, frozen = bd.bsadf(y.copy()), y.copy()
    frozen.flags.writeable = False
    for form in (frozen, np.asfortranarray(y), y.astype(int), y.astype(np.float32), y.tolist()):
        assert_array_equal(bd.bsadf(form), expected)
        assert_array_equal(form, y)


def test_no_window_is_left_out_of_an_ordinary_series():
    assert sequences(series(0, 80)[None], Design.checked(80, 1, None)).left_out.tolist() == [0]


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_gap_is_refused_with_its_place(bad):
    y = series(0, 50)
    y[17] = bad
    with pytest.raises(bd.InputError, match="row 17"):
        bd.bsadf(y)


def test_too_short_a_sample_gives_the_minimum():
    with pytest.raises(bd.SampleTooShortError, match="at least 23") as raised:
        bd.bsadf(series(0, 22), 2, 20)
    assert raised.value.minimum == 23
    assert np.isfinite(bd.bsadf(series(0, 23), 2, 20)[-1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lags": -1}, "Lags"),
        ({"lags": 1.5}, "Lags"),
        ({"lags": 4, "min_window": 6}, "at least 7 rows"),
        ({"lags": 2, "criterion": "hqic"}, "aic, bic or maic"),
    ],
)
def test_bad_settings_are_named(arguments, message):
    with pytest.raises(bd.SettingsError, match=message):
        bd.bsadf(series(0, 50), **arguments)


@pytest.mark.parametrize("y", [[], ["a", "b"], np.zeros((30, 2, 2)), 3.0])
def test_what_is_no_series_is_refused(y):
    with pytest.raises(bd.InputError):
        bd.bsadf(y)
