"""Date-stamping of each series, and of the panel as a whole."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics import runtime
from bubbledash.analytics.sieve import shrunk_note
from bubbledash.analytics.stamping import diagnostics
from bubbledash.analytics.stamping.inference import conclude, horizon_of, null_distribution
from bubbledash.analytics.stamping.null import add_to_mean, finish_mean
from bubbledash.analytics.stamping.plan import MIN_OBSERVATIONS, Plan, plan_all
from bubbledash.analytics.stamping.result import Stamps
from bubbledash.analytics.stamping.settings import StampSettings
from bubbledash.errors import InputError
from bubbledash.panel import Data, Panel, as_panel, periods
from bubbledash.panel.balance import balanced_block
from bubbledash.panel.listing import some_of
from bubbledash.settings import takes

PANEL = "Panel"
_SHORT_SAMPLE = 50


@takes(StampSettings)
def date_stamp(
    data: Data, method: str | None = None, replications: int | None = None, seed: int = 0, **settings: Any
) -> Stamps:
    """Return each series' test for explosive episodes, and their dates.

    The null is a unit root. The statistics are those of Phillips, Shi and Yu (2015), by default set against
    Pedersen and Schütte's sieve bootstrap. A series that cannot be tested is named in `skipped`, and the rest
    still run.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Prices, with a column for each series. They are analysed as given.

    Returns
    -------
    Stamps

    Examples
    --------
    >>> from bubbledash import simulate
    >>> bool(date_stamp(simulate.one_bubble(seed=1)).summary["explosive"].iloc[0])
    True
    """
    return run_stamping(as_panel(data), settings_from(method, replications, seed, settings))


@takes(StampSettings)
def panel_gsadf(
    data: Data, method: str | None = None, replications: int | None = None, seed: int = 0, **settings: Any
) -> Stamps:
    """Return the panel GSADF test and its episodes (Pavlidis et al. 2016).

    The null is a unit root in every series. The bootstrap draws whole rows of residuals, which keeps their
    dependence.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Prices, with a column for each series. They are analysed as given.

    Returns
    -------
    Stamps
        With one series, "Panel", whose statistic is the mean over series.

    Examples
    --------
    >>> from bubbledash import simulate
    >>> panel_gsadf(simulate.one_bubble(100, n_series=5), replications=99).summary["p_value"].tolist()
    [0.01]
    """
    return run_panel_test(as_panel(data), settings_from(method, replications, seed, settings))


def settings_from(
    method: str | None, replications: int | None, seed: int, others: dict[str, Any]
) -> StampSettings:
    # Left out when not given, so that a preset can supply them.
    named: dict[str, Any] = {"method": method, "replications": replications}
    return StampSettings.given(seed=seed, **{k: v for k, v in named.items() if v is not None}, **others)


def run_stamping(panel: Panel, settings: StampSettings) -> Stamps:
    panel = as_panel(panel)
    plans, skipped, gap_notes = plan_all(panel, settings)
    horizon = horizon_of(settings, panel.frame.index)
    keys = [plan.design if settings.shares_simulations else plan.name for plan in plans]
    models = {key: plan.null_model(settings) for key, plan in zip(keys, plans, strict=True)}
    found = runtime.nested_map(lambda model: null_distribution([model], settings, horizon), models.values())
    nulls = dict(zip(models, found, strict=True))

    frames = conclude(panel, plans, [nulls[key] for key in keys], settings)
    checks = _diagnose(panel, plans).set_axis(frames["summary"].index)
    notes = (
        *panel.notes,
        *skipped.values(),
        *gap_notes,
        *_stale_notes(frames["summary"], frames["episodes"], panel.frame.index),
        *_method_notes(plans, settings, horizon),
        *diagnostics.warnings(checks, settings),
    )
    return Stamps(
        settings=settings,
        provenance=panel.provenance,
        notes=notes,
        diagnostics=checks,
        skipped=skipped,
        **frames,
    )


def run_panel_test(panel: Panel, settings: StampSettings) -> Stamps:
    panel = balanced_block(as_panel(panel), MIN_OBSERVATIONS)
    notes = list(panel.notes)
    if settings.method == "monte-carlo":
        settings = settings.replace(method="sieve", lags=settings.lags or 0)
        notes.append(
            "Monte Carlo values ignore that regions move together, so the panel test uses the sieve."
        )
    plans, skipped, _ = plan_all(panel, settings)
    if len(plans) < 2:
        raise InputError("The panel test needs at least two series that can be tested over the same periods.")
    rows = min(len(plan.sieve.residuals) for plan in plans)
    models = [plan.null_model(settings, rows) for plan in plans]
    horizon = horizon_of(settings, panel.frame.index)
    null = null_distribution(models, settings, horizon)
    frames = conclude(panel, [_mean_plan(plans)], [null], settings)
    notes += [*skipped.values(), *_method_notes(plans, settings, horizon)]
    notes += diagnostics.warnings(_diagnose(panel, plans), settings)
    notes.append(
        f"The panel's price is the plain mean of its {len(plans)} series; its lags are the most of any."
    )
    return Stamps(
        settings=settings,
        provenance=panel.provenance,
        notes=tuple(notes),
        diagnostics=pd.DataFrame(),
        skipped=skipped,
        **frames,
    )


def _mean_plan(plans: Sequence[Plan]) -> Plan:
    latest = max(plans, key=lambda plan: plan.design.first)
    total = reduce(add_to_mean, (np.stack([plan.badf, plan.bsadf]) for plan in plans), np.empty(0))
    badf, bsadf = finish_mean(total, latest.design.first, axis=1)
    mean, left_out = np.mean([plan.y for plan in plans], axis=0), sum(plan.left_out for plan in plans)
    return replace(latest, name=PANEL, y=mean, badf=badf, bsadf=bsadf, left_out=left_out)


def _diagnose(panel: Panel, plans: Sequence[Plan]) -> pd.DataFrame:
    per_year = periods.periods_per_year(panel.frame.index)
    names = pd.Index([plan.name for plan in plans], tupleize_cols=False)
    return pd.DataFrame([diagnostics.diagnose(plan.y, plan.sieve, per_year) for plan in plans], names)


def _stale_notes(summary: pd.DataFrame, episodes: pd.DataFrame, index: pd.Index) -> list[str]:
    """Episodes that are open because their series stops early, and so say nothing of the present."""
    early = set(summary.index[summary["last"] != index[-1]])
    stale = [name for name in episodes["series"][episodes["ongoing"]] if name in early]
    if not stale:
        return []
    return [
        f"The data of {some_of(stale)} stop before {periods.label(index[-1])}, during an episode. "
        "It is marked ongoing as of the series' own last period."
    ]


def _method_notes(plans: Sequence[Plan], settings: StampSettings, horizon: int) -> list[str]:
    notes = []
    if flat := [plan for plan in plans if plan.left_out]:
        notes.append(
            f"{sum(plan.left_out for plan in flat):,} windows with no variation or a perfect fit were left out, "
            f"in {some_of([plan.name for plan in flat])}. Flat or interpolated stretches cause this."
        )
    if settings.uses_sieve and (shrunk := [plan.name for plan in plans if plan.sieve.shrunk]):
        notes.append(shrunk_note(shrunk))
    if settings.uses_sieve and (short := [plan.name for plan in plans if len(plan.y) < _SHORT_SAMPLE]):
        notes.append(
            f"There are under {_SHORT_SAMPLE} observations of {some_of(short)}. The sieve then misses some "
            "momentum, and false alarms can be two or three times as common as stated."
        )
    if settings.preset == "dallas-fed":
        notes.append(
            "The Dallas Fed sets these statistics against critical values simulated with no lags, which are too "
            "low. These use the statistic's own lags, so episodes can be fewer and shorter than it publishes."
        )
    if settings.band == "family-wise":
        notes.append(f"The family-wise band limits false alarms over the last {horizon} periods only.")
    if settings.band == "log-log":
        notes.append("The log log t band has no confidence level; the level applies to the test alone.")
    return notes
