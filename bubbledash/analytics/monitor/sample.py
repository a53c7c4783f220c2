"""Which values the monitor can use, and what the user must know about them."""

from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.monitor.stages import HISTORY_YEARS
from bubbledash.geo.regions import display_names
from bubbledash.notes import Note, as_notes, grave
from bubbledash.panel import Panel, periods
from bubbledash.panel.growth import price_levels
from bubbledash.panel.transforms.gaps import filled, short_gap
from bubbledash.wording import some_of

_LEAST_LEAP = 0.15
_NOT_PRICES = {
    "ratio": "is a ratio, not a price",
    "other": "is not a house price",
}
# The transforms that use later values, by how their step begins: what they do, and the setting that avoids it.
_LOOKING_AHEAD = {
    "seasonally adjusted": ("Seasonal adjustment uses later prices", "seasonal"),
    "short gaps filled": ("A filled gap uses the price that ends it", "gaps"),
    "longest unbroken stretch": ("Later prices decide which stretch of a broken series is kept", "gaps"),
}


def usable_prices(panel: Panel) -> tuple[np.ndarray, np.ndarray]:
    """Return prices with short gaps bridged, and where a price was observed.

    A bridge is known by the next observed date, so it looks ahead only at dates that get no stage. A series
    ends at its first value that is not positive: to drop what came before would rewrite earlier stages.
    """
    levels = price_levels(panel)
    unfit = np.logical_or.accumulate(levels.to_numpy() <= 0) | (_not_prices(panel) is not None)
    levels = levels.mask(unfit)
    return filled(levels, short_gap(levels.index))[0].to_numpy(), levels.notna().to_numpy()


def _not_prices(panel: Panel) -> str | None:
    kind = panel.known_traits.prices
    if kind in _NOT_PRICES:
        return _NOT_PRICES[kind]
    if kind not in (None, "real", "nominal") or _has_note(panel, "not-prices"):
        return _NOT_PRICES["other"]
    return None


def _has_note(panel: Panel, kind: str) -> bool:
    return any(note.kind == kind for note in as_notes(panel.notes))


def may_hold_inflation(panel: Panel) -> bool:
    """Return whether nothing shows that the prices are real."""
    return panel.known_traits.prices != "real" and not panel.provenance.simulated


def _first_unfit(levels: pd.Series) -> str | None:
    unfit = levels.index[levels <= 0]
    return periods.label(unfit[0]) if len(unfit) else None


def reasons(panel: Panel, staged: np.ndarray) -> dict[Any, str]:
    """Return why each series that is not marked in `staged` has no stage."""
    found, levels, kind = dict(panel.rejected), price_levels(panel), _not_prices(panel)
    needed = HISTORY_YEARS * periods.year_length(levels.index)
    for name in levels.columns[~staged]:
        if kind:
            found[name] = f"{name} {kind}, and stages are defined on prices."
        elif when := _first_unfit(levels[name]):
            found[name] = f"{name} is not positive in {when}, so it cannot be a price."
        else:
            found[name] = (
                f"{name} is too short: a stage needs {HISTORY_YEARS} years of prices "
                f"({needed:,} periods) without a long gap."
            )
    return found


def sample_notes(panel: Panel, staged: np.ndarray) -> list[Note]:
    """Return cautions about giving stages to these data, other than those in the panel's notes."""
    if kind := _not_prices(panel):
        return [Note(f"There are no stages: each series {kind}.", "no-stages", "caution", "everyone")]
    levels, notes = price_levels(panel), []
    names, unfit = levels.columns, (levels <= 0).any().to_numpy()
    cases = {
        f"No stage for {{}}: under {HISTORY_YEARS} years of prices without a long gap.": ~staged & ~unfit,
        "No stage for {}: a value is zero or negative, so it cannot be a price.": ~staged & unfit,
        "Stages for {} stop at the first value that is zero or negative.": staged & unfit,
    }
    for text, marked in cases.items():
        if marked.any():
            notes.append(Note(text.format(some_of(names[marked])), "left-out", "caution", "everyone"))
    return [*notes, *_level_shift_notes(panel, levels), *_basis_notes(panel), *_hindsight_notes(panel)]


def _level_shift_notes(panel: Panel, levels: pd.DataFrame) -> list[Note]:
    """Return a caution for series with a level shift, as from rebasing, in the years that the last stage uses."""
    if len(levels) < 3 or _has_note(panel, "spliced"):
        return []
    steps = np.nan_to_num(np.diff(np.log(levels.where(levels > 0).to_numpy()), axis=0))
    second, largest = np.sort(np.abs(steps), axis=0)[-2:]
    rows = np.abs(steps).argmax(axis=0)
    recent = rows >= len(steps) - HISTORY_YEARS * periods.year_length(levels.index)
    names = list(display_names(panel.regions, levels.columns).values())
    leaps = [
        f"{names[at]} ({np.expm1(steps[rows[at], at]):+.0%} in {periods.label(levels.index[rows[at] + 1])})"
        for at in np.flatnonzero(recent & (largest > np.maximum(_LEAST_LEAP, 3 * second)))
    ]
    text = f"Prices leap at once in {some_of(leaps)}. If the base changed there, the stage is wrong."
    return [Note(text, "spliced", "caution", "everyone")] if leaps else []


def _basis_notes(panel: Panel) -> list[Note]:
    notes, kind = [], panel.known_traits.prices
    if may_hold_inflation(panel) and not _has_note(panel, "inflation"):
        opening = "These prices include inflation, which" if kind else "If these prices include inflation, it"
        notes.append(grave(f"{opening} makes booms look larger and hides falls.", "inflation", "deflate"))
    if periods.periods_per_year(panel.frame.index) is None:
        text = "The data have no regular dates, so four periods count as a year."
        notes.append(Note(text, "undated", "caution", "everyone"))
    if panel.known_traits.scale == "log":
        notes.append(Note("Stages are defined on prices, so the logs were undone.", "logs", setting="log"))
    return notes


def _hindsight_notes(panel: Panel) -> list[Note]:
    effect = "so some past stages may not be as they looked at the time."
    return [
        Note(f"{cause}, {effect}", "look-ahead", "caution", "everyone", setting)
        for step, (cause, setting) in _LOOKING_AHEAD.items()
        if any(done.startswith(step) for done in panel.provenance.transforms)
    ]
