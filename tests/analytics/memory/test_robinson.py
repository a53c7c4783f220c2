import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bubbledash as bd
from bubbledash.analytics.memory import breaks
from bubbledash.analytics.memory.inversion import invert
from tests.analytics.memory import naive

WALK = naive.arfima(120, 1.0, seed=0)[:, 0]


@pytest.mark.parametrize("n", [15, 16, 184])
@pytest.mark.parametrize("d", [-0.4, 0, 0.63, 1, 2, 2.5])
def test_white_noise_statistic_equals_the_formula(n, d):
    y = naive.arfima(n, 1.1, seed=n)[:, 0]
    assert bd.robinson(y, d) == pytest.approx(naive.robinson(y, d), abs=1e-8)


@pytest.mark.parametrize(("ar", "ma"), [(1, 0), (3, 0), (0, 1), (0, 2), (0, 3), (1, 1), (2, 1)])
def test_arma_statistic_equals_the_formula(ar, ma):
    y = naive.arfima(150, 1.0, 0.5 * bool(ar), 0.4, seed=3)[:, 0]
    assert bd.robinson(y, 1.05, ar, ma) == pytest.approx(naive.robinson(y, 1.05, ar, ma), abs=1e-4)


@given(st.floats(-1e8, 1e8), st.floats(-1e3, 1e3), st.sampled_from([-1, 1e-8, 1e9]))
def test_units_level_and_trend_change_nothing(level, slope, scale):
    moved = scale * (WALK + level + slope * np.arange(len(WALK)))
    assert bd.robinson(moved, [0.5, 1.3], ar=1) == pytest.approx(
        bd.robinson(WALK, [0.5, 1.3], ar=1), abs=1e-5
    )


def test_takes_a_series_with_blank_ends_and_keeps_the_shape_of_d():
    padded = pd.Series([np.nan, *WALK, np.nan])
    assert bd.robinson(padded, 1) == bd.robinson(WALK, 1.0)
    assert isinstance(bd.robinson(WALK, 1), float)
    assert bd.robinson(WALK, [[0.5], [1.0]]).shape == (2, 1)


@pytest.mark.parametrize(
    ("y", "arguments", "error", "words"),
    [
        (WALK[:9], (1, 1, 1), bd.SampleTooShortError, "at least 10"),
        (np.r_[WALK, np.nan, WALK], (1,), bd.InputError, "gap at 120"),
        (0.1 * np.arange(50) + 7, (1,), bd.InputError, "straight line"),
        (np.c_[WALK, WALK], (1,), bd.InputError, "one series"),
        (WALK, (np.nan,), bd.SettingsError, "d must be"),
        (WALK, ("one",), bd.SettingsError, "d must be"),
        (WALK, (1, -1), bd.SettingsError, "ar must be"),
        (WALK, (1, 0, 1.5), bd.SettingsError, "ma must be"),
    ],
)
def test_bad_input_is_refused_with_its_cause(y, arguments, error, words):
    with pytest.raises(error, match=words):
        bd.robinson(y, *arguments)


@pytest.mark.parametrize("count", [1, 2])
def test_break_search_finds_what_trying_every_partition_finds(count):
    y = naive.arfima(50, 0.7, seed=1)[:, 0] + naive.design(50, (16, 33)) @ [0, 0.1, 5, 0.4, -4, -0.8]
    d = np.array([0.0, 0.7, 1.0, 1.6])
    found = breaks.search(y, d, count)[-1]
    for value, dates, rss in zip(d, *found, strict=True):
        assert tuple(dates) == naive.best_breaks(y, value, count, 5)
        assert rss == pytest.approx((naive.residuals(y, value, dates) ** 2).sum())


GRID = np.arange(51) / 20
BOUNDS = np.outer([-2.0, 0.0, 1.0], np.ones(len(GRID)))


@pytest.mark.parametrize(
    ("centre", "expected"),
    [
        (1.43, (1.33, 1.43, 1.63)),
        (1.0, (0.9, 1.0, 1.2)),
        (0.52, (0.42, 0.52, 0.72)),
        (0.05, (0, 0.05, 0.25)),
        (9, (2.5,) * 3),
    ],
)
def test_interval_is_where_the_statistic_crosses_its_quantiles(centre, expected):
    assert np.ravel(invert(10 * (centre - GRID)[None], GRID, BOUNDS)) == pytest.approx(expected)


def test_interval_excludes_one_exactly_when_the_test_of_one_rejects():
    ragged = np.random.default_rng(0).normal(0, 2, (500, len(GRID)))
    lower, estimate, upper = invert(ragged, GRID, BOUNDS)
    assert ((lower > 1) == (ragged[:, 20] > 1)).all()
    assert ((upper < 1) == (ragged[:, 20] < -2)).all()
    assert ((lower <= estimate) & (estimate <= upper)).all()
