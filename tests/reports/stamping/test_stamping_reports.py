from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.core.significance import grade_of
from bubbledash.reports import stamping
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.episodes import timeline
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.reports.stamping import alarms

INDEX = pd.period_range("2000Q1", periods=80, freq="Q")
RISING = np.arange(100.0, 180)


@pytest.fixture(scope="module")
def stamps():
    return bd.date_stamp(pd.Series(bd.simulate.one_bubble(80, seed=1), INDEX, name="X"), "monte-carlo", 199)


def evidence(found):
    return stamping.series_evidence(found, "X", bd.cycles(found.data))


def with_episodes(stamps, explosive, *spans, prices=RISING, rechecked_for="", **columns):
    """Each span is the first and last position, the direction and the grade's p-value."""
    rows = [
        {"series": "X", "start": INDEX[first], "end": INDEX[last], "direction": direction}
        | {"evidence": "confirmed" if explosive else "indicative", "brief": False, "close_call": False}
        | {"grade": grade_of(p), "grade_p_value": p, "peak_p_value": p}
        | {"price_change": np.nan, "from_recheck": False}
        | columns
        for first, last, direction, p in spans
    ]
    return replace(
        stamps,
        data=stamps.data.assign(X=prices),
        episodes=pd.DataFrame(rows, columns=stamps.episodes.columns),
        summary=stamps.summary.assign(explosive=explosive, episodes=len(rows), rechecked_for=rechecked_for),
    )


@pytest.mark.parametrize(
    ("explosive", "spans", "sentence"),
    [
        (True, [(20, 27, "rising", 0.01)], "X was exuberant from 2005Q1 to 2006Q4: the evidence is strong"),
        (
            True,
            [(20, 27, "rising", 0.1), (40, 47, "falling", 0.01)],
            "X may have been exuberant from 2005Q1 to 2006Q4: the evidence is moderate",
        ),
        (True, [(20, 27, "rising", 0.3)], "X shows only weak signs of exuberance, from 2005Q1 to 2006Q4"),
        (True, [(40, 47, "falling", 0.01)], "X shows no exuberance, only 1 spell of explosive decline"),
        (False, [], "X shows no episode of exuberance from 2004Q1 to 2019Q4"),
        (True, [], "X tests as explosive, but no spell above the band lasts long enough to be an episode"),
        (
            True,
            [(20, 27, "rising", 0.01), (40, 47, "rising", 0.22), (72, 79, "rising", 0.05)],
            "X was exuberant from 2005Q1 to 2006Q4, and from 2018Q1 to the latest data, 2019Q4: "
            "the evidence is strong",
        ),
    ],
)
def test_the_finding_claims_no_more_than_the_grades_show(stamps, explosive, spans, sentence):
    assert stamping.series_finding(with_episodes(stamps, explosive, *spans), "X", "X") == sentence


def test_the_evidence_says_what_the_recheck_changed_and_which_boom_it_lies_in(stamps):
    spans = (20, 27, "rising", 0.09), (40, 47, "rising", 0.4)
    found = with_episodes(stamps, True, *spans, rechecked_for="volatility", peak_p_value=0.02)
    assert evidence(found) == (
        "The episode falls short of the test once we allow for refitted momentum and changing volatility "
        "(p = 0.090, against 0.020 without). "
        "It lies in a rise of 79% from 2000Q1 to a high so far in 2019Q4. "
        "Evidence is weak from 2010Q1 to 2011Q4."
    )
    added = with_episodes(stamps, False, spans[0], from_recheck=True)
    assert "Only the recheck finds it" in evidence(added)
    figure = stamping.price_and_statistic(found, "X")
    assert [shape.name for shape in figure.layout.shapes] == [
        "Exuberant, moderate evidence",
        "Exuberant, weak evidence",
    ]


def test_a_boom_and_bust_that_the_test_missed_is_pointed_out(stamps):
    prices = np.interp(np.arange(80), [0, 30, 45, 79], [100, 200, 120, 190])
    missed = with_episodes(stamps, True, (70, 76, "rising", 0.01), prices=prices)
    assert "The rise of 100% from 2000Q1 to a peak in 2007Q3 has no episode" in evidence(missed)
    weak = with_episodes(stamps, True, (22, 28, "rising", 0.4), prices=prices)
    sieved = replace(weak, settings=bd.StampSettings())
    assert "only weak evidence: this market's ordinary momentum could produce it" in evidence(sieved)
    flagged = with_episodes(stamps, True, (22, 28, "rising", 0.01), (70, 76, "rising", 0.01), prices=prices)
    assert "all-clear" not in evidence(flagged)


