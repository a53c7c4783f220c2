"""Date-stamping of each series, and of the panel as a whole."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core import runtime
from bubbledash.analytics.stamping import diagnostics, remarks
from bubbledash.analytics.stamping.adjusted import adjusted_plans
from bubbledash.analytics.stamping.inference import conclude, horizon_of
from bubbledash.analytics.stamping.null import add_to_mean, finish_mean
from bubbledash.analytics.stamping.plan import MIN_OBSERVATIONS, Plan, plan_all
from bubbledash.analytics.stamping.replication import FIRST_ROUND, Simulation, extend_for_q_values
from bubbledash.analytics.stamping.result import Stamps
from bubbledash.analytics.stamping.series_test import SeriesTest
from bubbledash.analytics.stamping.settings import StampSettings
from bubbledash.errors import InputError
from bubbledash.geo.labels import display_names
from bubbledash.notes import Note
from bubbledash.panel import Data, Panel, as_panel, periods
from bubbledash.panel.transforms.balance import balanced_block
from bubbledash.settings import takes

PANEL = "Panel"
# The share of the progress that goes to the chosen test, before any recheck.
_FIRST_TEST = 0.7
# The panel is rechecked for a feature that this share of its series have.
_COMMON_FEATURE = 0.25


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
    checks = _diagnose(panel, plans)
    keys = [plan.design if settings.shares_simulations else plan.name for plan in plans]
    models = {key: plan.null_model(settings) for key, plan in zip(keys, plans, strict=True)}
    nulls = {key: Simulation([model], settings, horizon) for key, model in models.items()}
    series_tests = [SeriesTest(plan, nulls[key], settings) for key, plan in zip(keys, plans, strict=True)]
    adjusted = _note_features(panel, series_tests, checks) if settings.recheck else {}
    with runtime.stage(0, _FIRST_TEST):
        runtime.nested_map(
            SeriesTest.simulate, {series_test.null: series_test for series_test in series_tests}.values()
        )
    if not settings.replications:
        with runtime.stage(_FIRST_TEST, _FIRST_TEST):
            extend_for_q_values(
                [t.null for t in series_tests], [t.highest for t in series_tests], settings.level
            )
    with runtime.stage(_FIRST_TEST, 1):
        runtime.nested_map(
            lambda series_test: _recheck(
                series_test, adjusted.get(series_test.plan.name, series_test.plan), horizon
            ),
            [series_test for series_test in series_tests if series_test.needs_recheck],
        )
    runtime.report(1.0)

    frames = conclude(panel, series_tests)
    warnings = _warnings(panel, checks, settings, frames["summary"] if settings.recheck else None)
    notes = (
        *remarks.data_notes(panel, skipped, warnings),
        *gap_notes,
        *remarks.finding_notes(panel, frames["summary"], frames["episodes"]),
        *remarks.method_notes(panel, plans, settings, horizon),
        *warnings,
    )
    return Stamps(
        settings=settings,
        provenance=panel.provenance,
        notes=notes,
        diagnostics=checks,
        skipped=skipped,
        **frames,
    )


def run_provisional(panel: Panel, settings: StampSettings) -> Stamps:
    """Return the result of the first round of replications, whose draws `run_stamping` then adds to."""
    return run_stamping(panel, settings.replace(replications=FIRST_ROUND))


def _warnings(
    panel: Panel, checks: pd.DataFrame, settings: StampSettings, rechecked: pd.DataFrame | None = None
) -> list[Note]:
    """Return the diagnostics' notes, with places by name. `rechecked` is the summary that holds the rechecks."""
    names = list(display_names(panel.regions, checks.index).values())
    if rechecked is None:
        return diagnostics.warnings(checks.set_axis(names), settings)
    summary = rechecked.set_axis(names)
    return diagnostics.warnings(
        checks.set_axis(names), settings, lambda some: remarks.recheck_outcome(summary.loc[some], settings)
    )


def _note_features(panel: Panel, series_tests: Sequence[SeriesTest], checks: pd.DataFrame) -> dict[Any, Plan]:
    """Set `allows_for` on each test from its diagnostics. Return the adjusted plans of the seasonal series."""
    settings, found = series_tests[0].settings, diagnostics.features(checks, series_tests[0].settings)
    seasonal = [
        series_test.plan for series_test, flag in zip(series_tests, found["seasons"], strict=True) if flag
    ]
    adjusted = adjusted_plans(panel, seasonal, settings)
    found["seasons"] = [name in adjusted for name in found.index]
    if adjusted:
        # Seasons can mask the other features, or pass for them.
        own = diagnostics.features(_diagnose(panel, list(adjusted.values())), settings)
        found.loc[own.index] = own.assign(seasons=True)
    for series_test, flags in zip(series_tests, found.to_numpy(), strict=True):
        series_test.allows_for = list(found.columns[flags])
    return adjusted


def _recheck(series_test: SeriesTest, plan: Plan, horizon: int) -> None:
    stricter = diagnostics.allowing_for(series_test.allows_for, series_test.settings)
    if stricter.grades_by_refit:
        plan = plan.for_grading(stricter.is_wild)
    null = Simulation([plan.null_model(stricter)], stricter, horizon, whole=stricter.grades_by_refit)
    series_test.simulate_recheck(SeriesTest(plan, null, stricter))


def run_panel_test(panel: Panel, settings: StampSettings) -> Stamps:
    panel, notes = balanced_block(as_panel(panel), MIN_OBSERVATIONS), []
    # The refitted sieve's error rates are known for single series only.
    settings = settings.replace(refit_momentum=False)
    if settings.method == "monte-carlo":
        settings = settings.replace(method="sieve", lags=settings.lags or 0)
        text = "Monte Carlo values ignore that regions move together, so the panel test uses the sieve."
        notes.append(Note(text, "method", setting="method"))
    plans, skipped, _ = plan_all(panel, settings)
    if len(plans) < 2:
        raise InputError("The panel test needs at least two series that can be tested over the same periods.")
    rows, horizon = min(len(plan.sieve.residuals) for plan in plans), horizon_of(settings, panel.frame.index)

    def trial_of(chosen: StampSettings, whole: bool) -> SeriesTest:
        models = [plan.null_model(chosen, rows) for plan in plans]
        return SeriesTest(_mean_plan(plans), Simulation(models, chosen, horizon, whole), chosen)

    checks, series_test = _diagnose(panel, plans), trial_of(settings, whole=True)
    shares = diagnostics.features(checks, settings).drop(columns="seasons").mean()
    series_test.allows_for = list(shares.index[shares >= _COMMON_FEATURE]) if settings.recheck else []
    with runtime.stage(0, _FIRST_TEST):
        series_test.simulate()
    if series_test.needs_recheck:
        with runtime.stage(_FIRST_TEST, 1):
            series_test.simulate_recheck(
                trial_of(diagnostics.allowing_for(series_test.allows_for, settings), whole=False)
            )
    runtime.report(1.0)

    frames, warnings = conclude(panel, [series_test]), _warnings(panel, checks, settings)
    notes += remarks.finding_notes(panel, frames["summary"], frames["episodes"])
    notes += [*remarks.method_notes(panel, plans, settings, horizon), *warnings]
    text = f"The panel's price is the plain mean of its {len(plans)} series; its lags are the most of any."
    return Stamps(
        settings=settings,
        provenance=panel.provenance,
        notes=(*remarks.data_notes(panel, skipped, warnings), *notes, Note(text, "method")),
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
    names = pd.Index([plan.name for plan in plans], name="series", tupleize_cols=False)
    return pd.DataFrame([diagnostics.diagnose(plan.y, plan.sieve, per_year) for plan in plans], names)
