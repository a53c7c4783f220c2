"""The columns that the methods' tables of episodes have in common."""

from functools import partial

import pandas as pd

from bubbledash.reports import display
from bubbledash.reports.columns import Column

three_digits = partial(display.number, digits=3)

START = Column("start", "Start")
END = Column("end", "End", hint="The last period above the band.")
GRADE = Column(
    "grade",
    "Grade",
    str.capitalize,
    "Chance gives a strong episode at most 1 time in 20, and a moderate one 1 time in 5.",
)
DURATION = Column("duration", "Periods")
DIRECTION = Column("direction", "Direction", str.capitalize)
ONGOING = Column("ongoing", "Ongoing", display.yes_no)
PRICE_CHANGE = Column(
    "price_change", "Price change", display.change, "From the period before the episode to its end."
)
ROOT = Column("root", "Root", three_digits, "The bias-corrected autoregressive root. Above 1 is explosive.")
ROOT_INTERVAL = Column("interval", "Root's 95% interval", sort_by="root_low")


def with_root_interval(episodes: pd.DataFrame) -> pd.DataFrame:
    """Return the episodes with the text that `ROOT_INTERVAL` shows."""
    intervals = [
        display.BLANK if pd.isna(low) else f"{three_digits(low)} to {three_digits(high)}"
        for low, high in zip(episodes["root_low"], episodes["root_high"], strict=True)
    ]
    return episodes.assign(interval=intervals)
