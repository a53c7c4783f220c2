"""Stages use a broken series' latest stretch, and other methods its longest."""

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.cli import main
from bubbledash.panel import for_stages
from bubbledash.panel.transforms import select


def broken(resumes=1995):
    years = pd.period_range("1950", "2020", freq="Y")
    steps = np.random.default_rng(0).normal(0.03, 0.03, (len(years), 2))
    frame = pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), years, ["North", "South"]).round(1)
    frame.loc["1990" : str(resumes - 1), "South"] = np.nan
    return frame


def span(values):
    known = values.dropna().index
    return known[0].year, known[-1].year


def test_stages_are_those_of_the_latest_stretch_alone():
    prepared = bd.prepare(broken())
    assert span(prepared.frame["South"]) == (1950, 1989)
    result, alone = bd.monitor(prepared), bd.monitor(broken().loc["1995":, ["South"]])
    assert span(result.data["South"]) == (1995, 2020)
    assert result.stage["South"].dropna().tolist() == alone.stage["South"].dropna().tolist()
    assert not any("drops the latest" in note or "Later prices decide" in note for note in result.notes)


def test_a_latest_stretch_too_short_for_a_stage_leaves_the_earlier_stages():
    result = bd.monitor(bd.prepare(broken(resumes=2017)))
    assert span(result.stage["South"]) == (1956, 1989)
    assert any("No current stage for South" in note and "1989" in note for note in result.notes)


def test_the_longest_stretch_can_be_asked_for():
    assert span(bd.monitor(bd.prepare(broken(), gaps="longest")).data["South"]) == (1950, 1989)


def test_chained_rates_keep_their_latest_stretch_too():
    prepared = bd.prepare(100 * broken().pct_change(), chain=True)
    assert span(for_stages(prepared).frame["South"]) == (1996, 2020)


def test_a_changed_copy_is_analysed_as_given():
    chosen = select(bd.prepare(broken()), ["South"])
    assert for_stages(chosen) is chosen


@pytest.mark.parametrize("names", [["North", "South"], ["South"]])
def test_the_commands_reach_today(tmp_path, capsys, names):
    path = tmp_path / "prices.csv"
    broken()[names].to_csv(path)
    assert main(["monitor", str(path), "--out", str(tmp_path / "out")]) == 0
    printed = capsys.readouterr().out
    assert "2020" in printed
    assert "1989" not in printed
    assert "at once" not in printed
    assert main(["report", str(path), "--series", "South", "--out", str(tmp_path)]) == 0
    assert "use only the prices since the last gap, 1995 to 2020" in (tmp_path / "briefing.html").read_text()
