import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.memory import MemorySettings, run_side_by_side
from bubbledash.reports import memory as report

YEARS = pd.period_range("1900", periods=100, freq="Y")
BUBBLE = bd.simulate.one_bubble(100, c=2, sigma=1, seed=1)


@pytest.fixture(scope="module")
def both():
    quiet = np.random.default_rng(0).normal(100, 1, 100)
    frame = pd.DataFrame({"up": BUBBLE, "down": 1000 - BUBBLE, "quiet": quiet}, YEARS)
    return run_side_by_side(bd.Panel(frame), MemorySettings(preset="paper", breaks=1))


def test_findings_follow_the_episodes(both):
    first = both.memory.episodes_of("up").query("direction == 'rising'").iloc[0]
    assert f"persistent growth from {first['start']} to {first['end']}" in report.series_finding(
        both.memory, "up", "Up"
    )
    assert both.memory.episodes_of("down")["direction"].iloc[0] == "falling"
    assert report.series_finding(both.memory, "quiet", "Q").endswith("in Q from a random walk")
    assert "weak evidence" in report.series_evidence(both, "quiet")
    assert report.overlap_finding(both, "up").startswith("Long memory overlaps")
    assert report.overlap_finding(both, "quiet").startswith("Date-stamping finds no episode")
    assert report.whole_sample_finding(both.memory, "quiet")[0].endswith("d is below 1")
    assert report.trend_finding(both.memory, "up").endswith("1955")


def test_a_bound_at_the_grids_end_is_worded_as_open():
    texts = [
        report.interval(*bounds, MemorySettings()) for bounds in ((0, 2.5), (0, 0.4), (1.2, 2.5), (0.9, 1.1))
    ]
    assert texts == ["any value", "up to 0.40", "1.20 or more", "0.90 to 1.10"]


def test_figures_draw_the_results_own_numbers(both):
    result = both.memory
    band = {trace.name: trace for trace in report.price_and_band(result, "up").data}
    np.testing.assert_array_equal(band["Lower bound"].y, result.lower["up"])
    assert band["Crash signal"].x[0] == "1955-01-01"
    regimes = [trace.y for trace in report.trend(result, "up").data[1:]]
    assert [len(regime) for regime in regimes] == [55, 45]
    curves = {trace.name: trace.y for trace in report.statistic_over_d(result, "up").data}
    assert curves["Straight trend"][100] == pytest.approx(bd.robinson(BUBBLE, 1))
    assert {"Persistent growth", "Exuberant, strong evidence"} <= {
        t.name for t in report.both_methods(both, "up").data
    }


def test_an_unidentified_d_is_not_drawn_and_a_missed_boom_is_named():
    # The bubble is over before the first window ends.
    settings = MemorySettings(ar=1, window=80, breaks=0, replications=99)
    both = run_side_by_side(bd.Panel(pd.DataFrame({"up": BUBBLE}, YEARS)), settings)
    traces = {trace.name: trace.y for trace in report.price_and_band(both.memory, "up").data}
    assert "Estimate" not in traces
    assert traces["Evidence"][-1] == pytest.approx(bd.robinson(BUBBLE[-80:], 1, ar=1))
    assert "date-stamping finds exuberance from 19" in report.series_evidence(both, "up")
