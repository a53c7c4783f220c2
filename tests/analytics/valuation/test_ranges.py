"""The range of a share, against naive versions and planted shares."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import bubbledash as bd
from bubbledash.analytics.fundamentals import FundamentalsSettings, ranges, var
from bubbledash.analytics.fundamentals.inputs import gather
from bubbledash.analytics.fundamentals.model import fit_model
from bubbledash.analytics.fundamentals.sample import choose_sample
from bubbledash.analytics.fundamentals.variables import align
from bubbledash.analytics.ivx.regression import Rows, fit_ivx, residual_draws
from bubbledash.reports import booms

QUARTERS = pd.period_range("1980Q1", "2019Q4", freq="Q")


def series(values):
    return pd.Series(np.asarray(values, float), QUARTERS, name="Town")


def boom(low=80, top=120, height=0.6):
    return np.interp(np.arange(160), [0, low, top, 159], [0.05, 0, height, 0.1])


def persistent(random, memory, sigma):
    return sm.tsa.ArmaProcess([1, -memory]).generate_sample(160, sigma, random.standard_normal, burnin=50)


def test_the_ranges_of_ratios_are_those_of_plain_loops():
    random = np.random.default_rng(0)
    price, income = series(np.exp(boom())), series(np.exp(0.4 * boom() + persistent(random, 0.9, 0.01)))
    rate, inflation = series(6 + persistent(random, 0.9, 0.4)), series(2 + persistent(random, 0.9, 0.2))
    given = {"price": price, "income": income, "mortgage_rate": rate, "expected_inflation": inflation}
    found = bd.explain_booms(gather(given, required=["price"])).accounts.set_index("model")

    def shares(afforded):
        logs, prices = np.log(np.asarray(afforded)), np.log(price.to_numpy())
        ends = product((76, 80, 84), (116, 120, 124))
        return [(logs[stop] - logs[start]) / (prices[stop] - prices[start]) for start, stop in ends]

    def loan(rates):
        return income * [sum((1 + each / 1200) ** -month for month in range(1, 361)) for each in rates]

    settled = [rate.iloc[max(at - 19, 0) : at + 1].mean() for at in range(160)]
    every = sorted(
        share
        for rates in (rate, settled, rate - inflation + inflation.mean())
        for share in shares(loan(rates))
    )
    assert found.loc["income", ["share_from", "share_to"]].tolist() == pytest.approx(
        [min(shares(income)), max(shares(income))]
    )
    # Of 27 values, the middle 90% drops one at each end.
    share = shares(loan(rate))[4]
    assert found.loc["mortgage", ["share_from", "share_to"]].tolist() == pytest.approx(
        [min(every[1], share), max(every[-2], share)]
    )


def test_a_verdict_that_turns_on_the_rate_at_one_date_is_withheld():
    rate = series(np.where(np.arange(160) == 120, 9, 5))
    given = {"price": series(np.exp(boom())), "income": series(np.exp(0.8 * boom())), "mortgage_rate": rate}
    result = bd.explain_booms(gather(given, required=["price"]))
    row = result.booms.iloc[0]
    assert row["most"] < 0.2 and row["share_to"] == pytest.approx(0.8) and row["verdict"] == "disputed"
    assert "it is unclear" in booms.finding(result, "Town", "Town")
    [bar] = [shape for shape in result.plot().layout.shapes if shape.xsizemode == "pixel"]
    assert bar.y1 == pytest.approx(np.exp(0.8 * 0.6))


def test_ends_stay_within_the_data_and_keep_half_of_the_rise():
    logs = np.array([np.nan, 0, 0.1, 0.2, 1, np.nan])
    assert ranges.moved_ends(logs, 1, 4, 1) == [(1, 4), (2, 4)]


def test_drawn_coefficients_have_the_covariance_of_least_squares():
    random = np.random.default_rng(0)
    right = sm.add_constant(random.standard_normal((60, 2)) @ [[1, 0.8], [0, 0.5]] + 1)
    left = random.standard_normal((60, 2)) @ [[1, 0.6], [0, 2]]
    estimates = var.least_squares(left, right)
    drawn = var.drawn_coefficients(left, right, estimates, random, 50_000)
    for equation in range(2):
        expected = sm.OLS(left[:, equation], right).fit().cov_params()
        assert np.cov(drawn[:, :, equation].T) == pytest.approx(expected, abs=0.03 * expected.max())


def test_stability_agrees_with_the_roots():
    matrices = 0.4 * np.random.default_rng(0).standard_normal((300, 6, 6))
    stable = np.abs(np.linalg.eigvals(matrices)).max(axis=1) < 1
    assert 50 < stable.sum() < 250 and (var.dies_away(matrices) == stable).all()


def test_a_draw_at_the_estimates_is_the_models_own_fundamental(monkeypatch):
    monkeypatch.setattr(var, "drawn_coefficients", lambda _, __, own, ___, draws: np.tile(own, (draws, 1, 1)))
    settings = FundamentalsSettings()
    levels = align(bd.fundamentals_example(), settings)
    drawn = ranges.fundamental_draws(levels, "Boston", settings)
    assert drawn.shape[1] == 2 * ranges.DRAWS
    for column, own in ((0, settings), (-1, settings.replace(macro="none"))):
        model = fit_model(levels, "Boston", choose_sample(levels, "Boston", own), own)
        np.testing.assert_allclose(np.diff(drawn[:, column]), np.diff(model.fundamental), atol=1e-9)


def test_the_present_values_range_covers_a_planted_share():
    settings, covered, widths = FundamentalsSettings(), [], []
    for seed in range(60):
        random = np.random.default_rng(seed)
        rate, rent = persistent(random, 0.85, 0.4), np.cumsum(0.003 * random.standard_normal(160))
        given = {"price": series(np.exp(rent)), "rent": series(np.exp(rent)), "rate": series(3 + rate)}
        levels = align(gather(given), settings)
        rows = levels.index[levels.sample].get_indexer(QUARTERS)
        drawn = ranges.fundamental_draws(levels, "Town", settings)[rows]
        rho = 1 / (1 + 6_887 / 4 / 212_147)
        true = -rate / 400 * 0.85 / (1 - rho * 0.85)
        shares = (drawn[120] - drawn[80]) / 0.3
        lower, upper = ranges.share_range(np.nanmedian(shares), shares)
        covered.append(lower <= (true[120] - true[80]) / 0.3 <= upper)
        widths.append(upper - lower)
    assert np.mean(covered) >= 0.8 and np.median(widths) < 0.25


def test_psy_ivxs_range_covers_a_planted_share():
    covered, widths = [], []
    for seed in range(200):
        random = np.random.default_rng(seed)
        rent = np.cumsum(0.005 + 0.005 * random.standard_normal(160))
        drivers = np.column_stack([0.05 + persistent(random, 0.97, 0.004), rent])
        true = np.r_[0, 0.02 - 0.4 * drivers[:-1, 0]]
        growth = true + persistent(random, 0.5, 0.005)
        ratio = np.cumsum(growth)
        drawn = ratio[:, None] - residual_draws(
            Rows(ratio, growth, drivers, slice(0, 160), None), 160, 4, seed
        )
        fitted = fit_ivx(ratio, growth, drivers, 160).fundamental
        lower, upper = ranges.share_range((fitted[120] - fitted[80]) / 0.6, (drawn[120] - drawn[80]) / 0.6)
        covered.append(lower <= true[81:121].sum() / 0.6 <= upper)
        widths.append(upper - lower)
    assert np.mean(covered) >= 0.75 and np.median(widths) < 0.35


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("planted", [0.2, 0.9])
def test_a_booms_range_covers_the_share_that_rents_were_given(planted, seed):
    random = np.random.default_rng(seed)
    sound = planted * boom() + np.cumsum(0.004 * random.standard_normal(160))
    logs = sound + (1 - planted) * boom() + persistent(random, 0.5, 0.003)
    given = {"price": np.exp(logs), "rent": np.exp(sound), "rate": 3 + persistent(random, 0.7, 0.2)}
    result = bd.explain_booms(gather({name: series(values) for name, values in given.items()}))
    row = result.booms.iloc[0]
    low, high = QUARTERS.get_indexer([row["low"], row["high"]])
    assert row["share_from"] <= (sound[high] - sound[low]) / (logs[high] - logs[low]) <= row["share_to"]
    assert row["verdict"] != ("explained" if planted < 0.5 else "unexplained")
    accounts = result.accounts
    assert (
        len(accounts) == 3 and accounts["share"].between(accounts["share_from"], accounts["share_to"]).all()
    )
