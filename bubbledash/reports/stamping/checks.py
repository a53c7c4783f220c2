"""The diagnostics and the robustness check, in plain sentences."""

from typing import Any

from bubbledash.analytics.core.significance import rejects
from bubbledash.analytics.stamping import Robustness, Stamps, diagnostics
from bubbledash.analytics.stamping.settings import METHODS
from bubbledash.reports import display
from bubbledash.reports.stamping.findings import allowances, method_line

_MOST = 0.75


def series_warnings(stamps: Stamps, series: Any, name: str) -> list[str]:
    """Return why the chosen method will over-reject for this series. Rechecked grades need no such warning."""
    if stamps.settings.recheck:
        return []
    return [*diagnostics.warnings(stamps.diagnostics.loc[[series]].set_axis([name]), stamps.settings)]


def recheck_finding(stamps: Stamps, series: Any, name: str) -> str:
    """Return whether the series' whole-sample verdict was rechecked, and what came of it."""
    row, settings = stamps.summary.loc[series], stamps.settings
    if not allowances(stamps, series):
        return f"The {METHODS[stamps.diagnostics.at[series, 'suggested']].lower()} suits {name} best"
    verb = "tests" if rejects(row["recheck_p_value"], settings.level) else "does not test"
    p = display.p_equals(row["recheck_p_value"])
    return f"Allowing for {allowances(stamps, series)}, {name} {verb} as explosive ({p})"


def diagnosis(stamps: Stamps, series: Any) -> list[tuple[str, str]]:
    """Return a topic and a sentence for each check."""
    row = stamps.diagnostics.loc[series]
    momentum = (
        f"correlation {display.number(row['autocorrelation'])}, {display.p_equals(row['autocorrelation_p'])}"
    )
    volatility, trend = display.p_equals(row["volatility_p"]), display.p_equals(row["trend_p"])
    return [
        (
            "Momentum",
            f"Price changes are related to earlier ones ({momentum}). The two sieves allow for that."
            if row["autocorrelation_p"] < diagnostics.SIGNIFICANCE
            else f"There is no clear sign that price changes carry over ({momentum}).",
        ),
        (
            "Volatility",
            f"It shifts to {display.number(row['volatility_ratio'], 1)} times its earlier size ({volatility}). "
            "The two wild bootstraps allow for that."
            if row["volatility_p"] < diagnostics.SIGNIFICANCE
            else f"There is no clear sign that it shifts ({volatility}).",
        ),
        (
            "Trend",
            f"Prices drift over the whole sample ({trend}), which alone can look explosive."
            if row["trend_p"] < diagnostics.SIGNIFICANCE
            else f"There is no clear drift over the whole sample ({trend}).",
        ),
        (
            "Seasons",
            "A pattern repeats each year, which can hide or split an episode."
            if row["seasonal"]
            else "No yearly pattern was found.",
        ),
    ]


def robustness_method_line(result: Robustness) -> str:
    return f"{len(result.variants)} variants of {method_line(result.settings)}"


def robustness_finding(result: Robustness, name: str) -> str:
    total = len(result.variants)
    for least, who in ((1.0, "Every variant able to test those dates finds"), (_MOST, "Most variants find")):
        if len(spells := result.spells(least)):
            ranges = [display.period_range(spell.start, spell.end) for spell in spells.itertuples()]
            unsure = int((~result.variants["explosive"].astype(bool)).sum())
            doubt = f", though {unsure} of the {total} cannot rule out chance" if unsure else ""
            return f"{who} {name} exuberant in {display.in_words(ranges, 3)}{doubt}"
    return f"No date of exuberance in {name} is shared by three quarters of the {total} variants"
