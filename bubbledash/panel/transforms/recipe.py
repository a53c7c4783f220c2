"""The transforms that the app and the command line apply before any analysis."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Literal

from pydantic import field_validator

from bubbledash.errors import QuestionError
from bubbledash.geo.labels import some_places, with_place_names
from bubbledash.geo.level_maps import every_code
from bubbledash.geo.regions import with_regions
from bubbledash.notes import Note, as_notes, grave
from bubbledash.panel import periods, transforms
from bubbledash.panel.core import Panel, as_panel, with_traits, with_version_for_stages
from bubbledash.panel.inflation import deflation
from bubbledash.panel.inflation.country_indexes import country_code
from bubbledash.panel.inflation.deflation import AS_GIVEN, OWN_CPI, US_CPI, Deflators
from bubbledash.panel.periods import Frequency
from bubbledash.panel.traits import Traits
from bubbledash.panel.transforms.chaining import as_levels, chained, described
from bubbledash.panel.transforms.gaps import ENDS_EARLY, latest_stretch
from bubbledash.panel.transforms.place_level import at_level
from bubbledash.panel.transforms.selection import within_limits
from bubbledash.settings import Settings, option

__all__ = ["AS_GIVEN", "OWN_CPI", "US_CPI", "Recipe", "ask_before_testing", "join_names", "prepare"]


class Recipe(Settings):
    """How a dataset is turned into the series that are tested."""

    deflate: str | None = option(
        None,
        "Inflation",
        "Automatic divides nominal prices by their own country's consumer prices. "
        "Another dataset can serve as the price index.",
        choices={
            None: "Automatic",
            OWN_CPI: "Deflate by the country's CPI",
            US_CPI: "Deflate by US CPI",
            AS_GIVEN: "Use as given",
        },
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
        "Where a gap remains, the longest unbroken stretch is used. After filling, stages use the latest.",
        choices={"fill": "Fill short gaps", "longest": "Use the longest unbroken stretch"},
    )
    place_level: str | None = option(
        None,
        "Level of place",
        "Where the data have several, such as states and counties: one of them, or all. "
        "Automatic takes the one that maps best.",
    )
    only: str | None = option(None, "Series", "The series to keep, separated by semicolons.")
    start: str | None = option(None, "From", "The first period, such as 1991, 1991Q1 or 1991-01.")
    end: str | None = option(None, "To", "The last period, such as 2019, 2019Q4 or 2019-12.")
    chain: bool | None = option(
        None,
        "Chain into levels",
        "Turns growth rates, or an index with the previous period = 100, into price levels.",
        choices={None: "Automatic", True: "Yes", False: "No"},
    )
    country: str | None = option(
        None, "Country", "Whose consumer prices to use, where the data do not show it: a name or an ISO code."
    )
    index_end: Literal["stop", "extend"] | None = option(
        None,
        "If the price index ends first",
        "Leaves out the later periods, or assumes the last known inflation for up to three years.",
        choices={None: "Automatic", "stop": "Leave later periods out", "extend": "Assume the last inflation"},
    )

    @field_validator("country")
    @classmethod
    def _as_code(cls, country: str | None) -> str | None:
        return country_code(country) if country else None

    @field_validator("deflate", "divide_by", "place_level", "only", "start", "end", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return join_names(value) or None
        return None if value is None else periods.label(value).strip() or None

    @property
    def series(self) -> list[str] | None:
        """Return the names in `only`, or None for all."""
        if self.only is None:
            return None
        names = re.split(r"(?<!\\);", self.only)
        return [name.strip().replace(r"\;", ";") for name in names if name.strip()]


def join_names(names: Iterable[Any]) -> str:
    """Return series' names as a value for `only`."""
    return ";".join(str(name).replace(";", r"\;") for name in names)


def prepare(
    panel: Panel,
    recipe: Recipe,
    load: Callable[[str], Panel],
    deflators: Deflators | None = None,
) -> Panel:
    """Return one level of place chained, selected, filled, averaged, deflated, divided, adjusted and in logs.

    `load` turns the recipe's references into panels. `deflators` serve unless the recipe names an index. Where it
    leaves `chain`, `country` or `index_end` open, the panel's trait of that name decides. No series has an
    interior gap: each keeps its longest stretch, and `for_stages` gives the result with its latest instead.
    """
    deflators = deflators or Deflators()
    longest = _prepared(panel, recipe, load, deflators, transforms.longest_stretch)
    if recipe.gaps == "longest" or not any(note.kind == ENDS_EARLY for note in as_notes(longest.notes)):
        return longest
    return with_version_for_stages(longest, _prepared(panel, recipe, load, deflators, latest_stretch))


