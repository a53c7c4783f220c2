"""Turns growth rates, and indexes on a moving base, into levels."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bubbledash.errors import InputError
from bubbledash.notes import Note, as_notes
from bubbledash.panel import behaviour, periods
from bubbledash.panel.core import Data, Panel, as_panel
from bubbledash.panel.traits import Form, Traits, Unit
from bubbledash.panel.transforms.gaps import fill_gaps, longest_stretch
from bubbledash.panel.transforms.selection import leaving_out, with_values

_YEARLY = ("yearly growth", "year ago=100")
# Prices that typically double in a year are less likely than levels that were taken for rates.
_MOST_PER_CENT_A_YEAR = 100
# Nine in ten changes in per cent are not this small, over one period and over a year.
_LARGEST_FRACTION = {False: 0.1, True: 0.4}


def chain(panel: Data, *, fill: bool = True) -> Panel:
    """Return price levels from growth rates, or from an index with the previous period or year = 100.

    Parameters
    ----------
    panel : Panel, DataFrame or Series
        Its trait "form" says what the values are. Without it the numbers decide: an index if they lie
        near 100, and otherwise per cent, on the previous period unless they move as yearly changes do.
    fill : bool
        Whether to fill short gaps in the rates. No level can be carried across a gap that remains, so each
        series keeps its longest unbroken stretch.

    Returns
    -------
    Panel
        Levels that are 100 in the period before each series starts. From changes on the year, they start at
        100 and have no fixed seasonal pattern, since such changes say nothing about it.

    Examples
    --------
    >>> import pandas as pd
    >>> chain(pd.Series([110.0, 100.0, 90.0], name="Hefei")).frame["Hefei"].round(1).tolist()
    [110.0, 110.0, 99.0]
    """
    return chained(as_panel(panel), fill, longest_stretch)


def chained(panel: Panel, fill: bool, unbroken: Callable[[Panel], Panel]) -> Panel:
    """Return `chain`'s result, with `unbroken` choosing the stretch that a series with a gap keeps."""
    form, unit = panel.known_traits.form, panel.known_traits.unit
    if not form:
        form, unit = _likely_form(panel)
    values = panel.frame.to_numpy()
    factors = values / 100 if form.endswith("=100") else 1 + values / (1 if unit == "fraction" else 100)
    kept = tuple(note for note in as_notes(panel.notes) if note.setting != "chain")
    panel = replace(panel, frame=with_values(panel.frame, factors), notes=kept)
    panel = leaving_out(panel, (factors <= 0).any(axis=0), "a fall of 100% or more, which cannot be chained")
    panel = unbroken(fill_gaps(panel) if fill else panel)

    lag = periods.year_length(panel.frame.index) if form in _YEARLY else 1
    changes = np.log(panel.frame.to_numpy())
    logs = np.where(np.isnan(changes), np.nan, np.nancumsum(changes, axis=0))
    if lag > 1:
        logs = np.column_stack([_from_yearly_changes(column, lag) for column in changes.T])
    levels = with_values(panel.frame, 100 * np.exp(logs))
    return replace(
        panel.transformed(levels, "chained into levels", _note(panel, form, unit, lag)),
        traits=_traits(panel),
    )


def as_levels(panel: Panel) -> Panel:
    """Return a divisor chained into levels if it was read as changes, and otherwise as it is."""
    return chain(panel) if panel.known_traits.form is not None else panel


def described(panel: Panel, form: Form, unit: Unit | None) -> str:
    """Return the form of a panel's values in words, such as "per cent changes on the previous month"."""
    period = panel.frequency.unit if panel.frequency else "period"
    base = "a year before" if form in _YEARLY else f"the previous {period}"
    if form.endswith("=100"):
        return f"an index with {base} = 100"
    if unit == "fraction":
        return f"changes on {base} (0.01 for 1%)"
    return f"per cent changes on {base}"


def _likely_form(panel: Panel) -> tuple[Form, Unit | None]:
    """Return the form and unit of values that the user says are changes. Refuse what can only be levels."""
    values, year = behaviour.some_series(panel.frame.to_numpy()), periods.year_length(panel.frame.index)
    is_index = np.nanmedian(values) > 60
    changes = values - 100 if is_index else values
    yearly = len(values) >= 5 * year and behaviour.spans_a_year(changes, year)
    most = _MOST_PER_CENT_A_YEAR / (1 if yearly else min(year, 12))
    if np.nanmean(np.abs(changes)) < min(most, 30 if is_index else 60):
        if is_index:
            return "year ago=100" if yearly else "previous=100", None
        small = np.nanquantile(np.abs(changes), 0.9) < _LARGEST_FRACTION[yearly]
        return "yearly growth" if yearly else "growth", "fraction" if small else None
    raise InputError(
        "These values look like levels already, and not like per cent changes or previous period = 100. "
        "Turn off Chain into levels (--chain)."
    )


def _from_yearly_changes(changes: np.ndarray, lag: int) -> np.ndarray:
    """Return log levels with exactly these changes on the year, in which every season has the same mean growth."""
    logs, known = np.full_like(changes, np.nan), np.flatnonzero(~np.isnan(changes))
    if not len(known):
        return logs
    # The year before the first change is unknown. It starts flat, and is mended below.
    path = np.concatenate([np.zeros(lag), changes[known]])
    for season in range(lag):
        path[season::lag] = np.cumsum(path[season::lag])
    means = np.array([np.diff(path)[season::lag].mean() for season in range(lag)])
    path[1:] -= np.resize(np.cumsum(means - means.mean()), len(path) - 1)
    logs[known] = path[lag:] - path[lag]
    return logs


def _note(panel: Panel, form: Form, unit: Unit | None, lag: int) -> Note:
    period = panel.frequency.unit if panel.frequency else "period"
    text = f"The values were taken as {described(panel, form, unit)}, and chained into levels."
    if lag == 1:
        return Note(text, "chained", "info", "everyone", "chain")
    text += f" Changes on the year are exact; changes from {period} to {period} are estimates."
    return Note(text, "chained", "caution", "everyone", "chain")


def _traits(panel: Panel) -> dict[str, str]:
    """Return the traits of the levels, without those that described the changes."""
    traits = {
        name: value for name, value in panel.traits.items() if name not in ("form", "unit", "level_prices")
    }
    known = panel.known_traits
    if known.form is not None and known.prices in (None, "other") and known.measure is None:
        traits.pop("prices", None)
        traits |= Traits(prices=known.level_prices).as_dict()
    return traits
