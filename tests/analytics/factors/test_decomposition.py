from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.core import runtime
from bubbledash.analytics.factors import counterpart
from bubbledash.errors import CancelledError
from bubbledash.services.jobs import codec

QUICK = {"replications": 99, "n_factors": 1}


@pytest.fixture(scope="module")
def result(planted):
    return bd.decompose(planted, **QUICK)


def test_tells_the_planted_national_boom_from_the_local_ones(planted):
    # The shocks have no momentum, so Monte Carlo values suit them, and have more power than the sieve.
    result = bd.decompose(planted, test_method="monte-carlo", **QUICK)
    sources = result.boom_sources(confirmed_only=True)
    assert set(sources.loc["2009Q2"]) <= {"national", "both"}
    now = sources.loc["2019Q4"]
    assert now[now != "neither"].to_dict() == {"R0": "local", "R1": "local"}
    assert sources.iloc[0].isna().all()
    boom = result.booms().query("national_confirmed > 0").squeeze()
    assert (boom["national"], boom["end"]) == (30, pd.Period("2009Q4"))


def test_parts_are_dated_as_any_series_is(result):
    alone = bd.date_stamp(result.idiosyncratic["R0"], replications=99).episodes
    ours = result.local_episodes.query("series == 'R0'").reset_index(drop=True)
    same = ours.columns.drop(["evidence", "possible_leak"])
    pd.testing.assert_frame_equal(ours[same], alone[same])
    assert ours["root_low"].iloc[-1] < 1.18 < ours["root_high"].iloc[-1]


@pytest.mark.parametrize(
    "settings",
    [{}, {"preset": "paper", "min_duration": 4}, {"method": "cs1", "lags": 0}, {"method": "panic"}],
)
def test_constants_and_units_change_no_episode(planted, settings):
    prices = planted.iloc[:, :12]
    shifted = 1000 * prices + np.random.default_rng(0).uniform(-1e7, 1e7, 12)
    before, after = (bd.decompose(data, **QUICK, **settings) for data in (prices, shifted))
    assert before.training_end == after.training_end
    for name in ("factor_episodes", "local_episodes"):
        assert len(getattr(before, name))
        pd.testing.assert_frame_equal(getattr(before, name), getattr(after, name), rtol=1e-5)


def test_a_national_bubble_that_leaks_through_the_loadings_is_not_confirmed_as_local():
    random = np.random.default_rng(0)
    factor = random.normal(size=100).cumsum() + 1.15 ** np.maximum(np.arange(100) - 55, 0)
    prices = np.outer(factor, random.uniform(0.7, 1.3, 60)) + random.normal(size=(100, 60)).cumsum(axis=0)
    found = bd.decompose(prices, training_end=50, test_method="monte-carlo", **QUICK)
    assert found.local_stamps.summary["explosive"].sum() > 30
    assert found.local_episodes.query("evidence == 'confirmed'")["series"].nunique() <= 9


def test_warns_of_a_boom_inside_the_training_sample(planted, result):
    late = bd.decompose(planted, training_end="2013Q4", test_method="monte-carlo", **QUICK)
    assert "not calm: Factor 1 is explosive from 200" in late.doubts[0]
    assert not result.doubts


def test_a_national_collapse_is_no_boom(planted):
    mirrored = bd.decompose(-planted, **QUICK)
    assert "falling" in set(mirrored.factor_episodes["direction"])
    assert set(mirrored.boom_sources().loc["2009Q2"]) == {"neither"}


def test_the_sign_of_a_factor_changes_no_boom(result):
    episodes = result.factor_stamps.episodes
    turned = episodes.assign(direction=episodes["direction"].map({"rising": "falling", "falling": "rising"}))
    flipped = replace(
        result,
        factors=-result.factors,
        loadings=-result.loadings,
        factor_stamps=replace(result.factor_stamps, episodes=turned),
    )
    pd.testing.assert_frame_equal(flipped.boom_sources(), result.boom_sources())


def test_a_price_that_only_creeps_up_is_in_no_boom(result):
    creeping = result.data.copy()
    creeping.iloc[60:, 5] = creeping.iloc[59, 5] + 0.05 * np.arange(60)
    assert result.boom_sources().loc["2009Q2", "R5"] == "national"
    cancelled = replace(result, data=creeping, idiosyncratic=creeping - result.common)
    assert set(cancelled.boom_sources().loc["2006":, "R5"]) == {"neither"}


def test_a_region_that_sits_out_the_national_boom_has_none(planted):
    own = 100 + 0.5 * np.random.default_rng(1).normal(size=120).cumsum()
    found = bd.decompose(planted.iloc[:, :15].assign(apart=own), **QUICK)
    assert found.loading_p.loc["apart"].item() > 0.05
    assert not found.boom_sources()["apart"].isin(["national", "both"]).any()


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(120),
        pd.date_range("2000-01-31", periods=120, freq="ME"),
        pd.Index([f"{1950 + n // 2}H{1 + n % 2}" for n in range(120)]),
    ],
)
def test_any_ordered_index_will_do(planted, index):
    found = bd.decompose(planted.iloc[:, :10].set_axis(index), training_end=index[50], lags=0, **QUICK)
    assert found.training_end == index[50]
    assert found.boom_sources().iloc[78].isin(["national", "both"]).all()
    assert "1 factor in 10 series" in repr(found)


def test_the_papers_preset_and_its_counterpart(result):
    stamping = bd.FactorSettings(preset="paper").stamping()
    assert (stamping.band, stamping.lags, stamping.min_duration, stamping.end_after) == (
        "log-log",
        "maic",
        10,
        10,
    )
    assert (counterpart(result).method, counterpart(result).n_factors) == ("panic", 1)


def test_every_date_stamping_setting_can_be_given():
    assert set(bd.StampSettings.model_fields) <= set(bd.FactorSettings.model_fields)


def test_survives_the_cache(result):
    copy = codec.decode(codec.encode(result))
    assert (copy.training_end, copy.settings) == (result.training_end, result.settings)
    for name, table in result.tables().items():
        pd.testing.assert_frame_equal(copy.tables()[name], table)


def test_reports_progress_and_can_be_cancelled(planted):
    shares = []

    def report(share):
        shares.append(share)
        if share > 0.5:
            raise CancelledError("Stopped.")

    with runtime.using(runtime.Runtime(report, threads=1)), pytest.raises(CancelledError):
        bd.decompose(planted, **QUICK)
    assert np.diff(shares).min() > -1e-9
    assert shares[-1] < 0.6