def _prepared(
    panel: Panel,
    recipe: Recipe,
    load: Callable[[str], Panel],
    deflators: Deflators,
    unbroken: Callable[[Panel], Panel],
) -> Panel:
    """Return `prepare`'s result, with `unbroken` choosing the stretch that a series with a gap keeps."""
    if recipe.country:
        panel = with_traits(panel, Traits(country=recipe.country))
    panel = within_limits(panel, recipe.series, recipe.start, recipe.end)
    panel = _matched(panel)
    selected = _selected(panel, recipe.series)
    panel, fill = with_place_names(at_level(panel, recipe.place_level, selected)), recipe.gaps == "fill"
    if recipe.chain or (recipe.chain is None and panel.known_traits.chain == "yes"):
        panel = chained(panel, fill, unbroken)
    deflator, why = _deflator(panel, recipe, deflators)
    panel = transforms.select(panel, selected, recipe.start, recipe.end)
    if fill:
        panel = transforms.fill_gaps(panel)
    if recipe.frequency:
        panel = transforms.to_frequency(panel, recipe.frequency)
    if why:
        panel = panel.transformed(panel.frame, None, why)
    end = recipe.index_end or panel.known_traits.index_end
    if deflator == OWN_CPI and deflators.chosen:
        panel = deflation.by_index(panel, _matched(deflators.chosen()), end, fill)
    elif deflator == OWN_CPI:
        american = "USA" in deflation.countries_of(panel).values()
        us_cpi = transforms.us_cpi(deflators.newer_us()) if american else None
        panel = deflation.by_own_country(panel, deflators.tables(), us_cpi, end, fill)
    elif deflator == US_CPI:
        panel = deflation.deflated(panel, transforms.us_cpi(deflators.newer_us()), end, fill)
    elif deflator != AS_GIVEN:
        panel = deflation.by_index(panel, _matched(load(deflator)), end, fill)
    if recipe.divide_by:
        panel = transforms.divide(panel, as_levels(_matched(load(recipe.divide_by))), fill=fill)
    panel = unbroken(panel)
    panel = transforms.seasonally_adjust(panel) if recipe.seasonal else _warn_of_seasons(panel)
    return transforms.log(panel) if recipe.log else panel


def ask_before_testing(panel: Panel, recipe: Recipe) -> None:
    """Raise `QuestionError` if the values look like changes, and no one has said whether to chain them."""
    traits = panel.known_traits
    if traits.form is not None and recipe.chain is None and traits.chain is None:
        answers = {"yes": "Chain them into price levels", "no": "Test them as they are"}
        form = described(panel, traits.form, traits.unit)
        raise QuestionError(f"These values look like {form}, not price levels.", "chain", answers)


def _matched(panel: Panel) -> Panel:
    panel = as_panel(panel)
    return panel if panel.known_traits.geography is not None else with_regions(panel)


def _selected(panel: Panel, names: list[str] | None) -> list[Any] | None:
    """Return the series that have these names, or whose places do, at any level."""
    if names is None:
        return None
    return list(transforms.select(replace(panel, regions=every_code(panel)), names).frame.columns)


def _deflator(panel: Panel, recipe: Recipe, deflators: Deflators) -> tuple[str, Note | None]:
    """Return the price index to use, and what to tell the user about the choice."""
    if recipe.deflate not in (None, AS_GIVEN) and panel.known_traits.prices in ("real", "ratio"):
        text = "These series are already real or a ratio; deflating them takes inflation out twice."
        return str(recipe.deflate), grave(text, "inflation", "deflate")
    if recipe.deflate or recipe.divide_by or panel.provenance.simulated:
        return recipe.deflate or AS_GIVEN, None
    return deflation.automatic(panel, deflators, country_given=bool(recipe.country))


def _warn_of_seasons(panel: Panel) -> Panel:
    frequency, frame = panel.frequency, panel.frame
    if frequency is None or frequency is Frequency.DAILY:
        return panel
    # Shared among the series, so that a large panel without seasons seldom gets the warning.
    level = 0.01 / frame.shape[1]
    names = frame.columns[transforms.looks_seasonal(frame.to_numpy(), frequency.per_year, level)]
    if not len(names):
        return panel
    verb = "looks" if len(names) == 1 else "look"
    note = (
        f"{some_places(panel, names)} {verb} seasonal, which can hide or split an episode. "
        "Use an adjusted series, or turn on Seasonally adjust (--seasonal)."
    )
    return panel.transformed(frame, None, Note(note, "seasonal", "caution", setting="seasonal"))
