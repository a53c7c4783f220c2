"""Lists, counts and ranges in words, for the notes, errors and findings of every layer."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from bubbledash.panel import periods


def in_words(items: Iterable[Any], most: int = 6, *, last: str = "and", quote: bool = False) -> str:
    """Return 'A, B and C', cut short after `most` items. Names that hold commas are parted by semicolons."""
    names = [f"'{item}'" if quote else str(item) for item in items]
    shown, rest = (names, []) if len(names) <= most + 1 else (names[:most], [f"{len(names) - most:,} more"])
    separator = "; " if not quote and any(", " in name for name in shown) else ", "
    parts = shown + rest
    return f" {last} ".join(filter(None, [separator.join(parts[:-1]), *parts[-1:]]))


def some_of(names: Iterable[Any]) -> str:
    """Return a few names and a count of the rest."""
    return in_words(names, 3)


def count(n: int, noun: str, plural: str | None = None) -> str:
    return f"{n:,} {noun if n == 1 else plural or noun + 's'}"


def period_range(first: Any, last: Any) -> str:
    return periods.label(first) if first == last else f"{periods.label(first)} to {periods.label(last)}"


def extent(index: pd.Index) -> str:
    """Return the first and last periods as a range in words."""
    return period_range(index[0], index[-1])
