import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu
from statsmodels.regression.quantile_regression import QuantReg

import bubbledash as bd
from bubbledash.analytics.monitor import monitor, outcomes, recent_stalls, risk_model, scores
from bubbledash.analytics.monitor.risk import FITS
from scripts import fit_risk
from scripts.risk import candidates, fitting, scoring
from scripts.risk.samples import US, Files, annual, rows_of
from tests.analytics.monitor.cycles import cycles


@pytest.fixture(scope="module")
def files(shared):
    return Files(shared)


def busts(prices, periods, fall=0.2):
    lowest = prices[::-1].rolling(periods).min()[::-1].shift(-1)
    return (lowest / prices - 1 < -fall).astype(float).where(lowest.notna() & prices.notna())


def test_the_driver_and_unfamiliar_inputs_are_named():
    years = np.arange(60) / 4
    paths = {
        "high prices": 1.09**years,
        "weak growth": np.where(years < 14, 1, 0.85),
        "modest prices": np.where(years < 11, 1, 0.7),
        "firm growth": 1.012**years * np.where(years < 14, 1, 1.03),
        "wild": 1.5**years,
    }
    result = monitor(pd.DataFrame(paths))
    assert result.driver.iloc[-1].tolist()[:4] == list(paths)[:4]
    assert result.unfamiliar.iloc[-1].tolist() == [0, 0, 0, 0, 1]


@pytest.mark.parametrize(
    ("traits", "per_year", "kind", "withheld"),
    [
        ({"prices": "real", "country": "USA"}, 4, "us", []),
        ({"prices": "nominal", "country": "USA"}, 4, "us-nominal", []),
        ({"prices": "real"}, 1, "elsewhere-annual", []),
        ({}, 4, "elsewhere-nominal", ["risk", "bad_case"]),
    ],
)
def test_figures_that_failed_out_of_sample_are_marked_and_still_given(traits, per_year, kind, withheld):
    result = monitor(bd.Panel(cycles(12, per_year), traits=traits))
    assert (result.data_kind, list(result.withheld)) == (kind, withheld)
    assert sum(note.kind == "risk-withheld" for note in result.notes) == len(withheld)
    assert result.risk.iloc[-1].notna().all()


@pytest.mark.parametrize("periods", [1, 5, 20, 200])
def test_outcomes_match_rolling_minima(periods):
    prices = cycles(30, n_series=3)
    prices.iloc[:9, 0] = prices.iloc[50, 1] = np.nan
    found = outcomes.bust_ahead(prices.to_numpy(), 0.05, periods)
    np.testing.assert_array_equal(found, busts(prices, periods, 0.05))


def test_recent_stalls_use_nothing_after_their_date():
    data = cycles(30, n_series=8)
    result, seen = monitor(data), set()
    for row in range(24, 120, 6):
        stalls = [
            (name, data[name].iloc[t : row + 1].min() / data[name].iloc[t - 19 : t + 1].max() - 1)
            for name in data
            for t in range(row - 20, row)
            if result.stage[name].iloc[t] == "stalled"
            or result.stage[name].iloc[t - 1 : t + 1].tolist() == ["boom", "falling"]
        ]
        found = recent_stalls(result, row)
        assert found.stalled == len({name for name, _ in stalls})
        assert found.busts == len({name for name, fall in stalls if fall < -0.2})
        seen.add((found.stalled > 0) + (found.busts > 0))
    assert seen == {0, 1, 2}


def test_the_area_under_the_curve_is_mann_and_whitneys():
    random = np.random.default_rng(0)
    score = random.integers(9, size=300)
    happened = random.random(300) < score / 12
    expected = mannwhitneyu(score[happened], score[~happened]).statistic / happened.sum() / (~happened).sum()
    assert scores.area_under_curve(score, happened) == pytest.approx(expected)


