import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu, percentileofscore

import bubbledash as bd
from tests.reports.cycles import INDEX, path

PRICES = pd.DataFrame({"A": path(1.0), "B": path(0.6, 1), "C": path(0, 2)}, INDEX)
INCOMES = pd.DataFrame(dict.fromkeys(PRICES, 1.002 ** np.arange(len(INDEX))), INDEX)
DEBT = pd.Series(60 + 0.01 * np.arange(len(INDEX)) ** 2, INDEX, name="Nation")
BANDS = (PRICES // 25).iloc[:, :2]


def real(prices):
    return bd.Panel(prices, traits={"prices": "real"})


def board(end=None, date=None):
    prices = PRICES.loc[:end]
    valuation = bd.valuation(prices, INCOMES.loc[:end])
    columns = {"Bands": BANDS.loc[:end]}
    return bd.scoreboard(real(prices), valuation, DEBT.loc[:end], columns=columns, date=date, replications=19)


def test_each_value_has_its_place_in_its_own_history():
    latest = board(date="2005Q2").latest
    assert list(latest)[2:12:2] == ["growth", "risk", "income", "credit", "Bands"]
    assert list(latest)[12:] == ["since", "rise", "from_high", "risk_low", "risk_high"]
    ratio = (PRICES / INCOMES).loc[:"2005Q2", "B"]
    assert latest.loc["B", "income"] == pytest.approx(ratio.iloc[-1] / ratio.mean() - 1)
    assert latest.loc["B", "income_place"] == pytest.approx(
        percentileofscore(ratio, ratio.iloc[-1], "mean") / 100
    )
    bands = BANDS.loc[:"2005Q2", "A"]
    assert latest.loc["A", "Bands_place"] == pytest.approx(
        percentileofscore(bands, bands.iloc[-1], "mean") / 100
    )
    assert np.isnan(latest.loc["C", "Bands"])
    # Debt is known two quarters late.
    assert latest.loc["C", "credit"] == pytest.approx((DEBT["2004Q4"] - DEBT["2001Q4"]) / 100)


def test_a_past_date_knows_nothing_later():
    for cut, whole in zip(
        board("2009Q1").tables().values(), board(date="2009Q1").tables().values(), strict=True
    ):
        pd.testing.assert_frame_equal(cut, whole)


def test_a_columns_record_is_that_of_a_loop():
    found = board()
    cases = pd.DataFrame(
        [
            (place, PRICES[name].iloc[at + 1 : at + 21].min() < 0.8 * PRICES[name].iloc[at])
            for name in PRICES
            for at, place in enumerate(found.places["income"][name].iloc[:-20])
        ],
        columns=["place", "bust"],
    ).dropna()
    high, busts, calm = cases["place"] >= 0.8, cases["place"][cases["bust"]], cases["place"][~cases["bust"]]
    area = mannwhitneyu(busts, calm).statistic / len(busts) / len(calm)
    expected = [len(cases), cases["bust"][high].mean(), cases["bust"][~high].mean(), area]
    assert list(found.record.loc["income"]) == pytest.approx(expected)


def test_a_column_of_other_places_is_refused_and_one_named_like_a_measure_is_kept_apart():
    with pytest.raises(bd.InputError, match="none of these regions"):
        bd.scoreboard(PRICES, columns={"X": BANDS.set_axis(["Y", "Z"], axis=1)}, replications=19)
    found = bd.scoreboard(real(PRICES), columns={"risk": BANDS}, replications=19)
    assert list(found.values) == ["growth", "risk", "risk (added)"]
    assert "risk (added)" in found.to_markdown()
    assert list(found.plot().data[0].y) == ["A", "B", "C"]
