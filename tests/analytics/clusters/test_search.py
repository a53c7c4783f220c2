from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.clusters import ClusterSettings, leading_window, search_windows
from bubbledash.analytics.clusters.bootstrap import corrected_sieve
from bubbledash.analytics.core.sieve import fit_sieve
from bubbledash.methods import Request
from bubbledash.methods.clusters import METHOD
from bubbledash.panel.transforms.recipe import Recipe
from validation import clusters

QUARTERS = pd.period_range("2000Q1", periods=80, freq="Q")


@pytest.fixture(scope="module")
def prices():
    values = 100 + bd.simulate.random_walk(80, n_series=12)
    values[16:56, :4] += 1.12 ** np.arange(40)[:, None]
    return pd.DataFrame(values, QUARTERS)


def test_the_search_opens_on_a_past_boom_and_charges_for_each_window(prices):
    windows = search_windows(bd.Panel(prices), ClusterSettings(replications=199))
    assert list(windows["end"]) == list(QUARTERS[39::8])
    shown = leading_window(windows)
    assert (str(shown["end"]), shown["grade"], shown["direction"]) == ("2013Q4", "strong", "rising")
    alone = bd.cluster(prices.loc[shown["start"] : shown["end"]], replications=199).groups
    assert shown["grade_p_value"] == pytest.approx(6 * alone["p_bootstrap"].min())
    assert shown["explosive"] == alone["size"][1] >= 2


def test_a_long_search_makes_a_verdict_only_indicative(prices):
    once, searched = (bd.cluster(prices.iloc[16:56], replications=99, windows_searched=n) for n in (1, 30))
    assert (once.groups["grade"][1], searched.groups["grade"][1]) == ("strong", "weak")
    assert (once.signals[0].iloc[0], searched.signals[0].iloc[0]) == ("confirmed", "indicative")


def test_windows_with_too_few_series_are_passed_over(prices):
    ragged = prices.copy()
    ragged.iloc[:45, 1:] = np.nan
    windows = search_windows(bd.Panel(ragged), ClusterSettings(replications=19))
    assert list(windows["end"]) == list(QUARTERS[55::8])


def test_with_nothing_firm_the_latest_flagged_window_leads_and_else_the_latest():
    windows = pd.DataFrame({"explosive": [3, 2, 0], "grade": ["moderate", "weak", "weak"]})
    assert leading_window(windows).name == 0
    assert leading_window(windows.assign(grade="strong", explosive=[3, 1, 0])).name == 0
    assert leading_window(windows.assign(grade="weak")).name == 1
    assert leading_window(windows.assign(explosive=0)).name == 2


def test_growth_and_rising_volatility_fool_only_the_papers_preset():
    random, design = np.random.default_rng(0), {"factor": 1.0, "growth": 1.0, "late_volatility": 3.0}
    panels = [clusters.draw(random, [1.0], 16, 40, effects=False, **design) for _ in range(60)]
    default, paper = (
        np.mean([bd.cluster(panel, 2, 39, preset=preset).groups["explosive"].any() for panel in panels])
        for preset in ("robust", "paper")
    )
    assert default < 0.12 < paper


def test_the_corrected_sieve_recovers_the_momentum_of_a_short_growing_series():
    paths = bd.simulate.random_walk(40, ar=0.5, n_series=400).T + 2.0 * np.arange(40)
    plain, corrected = (
        np.mean([fit(y).coefficients.sum() for y in paths]) for fit in (fit_sieve, corrected_sieve)
    )
    assert plain < 0.42
    assert corrected == pytest.approx(0.5, abs=0.04)


def test_the_comparison_names_the_window_that_the_page_opens_on(prices):
    chosen = [ClusterSettings(replications=199)]
    request = Request(None, lambda function, *args: function(*args), bd.Panel(prices), Recipe(), 0, chosen)
    assert METHOD.signals(request).finding.startswith("Over 2004Q1 to 2013Q4, 0 is in group")
    assert METHOD.signals(replace(request, recipe=Recipe(start="2000"))).finding.startswith("Over 2000Q1 to")
