"""The fast sweep against the QR sweep, on series near the limit of what it accepts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bubbledash as bd
from bubbledash.analytics.core.adf import Design, sequences, sweep


def awkward(n_obs, count):
    """Walks beside trends, growth, jumps, waves and storms that are from 1 to 100,000 times their size."""
    t, size = np.arange(n_obs)[:, None], np.logspace(0, 5, count)
    walk = bd.simulate.random_walk(n_obs, ar=0.6, n_series=count)
    shapes = [t / 10, 1.08**t / 100, t > n_obs // 3, np.sin(t / 3), np.where(t < 20, walk, walk[20])]
    return np.hstack([walk + size * shape for shape in shapes]).T


@pytest.mark.parametrize("lags", [0, 1, 2, 4, 6])
def test_the_two_sweeps_agree_and_each_takes_some_series(lags, monkeypatch):
    series, design, compiled, taken = awkward(70, 40), Design.checked(70, lags, None), sweep.sweeper, {}

    def counting(lags, rule):
        def run(chosen, *rest):
            taken.setdefault(rule, []).extend(chosen)
            compiled(lags, rule)(chosen, *rest)

        return run

    monkeypatch.setattr(sweep, "sweeper", counting)
    found = sequences(series, design)
    assert 0.2 < len(taken[sweep.FIXED]) / len(series) < 0.8
    # Numbers this large are always left to the QR sweep, and a power of two changes no digit.
    taken.clear()
    exact = sequences(series * 2.0**300, design)
    assert len(taken[sweep.FIXED]) == len(series)
    for ours, theirs in zip(found, exact, strict=True):
        assert_allclose(ours, theirs, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("lags", [2, 4])
def test_nothing_is_handed_from_one_series_to_the_next(lags):
    series, design = awkward(50, 3), Design.checked(50, lags, None)
    series[::2] *= 1e20
    together = sequences(series, design)
    for row, y in enumerate(series):
        assert_array_equal(sequences(y[None], design).bsadf[0], together.bsadf[row])
        assert_array_equal(sequences(y[None], design).badf[0], together.badf[row])
