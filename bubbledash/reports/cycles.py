"""A series' cycles in plain sentences. A top that has not been left behind is never called a peak."""

from collections.abc import Sequence
from typing import Any

from bubbledash.analytics.cycles import SMALLEST_RISE, Cycle
from bubbledash.analytics.monitor.risk import BUST_FALL
from bubbledash.reports import display


def booms_in_words(cycles: Sequence[Cycle], when: Sequence[str], first: int, now: int, prices: str) -> str:
    """Return the ongoing boom, the last that ended, and any deeper bust before that.

    `when` words each row's date, `first` is the row of the series' first price, and `now` that of its latest.
    """
    ended = [cycle for cycle in cycles if not cycle.ongoing]
    if not cycles:
        return f"There was no boom of {display.percent(SMALLEST_RISE)} or more from {when[first]} to {when[now]}."
    sentences, subject = [], "Its last boom"
    latest = cycles[-1]
    if latest.ongoing:
        risen = f"{prices.capitalize()} had risen {display.percent(latest.rise)}"
        if latest.top == now:
            sentences.append(f"{risen} since {when[latest.low]}.")
        else:
            sentences.append(f"{risen} from {when[latest.low]} to their high so far, in {when[latest.top]}.")
        subject = "The boom before"
    if not ended:
        return " ".join([*sentences, f"Its data, from {when[first]}, hold no earlier boom."])
    last, worst = ended[-1], min(ended, key=lambda cycle: cycle.fall)
    fell = display.percent(-last.fall)
    after = f"had fallen {fell} since" if last.bottom == now else f"then fell {fell} by {when[last.bottom]}"
    sentences.append(
        f"{subject} rose {display.percent(last.rise)} from {when[last.low]} to a peak in {when[last.top]}, "
        f"and prices {after}."
    )
    if worst is not last and worst.fall < -BUST_FALL:
        sentences.append(f"After the peak of {when[worst.top]} they fell {display.percent(-worst.fall)}.")
    return " ".join(sentences)


def rise_in_words(cycle: Any) -> str:
    """Return the size and dates of a row of `cycles`, as in "105% from 1997Q1 to a peak in 2006Q2"."""
    top = "a high so far" if cycle.ongoing else "a peak"
    return (
        f"{display.percent(cycle.rise)} from {display.date(cycle.low)} to {top} in {display.date(cycle.top)}"
    )
