import itertools
import math

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.core.episodes import Episode
from bubbledash.analytics.stamping.regimes import BLANK, fit_regimes, turning_points


def naive_turns(y):
    """Every model and every set of dates, each regime fitted afresh."""
    change, last, found = np.diff(y), len(y) - 1, []

    def regime(a, b):
        return np.linalg.lstsq(np.vander(y[a:b], 2), change[a:b])[1].sum() if b > a else 0.0

    for origin, top, end in itertools.combinations_with_replacement(range(last + 1), 3):
        rises = top - origin >= 3 and y[top] == y[origin : top + 1].max()
        if rises and (end == top or (end - top >= 3 and y[end] < y[top])):
            walks = np.r_[change[:origin], change[end:]]
            ssr = walks @ walks + regime(origin, top) + regime(top, end)
            penalty = {(0, 0): 3, (0, 1): 4, (1, 0): 6, (1, 1): 7}[end > top, end < last]
            score = len(y) * math.log(ssr / len(y)) + penalty * math.log(len(y))
            found.append((score, (origin, top, end if end > top else BLANK)))
    return min(found)[1]


def planted(n_series, booms=((60, 90, 104),), n_obs=160):
    shocks = np.diff(bd.simulate.random_walk(n_obs + 1, ar=0.5, n_series=n_series, seed=3), axis=0)
    roots, y = np.ones(n_obs), np.full(shocks.shape, 50.0)
    for origin, top, trough in booms:
        roots[origin + 1 : top + 1], roots[top + 1 : trough + 1] = 1.06, 0.89
    for t in range(1, n_obs):
        y[t] = roots[t] * y[t - 1] + shocks[t]
    return y


@pytest.mark.parametrize("seed", range(4))
def test_the_search_matches_an_exhaustive_one(seed):
    y = bd.simulate.one_bubble(28, span=(0.3, 0.4 + 0.2 * seed), sigma=4.0, seed=seed)
    assert fit_regimes(y) == naive_turns(y) == fit_regimes(1e8 + y)


def test_planted_booms_are_dated_within_two_periods():
    episodes = bd.date_stamp(planted(30), replications=19).episodes.query("start <= 90 and end >= 75")
    assert episodes["series"].nunique() >= 27
    for column, truth in {"origin": 60, "top": 90, "trough": 104}.items():
        assert (episodes[column] - truth).abs().fillna(99).median() <= 2


def test_each_of_two_booms_has_its_own_dates_and_what_has_not_come_is_blank():
    y = planted(1, ((30, 60, 74), (125, 170, 170)))[:, 0]
    prices = pd.Series(y, pd.period_range("1980Q1", periods=160, freq="Q"))
    rising = bd.date_stamp(prices, "monte-carlo", 199).episodes.query(
        "direction == 'rising' and duration > 15"
    )
    first, last = rising.iloc[0], rising.iloc[-1]
    assert first["top"] == prices.index[60] and abs((last["origin"] - prices.index[125]).n) <= 3
    assert pd.isna(last["top"]) and pd.isna(last["trough"])


def test_the_trough_follows_a_slow_slide_after_the_crash():
    steps = np.r_[np.zeros(40), 1.15 ** np.arange(25), np.full(5, -20.0), np.full(30, -2.0), np.full(30, 3.0)]
    y = 300 + np.cumsum(steps) + bd.simulate.random_walk(130, sigma=0.3)
    boom = bd.date_stamp(y, "monte-carlo", 199).episodes.query("start < 64 <= end").iloc[0]
    assert (boom["top"], boom["trough"]) == (64, 99)


def test_a_plain_collapse_has_a_trough_however_noisy_the_early_data():
    steps = np.r_[np.zeros(80), 1.08 ** np.arange(25), np.full(25, -2.0), np.full(20, 0.5)]
    y = 300 + np.cumsum(steps) + bd.simulate.random_walk(150, sigma=np.repeat([9.0, 0.1], [50, 100]))
    assert fit_regimes(y).trough == BLANK
    assert turning_points(y, [Episode(90, 100, 104, True, False)], 20)[0][1:] == (104, 129)
