"""The test that grades by default: a statistic with no lags against a long, weighted sieve."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import bubbledash as bd
from bubbledash.analytics.core.episodes import Episode
from bubbledash.analytics.core.sieve import fit_sieve, weighted_sieve
from bubbledash.analytics.factors.settings import FactorSettings
from bubbledash.analytics.ivx.settings import IvxSettings
from bubbledash.analytics.stamping import StampSettings
from bubbledash.analytics.stamping.regimes import turning_points, turns_with_added


def rising(count, seed):
    periods = np.arange(140) - 139
    walks = bd.simulate.random_walk(140, ar=0.4, sigma=0.6, n_series=count, seed=seed)
    return 100 + walks + (70 * 1.13**periods * (periods > -22))[:, None]


def count_with(found, *grades):
    return found.episodes["series"][found.episodes["grade"].isin(grades)].nunique()


def naive_lags(y, order, correction):
    change = np.diff(y) - np.median(np.diff(y))
    dates = range(order, len(change))
    lagged = [[change[t - lag] for lag in range(1, order + 1)] for t in dates]
    sizes = [np.sqrt((change[t - 1] ** 2 + change[t - 2] ** 2) / 2) for t in dates]
    weights = [max(size, np.percentile(sizes, 75)) ** -2 for size in sizes]
    lags = sm.WLS(change[order:], lagged, weights).fit().params
    unbiased = min((len(dates) * lags.sum() + 2) / (len(dates) - 4), 0.98)
    lags[0] += correction * max(unbiased - lags.sum(), 0)
    return lags


@pytest.mark.parametrize(("order", "correction"), [(2, 0.0), (6, 0.5), (12, 1.0)])
def test_the_weighted_sieve_is_weighted_least_squares_in_any_units(order, correction):
    y = bd.simulate.random_walk(150, ar=(0.4, 0.2), drift=0.3, seed=order)
    for scaled in (y, 1e6 + 1e4 * y, 1e-150 * y):
        found = weighted_sieve(scaled, order, correction)
        np.testing.assert_allclose(found.coefficients, naive_lags(y, order, correction), atol=1e-9)
    np.testing.assert_array_equal(found.residuals, fit_sieve(scaled, order).residuals)


def test_prices_that_seldom_change_have_a_sieve():
    y = np.repeat(bd.simulate.random_walk(8, seed=1), 15)
    assert np.isfinite(weighted_sieve(y, 6, 0.5).coefficients).all()


def test_a_plain_rise_does_not_pass_for_momentum_and_the_chosen_test_is_untouched():
    y = rising(100, 1)
    new, old = (bd.date_stamp(y, replications=99, refit_momentum=refit) for refit in (True, False))
    assert count_with(new, "strong", "moderate") >= 99 > count_with(old, "strong", "moderate")
    added = new.episodes["from_recheck"]
    assert added.any() and (new.episodes["grade"][added] != "weak").all()
    same = ["series", "start", "peak", "end", "evidence", "peak_p_value", "origin", "top", "trough"]
    pd.testing.assert_frame_equal(new.episodes[~added][same].reset_index(drop=True), old.episodes[same])
    for _, own in new.episodes.groupby("series"):
        assert (own["start"].to_numpy()[1:] > own["end"].to_numpy()[:-1]).all()


def test_automatic_replications_give_the_same_p_values_with_the_refit():
    y = bd.simulate.random_walk(60, ar=0.5, n_series=20, seed=2)
    new, old = (bd.date_stamp(y, refit_momentum=refit).summary for refit in (True, False))
    same = ["p_value", "q_value", "explosive", "replications"]
    assert new[same].equals(old[same])


def test_momentum_over_five_lags_earns_few_strong_grades():
    y = bd.simulate.random_walk(80, ar=(0.3, 0.2, 0.15, 0.1, 0.1), n_series=150, seed=3)
    found = bd.date_stamp(y, replications=99)
    assert count_with(found, "strong") <= 0.07 * 150 < found.summary["explosive"].sum()


def test_no_papers_preset_refits():
    presets = [StampSettings(preset=name) for name in StampSettings.PRESETS]
    presets += [IvxSettings(preset="observatory"), FactorSettings(preset="paper").stamping()]
    assert not any(settings.grades_by_refit for settings in presets)
    assert IvxSettings().grades_by_refit and FactorSettings().stamping().grades_by_refit


def test_an_added_episode_shares_the_turns_of_the_rise_that_it_is_in():
    y = rising(1, 4)[:, 0]
    listed, added = Episode(122, 124, 125, True, False), Episode(134, 139, 139, True, True)
    assert turns_with_added(y, [listed, added], [added], 22) == 2 * turning_points(y, [listed], 22)
