import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import bubbledash as bd
from bubbledash.services.jobs import codec


@pytest.fixture(scope="module")
def prices():
    columns = {"boom": bd.simulate.one_bubble(100, span=(0.5, 0.75), sigma=1.0), "flat": 1.0, "words": "n/a"}
    columns["momentum"] = bd.simulate.random_walk(100, ar=0.7, seed=3)
    return pd.DataFrame(columns, pd.period_range("1995Q1", periods=100, freq="Q"))


@pytest.fixture(scope="module")
def momentum(prices):
    return bd.robustness(prices, "momentum", replications=39)


def test_each_variant_is_date_stamp_under_its_settings(prices, momentum):
    variants = {
        "Sieve bootstrap, 1 lag": {},
        "Wild bootstrap, 0 lags": {"method": "wild"},
        "Monte Carlo, 1 lag": {"method": "monte-carlo", "lags": 1},
        "Monte Carlo, 4 lags": {"method": "monte-carlo", "lags": 4},
        "Monte Carlo, lags by BIC up to 6": {"method": "monte-carlo", "lags": "bic", "max_lags": 6},
        "Sieve bootstrap, 1 lag, with trend": {"drift": True},
        "Sieve bootstrap, 1 lag, window 13": {"min_window": 13},
    }
    assert momentum.variants.index[0] == next(iter(variants))
    for label, settings in variants.items():
        alone = bd.date_stamp(prices["momentum"], replications=39, **settings)
        assert momentum.variants["p_value"][label] == alone.summary["p_value"].iloc[0]
        expected = np.where(alone.statistic["momentum"].isna(), np.nan, 0.0)
        for episode in alone.episodes.itertuples():
            inside = (prices.index >= episode.start) & (prices.index <= episode.end)
            expected[inside] = {"rising": 1, "falling": -1}[episode.direction]
        assert_array_equal(momentum.flags[label], expected)
        assert (momentum.episodes["variant"] == label).sum() == len(alone.episodes)


def test_no_test_counts_twice_and_those_that_over_reject_are_marked(momentum):
    variants = momentum.variants
    assert (
        not variants[variants["group"] != "Trend"]
        .duplicated(["method", "lags", "criterion", "min_window"])
        .any()
    )
    assert_array_equal(variants["over_rejects"], ~variants["method"].str.contains("sieve"))


def test_a_real_boom_survives_every_variant_and_momentum_does_not(prices, momentum):
    found, planted = (
        bd.robustness(prices, "boom", replications=39),
        [pd.Period("2007Q2"), pd.Period("2013Q3")],
    )
    assert found.spells(0.5).to_numpy().tolist() == [[*planted, 26]]
    assert found.spells()["start"].min() >= planted[0]
    assert found.spells()["end"].max() == planted[1]
    assert momentum.spells().empty
    assert momentum.flags.abs().max(axis=None) == 1


def test_the_share_counts_rising_episodes_among_variants_with_a_statistic(momentum):
    for period, flags in momentum.flags.iterrows():
        tested = flags.dropna().tolist()
        expected = tested.count(1) / len(tested) if len(tested) >= len(flags) / 2 else np.nan
        assert momentum.share[period] == pytest.approx(expected, nan_ok=True)


def test_a_variant_that_cannot_run_is_named_and_the_rest_still_do(prices):
    found = bd.robustness(prices["momentum"], replications=19, min_window=70)
    assert list(found.skipped) == ["Sieve bootstrap, window 105"]
    assert any(note.startswith("Not run: Sieve bootstrap, window 105.") for note in found.notes)
    assert len(found.variants) > 5


@pytest.mark.parametrize(
    ("series", "message"),
    [(None, "Name the series"), ("x", "no series 'x'"), ("flat", "constant"), ("words", "not numeric")],
)
def test_the_series_must_be_one_that_can_be_tested(prices, series, message):
    with pytest.raises(bd.BubbledashError, match=message):
        bd.robustness(prices, series)


def test_the_result_prints_and_survives_the_cache(momentum):
    assert repr(momentum).startswith("momentum under 11 variants")
    restored = codec.decode(codec.encode(momentum))
    for name, table in momentum.tables().items():
        assert_frame_equal(restored.tables()[name], table)
