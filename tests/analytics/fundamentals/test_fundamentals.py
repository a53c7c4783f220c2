from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import bubbledash as bd
from bubbledash.analytics.fundamentals import var
from bubbledash.analytics.fundamentals.example import BUBBLE, RATE_BOOM
from bubbledash.analytics.fundamentals.verdicts import judged_episodes
from bubbledash.services.jobs import codec

QUICK = {"replications": 19}


def economy(freq="Q", years=45, seed=0):
    """Nominal data for a nation and a city. Income is annual and the CPI monthly."""
    random = np.random.default_rng(seed)

    def levels(index, growth, sigma, names=("Land", "City")):
        steps = growth + sigma * random.standard_normal((len(index), len(names)))
        return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), index, list(names))

    index, annual, months = (
        pd.period_range("1975-01", f"{1974 + years}-12", freq=f) for f in (freq, "Y", "M")
    )
    rate = sm.tsa.ArmaProcess([1, -0.7]).generate_sample(len(index), 0.5, random.standard_normal)
    return {
        "price": levels(index, 0.01, 0.02),
        "rent": levels(index, 0.01, 0.01),
        "rate": pd.Series(5 + rate, index),
        "expected_inflation": pd.Series(2 + 0.1 * random.standard_normal(len(index)), index),
        "cpi": levels(months, 0.002, 0.002, ["CPI"]),
        "income": levels(annual, 0.04, 0.02),
    }


def naive_variables(data, freq):
    per_year = {"Q": 4, "Y": 1}[freq]
    cpi = data["cpi"]["CPI"]
    by_period, by_year = (cpi.groupby(cpi.index.asfreq(f)).mean() for f in (freq, "Y"))
    rent = np.log(data["rent"].div(by_period, axis=0)).diff()
    income = (
        np.log(data["income"].div(by_year, axis=0)).diff().loc[rent.index.asfreq("Y")].set_axis(rent.index)
    )
    rate = (data["rate"] - data["expected_inflation"]) / 100 / per_year
    columns = {"rate": rate, "national_rent": rent["Land"], "national_income": income["Land"]}
    return pd.DataFrame(columns | {"rent": rent["City"], "income": income["City"]}), by_period


@pytest.mark.parametrize(("freq", "per_year", "recent"), [("Q", 4, (1, 2, 3, 4)), ("Y", 1, (1, 2))])
def test_the_whole_model_equals_statsmodels_and_a_long_forecast(freq, per_year, recent):
    data = economy(freq)
    result = bd.fundamentals(**data, national="Land", **QUICK)
    table, cpi = naive_variables(data, freq)
    equations = {}
    for name in table:
        prefix = "national_" if name == "rate" or name.startswith("national") else ""
        terms = [(v, lag) for v in ("rate", f"{prefix}rent") for lag in recent]
        terms += [(f"{prefix}income", lag) for lag in (per_year, 2 * per_year)]
        right = sm.add_constant(pd.concat([table[v].shift(lag) for v, lag in terms], axis=1).to_numpy())
        equations[name] = terms, sm.OLS(table[name].to_numpy(), right, missing="drop").fit().params

    rho, kappa, premium = result.summary.loc["City", ["rho", "kappa", "premium"]]
    for at in (20, len(table) - 1):
        path = {name: list(table[name].iloc[: at + 1]) for name in table}
        for _ in range(4000):
            step = {
                n: b[0] + b[1:] @ [path[v][-lag] for v, lag in terms] for n, (terms, b) in equations.items()
            }
            for name, value in step.items():
                path[name].append(value)
        rent, rate = (rho ** np.arange(4000) @ path[name][at + 1 :] for name in ("rent", "rate"))
        period = table.index[at]
        assert result.expected_rent.loc[period, "City"] == pytest.approx(rent, abs=1e-8)
        assert result.expected_rate.loc[period, "City"] == pytest.approx(rate, abs=1e-8)
        expected = (kappa - premium) / (1 - rho) + rent - rate
        assert result.ratio.loc[period, "City"] - result.residual.loc[period, "City"] == pytest.approx(
            expected
        )

    ratio, real_price = result.ratio["City"].dropna(), data["price"]["City"] / cpi
    assert np.exp(ratio["2000":"2000"].mean()) == pytest.approx(per_year * 212_147 / 6_887)
    assert rho == pytest.approx(np.exp(ratio.mean()) / (1 + np.exp(ratio.mean())))
    returns = np.log(real_price * (1 + np.exp(-ratio)) / real_price.shift())
    assert premium == pytest.approx(
        (returns - table["rate"])[result.fundamental["City"].dropna().index[1:]].mean()
    )


