"""By default a lone series makes no group, in the data or in the bootstrap."""

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.clusters import kernels
from bubbledash.analytics.clusters.run import _rules
from bubbledash.analytics.clusters.sample import take_sample
from bubbledash.analytics.clusters.settings import ClusterSettings


@pytest.fixture
def prices():
    values = 100 + bd.simulate.random_walk(60, ar=0.4, n_series=20, seed=1)
    values[:, 0] += 1.15 ** np.arange(60)
    return pd.DataFrame(values)


def test_a_lone_bubble_makes_no_group_and_flags_no_other_series(prices):
    found, lone = (bd.cluster(prices, replications=99, lone_groups=allow) for allow in (False, True))
    assert lone.groups.loc[1, ["size", "explosive"]].tolist() == [1, True]
    assert found.groups["size"].min() > 1 and found.groups["size"].sum() == 20
    assert found.estimated_groups == found.n_groups
    assert found.series.loc[0, ["group", "outlier", "weight", "detected"]].tolist() == [
        1,
        True,
        0,
        "only alone",
    ]
    assert not found.groups["explosive"].any()
    for group, row in found.groups.iterrows():
        members = found.members(group).query("not outlier").index
        by_hand = bd.cluster(prices[members], 1, replications=0).groups.loc[1]
        assert row[["rho", "t"]].tolist() == pytest.approx(by_hand[["rho", "t"]].tolist())


def test_the_paper_and_a_given_number_of_groups_keep_a_group_of_one(prices):
    for settings in ({"preset": "paper"}, {"n_groups": 2}):
        assert not bd.cluster(prices, replications=0, **settings).series["outlier"].any()


def test_the_bootstrap_sets_outliers_aside_as_the_data_do(prices):
    settings = ClusterSettings(replications=0)
    sample = take_sample(bd.Panel(prices), settings)
    highest = kernels.highest_tests(sample.sums[None], _rules(sample, settings))[0]
    assert highest.tolist() == pytest.approx(
        bd.cluster(prices, replications=0).groups[["t", "j"]].max().tolist()
    )


def test_a_low_outlier_does_not_share_an_explosive_groups_verdict():
    values = (
        100 + bd.simulate.random_walk(60, sigma=0.01, n_series=8, seed=2) + 1.08 ** np.arange(60)[:, None]
    )
    values[:, 0] = 100 + np.random.default_rng(0).standard_normal(60)
    found = bd.cluster(values, replications=99)
    assert found.series["outlier"].iloc[0] and found.groups["explosive"].all()
    assert found.signals.iloc[-1].tolist() == ["no signal"] + ["confirmed"] * 7
