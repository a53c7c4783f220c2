from dataclasses import replace

import numpy as np
import pytest

import bubbledash as bd
from bubbledash.analytics.example import example_panel
from bubbledash.reports import clusters as report
from bubbledash.reports.charts import theme
from bubbledash.reports.clusters.figures import MOST_LINES, boundaries
from bubbledash.reports.clusters.styles import categories

SAMPLE = bd.recent_window(example_panel())
NAMES = {name: name for name in SAMPLE.frame}


@pytest.fixture(scope="module")
def result():
    return bd.cluster(SAMPLE, 2, replications=99)


def with_groups(result, **columns):
    return replace(result, groups=result.groups.assign(**columns))


def test_the_finding_counts_the_members_of_explosive_groups(result):
    size = result.groups["size"][1]
    assert {"ID", "UT", "MT", "TN", "NC", "ME"} <= set(result.members(1).index)
    assert report.finding(result) == f"Over 2016Q1 to 2025Q4, {size} of 51 markets formed an explosive group"


def test_a_fall_is_never_worded_or_coloured_as_a_boom():
    falling = bd.cluster(-SAMPLE.frame, 2, replications=99)
    assert "in decline" in report.finding(falling)
    labels, colours = categories(falling)
    assert labels["ID"] == "Group 1: explosive decline"
    assert colours[labels["ID"]].replace(" ", "") == theme.translucent(theme.DECLINE, 1).replace(
        "a", ""
    ).replace(",1)", ")")


def test_a_verdict_that_is_not_strong_says_so(result):
    fragile = with_groups(result, grade_p_value=[0.2, 0.9], grade=["moderate", "weak"])
    assert "may have formed" in report.finding(fragile)
    assert report.finding(with_groups(result, grade="weak")).endswith("chance could explain it")
    assert report.market_finding(fragile, "ID", NAMES).endswith("explosive on moderate evidence")
    assert categories(fragile)[0]["ID"] == "Group 1: rise, moderate evidence"
    assert "moderate (p = 0.200)" in report.evidence(fragile)


def test_a_recovery_from_a_bust_is_told_from_a_boom():
    time = np.arange(40.0)[:, None]
    noise = 100 + bd.simulate.random_walk(40, n_series=10)
    recovery, boom = (bd.cluster(noise + 0.2 * (time - low) ** 2, 1, replications=39) for low in (16, 5))
    assert "may only be a recovery" in report.evidence(recovery)
    assert report.evidence(boom).endswith("not each member.")


def test_a_weak_group_does_not_borrow_a_strong_ones_grade(result):
    both = with_groups(result, explosive=True, grade=["strong", "weak"])
    assert "all 51 markets" in report.finding(both)
    assert report.finding(both).endswith("7 on strong evidence and 44 on weak evidence")
    assert set(categories(both)[1]) >= {"Group 1: explosive rise", "Group 2: rise, weak evidence"}


def test_with_no_explosive_group_the_finding_says_so(result):
    calm = with_groups(result, explosive=False, p_bootstrap=[0.1, 0.9])
    assert "no group of these 51 markets" in report.finding(calm)
    assert "(p = 0.100)" in report.evidence(calm)


def test_an_untested_grouping_claims_nothing():
    untested = bd.cluster(SAMPLE, 3, replications=0)
    texts = [report.finding(untested), report.members_finding(untested, NAMES), *categories(untested)[1]]
    texts += [report.evidence(untested), report.market_finding(untested, "ID", NAMES)]
    assert not any("explosive" in text or "no signal" in text for text in texts)


def test_markets_that_only_pooling_detects_are_named(result):
    series = result.series.assign(detected=["only pooled"] * 2 + ["neither"] * 49)
    first, second = series.index[:2]
    text = report.pooling_finding(replace(result, series=series), NAMES)
    assert text == f"Only pooling detects 2 markets: {first} and {second}."


@pytest.mark.parametrize("algorithm", ["global", "iterative"])
def test_boundaries_part_the_groups(algorithm):
    five = bd.cluster(SAMPLE, 5, replications=0, algorithm=algorithm)
    above = (five.series["rho"].to_numpy()[:, None] < boundaries(five)).sum(axis=1)
    assert (above + 1).tolist() == five.membership.tolist()


def test_the_root_line_shows_every_root_and_keeps_names_as_text(result):
    figure = report.root_line(result, {**NAMES, "ID": "<i>Idaho</i>"})
    drawn = {key[0]: x for trace in figure.data for key, x in zip(trace.customdata, trace.x, strict=True)}
    assert drawn == result.series["rho"].to_dict()
    assert any("&lt;i&gt;Idaho" in text for text in figure.data[0].hovertext)


def test_a_large_group_is_sampled_and_keeps_the_chosen_market():
    large = bd.cluster(100 + bd.simulate.random_walk(30, n_series=200), 1, replications=0)
    chosen = large.members(1).index[1]
    figure = report.group_paths(large, {n: str(n) for n in range(200)}, chosen)
    assert len(figure.data) == MOST_LINES + 1
    np.testing.assert_allclose(figure.data[-1].y, 100 * large.data[chosen] / large.data[chosen][0], rtol=1e-6)


def test_the_rolling_chart_has_each_markets_groups():
    rolling = bd.rolling_clusters(example_panel(), 3)
    grid = report.rolling_chart(rolling, NAMES).data[-1]
    np.testing.assert_array_equal(grid.z, rolling.membership[list(grid.y)].T)
    moved = (rolling.membership.loc["2015Q4"] != rolling.membership.loc["2025Q4"]).sum()
    assert report.rolling_finding(rolling).startswith(f"{moved} of 51 markets changed group")
