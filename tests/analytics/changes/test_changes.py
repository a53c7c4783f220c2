from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.reports.changes.findings import ReleaseSummary

QUARTERS = pd.period_range("2000Q1", periods=60, freq="Q")


@pytest.fixture(scope="module")
def prices():
    steps = np.random.default_rng(4).normal(0.004, 0.02, (60, 5))
    return pd.DataFrame(100 * np.exp(steps.cumsum(0)), QUARTERS, ["Ohio", "Utah", "Texas", "Iowa", "Maine"])


def changes(old, new):
    return bd.release_changes(old, new, replications=39)


@pytest.mark.parametrize("shorter", [1, 4, 17])
def test_a_longer_sample_alone_revises_nothing(prices, shorter):
    found = changes(prices[:-shorter], prices)
    stage = bd.monitor(prices, replications=39).stage
    moved = [name for name in prices if stage[name].iloc[-1] != stage[name].iloc[-1 - shorter]]
    assert found.stages["series"].tolist() == moved and set(found.stages["cause"]) <= {"new data"}
    assert found.revisions.empty and not found.rebased
    assert found.past_stages > 0 == found.past_stages_revised


def test_adding_or_dropping_a_series_revises_no_other(prices):
    found = changes(prices[["Maine", "Utah", "Ohio"]], prices[["Ohio", "Texas", "Utah", "Iowa"]])
    assert (found.added, found.dropped, found.past_stages_revised) == (("Texas", "Iowa"), ("Maine",), 0)


def test_the_cause_is_new_data_or_a_revision():
    old = pd.DataFrame(100.0, QUARTERS[:-1], ["Same", "New", "Revised"])
    new = pd.DataFrame(100.0, QUARTERS, old.columns)
    new.iloc[-1:, 1] = new.iloc[-2:, 2] = 90.0
    found = changes(old, new)
    assert found.stages.to_numpy().tolist() == [
        ["New", "quiet", "falling", "new data"],
        ["Revised", "quiet", "falling", "revision"],
    ]
    assert found.revisions.to_numpy().tolist() == [["Revised", QUARTERS[-2], 100.0, 90.0]]
    story = ReleaseSummary(found, bd.Panel(new), watched=["Revised"])
    assert story.headline == "2 of 3 series changed stage from 2014Q3 to 2014Q4"
    assert story.stage_lines == "Revised and New began falling. Revised figures, not new data, moved Revised."
    assert [trace.name for trace in found.plot("New").data] == ["2014Q3 release", "2014Q4 release"]


@pytest.mark.parametrize("decimals", [1, 2, 12])
def test_a_new_base_is_one_fact_and_hides_no_revision(prices, decimals):
    old, new = prices.round(decimals), (100 * prices / prices.loc["2010"].mean()).round(decimals)
    found = changes(old, new)
    assert found.stages.empty and found.revisions.empty and not found.past_stages_revised
    assert ReleaseSummary(found, bd.Panel(new)).coverage_lines == [
        "The index moved to a new base, 2010 = 100. That changes no stage."
    ]
    new.iloc[20, 1] *= 1.03
    assert changes(old, new).revisions[["series", "period"]].to_numpy().tolist() == [["Utah", QUARTERS[20]]]


def test_a_revision_of_most_of_a_history_is_no_new_base(prices):
    new = prices.copy()
    new.iloc[:-3, 0] *= 0.9
    found = changes(prices, new)
    assert not found.rebased and len(found.revisions) == 57


def test_a_region_is_followed_under_a_new_name(prices):
    found = changes(prices, prices.rename(columns={"Ohio": "OH"}))
    assert (found.renamed, found.added, found.dropped) == ({"Ohio": "OH"}, (), ())


def test_what_cannot_be_compared_is_refused_and_the_wrong_order_is_questioned(prices):
    with pytest.raises(bd.InputError, match="no series in common"):
        changes(prices[["Ohio"]], prices[["Utah"]])
    with pytest.raises(bd.InputError, match="quarterly and the new one is annual"):
        changes(prices, prices.resample("Y").mean())
    assert "wrong way round" in changes(prices, prices[:-2]).notes[0]


def test_the_dallas_feds_revisions_are_those_of_a_plain_comparison(shared):
    old, new = (bd.read_panel(shared / "releases" / name) for name in ("hp1903.xlsx", "hp1904.xlsx"))
    plain = (new.frame / old.frame - 1).abs().stack().dropna().sort_values(ascending=False)
    both = changes(old, new)
    found, australia = both.tables()["revisions"], both.regions.set_index("series").loc["Australia"]
    risks = [bd.monitor(each, replications=39).risk["Australia"].iloc[-1] for each in (old, new)]
    assert australia[["risk_before", "risk_after"]].tolist() == risks
    moved = replace(
        both, regions=both.regions[both.regions["series"] == "Australia"].assign(cause="new data")
    )
    assert ReleaseSummary(moved, new).risk_line.startswith("For Australia, the rough chance")
    assert len(found) == (plain > 1e-9).sum() and (found["change"].abs() > 0.005).sum() == 107
    assert (found["period"][0], found["series"][0]) == plain.index[0]
