import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from bubbledash.errors import InputError
from bubbledash.geo.regions import with_regions
from bubbledash.panel import Panel, Provenance, periods, runs
from bubbledash.panel.transforms import (
    deflate,
    divide,
    fill_gaps,
    log,
    longest_stretch,
    select,
    to_frequency,
    us_cpi,
)

NAN = np.nan
CPI = us_cpi().frame.iloc[:, 0]


def dated(start, freq, **columns):
    frame = pd.DataFrame(columns, dtype=float)
    return Panel(frame.set_axis(pd.period_range(start, periods=len(frame), freq=freq)))


def span(panel):
    return tuple(periods.labels(panel.frame.index[[0, -1]]))


def test_shipped_cpi_agrees_with_freds(shared):
    fred = pd.read_csv(shared / "prices/fred/CPIAUCSL.csv", index_col=0, parse_dates=True).to_period("M")
    # Seasonal factors are revised for five years, and final after that.
    assert_array_equal(CPI[:"2019-12"], fred.loc[:"2019-12", "CPIAUCSL"])
    assert_allclose(CPI["2020-01":"2025-06"], fred.loc["2020-01":, "CPIAUCSL"], rtol=2e-3)
    assert periods.labels(CPI.index[CPI.isna()]) == ["2025-10"]


@pytest.mark.parametrize(
    ("index", "months"),
    [
        (pd.period_range("1990", "1999-12", freq="M"), 1),
        (pd.date_range("1990", "1999-12-31", freq="ME"), 1),
        (pd.period_range("1990", "1999-12", freq="Q"), 3),
        (pd.date_range("1990", "1999-12-31", freq="QE"), 3),
        (pd.Index([f"{year}H{half}" for year in range(1990, 2000) for half in (1, 2)]), 6),
        (pd.period_range("1990", "1999", freq="Y"), 12),
    ],
)
def test_deflating_divides_by_the_periods_mean_cpi(index, months):
    level = CPI["1990-01":"1999-12"].to_numpy().reshape(-1, months).mean(axis=1)
    real = deflate(pd.Series(100.0, index))
    assert_allclose(real.frame["series"], 100 * level[-1] / level)
    assert real.provenance.transforms == (f"deflated by US CPI ({periods.label(index[-1])} prices)",)
    assert real.traits["prices"] == "real"


def test_a_fiscal_year_takes_its_own_months():
    real = deflate(dated("1991", "Y-JUN", a=[1, 1])).frame["a"]
    assert real.iloc[0] == pytest.approx(CPI["1991-07":"1992-06"].mean() / CPI["1990-07":"1991-06"].mean())


@pytest.mark.parametrize("freq", ["D", "B", "7D"])
def test_days_and_weeks_get_a_cpi_without_steps(freq):
    real = deflate(pd.Series(1.0, pd.date_range("1979-01-01", "1980-06-30", freq=freq))).frame["series"]
    assert (np.diff(real) < 0).all()
    assert real.iloc[0] == pytest.approx(
        CPI["1980-06":"1980-07"].mean() / CPI["1978-12":"1979-01"].mean(), rel=3e-3
    )


def test_periods_beyond_the_cpi_are_dropped_and_named():
    real = deflate(dated("1945", "Y", a=np.ones(100)))
    last_whole_year = (CPI.index[-1] + 1).year - 1
    assert span(real) == ("1947", str(last_whole_year))
    assert f"1945 to 1946 and {last_whole_year + 1} to 2044" in real.notes[-1]
    with pytest.raises(InputError, match="no period that US CPI covers"):
        deflate(dated("1890", "Y", a=[1, 2]))


def test_october_2025_is_filled_and_stated_only_where_it_matters():
    prices = dated("2025Q2", "Q", a=[1, 1, 1, 1])
    real = deflate(prices)
    quarter = ((CPI["2025-09"] + CPI["2025-11"]) / 2 + CPI["2025-11"] + CPI["2025-12"]) / 3
    assert real.frame.loc["2025Q4", "a"] == pytest.approx(CPI["2026-01":"2026-03"].mean() / quarter)
    assert any("2025-10" in note and "affects 2025Q4" in note for note in real.notes)
    assert not any("2025-10" in note for note in deflate(select(prices, end="2025Q3")).notes)
    assert deflate(prices, fill=False).frame["a"].isna().tolist() == [False, False, True, False]


def test_a_newer_cpi_is_used_only_if_it_ends_later():
    start = CPI.index[-3]
    joined = us_cpi(dated(start, "M", x=[100, 101, 102, 103])).frame.iloc[:, 0]
    assert joined.iloc[-4:].tolist() == [100, 101, 102, 103]
    assert joined["1950-01"] / joined[start] == pytest.approx(CPI["1950-01"] / CPI[start])
    assert us_cpi(dated(start, "M", x=[100, 101])).frame.equals(us_cpi().frame)


def test_divisors_match_by_name_or_region_and_the_rest_are_left_out():
    prices = dated("2000", "Y", CA=[10, 20], texas=[6, 9], NV=[1, 1])
    rents = dated("2000", "Y", Texas=[3, 3], California=[2, 5])
    ratio = divide(
        Panel(prices.frame, regions={"CA": "state:CA", "NV": "state:NV"}),
        Panel(rents.frame, Provenance("Rents"), regions={"California": "state:CA"}),
    )
    assert ratio.frame.to_dict("list") == {"CA": [5, 4], "texas": [2, 3]}
    assert "Rents" in ratio.rejected["NV"]
    assert ratio.regions == {"CA": "state:CA"}
    assert ratio.provenance.transforms == ("divided by Rents",)
    with pytest.raises(InputError, match="Every series has no series of the same name"):
        divide(dated("2000", "Y", a=[1], b=[1]), rents)


