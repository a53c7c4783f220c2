"""What a user can tell the reader, and the question it asks when a file does not say."""

from collections.abc import Iterable
from typing import Any, Literal

from pydantic import field_validator

from bubbledash.errors import InputError
from bubbledash.panel.periods import Frequency
from bubbledash.readers.cells.calendars import FISCAL_YEARS
from bubbledash.readers.layout.value_form import FORMS
from bubbledash.settings import Settings, option
from bubbledash.wording import in_words


class ReadOptions(Settings):
    """How to read a file. Whatever is left as None is decided from the file.

    Parameters
    ----------
    sheet, value, frequency : str, optional
        What to read, where a file has several sheets, measures or frequencies.
    date_order, decimal, encoding : str, optional
        How its dates, numbers and text are written.
    duplicates : {"first", "last", "mean"}, optional
        What to keep where a series has different values for one period.
    form : str, optional
        "levels", "growth", "previous=100", "yearly growth" or "year ago=100". No value is changed.
    fiscal_year : str, optional
        When a fiscal year starts: "april" if FY2020 starts in April 2020, "july-before" if in July 2019, and so on.

    Examples
    --------
    >>> ReadOptions(sheet="HPI", decimal="comma").changes()
    {'sheet': 'HPI', 'decimal': 'comma'}
    """

    sheet: str | None = option(None, "Sheet", "The sheet of a workbook, or the file in a zip, to read.")
    value: str | None = option(None, "Measure", "The measure to read, where the file holds several.")
    frequency: Literal["annual", "half-yearly", "quarterly", "monthly", "weekly", "daily"] | None = option(
        None,
        "Frequency",
        "The rows to read, where the file mixes frequencies.",
        choices={frequency.value: frequency.value.capitalize() for frequency in Frequency},
    )
    date_order: Literal["day-first", "month-first", "year-first"] | None = option(
        None,
        "Date order",
        "How to read a date such as 01/02/03.",
        choices={"day-first": "Day first", "month-first": "Month first", "year-first": "Year first"},
    )
    decimal: Literal["point", "comma"] | None = option(
        None,
        "Decimal mark",
        "The mark before the decimals of a number.",
        choices={"point": "Point (1,234.5)", "comma": "Comma (1.234,5)"},
    )
    duplicates: Literal["first", "last", "mean"] | None = option(
        None,
        "Duplicates",
        "What to keep where a series has different values for one period.",
        choices={"first": "The first value", "last": "The last value", "mean": "Their mean"},
    )
    form: Literal["levels", "growth", "previous=100", "yearly growth", "year ago=100"] | None = option(
        None, "The values are", "Whether the values are levels or changes.", choices=FORMS
    )
    fiscal_year: str | None = option(
        None,
        "Fiscal year starts",
        "The first month of the year that fiscal quarters count from.",
        choices=FISCAL_YEARS,
    )
    encoding: str | None = option(None, "Encoding", "The text encoding, such as utf-8, cp1252 or cp1250.")

    @field_validator("sheet", "value", mode="before")
    @classmethod
    def _number_as_name(cls, given: Any) -> Any:
        return str(given) if isinstance(given, int) else given

    @field_validator("fiscal_year")
    @classmethod
    def _known_start(cls, given: str | None) -> str | None:
        if given is not None and given.lower() not in FISCAL_YEARS:
            raise ValueError(f"it should be {in_words(FISCAL_YEARS, last='or', quote=True)}")
        return given and given.lower()


class AmbiguityError(InputError):
    """The file can be read in several ways. Setting `option` to one of `choices` settles it.

    Attributes
    ----------
    question : str
    option : str
        The name of an argument of `read_panel`.
    choices : tuple of str

    Examples
    --------
    >>> AmbiguityError("Is 250.000 a quarter of a million?", "decimal", ["point", "comma"]).choices
    ('point', 'comma')
    """

    def __init__(self, question: str, option: str, choices: Iterable[str]) -> None:
        self.question, self.option, self.choices = question, option, tuple(choices)
        super().__init__(
            f"{question} Choose {in_words(self.choices, last='or', quote=True)}: pass {option}={self.choices[0]!r} "
            f"in Python, or --{option.replace('_', '-')} {_as_argument(self.choices[0])} on the command line."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.question, self.option, self.choices)


def _as_argument(text: str) -> str:
    return text if text.replace("-", "").replace("_", "").isalnum() else f'"{text}"'
