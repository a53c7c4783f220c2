"""Sets observed sequences against simulated ones, and builds the result's tables."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics import runtime
from bubbledash.analytics.adf import highest
from bubbledash.analytics.episodes import find_episodes, later_drawdown, price_change
from bubbledash.analytics.levels import LEVELS
from bubbledash.analytics.roots import Root, corrected_root
from bubbledash.analytics.stamping.null import NullModel, p_value, quantiles, simulate
from bubbledash.analytics.stamping.plan import Plan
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
}
_UNDATED_HORIZON = 8


def horizon_of(settings: StampSettings, index: pd.Index) -> int:
    per_year = periods.periods_per_year(index)
    return settings.horizon or (2 * per_year if per_year else _UNDATED_HORIZON)


def null_distribution(models: Sequence[NullModel], settings: StampSettings, horizon: int) -> runtime.Arrays:
    """The SADF and GSADF draws, and the band at every level. Reused where the caller keeps a cache."""
    kind = "pointwise" if settings.band == "log-log" else settings.band
    band = (settings.sequence, kind, horizon if kind == "family-wise" else 0)

    def compute() -> runtime.Arrays:
        draws = simulate(models, settings.replications, settings.seed)
        return {"sadf": highest(draws.badf.T), "gsadf": highest(draws.bsadf.T), "bands": draws.band(*band)}

    return runtime.remember(
        ("null", [asdict(m) for m in models], band, settings.replications, settings.seed), compute
    )


def conclude(
    panel: Panel, plans: Sequence[Plan], nulls: Sequence[runtime.Arrays], settings: StampSettings
) -> dict[str, Any]:
    """The frames of a `Stamps` result, by field name."""
    index, names = (
        panel.frame.index,
        pd.Index([plan.name for plan in plans], name="series", tupleize_cols=False),
    )
    grid = np.full((2 + len(LEVELS), len(index), len(plans)), np.nan)
    in_logs = panel.traits.get("scale") == "log"
    tests, episodes = [], []
    for column, (plan, null) in enumerate(zip(plans, nulls, strict=True)):
        statistic, bands = getattr(plan, settings.sequence), _bands(plan, null, settings)
        grid[:, plan.span, column] = [plan.y, statistic, *bands]
        test = _test(plan, null, settings)
        found = _episode_rows(plan, bands[LEVELS.index(settings.level)], test, null, settings, in_logs)
        tests.append(test | {"episodes": len(found), "first": plan.span.start, "last": plan.span.stop - 1})
        episodes += found

    summary = pd.DataFrame(tests, index=names)
    summary.insert(2, "q_value", false_discovery_rates(summary["p_value"].to_numpy()))
    sadf_q_values = false_discovery_rates(summary["sadf_p_value"].to_numpy())
    summary.insert(list(summary).index("sadf_p_value") + 1, "sadf_q_value", sadf_q_values)
    table = pd.DataFrame(episodes, columns=list(_EPISODE_TYPES)).astype(_EPISODE_TYPES)
    for frame, columns in ((summary, ("first", "last")), (table, ("start", "peak", "end"))):
        for name in columns:
            frame[name] = index[frame[name].to_numpy()]
    data, statistics, *levels = (pd.DataFrame(values, index, names) for values in grid)
    by_level = dict(zip(LEVELS, levels, strict=True))
    return {"data": data, "statistic": statistics, "bands": by_level, "summary": summary, "episodes": table}


def false_discovery_rates(p_values: np.ndarray) -> np.ndarray:
    """Benjamini–Hochberg q-values. SciPy has them, in a module that takes a second to import."""
    order = np.argsort(p_values)
    scaled = p_values[order] * len(order) / np.arange(1, len(order) + 1)
    return np.fmin.accumulate(scaled[::-1])[::-1][np.argsort(order)]


def _bands(plan: Plan, null: runtime.Arrays, settings: StampSettings) -> np.ndarray:
    bands = np.array(null["bands"])
    if settings.band == "log-log":
        bands[:, 1:] = np.log(np.log(np.arange(2, len(plan.y) + 1))) / settings.log_log_divisor
    bands[:, : plan.design.first] = np.nan
    return bands


def _test(plan: Plan, null: runtime.Arrays, settings: StampSettings) -> dict[str, Any]:
    gsadf, sadf = float(highest(plan.bsadf)), float(highest(plan.badf))
    sadf_bound, gsadf_bound = quantiles(np.stack([null["sadf"], null["gsadf"]]))[LEVELS.index(settings.level)]
    return {
        "gsadf": gsadf,
        "p_value": p_value(gsadf, null["gsadf"]),
        "critical_value": gsadf_bound,
        # Forward dating is confirmed by its own test.
        "explosive": bool(gsadf > gsadf_bound if settings.sequence == "bsadf" else sadf > sadf_bound),
        "lags": plan.design.lags,
        "sadf": sadf,
        "sadf_p_value": p_value(sadf, null["sadf"]),
        "sadf_critical_value": sadf_bound,
        "adf": plan.badf[-1],
        "n_obs": len(plan.y),
        "min_window": plan.design.min_window,
        "min_duration": settings.min_duration or int(math.log(len(plan.y))),
        "windows_left_out": plan.left_out,
    }


def _episode_rows(
    plan: Plan,
    band: np.ndarray,
    test: dict[str, Any],
    null: runtime.Arrays,
    settings: StampSettings,
    in_logs: bool,
) -> list[tuple[Any, ...]]:
    y, statistic, offset = plan.y, getattr(plan, settings.sequence), plan.span.start
    found = find_episodes(
        y, statistic, band, plan.design.min_window, test["min_duration"], settings.end_after
    )
    # Per cent changes mean nothing for a series that reaches zero.
    prices = np.exp(y - y.max()) if in_logs else y if y.min() > 0 else np.full(len(y), np.nan)
    return [
        (
            plan.name,
            *(offset + position for position in (episode.start, episode.peak, episode.end)),
            episode.duration,
            episode.direction,
            "confirmed" if test["explosive"] else "indicative",
            episode.ongoing and not plan.ends_at_gap,
            statistic[episode.peak],
            price_change(prices, episode),
            later_drawdown(prices, episode, found, plan.design.min_window),
            *corrected_root(y[episode.start - 1 : episode.end + 1], settings.seed, settings.root_intercept),
            p_value(statistic[episode.peak], null[settings.verdict_test]),
        )
        for episode in found
    ]
