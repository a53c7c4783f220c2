import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import bubbledash as bd


def test_the_statistic_is_the_mean_of_the_series_own_sequences():
    y = np.column_stack(
        [bd.simulate.random_walk(80, ar=ar, seed=seed) for seed, ar in enumerate((0, 0.7, 0))]
    )
    each, found = bd.date_stamp(y, replications=19), bd.panel_gsadf(y, replications=19)
    assert each.summary["lags"].nunique() > 1
    mean = each.statistic.mean(axis=1, skipna=False)
    assert_allclose(found.statistic["Panel"], mean)
    assert found.summary["gsadf"]["Panel"] == pytest.approx(mean.max())


@pytest.mark.parametrize("method", ["sieve", "wild", "wild-sieve"])
def test_the_bootstrap_keeps_the_dependence_between_series(method):
    apart = bd.simulate.random_walk(60, n_series=8)
    one, copies = bd.date_stamp(apart[:, 0], method, 99), bd.panel_gsadf(apart[:, :1] * [1, 2, 3], method, 99)
    assert_allclose(copies.band, one.band, atol=1e-9)
    independent = bd.panel_gsadf(apart, method, 99)
    assert independent.summary["critical_value"].iloc[0] < copies.summary["critical_value"].iloc[0] - 0.8


def test_a_shared_boom_is_the_panels_episode():
    found = bd.panel_gsadf(
        bd.simulate.one_bubble(100, span=(0.5, 0.75), sigma=2.0, n_series=5), replications=99
    )
    assert found.episodes[["series", "end", "direction", "evidence"]].to_numpy().tolist() == [
        ["Panel", 74, "rising", "confirmed"]
    ]


def test_a_ragged_panel_uses_its_largest_block_and_says_what_it_left_out():
    y = pd.DataFrame(bd.simulate.random_walk(80, n_series=4), columns=list("abcd"))
    y.loc[:59, "d"] = y.loc[:4, "c"] = np.nan
    found = bd.panel_gsadf(y, replications=19)
    assert list(found.skipped) == ["d"]
    assert_allclose(found.statistic, bd.panel_gsadf(y.iloc[5:, :3], replications=19).statistic)


def test_monte_carlo_gives_way_to_the_sieve_with_a_note():
    found = bd.panel_gsadf(bd.simulate.random_walk(60, n_series=2), "monte-carlo", 19)
    assert (found.settings.method, found.summary["lags"].iloc[0]) == ("sieve", 0)
    assert any("regions move together" in note for note in found.notes)


def test_a_method_that_over_rejects_is_warned_of():
    found = bd.panel_gsadf(bd.simulate.random_walk(80, ar=0.7, n_series=2), "wild", 19)
    assert any("autocorrelated" in note for note in found.notes)


def test_one_series_is_no_panel():
    with pytest.raises(bd.InputError, match="at least two series"):
        bd.panel_gsadf(pd.DataFrame({"a": bd.simulate.random_walk(60), "b": 1.0}))
