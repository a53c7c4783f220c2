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


def with_episodes(stamps, explosive, *spans, prices=RISING, rechecked_for="", **columns):
    """Each span is the first and last position, the direction and the grade's p-value."""
    rows = [
        {"series": "X", "start": INDEX[first], "end": INDEX[last], "direction": direction}
        | {"evidence": "confirmed" if explosive else "indicative", "brief": False, "close_call": False}
        | {"grade": grade_of(p), "grade_p_value": p, "peak_p_value": p}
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


def test_the_evidence_says_what_the_recheck_changed_and_when_the_boom_turned(stamps):
    spans = (20, 27, "rising", 0.09), (40, 47, "rising", 0.4)
    turns = {"origin": INDEX[12], "top": INDEX[28], "trough": INDEX[36]}
    found = with_episodes(stamps, True, *spans, rechecked_for="volatility", peak_p_value=0.02, **turns)
    assert stamping.series_evidence(found, "X") == (
        "The episode falls short of the test once we allow for changing volatility (p = 0.090, against 0.020 "
        "without). With hindsight, the boom began in 2003Q1 and topped out in 2007Q1; the fall ended in 2009Q1. "
        "Evidence is weak from 2010Q1 to 2011Q4."
    )
    figure = stamping.price_and_statistic(found, "X")
    marks = {trace.name: (*trace.x, *trace.y) for trace in figure.data if trace.mode == "markers+text"}
    assert marks == {"Origin": ("2003-01-01", 112), "Top": ("2007-01-01", 128), "Trough": ("2009-01-01", 136)}
    assert [shape.name for shape in figure.layout.shapes] == [
        "Exuberant, moderate evidence",
        "Exuberant, weak evidence",
    ]


def test_a_boom_and_bust_that_the_test_missed_is_pointed_out(stamps):
    prices = np.interp(np.arange(80), [0, 30, 45, 79], [100, 200, 120, 190])
    missed = with_episodes(stamps, True, (70, 76, "rising", 0.01), prices=prices)
    assert "misses the rise to 2007Q3" in stamping.series_evidence(missed, "X")
    flagged = with_episodes(stamps, True, (22, 28, "rising", 0.01), prices=prices)
    assert "misses" not in stamping.series_evidence(flagged, "X")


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
    # Of the 70 windows of ten changes, 30 are in training and 31 in monitoring.
    assert f"is {31 / 61:.0%} so far" in alarms.alarm_caveat(found, "X")
    drawn = {trace.name: trace.y for trace in found.plot().data}
    assert (drawn["Bubble alarm"], drawn["Crash alarm"]) == ((y[INDEX.get_loc(bubble)],), (y[72],))


def test_a_bust_inside_a_rising_episode_is_not_called_or_shaded_exuberant(stamps):
    # Prices peak in 2017Q3, and are down on the year from 2018Q1.
    prices = np.concatenate([RISING[:71], 170 - 2 * np.arange(1.0, 10)])
    crash = with_episodes(stamps, True, (60, 79, "rising", 0.01), prices=prices)
    assert stamping.series_finding(crash, "X", "X").startswith("X was exuberant from 2015Q1 to 2017Q4:")
    assert "until 2019Q4, when prices were past their high" in stamping.series_evidence(crash, "X")
    shapes = stamping.price_and_statistic(crash, "X").layout.shapes
    assert [(shape.name, shape.x0[:7], shape.x1[:7]) for shape in shapes] == [
        ("Exuberant, strong evidence", "2014-11", "2017-11"),
        ("Cooling", "2017-11", "2018-05"),
        ("Explosive decline", "2018-05", "2019-11"),
    ]


def test_a_boom_is_not_said_to_last_through_a_plateau(stamps):
    prices = np.concatenate([RISING[:61], 150 + np.arange(19) / 4])
    found = with_episodes(stamps, True, (50, 79, "rising", 0.01), prices=prices)
    assert stamping.series_finding(found, "X", "X").startswith("X was exuberant from 2012Q3 to 2015Q1:")


def test_finding_nothing_is_no_all_clear(stamps):
    assert "no all-clear" in stamping.series_evidence(with_episodes(stamps, False), "X")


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
