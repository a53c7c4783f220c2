"""Finds the measures that the `value` option asks for, and puts the likeliest price level first."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.layout.axis import NoSeriesError
from bubbledash.readers.layout.measure import EVERYTHING, Measure
from bubbledash.readers.layout.measures import JOINER, SheetMeasures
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
    if wanted is None:
        found = _rents_before_counts(sheet, found)
    most = max(measure.n_values for measure in found)
    scored = []
    for measure in found:
        # A refinement such as seasonal adjustment is not worth losing most of the series for.
        if measure.n_values < 0.5 * most:
            measure = replace(measure, reasons=(*measure.reasons, Reason.FEW_VALUES))
        scored.append(measure)
    return sorted(scored, key=lambda measure: (-measure.score, measure.n_values < 0.85 * most))


def unlabelled_rivals(sheet: SheetMeasures, measures: list[Measure], chosen: Measure) -> list[str]:
    """Return the names of the other measures that could be meant, if none is labelled as a price.

    The chosen measure's own parts and versions are no rivals to it.
    """
    if chosen.description in vocabulary.PRICE or chosen.description in vocabulary.INDEX:
        return []
    possible = _possible_prices(sheet, measures)
    if chosen not in possible:
        return []
    rivals = []
    for measure in possible:
        is_part = Reason.WHOLE in chosen.reasons and {Reason.PART, Reason.SIZE_BAND} & set(measure.reasons)
        is_version = {chosen.prices, measure.prices} == {"real", "nominal"} or (
            Reason.ADJUSTED in chosen.reasons and Reason.ADJUSTED not in measure.reasons
        )
        if measure.name != chosen.name and not is_part and not is_version:
            rivals.append(measure.name)
    return rivals


def _possible_prices(sheet: SheetMeasures, measures: list[Measure]) -> list[Measure]:
    """Return the measures that could be the prices or rents that are wanted, if none is labelled as a price."""
    if len(measures) < 2 or any(_is_labelled_price(each) for each in measures):
        return []
    possible = []
    for measure in measures:
        against = {reason for reason in measure.reasons if reason.weight <= Reason.OTHER.weight}
        if _is_rent(measure):
            against -= {Reason.OTHER}
        if not against and measure.name != EVERYTHING and not measure.among_places:
            possible.append(measure)
    return [each for each in possible[:MOST_COMPARED] if not sheet.is_yes_or_no(each)]


def _is_labelled_price(measure: Measure) -> bool:
    return bool({Reason.INDEX, Reason.PRICE} & set(measure.reasons)) and measure.score > 0


def _is_rent(measure: Measure) -> bool:
    return Reason.OTHER in measure.reasons and measure.description in vocabulary.RENT


def _rents_before_counts(sheet: SheetMeasures, measures: list[Measure]) -> list[Measure]:
    """Return the measures, with rents favoured if all else that could be a price is unlabelled and whole."""
    if not any(map(_is_rent, measures)):
        return measures
    possible = _possible_prices(sheet, measures)
    others = [each for each in possible if not _is_rent(each)]
    if not others or not all(map(sheet.is_whole, others)):
        return measures
    rents = [each for each in possible if _is_rent(each)]
    return [
        replace(each, reasons=(*each.reasons, Reason.RENT)) if each in rents else each for each in measures
    ]


def _matching(sheet: SheetMeasures, wanted: str) -> list[Measure]:
    """Return the measures found by the strictest search that finds any."""
    for search in (
        _by_name,
        _by_series_name,
        _by_whole_header,
        _by_description,
        _by_measure_and_series,
        _by_flag,
    ):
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


def _by_flag(sheet: SheetMeasures, wanted: str) -> list[Measure]:
    """Return the measures that have all the words once their flags count, which are no part of a description."""
    words = _word_set(wanted)
    flagged = [measure for measure in sheet.measures if " = " in measure.name]
    return [each for each in flagged if words and words <= _word_set(f"{each.description} {each.name}")]


def _word_set(text: str) -> set[str]:
    return set(vocabulary.words(text).split())
