import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.booms.run import verdict
from bubbledash.analytics.fundamentals.inputs import gather
from bubbledash.reports import booms, valuation
from bubbledash.services.jobs import codec
from tests.analytics.fundamentals.test_fundamentals import economy

YEARS = pd.period_range("1991", "2020", freq="Y")


def town(values):
    return pd.DataFrame({"Town": values}, YEARS, dtype=float)


def test_each_gap_uses_only_the_data_up_to_its_date():
    data = economy()
    result = bd.valuation(data["price"], rent=data["rent"])
    ratio = (data["price"] / data["rent"])["City"].to_numpy()
    expected = [ratio[at] / ratio[: at + 1].mean() - 1 if at >= 39 else np.nan for at in range(len(ratio))]
    assert result.gaps["rent"]["City"].to_numpy() == pytest.approx(expected, nan_ok=True)
    pd.testing.assert_frame_equal(codec.decode(codec.encode(result)).summary, result.summary)


def test_the_burden_repays_the_loan():
    result = bd.valuation(town(100), town(60_000), mortgage_rate=town(6), home_value=town(250_000).iloc[-1:])
    owed = 200_000
    for _ in range(360):
        owed = owed * 1.005 - result.burden.iloc[-1, 0] * 60_000 / 12
    assert owed == pytest.approx(0, abs=0.01)
    assert valuation.sentences(result, "Town") == [
        "Prices are at their average since 1991 against incomes",
        "A new mortgage on a typical home takes 24% of one person's income, against an average since 1991 of 24%",
    ]


def test_late_incomes_go_on_with_inflation_and_are_marked():
    cpi = town([100] * 28 + [110, 121])
    income = cpi * 1.02 ** np.arange(30)[:, None]
    result = bd.valuation(income * town([1] * 29 + [1.5]), income[:"2018"], cpi=cpi)
    assert result.ratios["income"]["Town"].iloc[-3:].tolist() == pytest.approx([1, 1, 1.5])
    assert valuation.finding(result, "Town") == (
        "Prices are 48% higher against incomes than their average since 1991 (incomes from 2019 are estimated)"
    )
    solid, dotted = result.plot().data
    assert (pd.notna(solid.y[-2:]).sum(), pd.notna(dotted.y).sum(), dotted.line.dash) == (0, 3, "dot")


def test_an_input_that_ended_long_ago_is_never_worded_as_today():
    result = bd.valuation(town([100] * 19 + [50] * 11), rent=town(1)[:"2010"])
    assert valuation.finding(result, "Town") == (
        "In 2010, prices were 49% lower against rents than their average since 1991"
    )


def test_the_headline_says_when_rents_and_incomes_disagree():
    result = bd.valuation(town(100), town([1] * 29 + [1.25]), town([1] * 29 + [0.8]))
    assert valuation.finding(result, "Town") == (
        "Prices are 19% lower against incomes than their average since 1991, but 24% higher against rents"
    )


def test_the_map_bands_the_gaps_and_leaves_a_region_without_incomes_blank():
    prices = pd.DataFrame(
        {name: [100] * 29 + [last] for name, last in zip("ABC", (150, 90, 1), strict=True)}, YEARS
    )
    result = bd.valuation(prices, prices[["A", "B"]] * 0 + 1)
    assert valuation.frames(result, {}).labels(-1) == {"A": "Over 30% above", "B": "5–15% below"}
    assert "no data on incomes or rents" in result.skipped["C"]


def test_too_short_a_history_is_refused():
    with pytest.raises(bd.InputError, match="under 10 years"):
        bd.valuation(town(100), town(1)["2015":])


def test_a_valuation_until_a_date_is_that_of_the_data_up_to_it():
    prices = town(np.linspace(100, 200, 30) + 10 * np.sin(np.arange(30)))
    whole, cut = bd.valuation(prices, town(1)), bd.valuation(prices[:"2010"], town(1)[:"2010"])
    pd.testing.assert_frame_equal(whole.until("2010").summary, cut.summary)
    with pytest.raises(bd.InputError, match="no result by 1995"):
        whole.until("1995")


def test_averages_can_start_later():
    prices = town(np.linspace(100, 200, 30) + 10 * np.sin(np.arange(30)))
    later, cut = bd.valuation(prices, town(1), average_since=2001), bd.valuation(prices["2001":], town(1))
    pd.testing.assert_frame_equal(later.summary, cut.summary)
    assert valuation.finding(later, "Town").endswith("their average since 2001")
    with pytest.raises(bd.InputError, match="under 10 years since 2015"):
        bd.valuation(prices, town(1), average_since="2015")
    with pytest.raises(bd.BubbledashError, match="soon"):
        bd.valuation(prices, town(1), average_since="soon")


def test_a_boom_is_shared_between_incomes_and_the_rest():
    prices = town(np.exp(np.r_[np.zeros(14), -0.01, np.arange(1, 7) / 10, np.full(9, 0.5)]))
    result = bd.explain_booms(gather({"price": prices, "income": prices**0.25}, required=["price"]))
    assert result.booms.loc[0, "verdict"] == "unexplained"
    [(span, text)] = booms.sentences(result, "Town")
    assert span == "2005 to 2011, the high so far"
    assert text.startswith("Prices rose 84% after inflation. Incomes account for 25% of that.")
    assert result.plot().data[1].y[-1] == pytest.approx(np.exp(-0.01 + 0.61 / 4))


@pytest.mark.parametrize(
    ("shares", "explosive", "word"),
    [
        ([0.1, 0.45], False, "unexplained"),
        ([0.45, 0.55], False, "half explained"),
        ([0.6, 1.2], False, "explained"),
        ([0.6, 1.2], True, "disputed"),
        ([0.2, 0.9], False, "disputed"),
        ([np.nan], False, "inconclusive"),
    ],
)
def test_verdicts(shares, explosive, word):
    assert verdict(shares, explosive) == word
