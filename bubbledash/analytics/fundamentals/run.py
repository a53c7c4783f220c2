"""Fits every region's model, then dates explosive episodes in the ratio and in the residual."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core import runtime
from bubbledash.analytics.fundamentals import tables
from bubbledash.analytics.fundamentals.inputs import (
    LABELS,
    REQUIRED,
    FundamentalsInputs,
    assembled,
    rate_warnings,
)
from bubbledash.analytics.fundamentals.model import Model, fit_model
from bubbledash.analytics.fundamentals.ranges import fundamental_draws
from bubbledash.analytics.fundamentals.result import Fundamentals
from bubbledash.analytics.fundamentals.sample import Sample, choose_sample
from bubbledash.analytics.fundamentals.settings import FundamentalsSettings
from bubbledash.analytics.fundamentals.variables import Levels, align
from bubbledash.analytics.fundamentals.verdicts import judged_episodes, with_ranges
from bubbledash.analytics.stamping import run_stamping
from bubbledash.analytics.stamping.plan import plan_all
from bubbledash.errors import InputError, SettingsError
from bubbledash.notes import Note, prefixed
from bubbledash.panel import Data, Panel
from bubbledash.panel.traits import Traits
from bubbledash.settings import takes
from bubbledash.wording import some_of


@takes(FundamentalsSettings)
def fundamentals(
    price: Data | FundamentalsInputs,
    rent: Data | None = None,
    rate: Data | None = None,
    *,
    expected_inflation: Data | None = None,
    cpi: Data | None = None,
    income: Data | None = None,
    employment: Data | None = None,
    population: Data | None = None,
    national: str | None = None,
    **settings: Any,
) -> Fundamentals:
    """Return how far expected rents and interest rates explain each boom, as in Shi (2016, CAMA WP 46/2016).

    A VAR forecasts real rent growth and the real rate. Their present value is the fundamental of the log
    price-to-rent ratio. The ratio and what is left of it are then date-stamped; the null is a unit root.

    Parameters
    ----------
    price : FundamentalsInputs, Panel, DataFrame or Series
        What `read_fundamentals` returns, or dated prices with a column for each region. They may be indexes.
    rent, income, employment, population : optional
        Dated series by region. `income` is per person.
    rate, expected_inflation, cpi : optional
        By region, or one series for all. The first two are in per cent a year. Without the last two, the data are
        taken to be real already.
    national : str, optional
        The column of the nation that holds the others.

    Returns
    -------
    Fundamentals

    Examples
    --------
    >>> from bubbledash import fundamentals_example
    >>> booms = fundamentals(fundamentals_example()).episodes_of("Nation", "ratio")
    >>> list(booms[booms["direction"] == "rising"]["verdict"])
    ['explained', 'unexplained']
    """
    others = {"rent": rent, "rate": rate, "expected_inflation": expected_inflation, "cpi": cpi}
    others |= {"income": income, "employment": employment, "population": population}
    return run_fundamentals(assembled(price, others, national), FundamentalsSettings.given(**settings))


def run_fundamentals(inputs: FundamentalsInputs, settings: FundamentalsSettings) -> Fundamentals:
    if missing := [LABELS[name] for name in REQUIRED if name not in inputs.frames]:
        raise InputError(f"The model needs prices, rents and an interest rate. Missing: {some_of(missing)}.")
    if unknown := [name for name in settings.own_anchors() if name not in inputs.names]:
        raise SettingsError(
            f"There is an anchor for '{unknown[0]}', but the regions are {some_of(inputs.names)}."
        )
    levels = align(inputs, settings)
    with runtime.stage(0, 0.1):
        samples, models, skipped = _fit_all(levels, inputs.names, settings)
    index = levels.index[levels.sample]
    known = np.flatnonzero(np.any([~np.isnan(model.ratio) for model in models.values()], axis=0))
    shown = slice(known[0], known[-1] + 1)

    def frame(part: str) -> pd.DataFrame:
        columns = {name: getattr(model, part) for name, model in models.items()}
        return pd.DataFrame(columns, index).iloc[shown].rename_axis(columns="series")

    def panels() -> list[Panel]:
        tested = (frame("ratio"), frame("ratio") - frame("fundamental"))
        return [Panel(each, inputs.provenance, traits=Traits(scale="log").as_dict()) for each in tested]

    # A region that either test cannot take is left out of both, so that their counts can be compared.
    for panel in panels():
        skipped |= plan_all(panel, settings.stamping())[1]
    models = {name: model for name, model in models.items() if name not in skipped}
    with runtime.stage(0.1, 1):
        ratio, residual = runtime.serial_map(lambda panel: run_stamping(panel, settings.stamping()), panels())
    fundamental, assumptions = frame("fundamental"), (*_assumptions(levels), *rate_warnings(inputs))
    steps = (levels.frequency.value, *(["adjusted for inflation"] if "cpi" in levels.values else []))
    notes = (
        *inputs.notes,
        *(Note(reason, "left-out") for reason in skipped.values()),
        *assumptions,
        *_notes(models, samples, settings),
        *prefixed("Price-to-rent", ratio.notes),
        *prefixed("Residual", residual.notes),
    )
    return Fundamentals(
        settings=settings,
        provenance=replace(inputs.provenance, transforms=steps),
        notes=notes,
        assumptions=assumptions,
        national=inputs.national,
        regions=inputs.regions,
        fundamental=fundamental,
        expected_rent=frame("expected_rent"),
        expected_rate=frame("expected_rate"),
        ratio_stamps=ratio,
        residual_stamps=residual,
        summary=tables.summary(models, samples, ratio, residual),
        episodes=with_ranges(
            judged_episodes(ratio, residual, fundamental),
            ratio.data,
            lambda name: fundamental_draws(levels, name, settings)[shown],
        ),
        coverage=tables.coverage(inputs, samples, skipped, index),
        fit=tables.fit(models, samples, index, levels.frequency.per_year),
        coefficients=tables.coefficients(models, samples),
        roots=tables.roots(models),
        skipped=skipped,
    )


def _fit_all(
    levels: Levels, names: list[str], settings: FundamentalsSettings
) -> tuple[dict[str, Sample], dict[str, Model], dict[str, str]]:
    samples, models, skipped = {}, {}, {}
    for done, name in enumerate(names):
        runtime.report(done / len(names))
        try:
            samples[name] = choose_sample(levels, name, settings)
            models[name] = fit_model(levels, name, samples[name], settings)
        except InputError as error:
            skipped[name] = f"{name} has no result: {error}."
    if not models:
        raise InputError(
            " ".join(list(skipped.values())[:3]) + (" No region can be analysed." if len(names) > 1 else "")
        )
    return samples, models, skipped


def _assumptions(levels: Levels) -> list[Note]:
    texts = {
        "cpi": "No consumer prices were given, so prices, rents and incomes are taken to be real already.",
        "expected_inflation": "No expected inflation was given, so the interest rate is taken to be real already.",
    }
    return [
        Note(text, "assumed", "caution", setting=name)
        for name, text in texts.items()
        if name not in levels.values
    ]


def _notes(
    models: Mapping[str, Model], samples: Mapping[str, Sample], settings: FundamentalsSettings
) -> list[Note]:
    text = "The VAR is fitted on the whole sample, so the dates are retrospective, not real-time warnings."
    notes = [Note(text, "hindsight", setting="end")]
    if carried := [name for name in models if samples[name].span != samples[name].complete]:
        text = (
            f"Income, jobs or population end before the prices in {some_of(carried)}. The model carries on with "
            "rents and rates, and its own forecasts of the rest."
        )
        notes.append(Note(text, "estimated", setting="macro"))
    if shared := [name for name in models if name not in settings.own_anchors()]:
        text = (
            f"A home is taken to cost {settings.anchor_price / settings.anchor_rent:.1f} years' rent in "
            f"{settings.anchor_year} in {some_of(shared)}. That only sets the discount factor."
        )
        notes.append(Note(text, "assumed", setting="anchors"))
    if moved := [name for name, m in models.items() if m.anchor_year != settings.anchor_of(name).year]:
        text = f"With no data in the anchor year, the nearest year is used in {some_of(moved)}."
        notes.append(Note(text, "assumed", setting="anchor_year"))
    if drifting := [name for name, model in models.items() if np.abs(model.roots).max() >= 1]:
        text = (
            f"The VAR has a root of 1 or more in {some_of(drifting)}. The present value exists, but small "
            "changes in the data move it a lot."
        )
        notes.append(Note(text, "unstable", "caution", setting="macro"))
    return notes
