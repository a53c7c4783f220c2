"""The settings of valuation."""

from pydantic import field_validator

from bubbledash.panel import periods
from bubbledash.settings import Settings, option


class ValuationSettings(Settings):
    min_years: int = option(
        10,
        "Years of history",
        "The years that an average needs before a gap is measured from it.",
        ge=1,
        le=100,
    )
    carry_years: int = option(
        3,
        "Years to carry on",
        "Incomes and rents that end at most this long before the prices go on at their real growth of the last "
        "ten years, and are marked as estimates. With 0, nothing is estimated.",
        ge=0,
        le=5,
    )
    mortgage_years: int = option(30, "Mortgage term", "The years over which a loan is repaid.", ge=1, le=100)
    loan_share: float = option(0.8, "Loan share", "The share of a home's price that is borrowed.", gt=0, le=1)
    mortgage_margin: float = option(
        1.75,
        "Mortgage margin",
        "Percentage points added to the long rate where there is no mortgage rate.",
        ge=0,
        le=20,
    )
    average_since: str | None = option(
        None,
        "Average since",
        "The first period in each average, such as 1991 or 1991Q1. Automatic is the first with data.",
    )

    _as_text = field_validator("average_since", mode="before")(periods.given_label)
