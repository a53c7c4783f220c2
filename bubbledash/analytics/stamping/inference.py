"""Builds a result's tables from the test of each series."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.adf import highest
from bubbledash.analytics.core.episodes import later_drawdown, price_change
from bubbledash.analytics.core.result import periods_at
from bubbledash.analytics.core.roots import Root, corrected_root
from bubbledash.analytics.core.significance import LEVELS
from bubbledash.analytics.stamping.null import p_value
from bubbledash.analytics.stamping.regimes import BLANK, TurningPoints, turns_with_added
from bubbledash.analytics.stamping.replication import false_discovery_rates, is_close_call
from bubbledash.analytics.stamping.series_test import SeriesTest
from bubbledash.analytics.stamping.settings import StampSettings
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
    **dict.fromkeys(TurningPoints._fields, int),
    "from_recheck": bool,
}
_UNDATED_HORIZON = 8


def horizon_of(settings: StampSettings, index: pd.Index) -> int:
    per_year = periods.periods_per_year(index)
    return settings.horizon or (2 * per_year if per_year else _UNDATED_HORIZON)


def conclude(panel: Panel, series_tests: Sequence[SeriesTest]) -> dict[str, Any]:
    """Return the frames of a `Stamps` result, by field name."""
    index = panel.frame.index
    names = pd.Index(
        [series_test.plan.name for series_test in series_tests], name="series", tupleize_cols=False
    )
    grid = np.full((2 + len(LEVELS), len(index), len(series_tests)), np.nan)
    tests, episodes = [], []
    for column, series_test in enumerate(series_tests):
        runtime.checkpoint()
        grid[:, series_test.plan.span, column] = [
            series_test.plan.y,
            series_test.statistic,
            *series_test.bands(),
        ]
        found = _episode_rows(series_test, in_logs=panel.known_traits.scale == "log")
        tests.append(_test(series_test, len(found)))
        episodes += found

    summary = pd.DataFrame(tests, index=names)
    summary.insert(2, "q_value", false_discovery_rates(summary["p_value"].to_numpy()))
    sadf_q_values = false_discovery_rates(summary["sadf_p_value"].to_numpy())
    summary.insert(list(summary).index("sadf_p_value") + 1, "sadf_q_value", sadf_q_values)
    table = pd.DataFrame(episodes, columns=list(_EPISODE_TYPES)).astype(_EPISODE_TYPES)
    for frame, columns in ((summary, ("first", "last")), (table, ("start", "peak", "end"))):
        for name in columns:
            frame[name] = index[frame[name].to_numpy()]
    table = table.assign(**{name: periods_at(index, table[name]) for name in TurningPoints._fields})
    data, statistics, *levels = (pd.DataFrame(values, index, names) for values in grid)
    by_level = dict(zip(LEVELS, levels, strict=True))
    return {"data": data, "statistic": statistics, "bands": by_level, "summary": summary, "episodes": table}


def _test(series_test: SeriesTest, episodes: int) -> dict[str, Any]:
    plan, null = series_test.plan, series_test.null
    gsadf, sadf = float(highest(plan.bsadf)), float(highest(plan.badf))
    return {
        "gsadf": gsadf,
        "p_value": p_value(gsadf, null.maxima["gsadf"]),
        "critical_value": series_test.critical_value("gsadf"),
        "explosive": series_test.explosive,
        "lags": plan.design.lags,
        "sadf": sadf,
        "sadf_p_value": p_value(sadf, null.maxima["sadf"]),
        "sadf_critical_value": series_test.critical_value("sadf"),
        "adf": plan.badf[-1],
        "n_obs": len(plan.y),
        "min_window": plan.design.min_window,
        "min_duration": series_test.min_duration,
        "windows_left_out": plan.left_out,
        "episodes": episodes,
        "first": plan.span.start,
        "last": plan.span.stop - 1,
        "replications": null.count,
        "close_call": is_close_call(series_test.p_value, 1 - series_test.settings.level, null.count),
        "rechecked_for": ", ".join(series_test.allows_for) if series_test.recheck else "",
        "recheck_p_value": series_test.recheck.p_value if series_test.recheck else np.nan,
    }


def _episode_rows(series_test: SeriesTest, in_logs: bool) -> list[tuple[Any, ...]]:
    plan, settings, found = series_test.plan, series_test.settings, series_test.episodes()
    y, offset, window = plan.y, plan.span.start, plan.design.min_window
    evidence = "confirmed" if series_test.explosive else "indicative"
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
            series_test.peak_of(episode),
            price_change(prices, episode),
            later_drawdown(prices, episode, found, window),
            *corrected_root(y[episode.start - 1 : episode.end + 1], settings.seed, settings.root_intercept),
            series_test.null.p_value(series_test.peak_of(episode)),
            *series_test.grade(episode),
            episode.duration < series_test.min_duration,
            *(at if at == BLANK else offset + at for at in turns),
            episode in series_test.added,
        )
        for episode, turns in zip(found, turns_with_added(y, found, series_test.added, window), strict=True)
    ]
