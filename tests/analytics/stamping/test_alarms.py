import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.stamping.alarms import bubble_statistic, crash_statistic
from bubbledash.analytics.stamping.false_alarms import simulated_chances


def test_the_statistics_match_their_formulas():
    y = 1e6 + bd.simulate.random_walk(40, ar=0.5, seed=1)
    change, k, n = np.diff(y, prepend=np.nan), 6, 2
    bubble, crash = np.full(40, np.nan), np.full(40, np.nan)
    for e in range(k, 40):
        w = np.array([j * change[e - k + j] for j in range(1, k + 1)])
        bubble[e] = w.sum() / np.sqrt(w @ w)
    for e in range(k + n, 40):
        left, right = np.arange(e - n - k + 1, e - n + 1), change[e - n + 1 : e + 1]
        ssr = np.linalg.lstsq(np.vander(y[left - 1] - 1e6, 2), change[left])[1][0]
        crash[e] = change[left].sum() * right.sum() / np.sqrt(ssr * (right @ right))
    np.testing.assert_allclose(bubble_statistic(y, k), bubble, atol=1e-7)
    np.testing.assert_allclose(crash_statistic(y, k, n), crash, atol=1e-6)


def test_the_published_dates_for_the_united_states(shared):
    ratios = bd.read_panel(
        shared / "prices/oecd/oecd_house_prices.csv", value="Standardised price-rent ratio"
    )
    found = bd.alarms(ratios.frame.loc["1975Q4":, "United States"], training_end="1995Q3")
    first = found.alarms.iloc[0]
    assert (str(first["bubble"]), str(first["crash"])) == ("2000Q1", "2006Q2")
    assert found.bubble_statistic.loc["2000Q1"].item() == pytest.approx(2.6113, abs=5e-5)
    assert found.summary["bubble_threshold"].item() == pytest.approx(2.5892, abs=5e-5)
    assert first["nominal_chance"] == pytest.approx((98 - 80 - 10 + 1) / (98 - 20 + 1))


def test_false_alarms_are_about_as_common_as_stated():
    found = bd.alarms(bd.simulate.random_walk(110, ar=0.5, n_series=400, seed=2), training_end=79)
    stated = found.summary["false_alarm_chance"].mean()
    assert (found.summary["alarms"] > 0).mean() == pytest.approx(stated, abs=0.07)


@pytest.mark.parametrize("momentum", [0.0, 0.8])
def test_the_simulated_chance_is_the_share_of_walks_that_raise_an_alarm(momentum):
    walks = bd.simulate.random_walk(97, ar=momentum, n_series=6000, seed=3).T
    statistics = np.array([bubble_statistic(y, 10) for y in walks])
    chances = simulated_chances(momentum, [60, 80], 10, 97)
    for training, stated in zip((60, 80), chances, strict=True):
        passed = statistics[:, training + 9 :] > np.nanmax(statistics[:, :training], axis=1, keepdims=True)
        assert np.isnan(stated[: training + 9]).all()
        # Three standard errors of the difference, at the highest chance.
        np.testing.assert_allclose(
            stated[training + 9 :], np.maximum.accumulate(passed, 1).mean(0), atol=0.024
        )
    assert chances[1, -1] > 8 / 78


def test_the_chance_follows_the_momentum_in_training_and_no_later_data():
    y = np.column_stack([bd.simulate.random_walk(140, ar=ar, seed=4) for ar in (0.0, 0.85)])
    whole, early = (bd.alarms(y[:stop], training_end=79).false_alarm_chance for stop in (140, 97))
    assert whole.iloc[:97].equals(early)
    assert early.iloc[-1, 1] > early.iloc[-1, 0]


def test_later_data_change_no_alarm():
    y = bd.simulate.two_bubbles(160, spans=((0.4, 0.55), (0.75, 0.9)), sigma=1.0, n_series=4)
    whole = bd.alarms(y)
    assert (whole.signals == "indicative").any().all()
    for stop in (70, 89, 130):
        pd.testing.assert_frame_equal(bd.alarms(y[:stop]).signals, whole.signals.iloc[:stop])


def test_series_that_cannot_be_monitored_are_named():
    walk = bd.simulate.random_walk(80)
    data = pd.DataFrame(
        {
            "walk": pd.Series(walk),
            "flat": 1.0,
            "line": pd.Series(np.arange(80.0)),
            "short": pd.Series(walk[:45]),
        }
    )
    found = bd.alarms(data)
    assert list(found.summary.index) == ["walk"]
    reasons = {"flat": "constant", "line": "straight line", "short": "too short"}
    assert all(words in found.skipped[name] for name, words in reasons.items())
    with pytest.raises(bd.InputError, match="11 periods of training"):
        bd.alarms(walk, training_end=10)


def test_a_boom_in_training_is_noted():
    found = bd.alarms(bd.simulate.one_bubble(120, span=(0.1, 0.3), sigma=0.5))
    assert [note.setting for note in found.notes] == ["training_end"]
