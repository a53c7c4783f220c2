import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.api import OLS

from bubbledash.errors import InputError
from bubbledash.panel import Panel
from bubbledash.panel.transforms import looks_seasonal, seasonally_adjust


@pytest.fixture(scope="module")
def fhfa(shared):
    table = pd.read_excel(shared / "prices/fhfa/hpi_po_state.xlsx", engine="calamine")
    table["period"] = pd.PeriodIndex.from_fields(year=table["yr"], quarter=table["qtr"], freq="Q")
    return [table.pivot(index="period", columns="state", values=name) for name in ("index_nsa", "index_sa")]


def test_the_p_value_is_statsmodels_f_test():
    prices = np.exp(np.random.default_rng(3).normal(0, 0.01, 90).cumsum())
    prices[[0, 1, 40]] = np.nan
    change = pd.Series(np.log(prices)).diff()
    table = pd.DataFrame(
        {"y": change, "one": change.shift(1), "two": change.shift(2), "constant": 1}
    ).dropna()
    seasons = pd.get_dummies(table.index % 4, drop_first=True, dtype=float).set_axis(table.index)
    y = table.pop("y")
    p_value = OLS(y, table.join(seasons)).fit().compare_f_test(OLS(y, table).fit())[1]
    assert looks_seasonal(prices, 4, p_value * (1 + 1e-8)) is True
    assert looks_seasonal(prices, 4, p_value * (1 - 1e-8)) is False


@pytest.mark.parametrize(("per_year", "length"), [(4, 140), (12, 300)])
@pytest.mark.parametrize(
    ("ma", "ar"), [([1], [1]), ([1], [1, -0.9]), ([1], [1, 0.5]), ([1, 1, 1], [1, -0.8])]
)
def test_false_alarms_stay_near_one_percent(per_year, length, ma, ar, request):
    if per_year == 4 and len(ma) == 3:
        request.applymarker(pytest.mark.xfail(strict=True, reason="3.3% for a three-quarter moving average"))
    changes = lfilter(ma, ar, np.random.default_rng(0).standard_t(5, (length, 2000)), axis=0)
    assert looks_seasonal(np.exp(0.005 * changes.cumsum(axis=0)), per_year).mean() < 0.02


@pytest.mark.parametrize(
    "values", [np.ones(80), 1.02 ** np.arange(80), np.arange(80.0), np.full(80, np.nan), [1, 2]]
)
def test_smooth_empty_and_short_series_are_not_seasonal(values):
    with np.errstate(all="raise"):
        assert not looks_seasonal(values, 4)


def test_fhfas_unadjusted_states_look_seasonal_and_its_adjusted_ones_do_not(fhfa):
    unadjusted, adjusted = (looks_seasonal(frame.to_numpy(), 4).sum() for frame in fhfa)
    assert unadjusted >= 45
    assert adjusted == 0


def test_adjustment_comes_close_to_fhfas_own(fhfa):
    unadjusted, adjusted = fhfa
    ours = seasonally_adjust(Panel(unadjusted)).frame
    assert np.log(ours / adjusted).std().mean() < np.log(unadjusted / adjusted).std().mean() / 3
    assert not looks_seasonal(ours.to_numpy(), 4).any()


def test_adjustment_keeps_a_boom_at_the_end_and_ragged_starts():
    time = np.arange(240)
    truth = 100 + np.exp(np.maximum(time - 190, 0) / 12)
    prices = pd.Series(
        truth * (1 + 0.03 * np.sin(time * np.pi / 6)), pd.period_range("2000", periods=240, freq="M")
    )
    prices.iloc[:7] = truth[:7] = np.nan
    np.testing.assert_allclose(seasonally_adjust(prices).frame["series"], truth, rtol=0.003)


@pytest.mark.parametrize(("freq", "message"), [("M", "at least 3 years"), ("D", "Average daily")])
def test_adjustment_refuses_short_and_daily_data(freq, message):
    with pytest.raises(InputError, match=message):
        seasonally_adjust(pd.Series(1.0, pd.period_range("2000", periods=30, freq=freq)))