def test_an_annual_divisor_is_interpolated_and_never_extrapolated():
    ratio = divide(dated("2001Q1", "Q", a=np.ones(12)), dated("2001", "Y", income=[100, 140, 180]))
    assert span(ratio) == ("2001Q3", "2003Q2")
    assert_allclose(1 / ratio.frame["a"], np.arange(105, 180, 10), rtol=2e-3)
    assert "interpolated" in ratio.notes[0]


def test_a_zero_divisor_gives_a_gap_and_a_note():
    ratio = divide(dated("2000", "Y", a=[4, 4, 4]), dated("2000", "Y", b=[2, 0, 4]))
    assert_array_equal(ratio.frame["a"], [2, NAN, 1])
    assert any("Zero or negative" in note for note in ratio.notes)


def test_division_refuses_what_makes_no_sense():
    with pytest.raises(InputError, match="has dates and the other has none"):
        deflate(np.ones(5))
    with pytest.raises(InputError, match="already in logs"):
        deflate(log(dated("2000", "Y", a=[1, 2])))


def test_log_leaves_out_series_that_have_none():
    logs = log(dated("2000", "Y", a=[1, np.e, NAN], b=[1, 0, 2]))
    assert_allclose(logs.frame["a"], [0, 1, NAN])
    assert list(logs.rejected) == ["b"]


def test_averages_leave_out_incomplete_periods():
    monthly = dated("2000-02", "M", a=np.arange(2, 14), b=[NAN] * 3 + [1] * 9)
    quarterly = to_frequency(monthly, "quarterly")
    assert span(quarterly) == ("2000Q2", "2000Q4")
    assert_array_equal(quarterly.frame, [[5, NAN], [8, 1], [11, 1]])
    assert "2000Q1 to 2000Q2 and 2001Q1" in quarterly.notes[0]
    assert to_frequency(monthly, "half-yearly").frame.to_dict("index") == {"2000H2": {"a": 9.5, "b": 1}}


@pytest.mark.parametrize(
    ("freq", "target", "rule"), [("B", "monthly", "M"), ("7D", "quarterly", "Q"), ("B", "weekly", "W")]
)
def test_days_and_weeks_average_as_pandas_does(freq, target, rule):
    index = pd.date_range("2001-01-19", "2002-11-12", freq=freq)
    series = pd.Series(np.random.default_rng(0).random(len(index)), index)
    expected = series.groupby(index.to_period(rule)).mean().iloc[1:-1]
    result = to_frequency(series, target)
    assert_allclose(result.frame["series"], expected)
    assert periods.start_times(result.frame.index).equals(expected.index.start_time)


@pytest.mark.parametrize(
    ("target", "message"), [("monthly", "cannot be made monthly"), ("hourly", "not a frequency")]
)
def test_frequency_cannot_rise(target, message):
    with pytest.raises(InputError, match=message):
        to_frequency(dated("2000Q1", "Q", a=[1, 2, 3]), target)


def test_select():
    panel = dated("2000Q1", "Q", Texas=np.arange(12), Utah=[1] + [NAN] * 11, Iowa=np.ones(12))
    chosen = select(panel, ["Utah", "Texas"], 2001, "2001")
    assert chosen.frame.to_dict("list") == {"Texas": [4, 5, 6, 7]}
    assert chosen.provenance.transforms == ("2 of 3 series", "2001Q1 to 2001Q4")
    assert list(chosen.rejected) == ["Utah"]
    assert select(panel).provenance.transforms == ()
    with pytest.raises(InputError, match="closest: Texas"):
        select(panel, "Texsa")
    with pytest.raises(InputError, match="run from 2000Q1 to 2002Q4"):
        select(panel, start="2010")


gappy = st.lists(st.one_of(st.just(NAN), st.floats(1, 100)), min_size=2, max_size=30)


@given(gappy)
def test_only_short_interior_gaps_are_filled(values):
    panel = dated("2000Q1", "Q", a=values)
    expected = panel.frame["a"].reset_index(drop=True).interpolate(limit_area="inside").to_numpy(copy=True)
    for start, stop in runs(np.isnan(values)):
        if stop - start > 2:
            expected[start:stop] = NAN
    result = fill_gaps(panel)
    assert_allclose(result.frame["a"], expected)
    assert bool(result.notes) == (np.isnan(expected).sum() < np.isnan(values).sum())
    assert_array_equal(panel.frame["a"], values)


def test_longest_stretch_says_when_the_latest_values_go():
    result = longest_stretch(
        dated("2000", "Y", a=[1, 2, 3, NAN, 5], b=[1, NAN, 3, 4, 5], c=[NAN, 2, 3, 4, 5])
    )
    assert_array_equal(result.frame.T, [[1, 2, 3, NAN, NAN], [NAN, NAN, 3, 4, 5], [NAN, 2, 3, 4, 5]])
    assert len(result.notes) == 1
    assert "a and b have gaps" in result.notes[0] and "latest values of a." in result.notes[0]


def test_a_region_can_be_selected_by_the_name_that_pages_show():
    panel = with_regions(dated("2000Q1", "Q", FL=np.arange(12), UT=np.arange(12), TX=np.arange(12)))
    assert list(select(panel, ["Florida", "UT"]).frame) == ["FL", "UT"]
