"""Grades, adaptive replications and the deciding peak."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bubbledash as bd
from bubbledash.analytics.core import runtime
from bubbledash.analytics.stamping.replication import smoothed

QUARTERS = pd.period_range("1995Q1", periods=100, freq="Q")
SEASONS = np.tile([3.0, 0.0, -1.0, -2.0], 25)[:, None]


def share_with(found, **wanted):
    episodes = found.episodes
    chosen = episodes[(episodes[list(wanted)] == pd.Series(wanted)).all(axis=1)]
    return chosen["series"].nunique() / len(found.summary)


@pytest.mark.parametrize(
    ("problem", "options"), [("trend", {"drift": 0.6}), ("volatility", {"sigma": np.repeat([1.0, 4.0], 50)})]
)
def test_what_fools_the_test_earns_no_strong_grade(problem, options):
    found = bd.date_stamp(bd.simulate.random_walk(100, n_series=150, seed=1, **options), replications=99)
    assert share_with(found, evidence="confirmed") > 0.2
    # 5% and two standard errors.
    assert share_with(found, grade="strong") < 0.086
    assert found.summary["rechecked_for"][found.summary["explosive"]].str.contains(problem).mean() > 0.9


def test_without_the_refit_a_grade_rests_on_the_episodes_own_peak_under_the_stricter_test():
    y = bd.simulate.random_walk(100, drift=0.6, n_series=12, seed=2)
    found = bd.date_stamp(y, replications=99, refit_momentum=False)
    trending = bd.date_stamp(y, replications=99, drift=True)
    rechecked = found.summary.query("rechecked_for == 'trend'")
    assert len(rechecked) > 5
    assert rechecked["recheck_p_value"].equals(trending.summary["p_value"][rechecked.index])
    episodes = found.episodes
    assert (episodes["grade_p_value"] >= episodes["peak_p_value"]).all()
    grades = pd.cut(episodes["grade_p_value"], [0, 0.05, 0.2, 1], labels=["strong", "moderate", "weak"])
    assert episodes["grade"].tolist() == grades.tolist()
    plain = bd.date_stamp(y, replications=99, recheck=False).episodes
    assert plain["grade_p_value"].equals(episodes["peak_p_value"]) and plain["evidence"].equals(
        episodes["evidence"]
    )


def test_a_seasonal_series_is_graded_with_its_seasons_out_and_warned_of_once():
    y = bd.simulate.one_bubble(100, span=(0.5, 0.75), sigma=1.5, n_series=6) + 3 * SEASONS
    panel = bd.prepare(pd.DataFrame(y, QUARTERS))
    found = bd.date_stamp(panel, replications=99)
    seasonal = found.summary["rechecked_for"].str.contains("seasons")
    assert seasonal.sum() >= 5 and share_with(found, grade="strong") >= 5 / 6
    assert [len([n for n in each.notes if n.setting == "seasonal"]) for each in (panel, found)] == [1, 1]


def test_seasonal_months_are_graded_as_adjusted_quarters():
    months = pd.period_range("2000-02", periods=180, freq="M")
    y = bd.simulate.one_bubble(180, span=(0.6, 1.0), sigma=1.0) + np.tile(np.arange(12) ** 2 % 7, 15)
    prices = pd.Series(y, months, name="X")
    found = bd.date_stamp(prices, replications=99)
    quarters = bd.prepare(prices, frequency="quarterly", seasonal=True)
    allowed = found.summary["rechecked_for"].item()
    method = "wild-sieve" if "volatility" in allowed else "sieve"
    by_hand = bd.date_stamp(quarters, method, 99, drift="trend" in allowed)
    assert "seasons" in allowed
    assert found.summary["recheck_p_value"].item() == by_hand.summary["recheck_p_value"].item()
    assert found.episodes["grade_p_value"].min() == by_hand.episodes["grade_p_value"].min()


def test_notes_name_places_and_not_codes():
    y = 100 + bd.simulate.random_walk(100, drift=0.6, n_series=3, seed=2)
    found = bd.date_stamp(bd.prepare(pd.DataFrame(y, QUARTERS, ["FL", "TX", "OH"]), "none"), replications=19)
    assert "trend over the whole sample in Florida, Texas and Ohio" in " ".join(found.notes)


def test_one_unmistakable_bubble_among_many_passes_on_its_q_value():
    y = bd.simulate.random_walk(60, n_series=120, seed=5)
    y[:, 0] = bd.simulate.one_bubble(60, span=(0.4, 0.7), sigma=0.5)
    summary = bd.date_stamp(y).summary
    assert summary.loc[0, "q_value"] <= 0.05 and summary.loc[0, "replications"] >= 2399
    np.testing.assert_allclose(summary["q_value"], stats.false_discovery_control(summary["p_value"]))


def test_replications_go_where_the_verdict_is_in_doubt():
    y = bd.simulate.random_walk(60, ar=0.5, drift=0.4, n_series=30, seed=6)
    found = bd.date_stamp(y, lags=2)
    summary, counts = found.summary, found.summary["replications"]
    near = (summary["p_value"] - 0.05).abs() < 0.01
    assert near.any() and counts[near].min() >= 1599 and (counts[summary["p_value"] > 0.3] == 399).all()
    assert (counts[summary["close_call"]] == 3199).all()
    doubtful = counts.idxmax()
    with runtime.using(runtime.Runtime(threads=1)):
        alone = bd.date_stamp(y[:, doubtful], lags=2)
    assert alone.summary["p_value"].item() == summary.at[doubtful, "p_value"]
    np.testing.assert_array_equal(alone.band["series"], found.band[doubtful])


def test_a_given_number_of_replications_is_obeyed_and_close_calls_are_marked():
    summary = bd.date_stamp(bd.simulate.random_walk(60, drift=0.3, n_series=40), replications=249).summary
    assert (summary["replications"] == 249).all()
    np.testing.assert_allclose(summary["p_value"] * 250, np.round(summary["p_value"] * 250))
    assert summary["close_call"].any()
    assert summary["close_call"].equals((summary["p_value"] - 0.05).abs() < 2 * np.sqrt(0.0475 / 249))


def test_smoothing_brings_a_band_nearer_the_truth():
    def band(replications, seed):
        return bd.critical_values(120, 0, replications, seed).bsadf[0.95][None]

    truth, rough = band(20_000, 99), [band(399, seed) for seed in range(5)]
    error = [np.nanmean([(form(each) - truth) ** 2 for each in rough]) for form in (np.array, smoothed)]
    assert error[1] < error[0] / 3


def test_the_deciding_peak_is_listed_as_brief_but_not_under_a_papers_preset():
    y = 100 + bd.simulate.random_walk(120, seed=7)
    y[100:103] += [6, 18, 45]
    found = bd.date_stamp(y, replications=199, lags=0)
    brief = found.episodes[found.episodes["brief"]]
    assert brief["peak"].tolist() == [102] and brief["peak_statistic"].item() == found.summary["gsadf"].item()
    assert "brief-episode" in [note.kind for note in found.notes]
    for settings in ({"preset": "psy2015"}, {"preset": "dallas-fed"}, {"min_duration": 4}):
        other = bd.date_stamp(y, replications=199, lags=0, **settings)
        assert other.summary["explosive"].item() and (other.episodes["duration"] >= 4).all()
