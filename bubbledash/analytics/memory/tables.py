"""Builds the result's tables and notes from the estimates for each series."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core.episodes import later_drawdown, price_change
from bubbledash.analytics.memory import whole
from bubbledash.analytics.memory.inversion import Interval, is_identified, others_fit
from bubbledash.analytics.memory.result import MODELS, with_crash_signals
from bubbledash.analytics.memory.series import SeriesEstimates
from bubbledash.analytics.memory.settings import MAX_BREAKS, MemorySettings
from bubbledash.panel import Panel
from bubbledash.wording import some_of

_PATHS = ("data", "trend", "lower", "estimate", "upper", "statistic_at_1", "identified")
_EPISODE_TYPES: dict[str, Any] = {
    "series": object,
    **dict.fromkeys(("start", "peak", "end", "duration"), int),
    "direction": str,
    "ongoing": bool,
    **dict.fromkeys(("peak_lower", "price_change", "drawdown"), float),
}


def frames(
    panel: Panel, studies: Sequence[SeriesEstimates], settings: MemorySettings
) -> dict[str, pd.DataFrame]:
    """Return the frames of a `LongMemory` result, by field name."""
    index = panel.frame.index
    names = pd.Index([study.name for study in studies], name="series", tupleize_cols=False)
    paths = np.full((len(_PATHS), len(index), len(studies)), np.nan)
    criteria = np.full((len(studies), MAX_BREAKS + 1), np.nan)
    for column, study in enumerate(studies):
        trend, rolled = whole.trend(study.y, study.broken.dates), study.rolled
        paths[:, study.span, column] = [study.y, trend, *rolled.band, rolled.statistic, rolled.identified]
        criteria[column, : len(study.criteria)] = study.criteria
    found = {name: pd.DataFrame(values, index, names) for name, values in zip(_PATHS, paths, strict=True)}
    found["identified"] = found["identified"] == 1
    grid = pd.MultiIndex.from_product([MODELS, settings.grid(whole.FINE)], names=["trend", "d"])
    curves = np.stack(
        [np.hstack([_curves(study.straight), _curves(study.broken)]) for study in studies], axis=-1
    )
    for name, values in zip(("statistic", "critical_low", "critical_high"), curves, strict=True):
        found[name] = pd.DataFrame(values, grid, names)

    in_logs = panel.known_traits.scale == "log"
    rows = [row for study in studies for row in _episode_rows(study, in_logs)]
    episodes = pd.DataFrame(rows, columns=list(_EPISODE_TYPES)).astype(_EPISODE_TYPES)
    dates = [(study.name, study.span.start + at) for study in studies for at in study.broken.dates]
    breaks = pd.DataFrame(dates, columns=["series", "date"]).astype({"series": object, "date": int})
    summary = pd.DataFrame([_summary_row(study) for study in studies], index=names)
    for table, columns in (
        (episodes, ("start", "peak", "end")),
        (breaks, ("date",)),
        (summary, ("first", "last")),
    ):
        for name in columns:
            table[name] = index[table[name].to_numpy()]
    return found | {
        "summary": summary,
        "episodes": with_crash_signals(episodes, found["data"]),
        "breaks": breaks,
        "break_criteria": pd.DataFrame(criteria, names, [f"bic_{count}" for count in range(MAX_BREAKS + 1)]),
        **_fit_tables(studies, settings),
    }


def _curves(fit: whole.Fit) -> np.ndarray:
    return np.stack([fit.statistic, fit.critical[0], fit.critical[2]])


def _summary_row(study: SeriesEstimates) -> dict[str, Any]:
    return {
        "d": study.broken.estimate,
        "lower": study.broken.lower,
        "upper": study.broken.upper,
        "breaks": len(study.broken.dates),
        "episodes": len(study.episodes),
        "window": study.window,
        "window_errors": str(study.order),
        "momentum_ignored": study.momentum_ignored,
        "min_duration": study.min_duration,
        "windows_left_out": _left_out(study),
        "n_obs": len(study.y),
        "first": study.span.start,
        "last": study.span.stop - 1,
        "window_critical_value": study.rolled.critical_value,
    }


def _left_out(study: SeriesEstimates) -> int:
    return int(np.isnan(study.rolled.band.lower[study.window - 1 :]).sum())


def _mostly_unidentified(study: SeriesEstimates) -> bool:
    return study.rolled.identified.sum() < np.isfinite(study.rolled.statistic).sum() / 2


def _episode_rows(study: SeriesEstimates, in_logs: bool) -> list[tuple[Any, ...]]:
    y = study.y
    # Per cent changes mean nothing for a series that reaches zero.
    prices = np.exp(y - y.max()) if in_logs else y if y.min() > 0 else np.full(len(y), np.nan)
    return [
        (
            study.name,
            *(study.span.start + position for position in (episode.start, episode.peak, episode.end)),
            episode.duration,
            episode.direction,
            episode.ongoing,
            study.rolled.band.lower[episode.peak],
            price_change(prices, episode),
            later_drawdown(prices, episode, study.episodes),
        )
        for episode in study.episodes
    ]


def _fit_tables(studies: Sequence[SeriesEstimates], settings: MemorySettings) -> dict[str, pd.DataFrame]:
    fits, terms, d = [], [], settings.grid(whole.FINE)
    for study in studies:
        for model, fit in zip(MODELS, (study.straight, study.broken), strict=True):
            rows, sigma = whole.coefficients(study.y, fit)
            terms += [(study.name, model, *row) for row in rows]
            band = Interval(*np.array([[fit.lower], [fit.estimate], [fit.upper]]))
            fits.append(
                {
                    "series": study.name,
                    "trend": model,
                    "d": fit.estimate,
                    "lower": fit.lower,
                    "upper": fit.upper,
                    "other_values_fit": bool(others_fit(band, fit.statistic[None], d, fit.critical)[0]),
                    "statistic_at_1": fit.statistic[d == 1][0],
                    "breaks": len(fit.dates),
                    **fit.order._asdict(),
                    "sigma": sigma,
                    "bic": fit.bic,
                    "identified": bool(
                        is_identified(band, fit.statistic[None], d, fit.critical, fit.order)[0]
                    ),
                }
            )
    columns = ["series", "trend", "term", "estimate", "standard_error"]
    return {"fits": pd.DataFrame(fits), "coefficients": pd.DataFrame(terms, columns=columns)}


def notes(studies: Sequence[SeriesEstimates], fits: pd.DataFrame, settings: MemorySettings) -> list[str]:
    found = []
    momentum = [study.name for study in studies if study.momentum_ignored]
    if momentum:
        found.append(
            f"Price changes are autocorrelated in {some_of(momentum)}. White-noise errors take momentum for "
            "long memory, so expect far more false alarms than stated. ARMA errors allow for it."
        )
    if flat := [study for study in studies if _left_out(study)]:
        found.append(
            f"{sum(map(_left_out, flat)):,} windows with no variation around a straight line were left out, "
            f"in {some_of(study.name for study in flat)}. Windows partly in such a stretch can raise false alarms."
        )
    if vague := [study.name for study in studies if _mostly_unidentified(study)]:
        found.append(
            f"Most windows of {some_of(vague)} cannot tell long memory from strong momentum, so the rolling "
            "estimate jumps between values about 1 apart. Use it only where it is marked as identified."
        )
    if len(split := fits.loc[fits["other_values_fit"], "series"].unique()):
        found.append(
            f"In {some_of(split)}, some values of d outside the whole-sample interval are not rejected either: "
            "the data cannot tell strong momentum from long memory. The interval is the one reached from d = 1."
        )
    d = settings.grid(whole.FINE)
    if len(open_ended := fits.loc[(fits["lower"] <= d[0]) | (fits["upper"] >= d[-1]), "series"].unique()):
        found.append(
            f"In {some_of(open_ended)}, the whole-sample interval reaches an end of the grid ({d[0]:g} to "
            f"{d[-1]:g}), so d may lie beyond it."
        )
    if broken := [study.name for study in studies if len(study.broken.dates)]:
        found.append(
            f"The interval around the broken trend of {some_of(broken)} takes the number of breaks as known, "
            "so it is somewhat too narrow. The rolling test uses no breaks."
        )
    return found