def test_intervals_are_those_of_the_rows_drawn_one_by_one():
    random, years = np.random.default_rng(1), np.arange(60) // 4
    score = random.random((60, 9))
    followed = np.where(random.random(score.shape) < 0.9, random.random(score.shape) < score, np.nan)
    scored = scores.Scored(followed, years, 3)
    rows, places = np.nonzero(scored.known)
    found = []
    for weights in scores.resampled_weights(years[rows], places, 3, scores.DRAWS):
        drawn, busts = (np.repeat(each[scored.known], weights.astype(int)) for each in (score, followed))
        found.append([scores.area_under_curve(drawn, busts), busts[drawn > 0.5].mean()])
    areas, rates = np.quantile(found, [0.05, 0.95], axis=0).T
    assert scored.area(score)[1:] == pytest.approx(areas, abs=1e-3)
    assert scored.rates(score > 0.5, 2).loc[1, ["low", "high"]].tolist() == pytest.approx(rates)


def test_resampling_keeps_years_and_places_whole():
    years, places = np.divmod(np.arange(80) // 2, 4)
    for weights in scores.resampled_weights(years, places, 5, 20):
        table = weights.reshape(10, 4, 2)
        assert (table[..., 0] == table[..., 1]).all()
        assert np.linalg.matrix_rank(table[..., 0]) == 1
        assert weights.sum() == 80


def test_a_refit_gives_the_coefficients_that_ship(files):
    model, rows = risk_model(), pd.concat(files.training.values())
    for name, inputs in FITS.items():
        fitted = fitting.fit(rows.dropna(subset=list(inputs)), fitting.shipped(name))
        for part, value in vars(fitted).items():
            np.testing.assert_allclose(
                getattr(model.fits[name], part), value, rtol=1e-3, atol=1e-4, err_msg=part
            )
    assert fitting.summary(rows)["usual_rate"] == pytest.approx(model.usual_rate, rel=1e-3)
    assert fit_risk.sample(files) == model.sample

    known = rows.dropna(subset="change_3")
    for q in (0.05, 0.5, 0.95):
        below = known["change_3"] < model.fits["prices"].quantile(fitting.shipped("prices")(known), q, 3)
        assert fitting.balanced(known) @ below == pytest.approx(q, abs=0.002)


def test_the_quantile_regression_agrees_with_statsmodels():
    random = np.random.default_rng(0)
    x = np.column_stack([np.ones(2000), random.normal(size=2000)])
    y = x @ [0.1, 0.5] + random.standard_t(4, 2000)
    for q in (0.1, 0.5):
        found = fitting.quantile_regression(x, y, q, np.ones(2000))
        assert found == pytest.approx(QuantReg(y, x).fit(q).params, abs=0.01)


@pytest.mark.parametrize("per_year", [4, 1])
def test_the_risk_ranks_states_that_it_was_not_fitted_on(files, per_year):
    states = files.states if per_year == 4 else annual(files.states)
    risk, outcome = (
        monitor(states, replications=19).risk.to_numpy(),
        busts(states.frame, 5 * per_year).to_numpy(),
    )
    known = ~np.isnan(risk)
    sides = [risk[known & (outcome == side)] for side in (1, 0)]
    assert mannwhitneyu(*sides).statistic / len(sides[0]) / len(sides[1]) > 0.85


def test_no_fold_is_fitted_on_the_countries_or_years_that_it_scores(files):
    rows, times_scored = pd.concat(files.training.values()).iloc[::7], 0
    for _, fitted_on, scored in scoring.countries_and_years_out():
        for column in ("country", "year"):
            assert not set(rows[fitted_on(rows)][column]) & set(rows[scored(rows)][column])
        times_scored += scored(rows).to_numpy()
    assert (times_scored == 1).all()


def test_the_stated_skill_for_countries_can_be_repeated(files):
    judge = scoring.Judge(pd.concat(files.training.values()), candidates.SHIPPED)
    rows = pd.concat([rows_of(files.dallas), rows_of(files.bis)])
    assert US not in set(rows["country"])
    assert judge.risk(rows) == pytest.approx(risk_model().skill["elsewhere"]["risk"], abs=1e-3)
