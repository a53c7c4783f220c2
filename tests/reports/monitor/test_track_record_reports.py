from dataclasses import replace

import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.reports.monitor import track_record_figures
from bubbledash.reports.monitor.track_record_findings import Verdict
from tests.analytics.monitor.cycles import cycles


def record_of(prices, **settings):
    return bd.track_record(bd.monitor(bd.Panel(prices, traits={"prices": "real"}), 39), **settings)


@pytest.fixture(scope="module")
def record():
    return record_of(cycles(45, n_series=8))


@pytest.mark.parametrize(
    ("busts", "warned", "right", "wrong", "sentence"),
    [
        (31, 16, 20, 15, "Warnings came in time for 16 of 31 busts; 15 of 35 warnings were false alarms"),
        (3, 3, 3, 0, "Warnings came in time for all 3 busts; none of 3 warnings proved false"),
        (3, 0, 0, 4, "Warnings came in time for none of 3 busts; all 4 warnings were false alarms"),
        (1, 0, 0, 0, "These data hold only 1 bust: too few to judge the warnings by"),
        (0, 0, 0, 0, "These data hold no bust to test the warnings on"),
    ],
)
def test_the_headline_gives_hits_and_false_alarms(record, busts, warned, right, wrong, sentence):
    scores = record.scores.assign(busts=busts, warned=warned, right=right, false_alarms=wrong)
    assert Verdict(replace(record, scores=scores), "prices").headline == sentence


@pytest.mark.parametrize(
    ("tops", "sentence"),
    [
        ([1990, 2005, 2006, 2006, 2007, 2009], "5 of the 6 busts began between 2005 and 2009, so"),
        ([1980, 1990, 2006, 2007, 2021, 2022], "When warnings and busts began"),
        ([2006, 2007], "There are too few busts"),
    ],
)
def test_busts_that_came_together_are_called_one_cycle(record, tops, sentence):
    busts = pd.DataFrame({"top": pd.PeriodIndex([str(top) for top in tops], freq="Y"), "outcome": "missed"})
    assert Verdict(replace(record, busts=busts), "prices").cycles.startswith(sentence)


@pytest.mark.parametrize(
    ("area", "words"), [(0.9, "better than"), (0.72, "about as well as"), (0.6, "worse than")]
)
def test_a_warning_is_set_against_its_best_rival(record, area, words):
    scores = record.scores.assign(auc=[area, 0.99, 0.5, 0.7], busts=9)
    assert Verdict(replace(record, scores=scores), "prices").rivals.endswith(f"{words} five-year growth")


@pytest.mark.parametrize("dated", [True, False])
def test_the_chart_counts_every_warning_and_every_judged_bust(dated):
    prices = cycles(45, n_series=8)
    record = record_of(prices if dated else prices.reset_index(drop=True))
    heights = [sum(bars.y) for bars in track_record_figures.by_year(record, 4).data]
    assert sum(heights[:3]) == len(record.warnings) > 0
    assert -sum(heights[3:]) == record.scores.at["stage", "busts"] > 0
    assert list(record.plot().data[0].x) == pytest.approx(list(record.rates["rate"]), nan_ok=True)


def test_a_history_too_short_to_score_says_so():
    verdict = Verdict(record_of(cycles(9)), "prices")
    assert verdict.clearest == "No date is old enough for its outcome to be known"
    assert verdict.rivals == "Against two simple rivals"
