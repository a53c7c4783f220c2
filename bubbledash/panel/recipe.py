"""The transforms that the app and the command line apply before any analysis."""

import re
from collections.abc import Callable, Iterable
from typing import Any, Literal

from pydantic import field_validator

from bubbledash.notes import Note, grave
from bubbledash.panel import periods, transforms
from bubbledash.panel.core import Panel, as_panel
from bubbledash.panel.listing import some_of
from bubbledash.panel.periods import Frequency
from bubbledash.panel.regions import with_regions
from bubbledash.settings import Settings, option

US_CPI = "us-cpi"
AS_GIVEN = "none"

_US_REGIONS = ("state:", "metro:", "country:USA")
_NOT_NOMINAL = re.compile(r"(?<![a-z])(real(?![a-z]|.estate)|deflated|ratios?(?![a-z])|inflation.adj)", re.I)


class Recipe(Settings):
    """How a dataset is turned into the series that are tested."""

    deflate: str | None = option(
        None,
        "Inflation",
        "Automatic divides US nominal prices by US CPI and uses other data as given. "
        "Another dataset can serve as the price index.",
        choices={None: "Automatic", US_CPI: "Deflate by US CPI", AS_GIVEN: "Use as given"},
    )
    divide_by: str | None = option(
        None, "Divide by", "A dataset of rents or incomes: one series for all, or one for each region."
    )
    log: bool = option(False, "Take logs", "Tests for accelerating growth rates, not accelerating prices.")
    seasonal: bool = option(
        False, "Seasonally adjust", "Takes out the pattern that repeats each year, which can hide a signal."
    )
    frequency: Frequency | None = option(
        None,
        "Frequency",
        "Averages to a lower frequency. Incomplete periods are left out.",
        choices={None: "As published", **{f: f.capitalize() for f in Frequency if f is not Frequency.DAILY}},
    )
    gaps: Literal["fill", "longest"] = option(
        "fill",
        "Gaps",
        "Fills gaps of up to 3 months or 2 quarters by a straight line, or fills none. "
        "Where a gap remains, the longest unbroken stretch is used.",
        choices={"fill": "Fill short gaps", "longest": "Use the longest unbroken stretch"},
    )
    only: str | None = option(None, "Series", "The series to keep, separated by semicolons.")
    start: str | None = option(None, "From", "The first period, such as 1991, 1991Q1 or 1991-01.")
    end: str | None = option(None, "To", "The last period, such as 2019, 2019Q4 or 2019-12.")

    @field_validator("deflate", "divide_by", "only", "start", "end", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return join_names(value) or None
        return None if value is None else periods.label(value).strip() or None

    @property
    def series(self) -> list[str] | None:
        """The names in `only`, or None for all."""
        if self.only is None:
            return None
        names = re.split(r"(?<!\\);", self.only)
        return [name.strip().replace(r"\;", ";") for name in names if name.strip()]


def join_names(names: Iterable[Any]) -> str:
    """Series' names as a value for `only`."""
    return ";".join(str(name).replace(";", r"\;") for name in names)


def prepare(panel: Panel, recipe: Recipe, load: Callable[[str], Panel], cpi: Panel | None = None) -> Panel:
    """Selects, fills gaps, averages, deflates, divides, adjusts and takes logs, in that order.

    `load` turns the recipe's references into panels. `cpi` is a downloaded US CPI, used if it ends later than
    the one that ships. No series of the result has an interior gap.
    """
    panel = _matched(panel)
    deflator, why = (recipe.deflate, None) if recipe.deflate else _automatic_deflator(panel, recipe)
    fill = recipe.gaps == "fill"
    panel = transforms.select(panel, recipe.series, recipe.start, recipe.end)
    if fill:
        panel = transforms.fill_gaps(panel)
    if recipe.frequency:
        panel = transforms.to_frequency(panel, recipe.frequency)
    if deflator != AS_GIVEN and panel.traits.get("prices") in ("real", "ratio"):
        text = "These series are already real or a ratio; deflating them takes inflation out twice."
        why = grave(text, "inflation", "deflate")
    if why:
        panel = panel.transformed(panel.frame, None, why)
    if deflator != AS_GIVEN:
        by = transforms.us_cpi(cpi) if deflator == US_CPI else _matched(load(deflator))
        panel = transforms.deflate(panel, by, fill=fill)
    if recipe.divide_by:
        panel = transforms.divide(panel, _matched(load(recipe.divide_by)), fill=fill)
    panel = transforms.longest_stretch(panel)
    panel = transforms.seasonally_adjust(panel) if recipe.seasonal else _warn_of_seasons(panel)
    return transforms.log(panel) if recipe.log else panel


def _matched(panel: Panel) -> Panel:
    panel = as_panel(panel)
    return panel if "geography" in panel.traits else with_regions(panel)


def _automatic_deflator(panel: Panel, recipe: Recipe) -> tuple[str, str | None]:
    """US CPI for what is known to be US nominal prices, and what to tell the user about the choice."""
    prices, country = panel.traits.get("prices"), panel.traits.get("country")
    if recipe.divide_by or panel.provenance.simulated:
        return AS_GIVEN, None
    if kind := {"real": "real prices", "ratio": "ratios"}.get(prices or ""):
        return AS_GIVEN, f"The series are {kind}, and are used as given."
    if prices not in (None, "nominal"):
        return AS_GIVEN, grave("The series are not house prices, and are used as given.", "not-prices")
    codes = [panel.regions.get(name, "") for name in panel.frame.columns]
    us_regions = sum(code.startswith(_US_REGIONS) for code in codes) > len(codes) / 2
    if periods.is_dated(panel.frame.index) and country in (None, "USA"):
        if prices == "nominal" and (country or us_regions):
            return US_CPI, None
        levels = not (panel.frame.to_numpy() <= 0).any() and panel.traits.get("scale") != "log"
        local = us_regions and set(codes) != {"country:USA"}
        if local and levels and not _NOT_NOMINAL.search(panel.provenance.name):
            return US_CPI, (
                "The series are US regions and are assumed to be nominal prices, so they are deflated by US "
                "CPI. If they are real prices or ratios, set Inflation to 'Use as given' (--deflate none)."
            )
    caveat = "They are nominal, so" if prices else "If they are nominal,"
    return AS_GIVEN, grave(
        f"The data are used as given. {caveat} inflation alone can look like exuberance: "
        "choose a price index under Inflation (--deflate).",
        "inflation",
        "deflate",
    )


def _warn_of_seasons(panel: Panel) -> Panel:
    frequency, frame = panel.frequency, panel.frame
    if frequency is None or frequency is Frequency.DAILY:
        return panel
    # Shared among the series, so that a large panel without seasons seldom gets the warning.
    level = 0.01 / frame.shape[1]
    names = frame.columns[transforms.looks_seasonal(frame.to_numpy(), frequency.per_year, level)]
    if not len(names):
        return panel
    note = (
        f"{some_of(names)} look{'s' * (len(names) == 1)} seasonal, which can hide or split an episode. "
        "Use an adjusted series, or turn on Seasonally adjust (--seasonal)."
    )
    return panel.transformed(frame, None, Note(note, "seasonal", "caution", setting="seasonal"))
