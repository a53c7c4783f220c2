import numpy as np
import pandas as pd
import pytest
from scipy.stats import logistic

import bubbledash as bd
from bubbledash.analytics.monitor import risk_band, risk_model
from tests.analytics.monitor.cycles import cycles


def real(data, **inputs):
    return bd.monitor(bd.Panel(data, traits={"prices": "real"}), 19, **inputs)


def economy(prices):
    """Quarterly credit and consumer prices for each series, from its tenth year."""
    index = pd.period_range(f"{prices.index[0].year + 10}Q1", f"{prices.index[-1].year}Q4", freq="Q")
    steps = np.random.default_rng(2).normal(size=(2, len(index), prices.shape[1])).cumsum(axis=1)
    credit, cpi = (
        pd.DataFrame(each, index, prices.columns) for each in (80 + steps[0], np.exp(steps[1] / 99))
    )
    return {"credit": credit, "consumer_prices": cpi}


@pytest.fixture(scope="module", params=[1, 4, 12])
def result(request):
    prices = cycles(30, request.param, 3)
    return real(prices, **economy(prices))


@pytest.mark.parametrize("per_year", [1, 4, 12])
def test_the_figures_follow_their_formulas(per_year):
    data, model = cycles(30, per_year, 3), risk_model().fits["prices"]
    result, logs = real(data), np.log(data)
    gap = (logs - logs.rolling(10 * per_year, min_periods=7 * per_year).mean()).clip(-0.5, 0.6)
    growth = logs.diff(per_year).clip(-0.15, 0.15)

    def line(coefficients):
        return coefficients[0] + coefficients[1] * gap + coefficients[2] * growth

    low = logistic.ppf(0.05, line(model.median[2]), np.exp(line(model.below[2])))
    high = logistic.ppf(0.8, line(model.median[0]), np.exp(line(model.above[0])))
    np.testing.assert_allclose(result.bad_case, np.expm1(low), atol=1e-10)
    np.testing.assert_allclose(result.quantile(0.8, 1), np.expm1(high), atol=1e-10)
    assert result.band.iloc[-1].tolist() == [risk_band(each) for each in result.risk.iloc[-1]]


def test_the_risk_and_the_bad_case_are_read_from_the_outlook(result):
    assert result.risk.equals(result.chance(0.2, 5)) and result.bad_case.equals(result.quantile(0.05, 3))
    assert result.risk.notna().equals(result.stage.notna())
    assert ((result.risk_low < result.risk) & (result.risk < result.risk_high)).equals(result.risk.notna())
    assert not ((result.driver == "firm growth") & (result.growth <= 0)).any(axis=None)


def test_the_outlook_is_one_distribution(result):
    levels, falls, years = (
        (0.001, 0.05, 0.3, 0.5, 0.51, 0.9, 0.999),
        (0.001, 0.05, 0.2, 0.5, 0.9),
        range(1, 6),
    )
    quantiles = np.array([[result.quantile(q, h) for h in years] for q in levels])
    chances = np.array([[result.chance(fall, h) for h in years] for fall in falls])
    assert not (np.diff(quantiles, axis=0) <= 0).any()
    assert not (np.diff(chances, axis=0) > 0).any() and not (np.diff(chances, axis=1) < 0).any()
    for q, ends in zip(levels, quantiles, strict=True):
        for fall, within in zip(falls, chances, strict=True):
            assert (within[ends < -fall] >= q).all()


def test_cutting_the_data_off_changes_nothing_before(result):
    prices = result.data.iloc[: 22 * result.per_year]
    last = prices.index[-1]
    inputs = {name: each[each.index.year <= last.year] for name, each in economy(result.data).items()}
    cut, then = real(prices, **inputs), result.until(last)
    assert cut.tables()["history"].equals(then.tables()["history"]) and cut.notes == then.notes
    assert cut.chance(0.1, 2).equals(then.chance(0.1, 2))
    assert (
        result.only(np.array([False, True, False])).quantile(0.7, 4).equals(result.quantile(0.7, 4)[["S1"]])
    )


@pytest.mark.parametrize(
    ("share", "years"), [(0, 1), (-0.2, 1), (20, 1), (np.nan, 1), ("a", 1), (0.2, 0), (0.2, 6), (0.2, 2.5)]
)
def test_bad_arguments_are_refused(share, years):
    result = real(cycles(8))
    for read in (result.quantile, result.chance):
        with pytest.raises(bd.SettingsError, match="must be a"):
            read(share, years)


def test_chances_that_have_misled_are_withheld_once_that_is_known():
    # Prices that climb for ever stand far above their average, and never fall.
    index = pd.period_range("1980", periods=40, freq="Y")
    result = real(pd.DataFrame({name: 1.1 ** np.arange(40) for name in "ABCDEF"}, index))
    assert list(result.withheld) == ["risk"] and result.withheld["risk"] in result.notes
    # The first stage is in 1986, the tenth in 1995, and its outcome is known in 2000.
    assert result.until("2000").withheld and not result.until("1999").withheld
    assert result.withheld["risk"] not in result.until("1999").notes
    assert not real(result.data[["A"]]).withheld
    record = bd.track_record(result)
    assert (
        "risk" not in record.scores.index
        and record.calibration["rate"].eq(0).all()
        and len(record.calibration)
    )


def test_credit_counts_from_two_quarters_after_its_date():
    prices = cycles(20, n_series=2)
    flat = pd.Series(60.0, prices.index)
    leap = flat.mask(flat.index >= prices.index[50], 80.0)
    before, after = (real(prices, credit=each) for each in (flat, leap))
    assert before.risk.iloc[:52].equals(after.risk.iloc[:52])
    assert (after.risk.iloc[52] > before.risk.iloc[52]).all()
    assert after.credit_growth.iloc[52].tolist() == pytest.approx([0.2, 0.2])
    assert any("uses credit for 2 of 2" in note for note in after.notes)


def test_credit_is_matched_by_region_and_goes_stale():
    prices = cycles(20, n_series=3).set_axis(["Spain", "UK", "France"], axis=1)
    credit = pd.DataFrame(
        {"United Kingdom": np.linspace(50, 99, 80), "ESP": 60.0, "Japan": 70.0}, prices.index
    )
    result, plain = real(prices, credit=credit.iloc[:60]), real(prices)
    assert result.credit_growth.iloc[64].round(2).fillna(9).tolist() == [0, 0.07, 9]
    assert result.risk["France"].equals(plain.risk["France"])
    assert result.risk.iloc[65:].equals(plain.risk.iloc[65:])


def test_what_is_not_credit_is_refused():
    prices = cycles(10, n_series=1)
    for values in (2e6, 0.6, -4.0):
        with pytest.raises(bd.InputError, match="per cent of GDP"):
            real(prices, credit=pd.Series(values, prices.index))
    with pytest.raises(bd.InputError, match="regular dates"):
        real(prices, credit=pd.Series([60.0] * 40))
