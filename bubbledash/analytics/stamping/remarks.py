"""The notes of a date-stamping result."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from bubbledash.analytics.core.sieve import shrunk_note
from bubbledash.analytics.core.significance import rejects
from bubbledash.analytics.stamping.plan import Plan
from bubbledash.analytics.stamping.settings import StampSettings
from bubbledash.geo.labels import display_names, some_places
from bubbledash.notes import Note, as_notes
from bubbledash.panel import Panel, periods
from bubbledash.wording import count, some_of

_SHORT_SAMPLE = 50


def data_notes(panel: Panel, skipped: Mapping[Any, str], own: Sequence[Note]) -> list[Note]:
    """Return the panel's notes and the reasons for skipping. A seasonal warning in `own` replaces the panel's."""
    replaced = any(note.setting == "seasonal" for note in own)
    kept = [note for note in as_notes(panel.notes) if not (replaced and note.setting == "seasonal")]
    return [*kept, *(Note(reason, "left-out", "caution") for reason in skipped.values())]


def finding_notes(panel: Panel, summary: pd.DataFrame, episodes: pd.DataFrame) -> list[Note]:
    """Return notes on verdicts that are too close to call, and on episodes that are brief, added or cut short."""
    notes, index = [], panel.frame.index
    if (close := summary.index[summary["close_call"]]).size:
        text = f"The test is too close to call in {some_places(panel, close)}: another seed could change its verdict."
        notes.append(Note(text, "close-call", "caution", setting="replications"))
    if (brief := episodes["series"][episodes["brief"] & ~episodes["from_recheck"]]).size:
        text = (
            f"The test of {some_places(panel, brief)} rejects on a peak that is over too soon to be an episode. "
            "It is listed all the same, and marked as brief."
        )
        notes.append(Note(text, "brief-episode", setting="deciding_peak"))
    if (added := episodes["series"][episodes["from_recheck"]]).size:
        text = (
            f"An episode in {some_places(panel, added.unique())} is dated by the recheck, which gives the steepest "
            "moves less weight in momentum. The chosen test does not stay above its band there."
        )
        notes.append(Note(text, "method", setting="refit_momentum"))
    early = set(summary.index[summary["last"] != index[-1]])
    if stale := [name for name in episodes["series"][episodes["ongoing"]] if name in early]:
        text = (
            f"The data of {some_places(panel, stale)} stop before {periods.label(index[-1])}, during an episode. "
            "It is marked ongoing as of the series' own last period."
        )
        notes.append(Note(text, "stale", "caution", "everyone"))
    return notes


def recheck_outcome(summary: pd.DataFrame, settings: StampSettings) -> str:
    """Return words on how the stricter test changed these series' verdicts, or nothing if it had none to change."""
    passes = rejects(summary["recheck_p_value"], settings.level)
    before, sentences = summary["explosive"], []
    if len(summary) == 1 and before.all():
        verb = "survives" if passes.all() else "does not survive"
        return f"The verdict {verb} (p = {summary['recheck_p_value'].iloc[0]:.3f})."
    if before.any():
        lost = summary.index[before & ~passes]
        kept = f"{(before & passes).sum():,} of {count(int(before.sum()), 'explosive verdict')} survived"
        sentences.append(f"{kept}; {some_of(lost)} did not." if lost.size else f"{kept}.")
    if (gained := summary.index[passes & ~before]).size:
        sentences.append(f"Only the recheck rejects in {some_of(gained)}.")
    return " ".join(sentences) or "No verdict changes."


def method_notes(panel: Panel, plans: Sequence[Plan], settings: StampSettings, horizon: int) -> list[Note]:
    notes = []
    if flat := [plan for plan in plans if plan.left_out]:
        text = (
            f"{sum(plan.left_out for plan in flat):,} windows with no variation or a perfect fit were left out, "
            f"in {some_places(panel, [plan.name for plan in flat])}. Flat or interpolated stretches cause this."
        )
        notes.append(Note(text, "flat-windows", "caution"))
    if settings.uses_sieve and (shrunk := [plan.name for plan in plans if plan.sieve.shrunk]):
        notes.append(shrunk_note(display_names(panel.regions, shrunk).values()))
    if settings.uses_sieve and (short := [plan.name for plan in plans if len(plan.y) < _SHORT_SAMPLE]):
        text = (
            f"There are under {_SHORT_SAMPLE} observations of {some_places(panel, short)}. The sieve then misses some "
            "momentum, and false alarms can be two or three times as common as stated."
        )
        notes.append(Note(text, "short-sample", "caution"))
    if settings.preset == "dallas-fed":
        text = (
            "The Dallas Fed sets these statistics against critical values simulated with no lags, which are too "
            "low. These use the statistic's own lags, so episodes can be fewer and shorter than it publishes."
        )
        notes.append(Note(text, "method", setting="preset"))
    if settings.band == "family-wise":
        text = f"The family-wise band limits false alarms over the last {horizon} periods only."
        notes.append(Note(text, "method", setting="horizon"))
    if settings.band == "log-log":
        text = "The log log t band has no confidence level; the level applies to the test alone."
        notes.append(Note(text, "method", setting="band"))
    return notes
