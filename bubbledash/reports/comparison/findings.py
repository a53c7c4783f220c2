"""How far the methods agree, in plain sentences. A method is counted only where it can speak."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bubbledash.analytics.comparison import Comparison, MethodSignals
from bubbledash.analytics.core.signals import Signal, is_boom
from bubbledash.panel import periods, runs
from bubbledash.reports import display
from bubbledash.reports.briefing import Section

CAVEAT = (
    "Several methods rest on the same test, so they are not independent votes. No flag is proof of a bubble."
)
KEY = "Pale grey is a test that found nothing. A blank is no test at all, and is never counted."
METHOD_LINE = "each method at its defaults"
WITH_HINDSIGHT = "The tests draw on later prices too."
_NUMBERS = ("none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_FOUND = {
    Signal.CONFIRMED: "Strong evidence in {}.",
    Signal.INDICATIVE: "Moderate or weak evidence in {}.",
    Signal.EXPLAINED: "Fundamentals explain the rise of {}.",
    Signal.INCONCLUSIVE: "Cannot judge the rise of {}.",
}
_EPISODES_TOLD = 2


class Row(NamedTuple):
    """What one method says of the region, and what else to know about that."""

    key: str
    name: str
    answer: str
    about: str


def finding(comparison: Comparison, name: str) -> str:
    """Return one sentence on the closest agreement. While a method is still running, there is no verdict."""
    if comparison.pending:
        return f"Comparing the methods on {name}: {len(comparison.answers)} of {len(comparison.methods)} done"
    able, closest = len(comparison.dating), comparison.closest()
    if not able:
        return f"No method can date an episode in {name} from these data"
    if closest is None:
        if able == 1:
            return f"Only one method can date an episode in {name}, and it finds none"
        return f"{_share(0, able).capitalize()} that can date an episode in {name} finds one"
    when = display.period_range(closest.start, closest.end)
    if closest.able == 1:
        return f"For {when}, only one method has a verdict, and it flags an episode in {name}"
    verb = "flag" if len(closest.flagging) > 1 else "flags"
    share = _share(len(closest.flagging), closest.able)
    return f"For {when}, {share} with a verdict {verb} an episode in {name}"


def _share(count: int, able: int) -> str:
    if able == 1:
        return "the one method"
    if count == able:
        return "both methods" if able == 2 else f"all {_NUMBERS[able]} methods"
    return f"{'neither' if (count, able) == (0, 2) else _NUMBERS[count]} of the {_NUMBERS[able]} methods"


def _ranges(comparison: Comparison, mask: np.ndarray) -> str:
    index = comparison.prices.index
    return display.in_words(
        (display.period_range(index[start], index[stop - 1]) for start, stop in runs(mask)), 4
    )


def rows(comparison: Comparison) -> list[Row]:
    """Return a row for each method that has finished and has something to say of the region at its date."""
    counted = {key: (comparison.methods[key], answer) for key, answer in comparison.answers.items()}
    found = []
    for key, (method, answer) in {**comparison.beside, **counted}.items():
        tested = answer.marks != Signal.NO_DATA
        if not (tested.any() or answer.at_date):
            continue
        sentence = answer.finding
        if not sentence or (comparison.past and method.dates and not answer.at_date):
            sentence = _so_far(comparison, answer)
        covers = f"It covers {_ranges(comparison, tested)}." if tested.any() else ""
        about = [method.question, covers, answer.limit, "" if comparison.past else answer.detail]
        found.append(Row(key, method.name, f"{sentence.rstrip('.')}.", " ".join(filter(None, about))))
    return found


def _so_far(comparison: Comparison, answer: MethodSignals) -> str:
    """Return the episodes that had begun by the comparison's last date, under the dates of the method's own page."""
    now, sentences = comparison.prices.index[-1:], []
    if answer.episodes is not None:
        moment = periods.start_times(now)[0] if periods.is_dated(now) else now[0]
        for episode in answer.episodes.itertuples():
            span = pd.Index([episode.start, episode.end])
            start, end = periods.start_times(span) if periods.is_dated(span) else span
            if start > moment:
                continue
            until = f"to {display.date(episode.end)}" if end < moment else "was under way"
            grade = getattr(episode, "grade", None)
            evidence = f" ({grade} evidence)" if isinstance(grade, str) else ""
            sentences.append(f"An episode from {display.date(episode.start)} {until}{evidence}.")
        sentences = sentences[-_EPISODES_TOLD:]
    worded = [code for code in _FOUND if answer.episodes is None or not is_boom(np.array(code))]
    sentences += [
        _FOUND[code].format(_ranges(comparison, answer.marks == code))
        for code in worded
        if code in answer.marks
    ]
    return " ".join(sentences) or f"No episode by {display.date(now[0])}."


def briefing_section(comparison: Comparison, name: str) -> Section:
    answers = {row.name: row.answer for row in rows(comparison)}
    answers |= {comparison.methods[key].name: "Still calculating." for key in comparison.pending}
    caveat = f"{WITH_HINDSIGHT} {CAVEAT}" if comparison.past else CAVEAT
    return Section(f"Each method on {name}", [answers or "No method can test these prices.", caveat])
