from dataclasses import replace

import numpy as np
import pytest

import bubbledash as bd
from bubbledash.reports import fundamentals as report


@pytest.fixture(scope="module")
def result():
    inputs = bd.fundamentals_example()
    prices = inputs.frames["price"][["Nation", "Boston", "Chicago", "Dallas"]].assign(Dallas=np.nan)
    return bd.fundamentals(replace(inputs, frames={**inputs.frames, "price": prices}), replications=99)


def test_the_finding_names_both_booms(result):
    first, second = (f"{row.start} to {row.end}" for row in report.dated_booms(result, "Nation").itertuples())
    sure = replace(result, episodes=result.episodes.assign(grade="strong", share_from=0.6))
    assert report.region_finding(sure, "Nation", "Nation") == (
        f"Nation: fundamentals explain the episode of {first}; they do not explain the episode of {second}"
    )


def test_a_share_whose_range_reaches_under_half_is_not_worded_as_established(result):
    wide = replace(result, episodes=result.episodes.assign(share_from=0.3, share_to=0.8))
    assert "fundamentals may explain" in report.region_finding(wide, "Nation", "Nation")
    assert "accounts for 30% to 80% of the run-up" in report.evidence(wide, "Nation")


def test_weak_evidence_is_never_worded_as_established(result):
    weak = replace(
        result,
        summary=result.summary.assign(residual_explosive=False, largest_root=0.999, noise=3.0),
        episodes=result.episodes.assign(grade="weak", share_from=0.6),
    )
    assert "fundamentals may explain" in report.region_finding(weak, "Nation", "Nation")
    assert "they may not explain" in report.region_finding(weak, "Nation", "Nation")
    assert "almost permanent" in report.caution(weak, "Nation")
    assert "no all-clear" in report.caution(
        replace(weak, summary=weak.summary.assign(largest_root=0.5)), "Nation"
    )


def test_a_region_without_episodes_can_be_drawn(result):
    calm = replace(result, episodes=result.episodes.iloc[:0])
    assert "no episode is dated" in report.region_finding(calm, "Boston", "Boston")
    assert report.counts_finding(calm) == "No market had an episode in price-to-rent or in the residual"
    assert not report.ratio_and_fundamental(calm, "Boston").layout.shapes
    assert not report.sequence(calm, "Boston", "residual").layout.shapes
    assert not any(bars.y.any() for bars in report.explosive_markets(calm).data)


def test_the_parts_add_up_to_the_fundamental(result):
    rates, rents = (line.y for line in report.parts(result, "Boston").data)
    np.testing.assert_allclose(
        rates + rents, report.ratio_and_fundamental(result, "Boston").data[1].y, atol=1e-9
    )


def test_the_map_tells_verdicts_from_no_signal_and_no_data(result):
    frames = report.frames(result)
    at = frames.categories.index.get_loc
    assert "Nation" not in frames.regions
    assert frames.labels(at("1996H1"))["Boston"] == "Explained by fundamentals"
    labels = frames.labels(at("2018H1"))
    assert (labels["Boston"], labels["Chicago"]) == ("Unexplained, strong evidence", "No signal")
    assert "Dallas" not in labels
