from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.reports import stamping, theme
from bubbledash.reports.charts.episodes import timeline
from bubbledash.reports.charts.time_axis import TimeAxis

INDEX = pd.period_range("2000Q1", periods=80, freq="Q")
RISING = np.arange(100.0, 180)


@pytest.fixture(scope="module")
def stamps():
    return bd.date_stamp(pd.Series(bd.simulate.one_bubble(80, seed=1), INDEX, name="X"), "monte-carlo", 199)


def with_episodes(stamps, explosive, *spans, prices=RISING):
    rows = [
        {"series": "X", "start": INDEX[first], "end": INDEX[last], "duration": last - first + 1}
        | {
            "direction": direction,
            "evidence": "confirmed" if explosive else "indicative",
            "ongoing": last == 79,
        }
        for first, last, direction in spans
    ]
    episodes = pd.DataFrame(rows, columns=stamps.episodes.columns)
    return replace(
        stamps,
        data=stamps.data.assign(X=prices),
        episodes=episodes,
        summary=stamps.summary.assign(explosive=explosive, episodes=len(rows)),
    )


@pytest.mark.parametrize(
    ("explosive", "spans", "sentence"),
    [
        (True, [(20, 27, "rising")], "X was exuberant from 2005Q1 to 2006Q4"),
        (False, [(20, 27, "rising")], "X may have been exuberant from 2005Q1 to 2006Q4"),
        (True, [(20, 27, "rising"), (40, 47, "falling")], "X was exuberant from 2005Q1 to 2006Q4"),
        (True, [(40, 47, "falling")], "X shows no exuberance, only 1 spell of explosive decline"),
        (False, [], "X shows no episode of exuberance from 2004Q1 to 2019Q4"),
        (True, [], "X tests as explosive, but no spell above the band lasts long enough to be an episode"),
        (
            True,
            [(20, 27, "rising"), (72, 79, "rising")],
            "X was exuberant from 2005Q1 to 2006Q4, and from 2018Q1 to the latest data, 2019Q4",
        ),
    ],
)
def test_the_finding_claims_no_more_than_the_episodes_show(stamps, explosive, spans, sentence):
    assert stamping.series_finding(with_episodes(stamps, explosive, *spans), "X", "X") == sentence


def test_a_bust_inside_a_rising_episode_is_not_called_or_shaded_exuberant(stamps):
    # Prices peak in 2017Q3, and are down on the year from 2018Q1.
    prices = np.concatenate([RISING[:71], 170 - 2 * np.arange(1.0, 10)])
    crash = with_episodes(stamps, True, (60, 79, "rising"), prices=prices)
    assert stamping.series_finding(crash, "X", "X") == "X was exuberant from 2015Q1 to 2017Q4"
    assert "until 2019Q4, but by then prices were down on the year" in stamping.series_evidence(crash, "X")
    shapes = stamping.price_and_statistic(crash, "X").layout.shapes
    assert [(shape.name, shape.x0[:7], shape.x1[:7]) for shape in shapes] == [
        ("Exuberant, confirmed", "2014-11", "2017-11"),
        ("Cooling", "2017-11", "2018-05"),
        ("Explosive decline", "2018-05", "2019-11"),
    ]


def test_finding_nothing_is_no_all_clear(stamps):
    assert "no all-clear" in stamping.series_evidence(with_episodes(stamps, False), "X")


def test_the_charts_hold_the_results_numbers(stamps):
    prices = np.minimum(RISING, RISING[::-1] - 10)
    figure = stamping.price_and_statistic(
        with_episodes(stamps, True, (20, 27, "rising"), (40, 47, "falling"), prices=prices), "X"
    )
    drawn = {trace.name: trace.y for trace in figure.data}
    np.testing.assert_array_equal(drawn["BSADF"], stamps.statistic["X"])
    for level, band in stamps.bands.items():
        np.testing.assert_array_equal(drawn[f"{level:.0%} band"], band["X"])
    shaded = [(shape.name, shape.x0[:7], shape.x1[:7]) for shape in figure.layout.shapes]
    assert shaded == [
        ("Exuberant, confirmed", "2004-11", "2006-11"),
        ("Explosive decline", "2009-11", "2011-11"),
    ]


def test_the_timeline_colours_a_fall_apart_and_keeps_names_as_text(stamps):
    episodes = with_episodes(stamps, True, (20, 27, "rising"), (40, 47, "falling")).episodes
    figure = timeline(episodes, INDEX, {"X": "<b>x</b>"})
    assert [bar.marker.color for bar in figure.data] == [theme.EXUBERANT, theme.DECLINE]
    assert figure.layout.yaxis.ticktext == ("&lt;b&gt;x&lt;/b&gt;",)


def test_an_axis_without_dates_uses_the_index():
    assert TimeAxis(pd.Index([10, 20, 30])).span(20, 20) == (15, 25)
