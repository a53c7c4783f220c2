import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf

import bubbledash as bd
from bubbledash.analytics.core.sieve import fit_sieve
from bubbledash.analytics.stamping.diagnostics import diagnose

walk = bd.simulate.random_walk
RISING = np.repeat([1, 3], 80)


@pytest.fixture(scope="module")
def prices():
    columns = {
        "plain": walk(160, seed=1),
        "momentum": walk(160, ar=0.6, seed=1),
        "stormy": walk(160, sigma=RISING, seed=1),
        "calming": walk(160, sigma=RISING[::-1], seed=1),
        "trending": walk(160, drift=0.6, seed=1),
    }
    return 500 + pd.DataFrame(columns, pd.period_range("1980Q1", periods=160, freq="Q"))


def test_momentum_is_statsmodels_ljung_box():
    y = walk(100, ar=0.2)
    found, correlations = diagnose(y, fit_sieve(y), None), acf(np.diff(y), nlags=4)[1:]
    assert found["autocorrelation"] == pytest.approx(correlations[0])
    assert found["autocorrelation_sum"] == pytest.approx(correlations.sum())
    assert found["autocorrelation_p"] == pytest.approx(acorr_ljungbox(np.diff(y), [4])["lb_pvalue"].iloc[0])


@pytest.mark.parametrize("check", ["autocorrelation_p", "volatility_p", "trend_p"])
def test_a_plain_walk_is_seldom_flagged(check):
    flagged = [diagnose(y, fit_sieve(y), None)[check] < 0.05 for y in walk(160, n_series=300).T]
    assert 0.01 < np.mean(flagged) < 0.1


def test_each_series_is_told_which_test_suits_it(prices):
    found = bd.date_stamp(prices, replications=19).diagnostics
    assert found["suggested"].tolist() == ["sieve", "sieve", "wild-sieve", "wild-sieve", "sieve"]
    assert found["volatility_ratio"][["stormy", "calming"]].tolist() == pytest.approx([3, 1 / 3], rel=0.3)
    assert found["trend"]["trending"] == pytest.approx(0.6 * 160**0.5, abs=3)


@pytest.mark.parametrize(
    ("settings", "warned"),
    [
        ({"method": "monte-carlo"}, ["momentum", "stormy", "trending"]),
        ({"method": "sieve"}, ["stormy", "trending"]),
        ({"method": "wild"}, ["momentum", "trending"]),
        ({"method": "wild-sieve"}, ["trending"]),
        ({"method": "wild-sieve", "drift": True}, []),
    ],
)
def test_a_warning_names_the_series_that_the_method_does_not_suit(prices, settings, warned):
    notes = [
        note for note in bd.date_stamp(prices, replications=19, **settings).notes if "over-reject" in note
    ]
    assert [note.split(" in ")[1].split(",")[0] for note in notes] == warned


def test_seasons_are_noticed_only_where_they_are(prices):
    data = prices[["plain"]].assign(unadjusted=prices["plain"] + np.tile([-2, 2, 2, -2], 40))
    found = bd.date_stamp(data, replications=19)
    assert found.diagnostics["seasonal"].tolist() == [False, True]
    assert any("seasonal in unadjusted." in note for note in found.notes)


def test_a_short_sample_is_warned_of():
    short, long = (bd.date_stamp(walk(n_obs), replications=19).notes for n_obs in (49, 50))
    assert [any("under 50 observations" in note for note in notes) for notes in (short, long)] == [
        True,
        False,
    ]