def test_episodes_rank_by_size_and_grade_together():
    episodes = pd.DataFrame(
        [
            ("Small", "strong", 0.1),
            ("Large", "moderate", 1.7),
            ("Sure", "strong", 1.2),
            ("Doubtful", "weak", 1.2),
        ],
        columns=["series", "grade", "boom"],
    ).assign(direction="rising", price_change=0.1, grade_p_value=[0.001, 0.1, 0.04, 0.5])
    assert list(stamping.by_importance(episodes)["series"]) == ["Sure", "Large", "Doubtful", "Small"]


def test_a_brief_episode_is_called_so_and_shaded(stamps):
    found = with_episodes(stamps, True, (30, 31, "rising", 0.01), brief=True)
    assert stamping.series_finding(found, "X", "X").startswith(
        "X was briefly exuberant from 2007Q3 to 2007Q4"
    )
    assert len(stamping.price_and_statistic(found, "X").layout.shapes) == 1


def test_alarms_are_drawn_and_worded_with_their_chance_of_being_false():
    y = bd.simulate.one_bubble(80, span=(0.65, 0.9), sigma=1.0)
    found = bd.alarms(pd.Series(y, INDEX, name="X"))
    bubble, crash = found.alarms.loc[0, ["bubble", "crash"]]
    assert (
        alarms.alarm_finding(found, "X", "X")
        == f"X raised a bubble alarm in {bubble}, and a crash alarm in {crash}"
    )
    assert f"is {found.summary['false_alarm_chance'].item():.0%} so far" in alarms.alarm_caveat(found, "X")
    drawn = {trace.name: trace.y for trace in found.plot().data}
    assert (drawn["Bubble alarm"], drawn["Crash alarm"]) == ((y[INDEX.get_loc(bubble)],), (y[72],))


def test_a_bust_inside_a_rising_episode_is_not_called_or_shaded_exuberant(stamps):
    # Prices peak in 2017Q3, and are down on the year from 2018Q1.
    prices = np.concatenate([RISING[:71], 170 - 2 * np.arange(1.0, 10)])
    crash = with_episodes(stamps, True, (60, 79, "rising", 0.01), prices=prices)
    assert stamping.series_finding(crash, "X", "X").startswith(
        "X was exuberant from 2015Q1 to 2017Q4, in an episode that ran to 2019Q4:"
    )
    assert "After 2017Q4, the statistic stayed high while prices cooled" in evidence(crash)
    shapes = stamping.price_and_statistic(crash, "X").layout.shapes
    assert [(shape.name, shape.x0[:7], shape.x1[:7]) for shape in shapes] == [
        ("Exuberant, strong evidence", "2014-11", "2017-11"),
        ("Cooling", "2017-11", "2018-05"),
        ("Explosive decline", "2018-05", "2019-11"),
    ]


def test_a_boom_is_not_said_to_last_through_a_plateau(stamps):
    prices = np.concatenate([RISING[:61], 150 + np.arange(19) / 4])
    found = with_episodes(stamps, True, (50, 79, "rising", 0.01), prices=prices)
    assert stamping.series_finding(found, "X", "X").startswith(
        "X was exuberant from 2012Q3 to 2015Q1, in an episode"
    )


def test_finding_nothing_is_no_all_clear(stamps):
    assert "no all-clear" in evidence(with_episodes(stamps, False))


def test_the_charts_hold_the_results_numbers(stamps):
    prices = np.minimum(RISING, RISING[::-1] - 10)
    figure = stamping.price_and_statistic(
        with_episodes(stamps, True, (20, 27, "rising", 0.01), (40, 47, "falling", 0.01), prices=prices), "X"
    )
    drawn = {trace.name: trace.y for trace in figure.data}
    np.testing.assert_array_equal(drawn["BSADF"], stamps.statistic["X"])
    for level, band in stamps.bands.items():
        np.testing.assert_array_equal(drawn[f"{level:.0%} band"], band["X"])
    shaded = [(shape.name, shape.x0[:7], shape.x1[:7]) for shape in figure.layout.shapes]
    assert shaded == [
        ("Exuberant, strong evidence", "2004-11", "2006-11"),
        ("Explosive decline", "2009-11", "2011-11"),
    ]


def test_the_timeline_colours_a_fall_apart_and_keeps_names_as_text(stamps):
    episodes = with_episodes(stamps, True, (20, 27, "rising", 0.01), (40, 47, "falling", 0.01)).episodes
    figure = timeline(episodes, INDEX, {"X": "<b>x</b>"})
    assert [bar.marker.color for bar in figure.data] == [theme.EXUBERANT, theme.DECLINE]
    assert figure.layout.yaxis.ticktext == ("&lt;b&gt;x&lt;/b&gt;",)


def test_an_axis_without_dates_uses_the_index():
    assert TimeAxis(pd.Index([10, 20, 30])).span(20, 20) == (15, 25)