def test_maximum_likelihood_equals_iterated_generalised_least_squares():
    random = np.random.default_rng(1)
    rights = [sm.add_constant(random.standard_normal((60, k))) for k in (2, 3)]
    shocks = random.standard_normal((60, 3)) @ random.standard_normal((3, 3))
    sides = [(shocks[:, :2] + rights[0][:, 1:], rights[0]), (shocks[:, 2:] + rights[1][:, 1:2], rights[1])]
    design = np.zeros((180, 10))
    design[:60, :3], design[60:120, 3:6], design[120:, 6:] = rights[0], rights[0], rights[1]
    left, covariance = np.hstack([side[0] for side in sides]).T.ravel(), np.eye(3)
    for _ in range(40):
        whiten = np.kron(np.linalg.inv(np.linalg.cholesky(covariance)), np.eye(60))
        expected = np.linalg.lstsq(whiten @ design, whiten @ left)[0]
        covariance = np.cov((left - design @ expected).reshape(3, 60), bias=True)
    ours = np.concatenate([block.T.ravel() for block in var.maximum_likelihood(sides)])
    assert ours == pytest.approx(expected, abs=1e-6)


@pytest.fixture(scope="module")
def example():
    return bd.fundamentals(bd.fundamentals_example(), replications=199)


def test_the_examples_two_booms_are_told_apart(example):
    booms = example.episodes_of("Nation", "ratio").query("direction == 'rising'")
    assert list(booms["verdict"]) == ["explained", "unexplained"]
    for start, (first, last) in zip(booms["start"], (RATE_BOOM, BUBBLE), strict=True):
        assert first <= start <= last
    counts = example.counts()
    assert counts.loc["1996H1", "ratio_rising"] > 5
    assert counts.loc["1996H1", "residual_rising"] == 0
    assert 3 <= counts.loc["2018H1", "residual_rising"] <= 5
    assert counts["ratio_tested"].max() == 10


def test_the_result_survives_the_cache(example):
    stored = codec.decode(codec.encode(example))
    for name, table in example.tables().items():
        pd.testing.assert_frame_equal(stored.tables()[name], table)
    assert "[simulated data]" in repr(stored)


def test_a_quiet_residual_alone_is_not_an_explanation(example):
    unmoved = judged_episodes(example.ratio_stamps, example.residual_stamps, example.fundamental * 0)
    assert set(unmoved["verdict"]) == {"unexplained"}
    untested = replace(example.residual_stamps, statistic=example.residual_stamps.statistic * np.nan)
    verdicts = judged_episodes(example.ratio_stamps, untested, example.fundamental)["verdict"]
    assert set(verdicts) == {"inconclusive", "unexplained"}


def test_units_change_nothing_and_an_anchor_changes_only_its_region():
    data = economy()
    base = bd.fundamentals(**data, national="Land", **QUICK)
    rescaled = data | {"price": data["price"] * 1e4, "rent": data["rent"] / 7, "income": data["income"] * 3}
    other = bd.fundamentals(**rescaled, national="Land", anchors={"City": (150, 10, 1990)}, **QUICK)
    pd.testing.assert_series_equal(other.residual["Land"], base.residual["Land"])
    assert np.exp(other.ratio["City"]["1990":"1990"].mean()) == pytest.approx(4 * 15)
    assert other.summary.loc["City", "rho"] < base.summary.loc["City", "rho"]


