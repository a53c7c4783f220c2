"""Builds a result's tables from its trials."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core.adf import highest
from bubbledash.analytics.core.episodes import later_drawdown, price_change
from bubbledash.analytics.core.result import periods_at
from bubbledash.analytics.core.roots import Root, corrected_root
from bubbledash.analytics.core.significance import LEVELS
from bubbledash.analytics.stamping.null import p_value
from bubbledash.analytics.stamping.regimes import BLANK, Turns, turning_points
from bubbledash.analytics.stamping.replication import false_discovery_rates, is_close_call
from bubbledash.analytics.stamping.settings import StampSettings
from bubbledash.analytics.stamping.trial import Trial
from bubbledash.panel import Panel, periods

_EPISODE_TYPES: dict[str, Any] = {
    "series": object,
    "start": int,
    "peak": int,
    "end": int,
    "duration": int,
    "direction": str,
    "evidence": str,
    "ongoing": bool,
    **dict.fromkeys(("peak_statistic", "price_change", "drawdown", *Root._fields, "peak_p_value"), float),
    "grade": str,
    "grade_p_value": float,
    "close_call": bool,
    "brief": bool,
    **dict.fromkeys(Turns._fields, int),
}
_UNDATED_HORIZON = 8


def horizon_of(settings: StampSettings, index: pd.Index) -> int:
    per_year = periods.periods_per_year(index)
    return settings.horizon or (2 * per_year if per_year else _UNDATED_HORIZON)


def conclude(panel: Panel, trials: Sequence[Trial]) -> dict[str, Any]:
    """Return the frames of a `Stamps` result, by field name."""
    index = panel.frame.index
    names = pd.Index([trial.plan.name for trial in trials], name="series", tupleize_cols=False)
    grid = np.full((2 + len(LEVELS), len(index), len(trials)), np.nan)
    tests, episodes = [], []
    for column, trial in enumerate(trials):
        grid[:, trial.plan.span, column] = [trial.plan.y, trial.statistic, *trial.bands()]
        found = _episode_rows(trial, in_logs=panel.traits.get("scale") == "log")
        tests.append(_test(trial, len(found)))
        episodes += found

    summary = pd.DataFrame(tests, index=names)
    summary.insert(2, "q_value", false_discovery_rates(summary["p_value"].to_numpy()))
    sadf_q_values = false_discovery_rates(summary["sadf_p_value"].to_numpy())
    summary.insert(list(summary).index("sadf_p_value") + 1, "sadf_q_value", sadf_q_values)
    table = pd.DataFrame(episodes, columns=list(_EPISODE_TYPES)).astype(_EPISODE_TYPES)
    for frame, columns in ((summary, ("first", "last")), (table, ("start", "peak", "end"))):
        for name in columns:
            frame[name] = index[frame[name].to_numpy()]
    table = table.assign(**{name: periods_at(index, table[name]) for name in Turns._fields})
    data, statistics, *levels = (pd.DataFrame(values, index, names) for values in grid)
    by_level = dict(zip(LEVELS, levels, strict=True))
    return {"data": data, "statistic": statistics, "bands": by_level, "summary": summary, "episodes": table}


def _test(trial: Trial, episodes: int) -> dict[str, Any]:
    plan, null = trial.plan, trial.null
    gsadf, sadf = float(highest(plan.bsadf)), float(highest(plan.badf))
    return {
        "gsadf": gsadf,
        "p_value": p_value(gsadf, null.maxima["gsadf"]),
        "critical_value": trial.critical_value("gsadf"),
        "explosive": trial.explosive,
        "lags": plan.design.lags,
        "sadf": sadf,
        "sadf_p_value": p_value(sadf, null.maxima["sadf"]),
        "sadf_critical_value": trial.critical_value("sadf"),
        "adf": plan.badf[-1],
        "n_obs": len(plan.y),
        "min_window": plan.design.min_window,
        "min_duration": trial.min_duration,
        "windows_left_out": plan.left_out,
        "episodes": episodes,
        "first": plan.span.start,
        "last": plan.span.stop - 1,
        "replications": null.count,
        "close_call": is_close_call(trial.p_value, 1 - trial.settings.level, null.count),
        "rechecked_for": ", ".join(trial.allows_for) if trial.recheck else "",
        "recheck_p_value": trial.recheck.p_value if trial.recheck else np.nan,
    }


def _episode_rows(trial: Trial, in_logs: bool) -> list[tuple[Any, ...]]:
    plan, settings, found = trial.plan, trial.settings, trial.episodes()
    y, offset, window = plan.y, plan.span.start, plan.design.min_window
    evidence = "confirmed" if trial.explosive else "indicative"
    # Per cent changes mean nothing for a series that reaches zero.
    prices = np.exp(y - y.max()) if in_logs else y if y.min() > 0 else np.full(len(y), np.nan)
    return [
        (
            plan.name,
            *(offset + position for position in (episode.start, episode.peak, episode.end)),
            episode.duration,
            episode.direction,
            evidence,
            episode.ongoing and not plan.ends_at_gap,
            trial.peak_of(episode),
            price_change(prices, episode),
            later_drawdown(prices, episode, found, window),
            *corrected_root(y[episode.start - 1 : episode.end + 1], settings.seed, settings.root_intercept),
            trial.null.p_value(trial.peak_of(episode)),
            *trial.grade(episode),
            episode.duration < trial.min_duration,
            *(at if at == BLANK else offset + at for at in turns),
        )
        for episode, turns in zip(found, turning_points(y, found, window), strict=True)
    ]
