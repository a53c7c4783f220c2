"""Statistics and dates that others have published, or measured with other code."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import bubbledash as bd

COUNTRIES = 26


def cells(path, sheet):
    return pd.read_excel(path, sheet, header=None, engine="calamine")


@pytest.fixture(scope="module")
def dallas(shared):
    """Real prices and their ratio to income, by the column of the Fed's workbook where each one's dates are."""
    path = shared / "prices/dallasfed/hp2404.xlsx"
    prices, income = (cells(path, sheet).iloc[2:202, 1 : 1 + COUNTRIES] for sheet in ("RHPI", "RPDI"))
    return {6: prices.to_numpy(float), 35: prices.to_numpy(float) / income.to_numpy(float)}


@pytest.mark.parametrize("lags", [1, 4])
def test_the_dallas_feds_104_sequences(shared, dallas, lags):
    sheet = cells(shared / "prices/dallasfed/hpta2404.xlsx", f"LAG={lags}")
    for column, values in dallas.items():
        published = sheet.iloc[3:203, column + 2 : column + 2 + COUNTRIES].to_numpy(float)
        assert np.isfinite(published).sum() == COUNTRIES * (200 - 27 - lags)
        assert_allclose(bd.bsadf(values, lags), published, rtol=0, atol=1e-7)


def test_the_dallas_fed_preset_gives_its_statistics_and_owns_up_to_its_band(shared, dallas):
    sheet = cells(shared / "prices/dallasfed/hpta2404.xlsx", "LAG=1")
    found = bd.date_stamp(dallas[6], preset="dallas-fed")
    assert_allclose(found.statistic, sheet.iloc[3:203, 8 : 8 + COUNTRIES].to_numpy(float), rtol=0, atol=1e-7)
    assert any("Dallas Fed" in note and "no lags" in note for note in found.notes)
    # With no lags the band is the Fed's, but for Monte Carlo error of about 0.05 on each side.
    band = bd.date_stamp(dallas[6][:, 0], preset="dallas-fed", lags=0).band.iloc[40:, 0]
    assert_allclose(band, sheet.iloc[43:203, 7].to_numpy(float), rtol=0, atol=0.2)


@pytest.fixture(scope="module")
def sp500(shared):
    return pd.read_csv(shared / "benchmarks/sp500_price_dividend.csv", index_col="date")["pd_ratio"]


@pytest.mark.parametrize(
    ("lags", "expected"),
    [
        (0, (-1.165342, 3.443243, 4.206874)),
        (1, (-1.802143, 1.5772, 3.170868)),
        (4, (-1.752148, 1.731879, 3.628326)),
    ],
)
def test_the_sp500_table(sp500, lags, expected):
    forward = bd.badf(sp500, lags)
    assert_allclose((forward[-1], np.nanmax(forward), np.nanmax(bd.bsadf(sp500, lags))), expected, atol=5e-7)


def test_the_sp500_peaks(sp500):
    assert sp500.index[np.nanargmax(bd.badf(sp500))] == "2000-08-01"
    assert sp500.index[np.nanargmax(bd.bsadf(sp500))] == "1999-07-01"


def test_australia_as_pedersen_and_schutte_print_it(shared):
    ratios = bd.read_panel(shared / "prices/oecd/oecd_house_prices.csv", value="HPI_RPI_AVG").frame
    australia = ratios["Australia"].loc[:"2016Q2"]
    test = bd.date_stamp(australia, preset="pedersen-schutte", replications=199).summary.iloc[0]
    assert (test["n_obs"], test["lags"], round(test["gsadf"], 2)) == (176, 1, 5.56)
    assert test["p_value"] <= 0.01
    assert np.nanmax(bd.bsadf(australia, 4)) == pytest.approx(6.66, abs=0.005)


@pytest.fixture(scope="module")
def real_states(shared):
    nominal = bd.read_panel(shared / "prices/fhfa/HPI_EXP_state.txt", value="index_sa").frame
    cpi = pd.read_csv(shared / "prices/fred/CPIAUCSL.csv", index_col=0, parse_dates=True).iloc[:, 0]
    return nominal.div(cpi.groupby(cpi.index.to_period("Q")).mean().loc[nominal.index], axis=0)


def test_monte_carlo_values_find_every_state_explosive_and_say_why_not_to_trust_it(real_states):
    found = bd.date_stamp(real_states, "monte-carlo")
    assert found.summary["explosive"].sum() == 51
    assert any("autocorrelated" in note and "over-reject" in note for note in found.notes)


def test_the_sieve_dates_the_known_booms_of_three_states(real_states):
    episodes = bd.date_stamp(real_states[["FL", "NV", "ID"]]).episodes
    measured = [
        ("FL", "1999Q1", "2005Q4"),
        ("NV", "2001Q3", "2004Q3"),
        ("ID", "2003Q3", "2007Q1"),
        ("ID", "2018Q1", "2022Q1"),
    ]
    for state, start, end in measured:
        own = episodes[(episodes["series"] == state) & (episodes["direction"] == "rising")]
        # The dates were measured with other random numbers, which can move one by a quarter or two.
        assert any(
            abs((row.start - pd.Period(start)).n) <= 2 and abs((row.end - pd.Period(end)).n) <= 2
            for row in own.itertuples()
        ), (state, start, own)
