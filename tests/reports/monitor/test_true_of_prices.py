"""Each figure in each region's sentences, read back from the text and set against the publishers' prices."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.booms import BoomSettings, run_booms
from bubbledash.analytics.monitor.stages import FALLING, STALLED
from bubbledash.reports.monitor.figures import risk_frames, stage_frames
from bubbledash.reports.monitor.findings import stage_history
from bubbledash.reports.monitor.region import RegionSummary
from bubbledash.reports.monitor.styles import one_in

FILES = {
    "states": "prices/fhfa/hpi_po_state.xlsx",
    "metros": "prices/fhfa/hpi_at_metro.csv",
    "countries": "prices/dallasfed/hp2404.xlsx",
}
DATES = ("1999Q3", "2007Q1", "2011Q4", "2022Q2", None)
WHEN = r"(\d{4}Q\d)"


@cache
def _history(path):
    panel = bd.prepare(bd.read_panel(path))
    return stage_history(bd.monitor(panel, replications=19), panel)


@pytest.fixture(params=FILES)
def history(request, shared):
    return _history(shared / FILES[request.param])


def regions(history):
    """Yield each region's sentences at each date, with its prices up to that date."""
    for now in map(history.at, DATES):
        for column in np.flatnonzero(history.tested[now.position]):
            prices = history.panel.frame.iloc[: now.position + 1, column].dropna()
            yield RegionSummary(now, column), prices.set_axis(prices.index.astype(str))


def is_near(said, change):
    return abs(int(said.replace(",", "")) - 100 * abs(change)) <= 0.501


def test_the_finding_is_true_of_the_prices(history):
    for region, prices in regions(history):
        text, growth = region.finding, prices.iloc[-1] / prices.iloc[-5] - 1
        way, size = re.search(r"(up|down|flat)(?: only)? ?(\d*)%? on the year", text).groups()
        assert is_near(size or "0", growth) and (way == "flat" or (way == "up") == (growth > 0)), text
        size, against = re.search(r"(\d+)% (above their seven|below their five)", text).groups()
        base = prices.iloc[-28:].min() if against.startswith("above") else prices.iloc[-20:].max()
        assert is_near(size, prices.iloc[-1] / base - 1), text
        assert not ("were falling" in text and growth > 0.011), text


def test_every_boom_is_true_of_the_prices_up_to_the_date(history):
    told = 0
    for region, prices in regions(history):
        text = region.past
        assert set(re.findall(WHEN, text)) <= set(prices.index), text
        for size, low, top in re.findall(
            rf"risen ([\d,]+)% (?:from|since) {WHEN}(?: to their high so far, in {WHEN})?", text
        ):
            top, told = top or prices.index[-1], told + 1
            assert prices[top] == prices[low:].max() and prices[low] == prices[low:].min(), text
            assert is_near(size, prices[top] / prices[low] - 1) and prices[top:].min() > 0.9 * prices[top], (
                text
            )
        ended = rf"rose ([\d,]+)% from {WHEN} to a peak in {WHEN}, "
        ended += rf"and prices (?:then fell|had fallen) (\d+)%(?: by {WHEN})?"
        for size, low, top, fall, bottom in re.findall(ended, text):
            bottom, told = bottom or prices.index[-1], told + 1
            assert prices[top] == prices[low:bottom].max() and prices[bottom] == prices[top:bottom].min(), (
                text
            )
            assert is_near(size, prices[top] / prices[low] - 1) and int(fall) >= 10, text
            assert is_near(fall, prices[bottom] / prices[top] - 1), text
        if "no boom of 25%" in text:
            assert (prices / prices.cummin()).max() < 1.25, text
    assert told > len(history.series)


def test_a_fall_never_calms_a_stalled_market(history):
    codes, growth = history.result.codes, history.result.growth
    after_stall = (codes.shift() == STALLED) & (growth < 0)
    assert after_stall.any(axis=None)
    assert set(codes.to_numpy()[after_stall]) <= {STALLED, FALLING}


def test_the_list_the_map_the_table_and_the_region_give_one_chance(history):
    layers = {"risk": risk_frames, "stage": stage_frames}
    frames = {layer: draw(history.result, history.panel) for layer, draw in layers.items()}
    for now in map(history.at, DATES):
        table, risks = now.table().set_index("series"), now.row("risk")[now.staged]
        leaders = now.summary("risk").ranking
        assert [table.at[row.series, "risk"] for row in leaders] == sorted(risks, reverse=True)[:5]
        for layer, drawn in frames.items():
            labels = drawn.labels(now.position)
            for row in now.summary(layer).ranking:
                assert row.colour == drawn.colours[labels[row.series]]
                assert row.size == one_in(table.at[row.series, "risk"])
                assert row.size in RegionSummary(now, history.series.index(row.series)).risk
        raised = re.search(r"; (\d+) had an elevated", now.headline)
        if raised:
            assert int(raised[1]) == (risks >= 1 / 6).sum()


def test_the_united_states_is_not_told_that_it_is_abroad(shared):
    history = _history(shared / FILES["countries"])
    told = {name: RegionSummary(history.at(), column).risk for column, name in enumerate(history.names)}
    assert "Outside the US" in told["Portugal"] and "Outside the US" not in told["US"]


def test_fundamentals_account_for_the_booms_that_the_regions_page_tells(shared):
    history = _history(shared / FILES["states"])
    prices = history.panel.frame
    # With so few incomes no model is fitted, and the booms are found all the same.
    incomes = pd.DataFrame(1.0, prices.index[-3:], prices.columns)
    inputs = bd.FundamentalsInputs({"price": prices, "income": incomes}, nominal=False)
    booms = run_booms(inputs, BoomSettings()).booms
    for column, series in enumerate(history.series):
        own = booms[booms["series"] == series]
        cycles = RegionSummary(history.at(), column).cycles
        assert own["rise"].tolist() == pytest.approx([cycle.rise for cycle in cycles])
        assert own["high"].tolist() == [prices.index[cycle.top] for cycle in cycles]