@pytest.mark.parametrize(
    ("variable", "spoil", "reason"),
    [
        ("rent", lambda city: city * np.nan, "no data on rents"),
        ("price", lambda city: city["2016":], "too few observations: 16 quarters"),
        ("price", lambda city: city.mask(city.index == "1990Q1", -1), "-1 at 1990Q1"),
        ("rent", lambda city: city * np.exp(1e-4 * 1.07 ** np.arange(len(city))), "VAR is unstable"),
    ],
)
def test_a_region_fails_alone_with_its_reason(variable, spoil, reason):
    data = economy()
    whole = bd.fundamentals(**data, **QUICK)
    data[variable]["City"] = spoil(data[variable]["City"])
    result = bd.fundamentals(**data, **QUICK)
    assert reason in result.skipped["City"]
    assert result.coverage.loc["City", "failure"] == result.skipped["City"]
    pd.testing.assert_series_equal(result.residual["Land"], whole.residual["Land"])


def test_a_late_variable_is_left_out_or_carried_by_its_own_forecast():
    data = economy()
    data["income"] = data["income"][:"2014"]
    timely, every = (bd.fundamentals(**data, macro=macro, **QUICK) for macro in ("timely", "all"))
    assert timely.coverage.loc["City", "left_out"] == "income per person (ends in 2014Q4)"
    assert list(every.coverage.loc["City", ["last", "carried_from", "macro_used"]]) == [
        "2019Q4",
        "2015Q1",
        "income",
    ]
    assert every.fundamental["City"]["2015":].notna().all()


def test_a_missing_state_takes_its_forecast_and_a_known_one_is_kept():
    system = var.Var((("a", 0), ("b", 0)), np.array([1.0, 2.0]), np.array([[0.5, 0.0], [0.1, 0.2]]))
    states = system.completed(np.array([[10, 20], [30, np.nan], [40, np.nan]]))
    assert states == pytest.approx(np.array([[10, 20], [30, 2 + 1 + 4], [40, 2 + 3 + 1.4]]))


def test_a_gap_is_never_bridged():
    data = economy()
    data["rent"].loc["1985Q2", "City"] = np.nan
    result = bd.fundamentals(**data, macro="none", **QUICK)
    assert result.ratio["City"].first_valid_index() == pd.Period("1985Q3")
    assert result.coverage.loc["City", "start_set_by"] == "rents"


def test_one_countrys_rate_or_income_is_not_lent_to_another():
    data = economy()
    result = bd.fundamentals(**data | {"rate": data["rate"].rename("Land")}, **QUICK)
    assert "no data on the interest rate" in result.skipped["City"]
    result = bd.fundamentals(**data | {"income": data["income"][["Land"]]}, national="Land", **QUICK)
    assert result.coverage.loc["City", "left_out"] == "income per person (no data)"


def test_monthly_data_are_averaged_and_plain_years_are_dates():
    monthly = bd.fundamentals(**economy("M"), var_frequency="half-yearly", **QUICK)
    assert monthly.ratio.index[-1] == "2019H2"
    data = economy("Y")
    plain = {name: data[name].set_axis(data[name].index.year) for name in ("price", "rent", "rate")}
    assert str(bd.fundamentals(**plain, **QUICK).ratio.index[-1]) == "2019"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rate": None}, "Missing: the interest rate"),
        ({"national": "Mars"}, "'Mars', is not among the rents"),
        ({"anchors": "Mars = 100/5"}, "anchor for 'Mars'"),
        ({"anchors": "City 100"}, "cannot be read"),
        ({"anchor_rent": 570}, "rent for a whole year"),
        ({"start": 2050}, "No data lie between"),
        ({"var_frequency": "quarterly"}, "are annual"),
        ({"rent": np.ones(45)}, "need regular dates"),
        ({"price": bd.Panel(economy("Y")["price"], traits={"prices": "real"})}, "deflated twice"),
        ({"level": 0.93}, "must be 0.9"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    with pytest.raises(bd.BubbledashError, match=message):
        bd.fundamentals(**economy("Y") | change)


def test_the_papers_preset_reaches_the_tests():
    stamping = bd.FundamentalsSettings(preset="paper").stamping()
    assert (stamping.method, stamping.lags, stamping.replications) == ("monte-carlo", 0, 5000)
