"""Moves the quarters and months of fiscal years onto the calendar, once the user has said when the year starts."""

import re
from collections.abc import Iterable

import numpy as np

from bubbledash.notes import Note
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.calendars import FISCAL_YEARS, fiscal_to_calendar
from bubbledash.readers.cells.written_dates import names_month
from bubbledash.readers.layout.axis import Axis
from bubbledash.readers.options import AmbiguityError

# A fiscal year before "= 100" is only an index's base.
_TITLED = re.compile(r"(fiscal[ -](year|quarter)|financial[ -]quarter)(?!.*100)", re.IGNORECASE)


class FiscalYear:
    """The fiscal year of one line of dates.

    `headings` stand over the dates, `titles` over the table, and `periods` are some of the cells that name a
    quarter or a month. `apart` says that the year is in a cell of its own. `start` is the user's answer.
    """

    def __init__(
        self,
        axis: Axis,
        headings: Iterable[str],
        titles: Iterable[str],
        periods: list[str],
        apart: bool,
        start: str | None,
    ) -> None:
        self.start, self.spanned = start, axis.dates.fiscal == "spanned"
        self.by_month = any(map(names_month, periods))
        headed = any(heading in vocabulary.FISCAL for heading in headings)
        # "Mar 2020" is a calendar date under any heading.
        self.months_move = bool(axis.dates.fiscal or (apart and (headed or start)))
        stated = headed or start or any(map(_TITLED.search, titles))
        self.quarters_move = self.months_move or bool(stated and not self.by_month)
        self.notes: list[Note] = []

    def on_calendar(self, days: np.ndarray, per_year: np.ndarray) -> np.ndarray:
        """Return each period's first day on the calendar. Raise AmbiguityError if the year's start is needed."""
        months = (per_year == 12) & self.months_move
        quarters = np.isin(per_year, (2, 4)) & self.quarters_move
        if not (months | quarters).any():
            return days
        if not self.start:
            raise AmbiguityError(
                "The periods belong to fiscal years. In which month does "
                + ("a year such as 2019-20 start?" if self.spanned else "fiscal year 2020 start?"),
                "fiscal_year",
                ("april", "july", "october") if self.spanned else FISCAL_YEARS,
            )
        text = f"Fiscal years were taken to start in {FISCAL_YEARS[self.start]}; periods are shown by the calendar."
        self.notes = [Note(text, "dates", setting="fiscal_year")]
        days = np.where(months, fiscal_to_calendar(days, self.start, True), days)
        return np.where(quarters, fiscal_to_calendar(days, self.start, self.by_month), days)
