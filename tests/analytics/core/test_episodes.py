import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bubbledash as bd
from bubbledash.analytics.core.episodes import (
    Episode,
    find_episodes,
    lasting_runs,
    later_drawdown,
    price_change,
)
from bubbledash.analytics.core.roots import corrected_root


def step_by_step(above, min_duration, end_after):
    """Horie and Yamamoto's rule as they word it."""
    spells, t = [], 0
    while t + min_duration <= len(above):
        if all(above[t : t + min_duration]):
            start = t
            while any(above[t : t + end_after]):
                t += 1
            spells.append((start, t))
        t += 1
    return spells


@given(st.lists(st.booleans(), min_size=20, max_size=60), st.integers(1, 4), st.integers(1, 4))
def test_runs_follow_the_rule_step_by_step(above, min_duration, end_after):
    assert lasting_runs(np.array(above), min_duration, end_after) == step_by_step(
        above, min_duration, end_after
    )


def test_an_episode_ends_at_its_last_period_above_and_a_tie_is_not_above():
    statistic = np.array([np.nan, 1, 2, 5, 3, 1, 0, 2, 0, 2, 3])
    found = find_episodes(np.arange(11.0), statistic, np.ones(11), window=2, min_duration=2)
    assert found == [Episode(2, 3, 4, True, False), Episode(9, 10, 10, True, True)]


def test_under_the_run_rule_an_episode_stays_open_until_enough_periods_are_below():
    statistic = np.array([0, 2, 2, 0, 2, 0, 0.0])
    for end_after, expected in ((1, (2, False)), (2, (4, False)), (3, (4, True))):
        (episode,) = find_episodes(np.arange(7.0), statistic, np.ones(7), 1, 2, end_after)
        assert (episode.end, episode.ongoing) == expected


def test_direction_is_the_peaks_level_against_the_window_before_it():
    y, statistic = np.array([0, 9, 9, 3, 4.0]), np.array([0, 0, 0, 0, 2.0])
    directions = [find_episodes(y, statistic, np.ones(5), window, 1)[0].direction for window in (1, 3)]
    assert directions == ["rising", "falling"]


def test_a_drawdown_runs_to_the_next_boom_but_past_a_pause():
    prices = np.array([100, 120, 150, 160, 180, 200, 150, 160, 170, 300, 30.0])
    episodes = first, second, third = [Episode(a, b, b, True, False) for a, b in ((1, 2), (4, 5), (9, 9))]
    assert price_change(prices, first) == 0.5
    assert later_drawdown(prices, first, episodes) == 0
    assert (
        later_drawdown(prices, first, episodes, pause=2) == later_drawdown(prices, second, episodes) == -0.25
    )
    assert later_drawdown(prices, third, episodes) == pytest.approx(-0.9)
    assert math.isnan(later_drawdown(prices, first._replace(rising=False), episodes))


def paths(root, length, count, start=100.0, drift=0.0):
    shocks = 6.79 * np.random.default_rng(0).normal(size=(length, count))
    x = np.full((length + 1, count), start)
    for t in range(length):
        x[t + 1] = drift + root * x[t] + shocks[t]
    return x.T


def test_the_root_solves_horie_and_yamamotos_equation():
    (x,) = paths(1.05, 20, 1, start=10.0)
    ols = x[1:] @ x[:-1] / (x[:-1] @ x[:-1])
    residuals, root = x[1:] - ols * x[:-1], corrected_root(x, intercept=False).root
    mock = np.full((21, 20_000), x[0])
    for t in range(20):
        mock[t + 1] = root * mock[t] + np.random.default_rng(t).choice(residuals - residuals.mean(), 20_000)
    estimates = (mock[1:] * mock[:-1]).sum(axis=0) / (mock[:-1] ** 2).sum(axis=0)
    error = estimates.std() / math.sqrt(1000)
    assert abs(estimates.mean() - ols) < 3 * error < root - ols


@pytest.mark.parametrize(
    ("root", "length", "start", "drift"), [(1.05, 40, 0.0, 0.0), (1.0, 20, 0.0, 7.0), (1.1, 15, 100.0, 0.0)]
)
def test_with_an_intercept_the_typical_root_is_the_true_one(root, length, start, drift):
    found = [corrected_root(x).root for x in paths(root, length, 200, start, drift)]
    assert np.median(found) == pytest.approx(root, abs=0.01)


def test_the_interval_and_the_doubling_time():
    found = corrected_root(paths(1.1, 20, 1)[0])
    margin = 12.7 * (found.root**2 - 1) / found.root**20
    assert (found.root_low, found.root_high) == pytest.approx(
        (found.root - margin, found.root + margin), abs=1e-3
    )
    assert found.root**found.doubling_time == pytest.approx(2)


def test_the_root_ignores_units_and_origin():
    (x,) = paths(1.05, 20, 1)
    assert corrected_root(-1e-9 * (x + 1e4)) == pytest.approx(corrected_root(x))


def test_what_cannot_be_estimated_is_blank():
    assert np.isnan(corrected_root(np.array([1, 2, 4, 9, 17.0]))).all()
    assert np.isnan(corrected_root(np.ones(20))).all()
    calm = corrected_root(paths(0.5, 30, 1)[0])
    assert calm.root < 1
    assert np.isnan(calm[1:]).all()


def test_the_run_rule_joins_what_a_short_dip_would_part():
    y = bd.simulate.two_bubbles(100, spans=((0.3, 0.5), (0.55, 0.9)), sigma=1.0)
    parted, joined = (bd.date_stamp(y, "monte-carlo", 99, end_after=n).episodes for n in (1, 30))
    assert (len(parted), len(joined)) == (2, 1)
    assert (joined["start"].iloc[0], joined["end"].iloc[0]) == (
        parted["start"].iloc[0],
        parted["end"].iloc[1],
    )
