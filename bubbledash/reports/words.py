"""Numbers, dates and sources as readers see them."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from bubbledash.panel import Provenance, periods

BLANK = "–"


def number(value: Any, digits: int = 2) -> str:
    return BLANK if pd.isna(value) else f"{value:z,.{digits}f}".replace("-", "−")


def percent(share: Any, digits: int = 0) -> str:
    return BLANK if pd.isna(share) else f"{number(100 * share, digits)}%"


def change(share: Any, digits: int = 0) -> str:
    """A proportional change, with its sign."""
    return BLANK if pd.isna(share) else f"{share:+z,.{digits}%}".replace("-", "−")


def p_value(value: Any) -> str:
    return "<0.001" if value < 0.001 else number(value, 3)


def p_equals(value: Any, letter: str = "p") -> str:
    return f"{letter} < 0.001" if value < 0.001 else f"{letter} = {number(value, 3)}"


def yes_no(value: Any) -> str:
    return BLANK if pd.isna(value) else "Yes" if value else "No"


def count(n: int, noun: str, plural: str | None = None) -> str:
    return f"{n:,} {noun if n == 1 else plural or noun + 's'}"


def period_range(first: Any, last: Any) -> str:
    return periods.label(first) if first == last else f"{periods.label(first)} to {periods.label(last)}"


def in_words(items: Iterable[Any], most: int = 6) -> str:
    """'A, B and C', cut short after `most` items."""
    names = [str(item) for item in items]
    if len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def footer(provenance: Provenance, method: str) -> str:
    """The line under a chart: its data, transforms, method and level."""
    name = provenance.name or "As supplied"
    source = f" ({provenance.source})" if provenance.source and provenance.source != name else ""
    steps = "; ".join(provenance.transforms) or "as given"
    line = f"Data: {name}{source}; {steps}." + (f" Method: {method.rstrip('.')}." if method else "")
    return f"SIMULATED DATA. {line}" if provenance.simulated else line
