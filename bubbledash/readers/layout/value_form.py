"""Decides whether a panel holds levels, growth rates or an index on a moving base, and says so."""

import re
from typing import NamedTuple

import numpy as np

from bubbledash.notes import Note, grave
from bubbledash.panel import behaviour
from bubbledash.readers.cells import vocabulary

LEVELS = "levels"
FORMS = {
    LEVELS: "Levels",
    "growth": "Per cent change on the period before",
    "previous=100": "Period before = 100",
    "yearly growth": "Per cent change on a year before",
    "year ago=100": "A year before = 100",
}
# Nine in ten changes in per cent are not this small, over one period and over a year.
_LARGEST_FRACTION = {False: 0.1, True: 0.4}


class ValueForm(NamedTuple):
    """Whether the values are levels, the traits that say what else they are, and notes for the user."""

    is_level: bool
    traits: dict[str, str]
    notes: list[Note]


def detect_form(
    values: np.ndarray, per_year: int, not_levels: str, label: str, titles: str, given: str | None
) -> ValueForm:
    """Return the form of a panel's values, from their labels and from how they move.

    `not_levels` is what their labels say they are, if not levels. `given` is the user's answer, which is final.
    """
    values = behaviour.some_series(values)
    if given == LEVELS:
        return ValueForm(True, {}, [])
    if given:
        return _to_chain(values, given, "are")
    if not_levels in ("counts", "standard errors"):
        return _not_prices(f"These values appear to be {not_levels}, not price levels.", "value")
    seen = behaviour.behaviour(values, per_year)
    changes = _as_changes(values, per_year, seen, bool(not_levels), label, titles)
    if changes is not None:
        return changes
    if (values < 0).sum() > 0.02 * np.isfinite(values).sum():
        return _not_prices(
            "Some values are negative, so these are not price levels. They may be growth rates."
        )
    return ValueForm(True, {}, _doubts(values, per_year, seen, f"{label} ; {titles}"))


def _as_changes(
    values: np.ndarray, per_year: int, seen: behaviour.Behaviour, labelled_so: bool, label: str, titles: str
) -> ValueForm | None:
    """Return the form of values that are rates or an index on a moving base, or None if they seem to be neither."""
    said = f"{label} ; {titles}"
    near_100 = 80 < np.nanmedian(values) < 135 and seen.look != "rates"
    if near_100 and (labelled_so or said in vocabulary.MOVING_BASE):
        yearly = _is_yearly(values, per_year, label, titles)
        return _to_chain(values, "year ago=100" if yearly else "previous=100", "appear to be")
    shown = None
    if seen.look != "levels":
        shown = behaviour.form_shown(values, per_year)
    if shown and seen.look == "around 100" and said not in vocabulary.FIXED_BASE:
        return _to_chain(values, shown, "appear to be")
    if label in vocabulary.MOVING_BASE:
        return _not_prices("These values appear to be changes, not price levels.")
    if not labelled_so and seen.look != "rates":
        return None
    if label in vocabulary.NOT_GROWTH:
        return _not_prices("These values appear to be rates, not price levels.")
    if labelled_so or vocabulary.not_a_level(titles) == "changes" or shown:
        yearly = _is_yearly(values, per_year, label, titles)
        return _to_chain(values, "yearly growth" if yearly else "growth", "appear to be")
    return None


def _doubts(values: np.ndarray, per_year: int, seen: behaviour.Behaviour, said: str) -> list[Note]:
    """Return a note on values that are read as levels but might not be."""
    if seen.step > behaviour.MOST_STEP_OF_LEVELS:
        text = f"The values usually move by {seen.step:.0%} a period. Check that they are price levels."
        return [grave(text, "not-prices", "form")]
    if seen.look == "counts" and said not in vocabulary.PRICE and said not in vocabulary.VALUE:
        text = "The values are whole numbers that jump about, as counts do. Check that they are prices."
        return [Note(text, "not-prices", "caution", "everyone", "value")]
    if (
        said not in vocabulary.FIXED_BASE
        and behaviour.odds_of_moving_base(values, per_year) > behaviour.POSSIBLE
    ):
        text = "The values stay close to 100 and were read as levels. If 100 is the period before, say so."
        return [Note(text, "not-prices", "caution", "analyst", "form")]
    return []


def _not_prices(text: str, setting: str = "form") -> ValueForm:
    return ValueForm(False, {}, [grave(text, "not-prices", setting)])


def _is_yearly(values: np.ndarray, per_year: int, *labels: str) -> bool:
    """Return whether changes are over a year. The nearest label that says so decides, and else the numbers."""
    if per_year == 1:
        return False
    for label in labels:
        on_year = label in vocabulary.ON_YEAR
        if on_year and label in vocabulary.SAME_PERIOD:
            return True
        if on_year != (label in vocabulary.ON_PERIOD):
            return on_year
    return behaviour.spans_a_year(values - 100 if np.nanmedian(values) > 80 else values, per_year)


def _to_chain(values: np.ndarray, form: str, verb: str) -> ValueForm:
    """Return a form that must be chained into levels, with a note that says so."""
    traits, what = {"form": form}, re.sub(r"^\w", lambda first: first[0].lower(), FORMS[form])
    if form.endswith("100"):
        what = f"an index with {what.replace('period', 'the period')}"
    elif np.nanquantile(np.abs(values), 0.9) < _LARGEST_FRACTION[form != "growth"]:
        traits["unit"] = "fraction"
        what = what.replace("per cent change", "changes") + " (0.01 for 1%)"
    else:
        what = what.replace("change", "changes")
    text = f"These values {verb} {what}, not price levels. Chain them into levels before testing."
    return ValueForm(False, traits, [grave(text, "not-prices", "chain")])
