import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.monitor import STAGES
from bubbledash.analytics.monitor.totals import last_peak, weighted_index
from tests.reports.cycles import INDEX, path

PRICES = pd.DataFrame({"A": path(1.0), "B": path(0.6, 1), "C": path(0, 2)}, INDEX)
PRICES.loc[:"1994Q4", "B"] = np.nan
PEOPLE = {"A": 1.0, "B": 3.0, "C": 6.0}


@pytest.fixture(scope="module")
def result():
    return bd.monitor(PRICES, 19)


@pytest.mark.parametrize("weights", [None, PEOPLE, pd.Series(PEOPLE | {"Elsewhere": 9})[::-1]])
def test_the_totals_are_those_of_a_loop_over_the_series_with_a_stage(result, weights):
    found = result.aggregate(weights)
    assert found.index.equals(INDEX) and list(found) == ["risk", "elevated", *STAGES]
    for date, row in found.iterrows():
        staged = result.stage.loc[date].dropna()
        if staged.empty:
            assert row.isna().all()
            continue
        counts = [1 if weights is None else PEOPLE[name] for name in staged.index]
        assert row["risk"] == pytest.approx(np.average(result.risk.loc[date, staged.index], weights=counts))
        raised = result.band.loc[date, staged.index].isin(["elevated", "high"])
        assert row["elevated"] == pytest.approx(np.average(raised, weights=counts))
        assert list(row[list(STAGES)]) == pytest.approx(
            [np.average(staged == each, weights=counts) for each in STAGES]
        )
    assert found["elevated"].max() > 0


def test_dated_weights_count_from_their_own_year(result):
    years = pd.DataFrame({"A": [1, 0], "B": [0, 0], "C": [0, 1]}, pd.PeriodIndex(["2003", "2006"], freq="Y"))
    risk = result.aggregate(years)["risk"]
    pd.testing.assert_series_equal(risk[:"2005Q4"], result.risk["A"][:"2005Q4"], check_names=False)
    pd.testing.assert_series_equal(risk["2006Q1":], result.risk["C"]["2006Q1":], check_names=False)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ({"A": 1, "B": 1}, "no weight for C"),
        (PEOPLE | {"A": -1}, "negative"),
        (PEOPLE | {"A": "many"}, "must be numbers"),
        (dict.fromkeys(PEOPLE, 0), "all zero"),
        ([1, 2, 3], "by the series' names"),
    ],
)
def test_bad_weights_are_refused(result, weights, cause):
    with pytest.raises(bd.InputError, match=cause):
        result.aggregate(weights)


def test_a_late_starter_makes_no_jump_in_the_index_and_one_early_series_is_not_the_whole():
    steady = pd.DataFrame(
        {name: size * 1.01 ** np.arange(12) for name, size in (("A", 1), ("B", 50), ("C", 900))}
    )
    steady.loc[:3, "B"] = steady.loc[:7, "C"] = np.nan
    index = weighted_index(steady, np.ones(steady.shape))
    assert index[:4].isna().all()
    assert np.allclose(index[4:], 100 * 1.01 ** np.arange(8))


def test_a_peak_is_known_only_once_prices_have_left_it():
    top = int(PRICES["A"].argmax())
    assert last_peak(PRICES["A"].to_numpy()[: top + 1]) is None
    assert last_peak(PRICES["A"].to_numpy()) == top
