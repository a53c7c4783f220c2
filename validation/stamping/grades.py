"""The default verdicts: how often a grade, a date or an alarm is wrong, and how much a seed moves them."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

import bubbledash as bd
from validation.frame import Check, Study, Table, rate
from validation.stamping.shared import seed_of

_N_OBS, _BATCH = 132, 25
_SEASONS = np.tile([1.5, 0.5, -0.5, -1.5], _N_OBS // 4)[:, None]
_NULLS: dict[str, dict[str, Any]] = {
    "None": {},
    "Momentum: AR(1) 0.6": {"ar": 0.6},
    "Volatility triples": {"sigma": np.repeat([1.0, 3.0], _N_OBS // 2)},
    "Trend: 0.5 σ a period": {"drift": 0.5},
    "Seasons of ±1.5 σ, with momentum": {"ar": 0.6},
    "Momentum, volatility and trend": {"ar": 0.6, "sigma": np.repeat([1.0, 3.0], _N_OBS // 2), "drift": 1.25},
}
_ONE_LAG = "The stated chance is simulated with one lag of momentum, as found in training, and with no trend."
_PLANTED = {"origin": 60, "top": 90, "trough": 104}
STATES, _COUNTRIES = "prices/fhfa/HPI_EXP_state.txt", "prices/dallasfed/hp2404.xlsx"
# Booms that ended in well-known busts, and the years in which to look for an episode.
_BOOMS = {
    STATES: dict.fromkeys(("AZ", "CA", "FL", "NV"), ("2000", "2006")),
    _COUNTRIES: {
        **dict.fromkeys(("Denmark", "Ireland", "Spain", "UK", "US"), ("1996", "2007")),
        **dict.fromkeys(("Finland", "Japan", "Sweden", "Switzerland"), ("1985", "1991")),
    },
}


def tables(study: Study) -> list[Table]:
    return [false_grades(study), dates(study), false_alarms(study)]


def episodes_of(y: np.ndarray, freq: str = "Q", **settings: Any) -> pd.DataFrame:
    """Return the episodes of dated series, numbered as columns. Each batch has new random numbers."""
    prices = pd.DataFrame(y, pd.period_range("1990", periods=len(y), freq=freq))
    starts = range(0, y.shape[1], _BATCH)
    return pd.concat(
        bd.date_stamp(prices.iloc[:, start : start + _BATCH], seed=start, **settings).episodes
        for start in starts
    )


def planted_booms(count: int, n_obs: int = 160) -> np.ndarray:
    """Return walks with AR(1) 0.5 changes, whose root is 1.06 from origin to top and 0.89 from there to trough."""
    walks = bd.simulate.random_walk(n_obs + 1, ar=0.5, n_series=count, seed=seed_of("planted"))
    origin, top, trough = _PLANTED.values()
    roots, shocks, y = np.ones(n_obs), np.diff(walks, axis=0), np.full((n_obs, count), 50.0)
    roots[origin + 1 : top + 1], roots[top + 1 : trough + 1] = 1.06, 0.89
    for t in range(1, n_obs):
        y[t] = roots[t] * y[t - 1] + shocks[t]
    return y


def false_grades(study: Study) -> Table:
    count, fewer, checks = study.samples(1000), study.samples(300), []
    cases = {
        name: bd.simulate.random_walk(_N_OBS, n_series=count, seed=seed_of("grades", name), **options)
        + (_SEASONS if "Seasons" in name else 0)
        for name, options in _NULLS.items()
    }
    cases |= {
        "Power: one bubble": bd.simulate.one_bubble(_N_OBS, n_series=fewer, seed=seed_of("power")),
        "Power: one bubble, with momentum": bd.simulate.one_bubble(
            _N_OBS, ar=0.6, sigma=2.7, n_series=fewer, seed=seed_of("power", "momentum")
        ),
        "Power: a boom and a gradual bust": planted_booms(fewer),
    }
    for name, y in cases.items():
        found = episodes_of(y)
        found = found[found["direction"] == "rising"] if name.startswith("Power") else found
        kinds = {
            "Confirmed": found["evidence"] == "confirmed",
            "Strong": found["grade"] == "strong",
            "Strong or moderate": found["grade"] != "weak",
            "Any grade": found["grade"].notna(),
        }
        for column, chosen in kinds.items():
            checks.append(
                rate(name, None, np.isin(np.arange(y.shape[1]), list(found["series"][chosen])), column=column)
            )
    method = (
        f"The share of series in which `bd.date_stamp`, by default, finds such an episode: {count:,} bubble-free "
        f"series of {_N_OBS} quarters a row, counting falling episodes too, and {fewer} with a bubble, counting rising "
        "ones. A strong episode should be at most 7% where there is no bubble. The bubbles are "
        "`bd.simulate.one_bubble`, and the booms of the next table."
    )
    return Table("False alarms and power of the grades", method, checks, row_heading="Problem")


def dates(study: Study) -> Table:
    count = study.samples(300)
    found = episodes_of(planted_booms(count), replications=199, recheck=False)
    first = pd.Period("1990Q1")
    during = (found["start"] <= first + _PLANTED["top"]) & (found["end"] > first + _PLANTED["origin"])
    found = (
        found[during & (found["direction"] == "rising")]
        .sort_values("peak_statistic")
        .groupby("series")
        .tail(1)
    )
    checks = []
    for column, truth in {"start": _PLANTED["origin"] + 1, **_PLANTED}.items():
        errors = np.array(
            [np.inf if pd.isna(date) else abs((date - first).n - truth) for date in found[column]]
        )
        checks += [
            Check(f"`{column}`", None, float(np.median(errors)), column="Median error", digits=0),
            rate(f"`{column}`", None, errors <= 2, column="Within 2 periods"),
        ]
    method = (
        f"{count} series of 160 periods with AR(1) 0.5 changes, a root of 1.06 for 30 periods and then one of 0.89 for "
        f"14. Errors are in periods, for the {len(found)} booms that have an episode. A blank date counts as a miss."
    )
    return Table("Errors in the dates", method, checks, row_heading="Date")


def false_alarms(study: Study) -> Table:
    count, checks = study.samples(2000), []
    cases: dict[str, dict[str, Any]] = {f"AR(1) {ar}": {"ar": ar} for ar in (0, 0.5, 0.8)}
    cases["AR(4) 0.5 0 0.2 0.15"] = {"ar": (0.5, 0, 0.2, 0.15)}
    cases["AR(1) 0.5, with a trend"] = {"ar": 0.5, "drift": 0.5}
    for name, options in cases.items():
        y = bd.simulate.random_walk(_N_OBS, n_series=count, seed=seed_of("alarms", name), **options)
        for training, stop in ((80, 97), (40, _N_OBS)):
            summary = bd.alarms(y[:stop], training_end=training - 1).summary
            stated, column = summary["false_alarm_chance"].mean(), f"{training} of training, {stop} in all"
            checks.append(rate(name, stated, summary["alarms"] > 0, column=column, why=_ONE_LAG))
            checks.append(
                Check(name, None, summary["nominal_chance"].iloc[0], column=f"Formula, {stop} in all")
            )
    method = (
        f"The share of {count:,} bubble-free series in which `bd.alarms` raises a bubble alarm, beside their mean "
        "`false_alarm_chance`. The published formula is `nominal_chance`."
    )
    return Table("False alarms of the MAX monitor", method, checks, "", "Changes", "Stated")


def real_booms(study: Study) -> Table:
    checks = []
    for file, booms in _BOOMS.items():
        found = bd.date_stamp(bd.prepare(bd.read_panel(study.data / file), only=list(booms)))
        for name, years in booms.items():
            episodes, row = found.episodes_of(name), f"{name}, {' to '.join(years)}"
            first, last = pd.Period(f"{years[0]}Q1"), pd.Period(f"{years[1]}Q4")
            during = episodes[
                (episodes["direction"] == "rising") & (episodes["start"] <= last) & (episodes["end"] >= first)
            ]
            if during.empty:
                checks.append(Check(row, None, "None", column="Episode"))
                continue
            best = during.sort_values("grade_p_value").iloc[0]
            cells = {
                "Episode": f"{best['start']} to {best['end']}",
                "Own p": best["peak_p_value"],
                "Rechecked for": found.summary.at[name, "rechecked_for"],
                "Grade's p": best["grade_p_value"],
                "Grade": best["grade"],
                **{turn.capitalize(): "" if pd.isna(best[turn]) else str(best[turn]) for turn in _PLANTED},
            }
            checks += [Check(row, None, value, column=column) for column, value in cells.items()]
    method = (
        "The best-graded rising episode in each boom, by default, on FHFA's expanded-data state indexes deflated by "
        "CPI and the Dallas Fed's real prices of 2024Q4. The booms are chosen for their well-known busts."
    )
    remarks = (
        "A weak grade, or no episode, is no all-clear: the sieve can take a long, smooth boom for momentum."
    )
    return Table("Which real booms keep the grade", method, checks, remarks, "Boom")


def seeds(study: Study) -> Table:
    prices, count, checks = bd.prepare(bd.read_panel(study.data / _COUNTRIES)), study.samples(8, least=4), []
    for name, replications in {"999 replications": 999, "Default": None}.items():
        runs = [bd.date_stamp(prices, replications=replications, seed=seed) for seed in range(count)]
        pairs = list(itertools.combinations(runs, 2))
        moves = {
            "Signals": [(a.signal_codes != b.signal_codes).to_numpy().sum() for a, b in pairs],
            "Whole-sample verdicts": [
                (a.summary["explosive"] != b.summary["explosive"]).sum() for a, b in pairs
            ],
        }
        checks += [
            Check(name, None, float(np.mean(each)), column=column, digits=1) for column, each in moves.items()
        ]
    method = (
        f"The mean number that differ between two seeds, over all pairs of {count}, on the Dallas Fed's "
        f"{prices.frame.shape[1]} series of real prices and {len(prices.frame)} quarters."
    )
    return Table("What a change of seed moves", method, checks, row_heading="Replications")
