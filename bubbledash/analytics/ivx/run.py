"""Fits each region's IVX regression, then dates explosive episodes in its residual."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core.result import nothing_tested
from bubbledash.analytics.fundamentals.inputs import (
    LABELS,
    REQUIRED,
    FundamentalsInputs,
    assembled,
    rate_warnings,
)
from bubbledash.analytics.ivx.regression import Rows, fit_ivx
from bubbledash.analytics.ivx.result import PsyIvx
from bubbledash.analytics.ivx.settings import IvxSettings
from bubbledash.analytics.stamping import run_stamping
from bubbledash.errors import InputError
from bubbledash.notes import Note
from bubbledash.panel import Data, Panel, periods, unbroken_span
from bubbledash.panel.alignment import covering_index
from bubbledash.panel.traits import Traits
from bubbledash.settings import takes
from bubbledash.wording import some_of

FEWEST_ROWS, FEWEST_YEARS = 20, 20


@takes(IvxSettings)
def psy_ivx(
    price: Data | FundamentalsInputs,
    rent: Data | None = None,
    rate: Data | None = None,
    training_end: Any = None,
    **settings: Any,
) -> PsyIvx:
    """Return the explosive episodes of the price-to-rent ratio that rents and a long rate do not account for.

    This is the method of Shi and Phillips (2023), as the International Housing Observatory runs it. The ratio's
    growth is regressed on last period's rate and log rent, and the fitted growth adds up to the fundamental.

    Parameters
    ----------
    price : FundamentalsInputs, Panel, DataFrame or Series
        Nominal prices with a column for each region, or what `read_fundamentals` returns. They may be indexes.
    rent : Panel, DataFrame or Series
        Nominal rents by region. Data are averaged to the lowest frequency among the three.
    rate : Panel, DataFrame or Series
        A nominal long rate in per cent a year: by region, or one series for all.

    Returns
    -------
    PsyIvx

    Examples
    --------
    >>> import bubbledash as bd
    >>> frames = bd.fundamentals_example().frames
    >>> result = psy_ivx(frames["price"]["Boston"], frames["rent"], frames["rate"], "2009", replications=99)
    >>> result.coefficients.loc["Boston", "training_end"]
    '2009H2'
    """
    if training_end is not None:
        settings["training_end"] = training_end
    inputs = assembled(price, {"rent": rent, "rate": rate}, dated=False)
    return run_psy_ivx(inputs, IvxSettings.given(**settings))


def run_psy_ivx(inputs: FundamentalsInputs, settings: IvxSettings) -> PsyIvx:
    index = _slowest_index(inputs)
    rows_of = regression_rows(inputs, index)
    training_stop = periods.between(index, None, settings.training_end).stop
    faults, gaps = inputs.faults(REQUIRED), []
    ratios, fundamentals, rows, skipped = {}, {}, {}, {}
    for name in inputs.names:
        try:
            if lacking := [LABELS[each] for each in REQUIRED if not inputs.source_of(each, name)]:
                raise InputError(f"there are no data on {some_of(lacking)} for it")
            if name in faults:
                raise InputError(faults[name])
            ratio, growth, drivers, span, gap = rows_of(name)
            training = min(span.stop, training_stop) - span.start
            _check_training(training, settings)
            fit = fit_ivx(ratio, growth, drivers, training)
        except InputError as error:
            skipped[name] = f"{name} has no result: {error}."
            continue
        ratios[name], fundamentals[name] = (
            pd.Series(ratio, index[span]),
            pd.Series(fit.fundamental, index[span]),
        )
        rows[name] = (fit.intercept, *fit.slopes, training, periods.label(index[span][training - 1]))
        if gap:
            gaps.append(Note(gap, "gaps", "caution"))
    if not rows:
        raise nothing_tested(map(InputError, skipped.values()))

    ratio_frame, fundamental = (pd.DataFrame(each).reindex(index) for each in (ratios, fundamentals))
    frequency = periods.frequency_of(index)
    provenance = replace(inputs.provenance, transforms=(frequency.value,) if frequency else ())
    stamps = run_stamping(
        Panel(ratio_frame - fundamental, provenance, traits=Traits(scale="log").as_dict()), settings
    )
    tested = stamps.data.columns
    columns = ["intercept", "rate", "log_rent", "training_periods", "training_end"]
    coefficients = pd.DataFrame.from_dict(rows, "index", columns=columns).loc[tested].rename_axis("series")
    notes = (
        *inputs.notes,
        *rate_warnings(inputs),
        *(Note(reason, "left-out") for reason in skipped.values()),
        *gaps,
        *_training_notes(coefficients, stamps.summary, index),
        *stamps.notes,
    )
    return PsyIvx(
        settings=settings,
        provenance=provenance,
        notes=notes,
        regions=inputs.regions,
        ratio=ratio_frame[tested],
        fundamental=fundamental[tested],
        stamps=stamps,
        coefficients=coefficients,
        skipped={**skipped, **stamps.skipped},
    )


def regression_rows(inputs: FundamentalsInputs, index: pd.Index) -> Callable[[str], Rows]:
    """Return a function that gives a region's data for the regression."""
    price, rent, rate = (inputs.on(variable, index) for variable in REQUIRED)

    def rows_of(name: str) -> Rows:
        ratio = np.log(100 * price[name] / rent[name]).where(rate[name].notna())
        growth = ratio.diff().to_numpy()
        span, gap = unbroken_span(name, growth, index)
        drivers = np.column_stack([rate[name] / 100, np.log(rent[name])])
        return Rows(ratio.to_numpy()[span], growth[span], drivers[span], span, gap)

    return rows_of


def _slowest_index(inputs: FundamentalsInputs) -> pd.Index:
    """Return the prices' periods at the lowest frequency of any input. Interpolation would fake momentum."""
    index = inputs.frames["price"].index
    known = (periods.frequency_of(inputs.frames[name].index) for name in REQUIRED if name in inputs.frames)
    slowest = min(filter(None, known), key=lambda each: each.per_year, default=None)
    own = periods.frequency_of(index)
    return covering_index(index, slowest) if slowest and own and slowest is not own else index


def _check_training(rows: int, settings: IvxSettings) -> None:
    if rows < FEWEST_ROWS:
        until = f" up to {settings.training_end}" if settings.training_end else ""
        raise InputError(
            f"it has {max(rows, 0)} periods in a row with a price, a rent and a rate{until}, "
            f"and the regression needs {FEWEST_ROWS}"
        )


def _training_notes(coefficients: pd.DataFrame, summary: pd.DataFrame, index: pd.Index) -> list[Note]:
    notes = []
    if (coefficients["training_end"] == periods.labels(summary["last"])).all():
        text = (
            "The regression is fitted on the whole sample, so the dates have hindsight, and the residual ends near "
            "zero by construction."
        )
        notes.append(Note(text, "hindsight", setting="training_end"))
    per_year = periods.periods_per_year(index) or 0
    if len(short := coefficients.index[coefficients["training_periods"] < FEWEST_YEARS * per_year]):
        text = (
            f"The regression has under {FEWEST_YEARS} years of data for {some_of(short)}. It can then mistake "
            "one boom for the effect of rents and rates."
        )
        notes.append(Note(text, "short-sample", "caution", setting="training_end"))
    return notes
