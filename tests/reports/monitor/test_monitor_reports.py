import re
from dataclasses import replace

import numpy as np
import pytest

import bubbledash as bd
from bubbledash.geo.regions import with_regions
from bubbledash.reports.monitor import figures
from bubbledash.reports.monitor.findings import stage_history
from bubbledash.reports.monitor.region import RegionSummary
from tests.reports.cycles import cycle

STATES = ("NV", "FL", "OH", "OK")
TERMS_OF_ART = re.compile(r"BSADF|sieve|bootstrap|Monte Carlo|\b[pq]\b|nan|None|\d\.\d")


@pytest.mark.parametrize(
    ("date", "start"),
    [
        ("1998Q4", "In 1998Q4, no state was in a boom or a bust: real prices were typically"),
        (
            "2005Q4",
            "In 2005Q4, real prices were booming in 2 of 4 states; Nevada had an elevated risk",
        ),
        ("2007Q1", "In 2007Q1, booms had stalled in 2 of 4 states; 2 had an elevated or high risk"),
        ("2011Q4", "In 2011Q4, real prices were falling in 2 of 4 states; none had an elevated or high risk"),
    ],
)
def test_the_headline_follows_the_cycle(date, start):
    assert cycle(*STATES).at(date).headline.startswith(start)


def test_sizes_are_those_of_the_prices_and_the_largest_boom_leads():
    now = cycle(*STATES).at("2007Q1")
    prices = now.history.panel.frame.loc["2000Q2":"2007Q1", ["NV", "FL"]]
    rises = prices.iloc[-1] / prices.min() - 1
    alone = cycle("NV").at("2007Q1").headline
    assert int(re.search(r"(\d+)% above", alone)[1]) == pytest.approx(100 * rises["NV"], abs=0.5)
    assert [row.name for row in now.summary().ranking[:2]] == ["Nevada", "Florida"]
    assert now.table()["stage"].tolist() == ["Stalled", "Stalled", "Quiet", "Quiet"]
    assert "highest in Nevada" in now.risk


def test_without_a_chance_the_strongest_colours_lead_and_falls_rank_by_depth():
    states = cycle(*STATES)
    nominal = stage_history(replace(states.result, data_kind="elsewhere-nominal"), states.panel)
    summary, prices = nominal.at("2011Q4").summary(), states.panel.frame.loc["2007Q1":"2011Q4", "NV"]
    assert (summary.title, summary.ranking[0].name) == ("By stage, 2011Q4", "Nevada")
    assert int(summary.ranking[0].size[1:-1]) == pytest.approx(
        100 * (1 - prices.iloc[-1] / prices.max()), abs=1
    )


def test_changes_name_each_region_whose_stage_differs_from_the_period_before():
    states = cycle(*STATES)
    for now in states.every_date[1:]:
        before, after = states.result.stage.iloc[now.position - 1 : now.position + 1].to_numpy()
        moved = {name: stage for stage, names in now.changes.items() for name in names}
        assert moved == {states.names[at]: after[at] for at in np.flatnonzero(before != after)}


def test_a_past_date_says_that_its_chances_have_hindsight():
    assert "hindsight" in cycle(*STATES).at("2007Q1").caveat
    assert "end in 2012Q4" in cycle(*STATES).at().caveat


@pytest.mark.parametrize("names", [STATES, ("Uptown",)])
def test_every_sentence_at_every_date_is_in_plain_words(names):
    for now in cycle(*names).every_date:
        region = RegionSummary(now, 0)
        text = " ".join(
            [now.headline, now.others, now.risk, now.caveat, region.finding, region.past, region.risk]
        )
        assert not TERMS_OF_ART.search(text), text


def test_a_region_is_set_against_its_own_boom():
    history = RegionSummary(cycle(*STATES).at(), 0).past
    assert re.search(
        r"Its last boom rose 10\d% from 199.Q. to a peak in 200[567]Q., and prices had fallen 50%", history
    )
    assert "no boom of 25% or more" in RegionSummary(cycle(*STATES).at(), 2).past


def test_the_map_holds_the_results_own_stages():
    states = cycle(*STATES)
    frames = figures.stage_frames(states.result, states.panel)
    assert frames.labels(-10) == states.result.stage.iloc[-10].str.capitalize().to_dict()


def test_one_regions_change_of_base_stands_beside_the_finding():
    frame = cycle(*STATES).panel.frame.copy()
    frame.loc["2012Q1":, "OH"] /= 2
    panel = with_regions(bd.Panel(frame, traits={"prices": "real"}))
    assert (
        stage_history(bd.monitor(panel), panel)
        .at()
        .caveat.startswith("Prices leap at once in Ohio (-50% in 2012Q1)")
    )


def test_the_ranking_follows_the_chance_that_it_shows():
    for now in cycle(*STATES).every_date:
        assert now.table()["risk"].is_monotonic_decreasing
