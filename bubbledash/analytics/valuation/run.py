"""Computes each valuation ratio's gap from its expanding mean."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from bubbledash.analytics.core.result import nothing_tested
from bubbledash.analytics.fundamentals.inputs import FundamentalsInputs, assembled, rate_warnings
from bubbledash.analytics.valuation.denominators import (
    Denominator,
    extrapolated,
    mortgage_rates,
    yearly_payment,
)
from bubbledash.analytics.valuation.result import Valuation, summary_of
from bubbledash.analytics.valuation.settings import ValuationSettings
from bubbledash.errors import InputError
from bubbledash.notes import Note
from bubbledash.panel import Data, periods
from bubbledash.settings import takes
from bubbledash.wording import some_of

_USED = ("price", "income", "rent", "rate", "mortgage_rate", "cpi", "home_value")
NO_FORECAST = Note(
    "A gap is not a forecast. Prices can stay above their average for decades, and the average itself can shift.",
    "no-forecast",
    "caution",
    "everyone",
)


@takes(ValuationSettings)
def valuation(
    price: Data | FundamentalsInputs,
    income: Data | None = None,
    rent: Data | None = None,
    rate: Data | None = None,
    *,
    mortgage_rate: Data | None = None,
    home_value: Data | None = None,
    cpi: Data | None = None,
    **settings: Any,
) -> Valuation:
    """Return how far prices against incomes and rents, and the cost of a mortgage, are from their averages to date.

    Parameters
    ----------
    price : FundamentalsInputs, Panel, DataFrame or Series
        Dated prices with a column for each region, or what `read_fundamentals` returns. They may be indexes.
    income, rent : optional
        Dated series by region, at least one of the two. They must be nominal if the prices are, and else real.
    rate, mortgage_rate : optional
        A nominal long rate and the mortgage rate, in per cent a year: by region, or one series for all.
    home_value : optional
        A typical home's value in the money of `income`, for `burden`. One period is enough.
    cpi : optional
        Consumer prices, which help to carry on incomes and rents that end before the prices.

    Returns
    -------
    Valuation

    Examples
    --------
    >>> years = pd.period_range("2001", "2010", freq="Y")
    >>> prices, incomes = pd.Series([100] * 9 + [150], years), pd.Series(20, years)
    >>> round(float(valuation(prices, incomes).summary["gap"].iloc[0]), 2)  # 150 against an average of 105
    0.43
    """
    others = {"income": income, "rent": rent, "rate": rate, "mortgage_rate": mortgage_rate}
    inputs = assembled(price, others | {"home_value": home_value, "cpi": cpi}, required=["price"])
    return run_valuation(inputs, ValuationSettings(**settings))


def ratios_of(inputs: FundamentalsInputs, settings: ValuationSettings) -> dict[str, Denominator]:
    """Return price over income, price over rent, and a year's payments on the price over income."""
    prices = inputs.frames["price"]
    income, rent = (extrapolated(inputs, variable, settings.carry_years) for variable in ("income", "rent"))
    payment = yearly_payment(mortgage_rates(inputs, settings), settings.mortgage_years)
    return {
        "income": Denominator(prices / income.values, income.estimated),
        "rent": Denominator(prices / rent.values, rent.estimated),
        "mortgage": Denominator(prices * payment / income.values, income.estimated),
    }


def valid_regions(inputs: FundamentalsInputs) -> tuple[FundamentalsInputs, dict[str, str]]:
    """Return the inputs of the regions with incomes or rents and no impossible value, and why others are left out."""
    reasons = inputs.faults(_USED)
    covered = {*inputs.having("income"), *inputs.having("rent")}
    reasons |= {
        name: "there are no data on incomes or rents for it" for name in inputs.names if name not in covered
    }
    skipped = {name: f"{name} has no result: {reasons[name]}." for name in inputs.names if name in reasons}
    if len(skipped) == len(inputs.names):
        raise nothing_tested(map(InputError, skipped.values()))
    return inputs.only(name for name in inputs.names if name not in skipped), skipped


def run_valuation(inputs: FundamentalsInputs, settings: ValuationSettings) -> Valuation:
    inputs, skipped = valid_regions(inputs)
    prices, found = inputs.frames["price"], ratios_of(inputs, settings)
    needed = settings.min_years * periods.year_length(prices.index)
    first = periods.between(prices.index, settings.average_since, None).start
    averaged = {name: ratio.iloc[first:].reindex(prices.index) for name, (ratio, _) in found.items()}
    gaps = {name: ratio / ratio.expanding(needed).mean() - 1 for name, ratio in averaged.items()}
    enough = f"{settings.min_years} years" + (f" since {settings.average_since}" if first else "")
    measured = pd.concat([gap.notna().any() for gap in gaps.values()], axis=1).any(axis=1)
    skipped |= {
        name: f"{name} has no result: its prices share under {enough} with its incomes or rents."
        for name in prices.columns[~measured]
    }
    if not measured.any():
        raise nothing_tested(map(InputError, skipped.values()))
    kept = prices.columns[measured]
    gaps = {measure: gap[kept] for measure, gap in gaps.items() if gap.notna().any(axis=None)}
    ratios = {measure: averaged[measure][kept] for measure in gaps}
    estimated = {measure: found[measure].estimated[kept] & ratios[measure].notna() for measure in gaps}
    burden = (settings.loan_share * found["mortgage"].values * _money_per_point(inputs))[kept]
    summary = summary_of(ratios, gaps, estimated, burden)
    notes = (*inputs.notes, *rate_warnings(inputs), NO_FORECAST, *_notes(inputs, settings, summary, skipped))
    return Valuation(
        settings=settings,
        provenance=replace(inputs.provenance, transforms=()),
        notes=notes,
        regions=inputs.regions,
        ratios=ratios,
        gaps=gaps,
        estimated=estimated,
        burden=burden,
        summary=summary,
        skipped=skipped,
    )


def _money_per_point(inputs: FundamentalsInputs) -> pd.Series:
    """Return a typical home's value over its price index, in the last period that has both."""
    prices = inputs.frames["price"]
    return (inputs.on("home_value", prices.index) / prices).ffill().iloc[-1]


def _notes(
    inputs: FundamentalsInputs, settings: ValuationSettings, summary: pd.DataFrame, skipped: Mapping[str, str]
) -> list[Note]:
    notes = []
    for measure in ("income", "rent"):
        if len(starts := summary.loc[summary["measure"] == measure, "estimated_from"].dropna()):
            text = (
                f"{measure.capitalize()}s are estimates from {periods.label(starts.min())} on: they are taken to "
                "grow, after inflation, as in the ten years before."
            )
            notes.append(Note(text, "estimated", "caution", "everyone", "carry_years"))
    if (summary["measure"] == "mortgage").any() and "mortgage_rate" not in inputs.frames:
        text = f"The mortgage rate is taken to be the long rate plus {settings.mortgage_margin:g} points."
        notes.append(Note(text, "assumed", "info", "everyone", "mortgage_margin"))
    if skipped:
        reason = next(iter(skipped.values()))
        text = reason if len(skipped) == 1 else f"{some_of(skipped)} are left out. For example, {reason}"
        notes.append(Note(text, "left-out"))
    return notes
