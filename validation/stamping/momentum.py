"""Whether grades tell a bubble from momentum, with the refitted sieve and without it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

import bubbledash as bd
from bubbledash.analytics.core.sieve import BURN_IN, integrate
from validation.frame import Check, Study, Table, rate
from validation.stamping.grades import STATES, episodes_of
from validation.stamping.shared import seed_of

_N_OBS, _STATE_LAGS = 140, 8
_FOUR, _FIVE = (0.5, 0, 0.2, 0.15), (0.3, 0.2, 0.15, 0.1, 0.1)
_RULES = {"": True, ", no refit": False}


def tables(study: Study) -> list[Table]:
    return [false_grades(study), power(study)]


def _walks(count: int, ar: Sequence[float], n_obs: int = _N_OBS, sigma: float = 1.0) -> np.ndarray:
    return bd.simulate.random_walk(n_obs, ar=ar, sigma=sigma, n_series=count, seed=seed_of(ar, n_obs, sigma))


def like_states(study: Study, count: int, lags: int = _STATE_LAGS) -> np.ndarray:
    """Return walks whose changes follow an autoregression fitted to each state in turn, with its residuals."""
    changes = bd.prepare(bd.read_panel(study.data / STATES)).frame.dropna().diff().iloc[1:].to_numpy().T
    random, paths = np.random.default_rng(seed_of("states", lags)), []
    for at in range(count):
        rows = np.lib.stride_tricks.sliding_window_view(changes[at % len(changes)], lags + 1)[:, ::-1]
        rows = rows - rows.mean(axis=0)
        slopes = np.linalg.lstsq(rows[:, 1:], rows[:, 0])[0]
        shocks = random.choice(rows[:, 0] - rows[:, 1:] @ slopes, (2 * BURN_IN + _N_OBS, 1))
        paths.append(integrate(shocks, slopes, _N_OBS)[0])
    return np.array(paths).T


def with_rise(walks: np.ndarray, top: int, height: float = 70, per_quarter: int = 1) -> np.ndarray:
    """Return 100 plus the walks, plus a part that grows 13% a quarter for 22 quarters and then shrinks by 12%."""
    quarters = (np.arange(len(walks)) - top) / per_quarter
    shape = np.where(quarters <= 0, 1.13, 0.88) ** quarters * (quarters > -22)
    return 100 + walks + height * shape[:, None]


def _shares(row: str, found: pd.DataFrame, count: int, suffix: str) -> list[Check]:
    kinds = {"Strong": found["grade"] == "strong", "Strong or moderate": found["grade"] != "weak"}
    return [
        rate(row, None, np.isin(np.arange(count), list(found["series"][chosen])), column=column + suffix)
        for column, chosen in kinds.items()
    ]


def false_grades(study: Study) -> Table:
    count, fewer, checks = study.samples(612), study.samples(306), []
    cases = {
        "AR(4) 0.5 0 0.2 0.15": (_walks(count, _FOUR), "Q"),
        "AR(5) 0.3 0.2 0.15 0.1 0.1": (_walks(count, _FIVE), "Q"),
        "AR(8) of each state": (like_states(study, count), "Q"),
        "AR(12) of each state †": (like_states(study, fewer, 12), "Q"),
        "That AR(5), 60 quarters †": (_walks(fewer, _FIVE, 60), "Q"),
        "That AR(5), 220 quarters †": (_walks(fewer, _FIVE, 220), "Q"),
        "0.4, then 0.04 at 11 lags, 240 months †": (_walks(fewer, (0.4, *[0.04] * 11), 240), "M"),
    }
    for row, (y, freq) in cases.items():
        for suffix, refit in _RULES.items():
            found = episodes_of(y, freq, replications=199, refit_momentum=refit)
            checks += _shares(row, found, y.shape[1], suffix)
    method = (
        f"The share of {count} bubble-free series of {_N_OBS} quarters with such an episode, rising or falling, with "
        '199 replications. "No refit" is `refit_momentum=False`. The states\' autoregressions are fitted to the '
        "changes of FHFA's real expanded-data indexes. The rule was chosen on other draws of the unmarked designs; "
        f"those marked † played no part, and have {fewer} series."
    )
    return Table("False grades under lasting momentum", method, checks, row_heading="Changes")


def power(study: Study) -> Table:
    count, fewer, checks = study.samples(600), study.samples(204), []
    plain, states = _walks(count, (0.4,), sigma=0.6), like_states(study, fewer)
    states *= 1.3 / np.diff(states, axis=0).std(axis=0)
    # The walks, the top, the height and the periods in a quarter.
    cases = {
        "70% at the end": (plain, 139, 70, 1),
        "70% in the middle": (plain[:, :fewer], 70, 70, 1),
        "35% at the end": (plain[:, :fewer], 139, 35, 1),
        "70% at the end of 80 quarters †": (_walks(fewer, (0.4,), 80, 0.6), 79, 70, 1),
        "70% in the middle of 220 quarters †": (_walks(fewer, (0.4,), 220, 0.6), 120, 70, 1),
        "70% at the end of 240 months †": (_walks(fewer, (0.4,), 240, 0.35), 239, 70, 3),
        "70% in the middle of 240 months †": (_walks(fewer, (0.4,), 240, 0.35), 140, 70, 3),
        "70% at the end, states' momentum": (states, 139, 70, 1),
        "70% in the middle, states' momentum": (states, 80, 70, 1),
    }
    for row, (walks, top, height, per_quarter) in cases.items():
        y, freq = with_rise(walks, top, height, per_quarter), "M" if per_quarter > 1 else "Q"
        dates = pd.period_range("1990", periods=len(y), freq=freq)
        for suffix, refit in _RULES.items():
            found = episodes_of(y, freq, replications=199, refit_momentum=refit)
            during = (found["start"] <= dates[top]) & (found["end"] > dates[top - 22 * per_quarter])
            checks += _shares(row, found[during & (found["direction"] == "rising")], y.shape[1], suffix)
    method = (
        "The share of series with such a rising episode during a planted rise, which grows by 13% a quarter for 22 "
        f"quarters and then shrinks by 12%: {count} series in the first row and {fewer} in the rest. It is added to a "
        "walk from 100 with AR(1) 0.4 changes and shocks of 0.6 (0.35 a month), or to the states' walks above, scaled "
        "to changes of 1.3. The rest is as above."
    )
    remarks = "Where momentum is as high as the states', a real bubble often falls short of strong under either rule."
    return Table("Whether a bubble passes for momentum", method, checks, remarks, "Rise")
