"""Finds the measures that the `value` option asks for, and puts the likeliest price level first."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.layout.axis import NoSeriesError
from bubbledash.readers.layout.measures import JOINER, Measure, SheetMeasures
from bubbledash.readers.layout.neighbours import MOST_COMPARED
from bubbledash.readers.layout.ranking import Reason
from bubbledash.wording import in_words


class NoSuchMeasureError(InputError):
    """The sheet does not have the measure that was asked for."""


def ranked_measures(sheet: SheetMeasures, wanted: str | None) -> list[Measure]:
    """Return the measures that match `wanted`, or all of them, likeliest price level first."""
    found = sheet.measures if wanted is None else _matching(sheet, wanted)
    if not found:
        raise NoSeriesError("No time series was found: there are dates but no numbers beside them.")
    most = max(measure.n_values for measure in found)
    scored = []
    for measure in found:
        # A refinement such as seasonal adjustment is not worth losing most of the series for.
        if measure.n_values < 0.5 * most:
            measure = replace(measure, reasons=(*measure.reasons, Reason.FEW_VALUES))
        scored.append(measure)
    return sorted(scored, key=lambda measure: (-measure.score, measure.n_values < 0.85 * most))


def _matching(sheet: SheetMeasures, wanted: str) -> list[Measure]:
    """Return the measures found by the strictest search that finds any."""
    for search in (_by_name, _by_series_name, _by_whole_header, _by_description, _by_measure_and_series):
        found = search(sheet, wanted)
        if found:
            return found
    if len(sheet.measures) == 1:
        raise NoSuchMeasureError(f"There is no measure '{wanted}'. The table has only one.")
    offered = in_words([measure.name for measure in sheet.measures], quote=True, most=20)
    raise NoSuchMeasureError(f"There is no measure '{wanted}'. The measures are {offered}.")


def _by_name(sheet: SheetMeasures, wanted: str) -> list[Measure]:
    """Return the measures of exactly this name, or else of these words, or else with these labels."""
    words = vocabulary.words(wanted)
    parts = {vocabulary.words(part) for part in re.split(r"[·,;|+]", wanted)}
    return (
        [measure for measure in sheet.measures if measure.name == wanted]
        or [measure for measure in sheet.measures if vocabulary.words(measure.name) == words]
        or [measure for measure in sheet.measures if words in measure.aliases or parts <= measure.aliases]
    )


def _by_series_name(sheet: SheetMeasures, wanted: str) -> list[Measure]:
    """Return the series of this name as a measure, if no label of the sheet tells measures apart."""
    if sheet.measure_labels:
        return []
    words = vocabulary.words(wanted)
    for name in sheet.place_labels:
        inverse, distinct = pd.factorize(sheet.labels[name])
        matches = np.array([vocabulary.words(text) == words for text in distinct])
        pieces = np.flatnonzero(matches[inverse])
        if sheet.n_values[pieces].any():
            return [sheet.measure_of(wanted, pieces, title=wanted)]
    return []


def _by_whole_header(sheet: SheetMeasures, wanted: str) -> list[Measure]:
    """Return as a measure the pieces that had this header before it was split into a place and a measure."""
    words = vocabulary.words(wanted)
    for name, places in sheet.labels.items():
        kinds = sheet.labels.get(f"{name}\0measure")
        if kinds is None:
            continue
        matches = [
            words in (vocabulary.words(f"{place} {kind}"), vocabulary.words(f"{kind} {place}"))
            for place, kind in zip(places, kinds, strict=True)
        ]
        pieces = np.flatnonzero(np.array(matches) & (sheet.n_values > 0))
        if not len(pieces):
            return []
        return [sheet.measure_of(wanted, pieces, title=wanted)]
    return []


def _by_description(sheet: SheetMeasures, wanted: str) -> list[Measure]:
    """Return the measures whose description has all the words."""
    words = _word_set(wanted)
    if not words:
        return []
    return [measure for measure in sheet.measures if words <= _word_set(measure.description)]


def _by_measure_and_series(sheet: SheetMeasures, wanted: str) -> list[Measure]:
    """Return, for words such as "sale index total", each measure cut to the series that some of the words name."""
    words = _word_set(wanted)
    found = []
    for name in sheet.place_labels:
        line = sheet.labels[name]
        for label in pd.unique(line)[:MOST_COMPARED]:
            label_words = _word_set(label)
            if not label_words or not label_words <= words:
                continue
            for measure in sheet.measures:
                pieces = measure.pieces[line[measure.pieces] == label]
                if len(pieces) and words - label_words <= _word_set(measure.description):
                    found.append(sheet.measure_of(f"{measure.name}{JOINER}{label}", pieces))
    return found


def _word_set(text: str) -> set[str]:
    return set(vocabulary.words(text).split())
