"""Turns one series and the settings into its statistics and the null model to simulate."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.adf import Design, default_window, highest, sequences
from bubbledash.analytics.core.result import nothing_tested
from bubbledash.analytics.core.sieve import Sieve, choose_lags, default_max_lags, fit_sieve, weighted_sieve
from bubbledash.analytics.stamping.null import NullModel, check_work
from bubbledash.analytics.stamping.settings import StampSettings
from bubbledash.errors import InputError, SampleTooShortError
from bubbledash.notes import Note
from bubbledash.panel import Panel, periods, unbroken_span

MIN_OBSERVATIONS = 20
_WINDOW_MAX_LAGS = 4
# What automatic replications are reckoned at, to refuse a hopeless request.
_USUAL_REPLICATIONS = 999
# BIC drops small, late lags, which add up. So the sieve that grades has a year of them, within these limits.
_FEWEST_GRADING_LAGS, _MOST_GRADING_LAGS = 6, 12
_OBSERVATIONS_A_LAG = 10
# This share of the fit's bias holds false grades to their rates. Changing volatility takes all of it.
_STEADY_CORRECTION = 0.5


@dataclass(frozen=True, eq=False)
class Plan:
    """`year` is in periods of `y`. Where `y` is averaged to quarters, `positions` holds each original date's."""

    name: Hashable
    span: slice
    y: np.ndarray
    design: Design
    sieve: Sieve
    badf: np.ndarray
    bsadf: np.ndarray
    left_out: int
    ends_at_gap: bool
    year: int
    positions: np.ndarray | None = None

    def on_own_dates(self, values: np.ndarray) -> np.ndarray:
        """Return values that run along `y`, at the dates of the series before any averaging."""
        if self.positions is None:
            return values
        return np.where(self.positions >= 0, values[self.positions], np.nan)

    def for_grading(self, wild: bool) -> "Plan":
        """Return the plan of the test that grades: a statistic with no lags, and a long, weighted sieve.

        Lags in the statistic soak up a smooth bubble's growth, so momentum is left to the bubble-free series.
        """
        design = replace(self.design, lags=0, criterion=None)
        found = sequences(self.y[None], design)
        lags = min(
            max(self.year, _FEWEST_GRADING_LAGS), _MOST_GRADING_LAGS, len(self.y) // _OBSERVATIONS_A_LAG
        )
        return replace(
            self,
            design=design,
            sieve=weighted_sieve(self.y, max(lags, self.sieve.order), 1.0 if wild else _STEADY_CORRECTION),
            badf=self.on_own_dates(found.badf[0]),
            bsadf=self.on_own_dates(found.bsadf[0]),
        )

    def null_model(self, settings: StampSettings, rows: int | None = None) -> NullModel:
        """Return the bubble-free process. `rows` keeps the latest residuals, so that several series' line up."""
        method, change = settings.method, np.diff(self.y)
        drift = float(change.mean()) if settings.drift else 0.0
        if method == "monte-carlo":
            unit = np.abs(change).max()
            return NullModel(self.design, drift=float(drift / unit / (change / unit).std()))
        if method == "wild":
            return NullModel(self.design, method, change - drift, drift=drift)
        residuals = self.sieve.residuals
        if rows:
            residuals = residuals[-rows:] - residuals[-rows:].mean()
        return NullModel(self.design, method, residuals, self.sieve.coefficients, drift)


def plan_all(panel: Panel, settings: StampSettings) -> tuple[list[Plan], dict[Any, str], list[Note]]:
    """Return a plan for each series that can be tested, the reason for each that cannot, and notes on gaps."""
    frame = panel.frame
    columns = dict(zip(frame.columns, np.ascontiguousarray(frame.to_numpy().T), strict=True))
    spans = {name: unbroken_span(name, values, frame.index) for name, values in columns.items()}
    # The least that the work can be, so that a hopeless request is refused before any fit.
    _check_work((Design(span.stop - span.start, 0, 0) for span, _ in spans.values()), settings)

    designs, errors = {}, {}
    for name, (span, _) in spans.items():
        try:
            designs[name] = _design(name, columns[name][span], settings)
        except InputError as error:
            errors[name] = error
    if designs:
        _check_work(designs.values(), settings)

    plans, year = [], periods.year_length(frame.index)
    for name, design in designs.items():
        runtime.checkpoint()
        try:
            plans.append(_plan(name, spans[name][0], columns[name], design, settings, year))
        except InputError as error:
            errors[name] = error
    if not plans:
        raise nothing_tested(errors.values())
    skipped = {**panel.rejected, **{name: str(error) for name, error in errors.items()}}
    gaps = [text for name, (_, text) in spans.items() if text and name not in errors]
    return plans, skipped, [Note(text, "gaps", "caution", setting="gaps") for text in gaps]


def _check_work(designs: Iterable[Design], settings: StampSettings) -> None:
    each = list(designs)
    check_work(
        list(set(each)) if settings.shares_simulations else each, settings.replications or _USUAL_REPLICATIONS
    )
    check_work(each, 1)


def _design(name: Hashable, y: np.ndarray, settings: StampSettings) -> Design:
    if len(y) < MIN_OBSERVATIONS:
        raise SampleTooShortError(
            f"{name} is too short: it has {len(y)} observations in a row, and at least {MIN_OBSERVATIONS} are needed.",
            MIN_OBSERVATIONS,
        )
    if np.ptp(y) == 0:
        raise InputError(f"{name} is constant; the test needs a series that varies.")
    window = settings.min_window or default_window(len(y))
    room = max(min(window - 3, len(y) - window - 1), 0)
    lags, criterion = settings.lags, None
    if settings.series_criterion:
        most = default_max_lags(len(y)) if settings.max_lags is None else settings.max_lags
        lags = choose_lags(y, min(most, room), settings.series_criterion)
    elif isinstance(lags, str):
        criterion = lags
        lags = min(_WINDOW_MAX_LAGS, room) if settings.max_lags is None else settings.max_lags
    return Design.checked(len(y), int(lags or 0), settings.min_window, criterion, str(name))


def _plan(
    name: Hashable, span: slice, values: np.ndarray, design: Design, settings: StampSettings, year: int
) -> Plan:
    y, ends_at_gap = values[span], not np.isnan(values[span.stop :]).all()
    found = sequences(y[None], design)
    if np.isnan(highest(found.bsadf[0])):
        raise InputError(
            f"{name} follows a straight line or an exact formula; the test needs random variation."
        )
    # Lags chosen for the series serve the sieve too. Otherwise the sieve picks its own.
    sieve = fit_sieve(y, design.lags if settings.series_criterion else None)
    return Plan(
        name, span, y, design, sieve, found.badf[0], found.bsadf[0], int(found.left_out[0]), ends_at_gap, year
    )
