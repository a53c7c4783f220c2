import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.arima_process import arma_acovf

import bubbledash as bd
from bubbledash import simulate

PROCESSES = [simulate.random_walk, simulate.one_bubble, simulate.two_bubbles, simulate.evans_bubble]


@pytest.mark.parametrize("process", PROCESSES)
def test_shapes_and_seeds(process):
    assert (process(50).shape, process(50, n_series=1).shape, process(50, n_series=3).shape) == (
        (50,),
        (50, 1),
        (50, 3),
    )
    assert_array_equal(process(50, seed=3), process(50, seed=3))
    assert not np.array_equal(process(50, seed=3), process(50, seed=4))


def test_innovations_have_the_arma_autocovariances_from_the_first_period():
    y = simulate.random_walk(4, ar=0.6, ma=(0.5, 0.3), drift=2.0, n_series=10_000)
    change = np.diff(y, axis=0, prepend=0)
    assert_allclose(change.mean(axis=1), 2, atol=0.08)
    assert_allclose(np.cov(change)[0], arma_acovf([1, -0.6], [1, 0.5, 0.3], 4), atol=0.15)


def test_each_period_can_have_its_own_volatility():
    sigma = np.linspace(1, 5, 30)
    plain, scaled = (np.diff(simulate.random_walk(30, sigma=s), prepend=0) for s in (1.0, sigma))
    assert_allclose(scaled, plain * sigma)


def test_one_bubble_grows_over_its_span_and_falls_back():
    root = 1 + 100**-0.6
    expected = [100] * 39 + [100 * root**k for k in range(1, 17)] + [100 * root] * 45
    assert_allclose(simulate.one_bubble(100, sigma=0.0), expected)


def test_two_bubbles_grow_over_their_spans():
    growing = np.flatnonzero(np.diff(simulate.two_bubbles(100, sigma=0.0), prepend=100) > 0) + 1
    assert growing.tolist() == [*range(20, 41), *range(60, 71)]


def test_evans_bubble_stays_positive_collapses_and_grows_at_its_rate_on_average():
    bubbles = simulate.evans_bubble(100, n_series=2000)
    growth = bubbles[1:] / bubbles[:-1]
    assert bubbles.min() > 0
    assert growth.mean() == pytest.approx(1.05, abs=0.003)
    assert (growth[bubbles[:-1] > 1] < 0.7).mean() == pytest.approx(0.15, abs=0.005)


def test_evans_bubble_takes_whole_numbers():
    assert_array_equal(
        simulate.evans_bubble(threshold=2, restart=1), simulate.evans_bubble(threshold=2.0, restart=1.0)
    )


@pytest.mark.parametrize(
    ("process", "arguments", "message"),
    [
        (simulate.random_walk, {"n_obs": 0}, "n_obs"),
        (simulate.random_walk, {"n_obs": 10.5}, "n_obs"),
        (simulate.random_walk, {"n_series": 0}, "n_series"),
        (simulate.random_walk, {"seed": -1}, "seed"),
        (simulate.random_walk, {"ar": (0.5, 0.5)}, "stationary"),
        (simulate.random_walk, {"sigma": np.ones(7)}, "one a period"),
        (simulate.one_bubble, {"span": (0.6, 0.4)}, "rising shares"),
        (simulate.two_bubbles, {"spans": ((0.2, 0.6), (0.5, 0.7))}, "rising shares"),
        (simulate.evans_bubble, {"restart": 2.0}, "restart"),
    ],
)
def test_bad_arguments_are_named(process, arguments, message):
    with pytest.raises(bd.SettingsError, match=message):
        process(**arguments)
