"""The engine against exact arithmetic, on the numbers that break sums of squares."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import bubbledash as bd
from bubbledash.analytics.core.adf import Design, sequences
from tests.analytics import naive

RULES = [(0, None), (1, None), (4, None), (4, "aic"), (4, "bic"), (4, "maic")]
WINDOW = 10


def ticks(n_obs, seed=0):
    """A walk in steps of 1/1024, to which a large level can be added without rounding."""
    return np.round(1024 * bd.simulate.random_walk(n_obs, ar=0.5, seed=seed)) / 1024


def assert_exact(y, lags, reference=None, tolerance=1e-7):
    """The engine's sequences of `y`, and its count of windows left out, are the exact ones of `reference`."""
    exact = naive.whole_numbers(y if reference is None else reference)
    table = naive.windows(exact, lags, WINDOW, statistic=naive.exact_adf)
    design = Design.checked(len(y), lags, WINDOW)
    found = sequences(y[None], design)
    assert_allclose(found.badf[0], table[0], rtol=tolerance, atol=tolerance)
    assert_allclose(found.bsadf[0], np.fmax.reduce(table, axis=0), rtol=tolerance, atol=tolerance)
    assert found.left_out[0] == design.windows - np.isfinite(table).sum()
    return found.left_out[0]


@pytest.mark.parametrize(("lags", "criterion"), RULES)
@pytest.mark.parametrize("level", [1e8, -1e8, 1e11])
def test_a_level_changes_nothing(level, lags, criterion):
    y = ticks(200)
    assert_allclose(
        bd.bsadf(y + level, lags, criterion=criterion), bd.bsadf(y, lags, criterion=criterion), atol=1e-9
    )


@pytest.mark.parametrize(("lags", "criterion"), RULES)
@settings(max_examples=15)
@given(exponent=st.integers(-300, 300), sign=st.sampled_from([1, -1]), seed=st.integers(0, 99))
def test_a_scale_changes_nothing(lags, criterion, exponent, sign, seed):
    y = bd.simulate.one_bubble(80, seed=seed)
    scaled = bd.bsadf(y * sign * 10.0**exponent, lags, criterion=criterion)
    assert_allclose(scaled, bd.bsadf(y, lags, criterion=criterion), rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("lags", [0, 1])
@pytest.mark.parametrize(
    "shape",
    [
        pytest.param(lambda y, t: y + 1e8, id="level 1e8"),
        pytest.param(lambda y, t: y + 1e6 * t, id="steep trend"),
        pytest.param(lambda y, t: y + 1e8 * (t > 14), id="huge jump"),
        pytest.param(lambda y, t: np.where(t < 12, 1e8 * y, y), id="calm after a storm"),
        pytest.param(lambda y, t: np.where(t < 15, y, 1e8 * y), id="storm after a calm"),
        pytest.param(lambda y, t: np.exp(t + y / 10), id="hyperinflation"),
        pytest.param(lambda y, t: 100 * 1.1**t + y / 1e4, id="nearly exact growth"),
    ],
)
def test_awkward_shapes_equal_exact_arithmetic(shape, lags):
    assert assert_exact(shape(bd.simulate.random_walk(30, seed=3), np.arange(30)), lags) == 0


@settings(max_examples=12)
@given(st.integers(0, 99), st.sampled_from([0, 1, 2]), st.integers(0, 14), st.sampled_from([0, 1, -3]))
def test_flat_and_straight_stretches_are_left_out_and_counted(seed, lags, start, slope):
    y = ticks(30, seed)
    y[start : start + 16] = y[start] + slope * np.arange(16)
    assert assert_exact(y, lags) > 0


@pytest.mark.parametrize("lags", [0, 1, 2])
@pytest.mark.parametrize(("level", "unit"), [(0, 0.1), (137.3, 0.01), (1e8, 1 / 3), (0, 1e-200)])
def test_a_line_that_rounding_has_roughened_is_still_a_line(level, unit, lags):
    y = np.round(10 * ticks(30))
    y[6:24] = y[6] + 7 * np.arange(18)
    # Values near 1e8 are themselves rounded at 1e-8, so only the unrounded ones can be held to 1e-7.
    assert assert_exact(level + unit * y, lags, reference=y, tolerance=1e-5 if level == 1e8 else 1e-7) > 0


@pytest.mark.parametrize("lags", [0, 1])
def test_yearly_values_interpolated_to_months(lags):
    y = np.interp(np.arange(37), [0, 12, 24, 36], [1200, 1236, 1224, 1320])
    assert assert_exact(y * 0.1, lags, reference=y) > 0


@pytest.mark.parametrize(("lags", "criterion"), RULES)
@pytest.mark.parametrize(
    "y",
    [np.zeros(60), np.full(60, 0.1), 0.1 * np.arange(60), 100 * 1.03 ** np.arange(60), np.arange(60.0) % 2],
    ids=["zero", "constant", "line", "exact growth", "alternating"],
)
def test_a_formula_has_no_statistic(y, lags, criterion):
    assert_array_equal(bd.bsadf(y, lags, criterion=criterion), np.full(60, np.nan))


@pytest.mark.parametrize(("lags", "criterion"), RULES)
@given(st.lists(st.sampled_from([0, 0, 0, 0, 0, 1, -1, 2]), min_size=30, max_size=60))
def test_sticky_prices_never_give_an_absurd_statistic(lags, criterion, steps):
    found = bd.bsadf(100 + 0.1 * np.cumsum(steps), lags, criterion=criterion)
    assert not (np.abs(found) > 1e4).any()


def test_error_does_not_build_up_over_a_long_series():
    y = 1e8 + bd.simulate.random_walk(5000, drift=0.2)
    for lags in (0, 1):
        assert bd.badf(y, lags)[-1] == pytest.approx(naive.adf(y, lags), abs=1e-8)
