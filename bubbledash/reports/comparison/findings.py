"""How far the methods agree, in plain sentences. A method is counted only where it can speak."""

from collections.abc import Sequence

import numpy as np

from bubbledash.analytics.comparison import Agreement, Comparison
from bubbledash.analytics.core.signals import Signal
from bubbledash.panel import periods, runs
from bubbledash.reports import display
from bubbledash.reports.briefing import Section

CAVEAT = (
    "Several methods rest on the same test, so they are not independent votes. No flag is proof of a bubble."
)
KEY = "Pale grey is a test that found nothing. A blank is no test at all, and is never counted."
METHOD_LINE = "each method at its defaults; an episode is flagged once it has lasted long enough to count"
ALL_DATA = "These use all data to date, and flag episodes once they last."
_NUMBERS = ("none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_FOUND = {
    Signal.CONFIRMED: "Flags {}.",
    Signal.INDICATIVE: "Flags {}, on indicative evidence only.",
    Signal.COOLING: "In {} its episode goes on, but prices are down on the year.",
    Signal.EXPLAINED: "Fundamentals explain the rise of {}.",
    Signal.INCONCLUSIVE: "Cannot judge the rise of {}.",
    Signal.DECLINE: "Finds a fall in {}.",
}
_WINDOW_VERDICTS = {
    Signal.CONFIRMED: "is in an explosive group",
    Signal.INDICATIVE: "is in an explosive group, on indicative evidence only",
    Signal.DECLINE: "is in an explosive group, but its own price is falling",
    Signal.NO_SIGNAL: "is not in an explosive group",
}


def finding(comparison: Comparison, name: str) -> str:
    """Return one sentence on the closest agreement. While a method is still running, there is no verdict."""
    if comparison.pending:
        return f"Comparing the methods on {name}: {len(comparison.answers)} of {len(comparison.methods)} done"
    able, closest = len(comparison.dating), comparison.closest()
    if not able:
        return f"No method can date a boom in {name} from these data"
    if closest is None:
        if able == 1:
            return f"Only one method can date a boom in {name}, and it finds none"
        return f"{_share(0, able).capitalize()} that can date a boom in {name} finds one"
    when = display.period_range(closest.start, closest.end)
    if closest.able == 1:
        return f"For {when}, only one method has a verdict, and it flags a boom in {name}"
    verb = "flag" if len(closest.flagging) > 1 else "flags"
    share = _share(len(closest.flagging), closest.able)
    return f"For {when}, {share} with a verdict {verb} a boom in {name}"


def support(comparison: Comparison, name: str) -> list[str]:
    """Return who stands where, the count at the latest date, and any verdict on a window."""
    if comparison.pending:
        return ["Each method's row fills in as it finishes. They are counted once all have."]
    closest = comparison.closest()
    windows = " ".join(
        _window(comparison, key, name) for key, each in comparison.methods.items() if not each.dates
    )
    parts = [
        _who(comparison, closest) if closest else "",
        f"{_at_latest(comparison)} {windows}",
    ]
    return [part.strip() for part in parts if part.strip()]


def _share(count: int, able: int) -> str:
    if able == 1:
        return "the one method"
    if count == able:
        return "both methods" if able == 2 else f"all {_NUMBERS[able]} methods"
    return f"{'neither' if (count, able) == (0, 2) else _NUMBERS[count]} of the {_NUMBERS[able]} methods"


def _named(comparison: Comparison, methods: Sequence[str]) -> str:
    return display.in_words(comparison.methods[method].name.lower() for method in methods)


def _who(comparison: Comparison, closest: Agreement) -> str:
    index = comparison.prices.index
    stretch = slice(index.get_loc(closest.start), index.get_loc(closest.end) + 1)
    weak = [m for m in closest.flagging if (comparison.answers[m].marks[stretch] == Signal.INDICATIVE).any()]
    absent = [method for method in comparison.methods if method not in closest.flagging + closest.others]
    flagging = display.in_words(
        f"{comparison.methods[m].name.lower()} ({'indicative' if m in weak else 'confirmed'})"
        for m in closest.flagging
    )
    others = display.in_words(
        f"{each.name.lower()}, which misses many booms" if each.misses_many else each.name.lower()
        for each in map(comparison.methods.__getitem__, closest.others)
    )
    parts = [
        "That is their closest agreement." if closest.flagging[1:] else "No two methods flag the same date.",
        f"Flagging: {flagging}.",
        f"Not flagging: {others}." if closest.others else "",
        f"Not counted, with no verdict on those dates: {_named(comparison, absent)}.",
    ]
    return " ".join(filter(None, parts))


def _at_latest(comparison: Comparison) -> str:
    vote = comparison.at(len(comparison.prices) - 1)
    count = len(vote.flagging)
    if not vote.able:
        return ""
    verb = "does not flag" if (count, vote.able) == (0, 1) else "flag" if count > 1 else "flags"
    who = f" ({_named(comparison, vote.flagging)})" if count else ""
    when = f"At the latest date, {periods.label(vote.start)}"
    return f"{when}, {_share(count, vote.able)} that can speak {verb} it{who}."


def _window(comparison: Comparison, method: str, name: str) -> str:
    answer = comparison.answers[method]
    if not answer.has_verdict.any():
        return ""
    found = _WINDOW_VERDICTS[Signal(answer.marks.min())]
    verdict = f"Over {_ranges(comparison, answer.has_verdict)} as a whole, {name} {found}"
    able = [other for other in comparison.dating.values() if other.has_verdict[answer.has_verdict].any()]
    count = sum(bool(other.flags[answer.has_verdict].any()) for other in able)
    if not able:
        return f"{verdict}."
    verb = "finds no" if (count, len(able)) == (0, 1) else "find a" if count > 1 else "finds a"
    return f"{verdict}; {_share(count, len(able))} with dates in that window {verb} boom in it."


def _ranges(comparison: Comparison, mask: np.ndarray) -> str:
    index = comparison.prices.index
    return display.in_words(
        (display.period_range(index[start], index[stop - 1]) for start, stop in runs(mask)), 4
    )


def says(comparison: Comparison, method: str) -> tuple[str, str]:
    """Return what one method found, and which periods it can speak for, and why no others."""
    if (answer := comparison.answers.get(method)) is None:
        return "Still calculating.", ""
    if (answer.marks == Signal.NO_DATA).all():
        return "Cannot speak for this region, and is not counted.", answer.limit
    covered = _ranges(comparison, answer.marks != Signal.NO_DATA)
    if not comparison.methods[method].dates:
        found = [f"Over {covered}, it {_WINDOW_VERDICTS[Signal(answer.marks.min())]}."]
    else:
        found = [] if answer.flags.any() else ["Flags no boom."]
        found += [
            text.format(_ranges(comparison, answer.marks == m))
            for m, text in _FOUND.items()
            if m in answer.marks
        ]
    return " ".join(found), f"Covers {covered}. {answer.limit} {answer.detail}".strip()


def briefing_section(comparison: Comparison, name: str) -> Section:
    answers = {
        method.name: f"{method.question} {says(comparison, key)[0]}"
        for key, method in comparison.methods.items()
    }
    return Section(f"Each method on {name}", [answers, f"{ALL_DATA} {CAVEAT}"])
