"""How far the five methods agree, in plain sentences. A method is counted only where it can speak."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bubbledash.analytics.comparison import METHODS, Agreement, Comparison, Mark
from bubbledash.panel import periods, runs
from bubbledash.reports import display

QUESTIONS = {
    "date-stamping": "Did prices accelerate faster than chance explains?",
    "factors": "Was it in a national boom, or a local one?",
    "clusters": "Is it in a group of markets that are explosive together?",
    "fundamentals": "Did prices outrun what rents and interest rates explain?",
    "long-memory": "Did growth persist beyond ordinary momentum?",
}
CAVEAT = (
    "The methods ask different questions, and three of them (date-stamping, factors and fundamentals) rest on "
    "the same test. So agreement is not five independent votes, and no flag is proof of a bubble."
)
KEY = "Pale grey is a test that found nothing. A blank is no test at all, and is never counted."
METHOD_LINE = "five methods, each as on its own page"
_NUMBERS = ("none", "one", "two", "three", "four", "five")
_FOUND = {
    Mark.CONFIRMED: "Flags {}.",
    Mark.INDICATIVE: "Flags {}, on indicative evidence only.",
    Mark.COOLING: "In {} its episode goes on, but prices are down on the year.",
    Mark.EXPLAINED: "Fundamentals explain the rise of {}.",
    Mark.INCONCLUSIVE: "Cannot judge the rise of {}.",
    Mark.FALLING: "Finds a fall in {}.",
}
_WINDOW_VERDICTS = {
    Mark.CONFIRMED: "is in an explosive group",
    Mark.INDICATIVE: "is in an explosive group, on indicative evidence only",
    Mark.FALLING: "is in an explosive group, but its own price is falling",
    Mark.QUIET: "is not in an explosive group",
}


def finding(comparison: Comparison, name: str) -> str:
    """One sentence on the closest agreement. While a method is still running, there is no verdict."""
    if comparison.pending:
        return f"Comparing the five methods on {name}: {len(comparison.voices)} of 5 done"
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


def support(comparison: Comparison, name: str, date: Any = None) -> list[str]:
    """Who stands where, the count at `date` (by default the latest), and clustering's window."""
    if comparison.pending:
        return ["Each method's row fills in as it finishes. They are counted once all have."]
    closest = comparison.closest()
    parts = [
        _who(comparison, closest) if closest else "",
        f"{_at(comparison, date)} {_window(comparison, name)}",
    ]
    return [part.strip() for part in parts if part.strip()]


def _share(count: int, able: int) -> str:
    if able == 1:
        return "the one method"
    if count == able:
        return "both methods" if able == 2 else f"all {_NUMBERS[able]} methods"
    return f"{'neither' if (count, able) == (0, 2) else _NUMBERS[count]} of the {_NUMBERS[able]} methods"


def _named(methods: Sequence[str]) -> str:
    return display.in_words(METHODS[method].lower() for method in methods)


def _who(comparison: Comparison, closest: Agreement) -> str:
    index = comparison.prices.index
    stretch = slice(index.get_loc(closest.start), index.get_loc(closest.end) + 1)
    weak = [m for m in closest.flagging if (comparison.voices[m].marks[stretch] == Mark.INDICATIVE).any()]
    absent = [method for method in METHODS if method not in closest.flagging + closest.others]
    flagging = display.in_words(
        f"{METHODS[m].lower()} ({'indicative' if m in weak else 'confirmed'})" for m in closest.flagging
    )
    unsure = ", which misses many booms" * ("long-memory" in closest.others)
    parts = [
        "That is their closest agreement." if closest.flagging[1:] else "No two methods flag the same date.",
        f"Flagging: {flagging}.",
        f"Not flagging: {_named(closest.others)}{unsure}." if closest.others else "",
        f"Not counted, with no verdict on those dates: {_named(absent)}.",
    ]
    return " ".join(filter(None, parts))


def _at(comparison: Comparison, date: Any) -> str:
    index = comparison.prices.index
    date = date if date in index else index[-1]
    vote = comparison.at(index.get_loc(date))
    count = len(vote.flagging)
    if not vote.able:
        return ""
    verb = "does not flag" if (count, vote.able) == (0, 1) else "flag" if count > 1 else "flags"
    who = f" ({_named(vote.flagging)})" if count else ""
    when = f"At the latest date, {periods.label(date)}" if date == index[-1] else f"In {periods.label(date)}"
    return f"{when}, {_share(count, vote.able)} that can speak {verb} it{who}."


def _window(comparison: Comparison, name: str) -> str:
    voice = comparison.voices["clusters"]
    if not voice.speaks.any():
        return ""
    verdict = f"Over {_ranges(comparison, voice.speaks)} as a whole, {name} {_WINDOW_VERDICTS[Mark(voice.marks.min())]}"
    able = [other for other in comparison.dating.values() if other.speaks[voice.speaks].any()]
    count = sum(bool(other.flags[voice.speaks].any()) for other in able)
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
    """What one method found; and which periods it can speak for, and why no others."""
    if (voice := comparison.voices.get(method)) is None:
        return "Still calculating.", ""
    if (voice.marks == Mark.SILENT).all():
        return "Cannot speak for this region, and is not counted.", voice.limit
    covered = _ranges(comparison, voice.marks != Mark.SILENT)
    if method == "clusters":
        found = [f"The region {_WINDOW_VERDICTS[Mark(voice.marks.min())]}."]
    else:
        found = [] if voice.flags.any() else ["Flags no boom."]
        found += [
            text.format(_ranges(comparison, voice.marks == m))
            for m, text in _FOUND.items()
            if m in voice.marks
        ]
    return " ".join(found), f"Covers {covered}. {voice.limit} {voice.detail}".strip()
