"""One series dated in many ways, to show which dates survive (Pedersen and Schütte, figures 6.1 to 6.3)."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.adf import Design
from bubbledash.analytics.core.result import Result
from bubbledash.analytics.stamping.adjusted import without_seasons
from bubbledash.analytics.stamping.diagnostics import problems
from bubbledash.analytics.stamping.plan import plan_all
from bubbledash.analytics.stamping.result import Stamps
from bubbledash.analytics.stamping.run import run_stamping, settings_from
from bubbledash.analytics.stamping.settings import METHODS, StampSettings
from bubbledash.errors import InputError, LimitError, SettingsError
from bubbledash.notes import Note
from bubbledash.panel import Data, Panel, as_panel, runs
from bubbledash.settings import takes
from bubbledash.wording import some_of

_WINDOW_FACTORS = (2 / 3, 1.5)
_AUTOMATIC_LAGS: dict[str, Any] = {"lags": None, "lag_scope": "window", "max_lags": None}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Robustness(Result):
    """The episodes of one series under each variant of the test. The first variant is `settings` itself.

    Attributes
    ----------
    variants, episodes : DataFrame
        A row for each variant, and for each of their episodes.
    flags : DataFrame
        Periods by variants: 1 in a rising episode, −1 in a falling one, 0 outside, NaN with no statistic.
    share : Series
        The share of the variants with a statistic that put a period in a rising episode. It is NaN where under
        half have one.
    chosen : Stamps
        The first variant's result, which gives the `signals`.
    skipped : mapping
        The reason for each variant that could not be run.

    Examples
    --------
    >>> from bubbledash import simulate
    >>> robustness(simulate.one_bubble(100, seed=1), replications=19).flags.shape
    (100, 12)
    """

    settings: StampSettings
    series: Hashable
    data: pd.Series
    variants: pd.DataFrame
    episodes: pd.DataFrame
    flags: pd.DataFrame
    share: pd.Series
    chosen: Stamps

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        return self.chosen.signal_codes

    def spells(self, least: float = 1.0) -> pd.DataFrame:
        """Return the runs of periods that at least this share of the variants put in a rising episode."""
        starts, stops = np.array(runs(self.share.to_numpy() >= least), dtype=int).reshape(-1, 2).T
        index = self.share.index
        return pd.DataFrame({"start": index[starts], "end": index[stops - 1], "duration": stops - starts})

    def tables(self) -> dict[str, pd.DataFrame]:
        by_period = pd.concat([self.data.rename("value"), self.share, self.flags], axis=1)
        return {
            "variants": self.variants,
            "episodes": self.episodes,
            "flags": by_period.rename_axis("period"),
        }

    def heading(self) -> str:
        return (
            f"{self.series} under {len(self.variants)} variants of the test: "
            f"{self.variants['explosive'].sum()} find it explosive at {self.settings.level:.0%}"
        )


class _Variant(NamedTuple):
    group: str
    settings: StampSettings
    design: Design


@takes(StampSettings)
def robustness(
    data: Data,
    series: Hashable = None,
    method: str | None = None,
    replications: int | None = None,
    seed: int = 0,
    **settings: Any,
) -> Robustness:
    """Return one series' episodes under other methods, lags and windows.

    Each variant's null is a unit root. They include the four that Pedersen and Schütte (2017) compare.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Prices, with a column for each series. They are analysed as given.
    series : optional
        The series to date. It may be left out if the data have only one.

    Returns
    -------
    Robustness

    Examples
    --------
    >>> from bubbledash import simulate
    >>> len(robustness(simulate.one_bubble(100, seed=1), replications=99).spells())
    1
    """
    return run_robustness(as_panel(data), series, settings_from(method, replications, seed, settings))


def run_robustness(panel: Panel, series: Hashable, settings: StampSettings) -> Robustness:
    panel = _only_series(as_panel(panel), series)
    variants, skipped = _variants(panel, settings)
    edges = np.cumsum([0, *(variant.design.cost for variant in variants.values())])
    results: dict[str, Stamps] = {}
    for position, (label, variant) in enumerate(variants.items()):
        with runtime.stage(*(edges[position : position + 2] / edges[-1]).tolist()):
            results[label] = run_stamping(panel, variant.settings)

    labels, chosen = pd.Index(list(results), name="variant"), next(iter(results.values()))
    table = pd.DataFrame([_row(variants[label], results[label]) for label in labels], labels)
    episodes = pd.concat({label: found.episodes.drop(columns="series") for label, found in results.items()})
    flags = pd.DataFrame(np.column_stack([_flags(r) for r in results.values()]), panel.frame.index, labels)
    tested = flags.count(axis=1)
    notes = [
        *chosen.notes,
        Note(
            "The variants share one series, so their share is no probability: it shows which dates hang on a setting.",
            "method",
        ),
        *(Note(f"Not run: {label}. {reason}", "left-out") for label, reason in skipped.items()),
    ]
    if doubtful := int(table["over_rejects"].sum()):
        text = (
            f"{doubtful} of the {len(table)} variants do not allow for this series' momentum, trend or rising "
            "volatility, and are likely to give more false alarms than stated."
        )
        notes.append(Note(text, "false-alarms", "caution", setting="method"))
    return Robustness(
        settings=settings,
        provenance=panel.provenance,
        notes=tuple(notes),
        series=panel.frame.columns[0],
        data=panel.frame.iloc[:, 0],
        variants=table,
        episodes=episodes.droplevel(1).rename_axis("variant").reset_index(),
        flags=flags,
        share=((flags == 1).sum(axis=1) / tested.where(2 * tested >= len(labels))).rename("share"),
        chosen=chosen,
        skipped=skipped,
    )


def run_alone(panel: Panel, series: Hashable, settings: StampSettings) -> Stamps:
    """Return the date-stamping of one series of a panel."""
    return run_stamping(_only_series(panel, series), settings)


def run_adjusted(panel: Panel, series: Hashable, settings: StampSettings) -> Stamps:
    """Return the date-stamping of one series with its seasons taken out."""
    return run_stamping(without_seasons(_only_series(panel, series), settings), settings)


def _only_series(panel: Panel, series: Hashable) -> Panel:
    names = list(panel.frame.columns)
    if series is None and len(names) > 1:
        raise SettingsError(f"Name the series to compare: there are {some_of(names)}.")
    if series is not None and series not in names:
        raise InputError(panel.rejected.get(series, f"There is no series {series!r}, only {some_of(names)}."))
    position = 0 if series is None else names.index(series)
    return replace(panel, frame=panel.frame.iloc[:, [position]], rejected={})


def _variants(panel: Panel, settings: StampSettings) -> tuple[dict[str, _Variant], dict[str, str]]:
    """Return the variants by label, and why any cannot run. Two that come to the same test count once."""
    chosen = _Variant("Chosen", settings, _design(panel, settings))
    changes: list[tuple[str, dict[str, Any]]] = [
        *(("Method", {**_AUTOMATIC_LAGS, "method": method}) for method in METHODS),
        *(
            ("Lags", {**_AUTOMATIC_LAGS, "method": method, "lags": lags})
            for method in (settings.method, "monte-carlo")
            for lags in (1, 4)
        ),
        ("Lags", {"method": "monte-carlo", "lags": "bic", "lag_scope": "window", "max_lags": 6}),
        ("Trend", {"drift": not settings.drift}),
        *(("Window", {"min_window": max(round(f * chosen.design.min_window), 3)}) for f in _WINDOW_FACTORS),
    ]
    variants, skipped = {_label(chosen, chosen): chosen}, {}
    for group, change in changes:
        # Each variant is one test, so only the chosen one is rechecked.
        changed = settings.replace(**change, recheck=False)
        try:
            variant = _Variant(group, changed, _design(panel, changed))
        except (InputError, SettingsError, LimitError) as error:
            skipped[_name(changed.method, changed.lags, changed.max_lags, change.get("min_window"))] = str(
                error
            )
        else:
            variants.setdefault(_label(variant, chosen), variant)
    return variants, skipped


def _design(panel: Panel, settings: StampSettings) -> Design:
    return plan_all(panel, settings)[0][0].design


def _label(variant: _Variant, chosen: _Variant) -> str:
    design = variant.design
    window = None if design.min_window == chosen.design.min_window else design.min_window
    name = _name(variant.settings.method, design.criterion or design.lags, design.lags, window)
    if variant.settings.drift == chosen.settings.drift:
        return name
    return name + (", with trend" if variant.settings.drift else ", without trend")


def _name(method: str, lags: int | str | None, most: int | None, window: int | None) -> str:
    parts = [METHODS[method]]
    if isinstance(lags, str):
        parts.append(f"lags by {lags.upper()}" + (f" up to {most}" if most else ""))
    elif lags is not None:
        parts.append("1 lag" if lags == 1 else f"{lags} lags")
    return ", ".join([*parts, f"window {window}"] if window else parts)


def _row(variant: _Variant, found: Stamps) -> dict[str, Any]:
    test = found.summary.iloc[0]
    return {
        "group": variant.group,
        "method": variant.settings.method,
        "lags": variant.design.lags,
        "criterion": variant.design.criterion or "",
        **test[["min_window", "gsadf", "p_value", "sadf", "sadf_p_value", "explosive", "episodes"]],
        "over_rejects": bool(problems(found.diagnostics, variant.settings)),
    }


def _flags(found: Stamps) -> np.ndarray:
    index, episodes = found.data.index, found.episodes
    flags = np.where(found.statistic.iloc[:, 0].isna(), np.nan, 0.0)
    for start, duration, direction in episodes[["start", "duration", "direction"]].itertuples(index=False):
        first = index.get_loc(start)
        flags[first : first + duration] = 1 if direction == "rising" else -1
    return flags
