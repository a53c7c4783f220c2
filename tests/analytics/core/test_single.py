"""The single-precision sweep of simulated paths, against the exact one."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bubbledash as bd
from bubbledash.analytics.core.adf import Design, single
from bubbledash.analytics.core.sieve import integrate


def walks(n_obs, count, momentum=0.0, calming=0.0):
    shocks = np.random.default_rng(3).standard_t(4, (n_obs, count))
    shocks *= np.exp(calming * np.linspace(1, -1, n_obs))[:, None]
    return integrate(shocks, np.array([momentum]), n_obs).T


@pytest.mark.parametrize(("lags", "momentum"), [(0, 0.0), (1, 0.9), (4, 0.8)])
def test_statistics_have_three_digits(lags, momentum):
    paths = walks(150, 37, momentum)
    forward, backward = single.simulated_sequences(paths, Design.checked(150, lags, None), 1.0)
    assert_allclose(forward, bd.badf(paths, lags), rtol=1e-3, atol=1e-3)
    assert_allclose(backward, bd.bsadf(paths, lags), rtol=1e-3, atol=1e-3)
    assert not np.array_equal(backward, bd.bsadf(paths, lags).astype(np.float32), equal_nan=True)


def test_a_path_whose_sums_would_cancel_is_swept_exactly():
    paths = walks(120, 20)
    paths[:, :3] = walks(120, 3, calming=6)
    paths[60:, 3], paths[:, 4], paths[:, 5] = paths[60, 3], paths[:, 4] * 1e30, 0.0
    backward = single.simulated_sequences(paths, Design.checked(120, 1, None), 1.0)[1]
    assert_array_equal(backward[:, :6], bd.bsadf(paths[:, :6], 1).astype(np.float32))
    assert_allclose(backward[:, 6:], bd.bsadf(paths[:, 6:], 1), rtol=1e-3, atol=1e-3)


def test_a_path_does_not_depend_on_its_neighbours():
    paths, design = walks(90, 40, 0.7), Design.checked(90, 1, None)
    together = single.simulated_sequences(paths, design, 1.0)
    assert_array_equal(single.simulated_sequences(paths[:, 21:24], design, 1.0), together[:, :, 21:24])
