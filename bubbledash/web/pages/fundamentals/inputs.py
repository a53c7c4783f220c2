"""Choosing the inputs of `/fundamentals`: the US publishers' data, the user's own, or the simulated example."""

import shlex
from contextlib import suppress
from functools import cache
from typing import Any

from dash import html

from bubbledash.analytics.fundamentals import FundamentalsInputs, FundamentalsSettings, fundamentals_example
from bubbledash.analytics.fundamentals.inputs import REQUIRED, VARIABLES
from bubbledash.errors import BubbledashError, SettingsError
from bubbledash.panel.gazetteer import gazetteer
from bubbledash.panel.recipe import US_CPI, Recipe
from bubbledash.readers import ReadOptions
from bubbledash.readers.fundamentals.sources import GROUP
from bubbledash.reports import display, repeat
from bubbledash.services import fundamentals as service
from bubbledash.services.workspace import EXAMPLE as SIMULATED_PRICES
from bubbledash.web import components as ui
from bubbledash.web.components.controls import dropdown, field
from bubbledash.web.view import View

US, OWN, EXAMPLE = "us", "own", "example"
TEMPLATE_PATH = "/download/template/fundamentals.csv"
_SOURCES = {US: "United States and metros", OWN: "Your own regions", EXAMPLE: "Simulated example (not real)"}
_UNSET = "auto"
_HINTS = {
    "price": "Required. An index or a price.",
    "rent": "Required. An index or an amount.",
    "rate": "Required. A long rate, in per cent a year.",
    "expected_inflation": "Per cent a year. Leave out if the rate is real.",
    "cpi": "Leave out if prices, rents and incomes are real.",
    "income": "Optional. Annual figures will do.",
    "employment": "Optional. A level.",
    "population": "Optional. A level.",
}
_example = cache(fundamentals_example)


def _template_in_use(view: View) -> str | None:
    """The dataset that follows the user, if it is a filled template, as it is after an upload."""
    dataset = view.get("dataset")
    held = any(each.id == dataset for each in view.workspace.datasets())
    return dataset if held and service.is_template(view.workspace, dataset) else None


def _default_source(view: View) -> str:
    return OWN if _template_in_use(view) else EXAMPLE if service.missing_us_inputs(view.workspace) else US


def source(view: View) -> str:
    chosen = view.get("inputs") or _default_source(view)
    if chosen not in _SOURCES:
        raise SettingsError(f"'{chosen}' is not a choice for inputs. Choose from: {', '.join(_SOURCES)}.")
    return chosen


def _mapping(view: View) -> dict[str, str]:
    chosen = {variable: view.get(variable) for variable in VARIABLES}
    chosen["price"] = chosen["price"] or _template_in_use(view)
    return {variable: dataset for variable, dataset in chosen.items() if dataset and dataset != _UNSET}


def lacking(view: View) -> list[str]:
    """What the chosen inputs still need before there can be a result."""
    if (chosen := source(view)) != OWN:
        return service.missing_us_inputs(view.workspace) if chosen == US else []
    mapping = _mapping(view)
    if "price" in mapping and service.is_template(view.workspace, mapping["price"]):
        return []
    return [VARIABLES[variable] for variable in REQUIRED if variable not in mapping]


def inputs(view: View) -> FundamentalsInputs:
    if (chosen := source(view)) == OWN:
        return service.mapped_inputs(view.workspace, _mapping(view), view.get("national"))
    return service.us_inputs(view.workspace) if chosen == US else _example()


def region(view: View, given: FundamentalsInputs) -> str:
    """The chosen region; or the one that holds the place chosen on another page; or the nation."""
    series = view.get("series")
    if series in given.names:
        return series
    if series and view.dataset != SIMULATED_PRICES:
        with suppress(BubbledashError):
            place = gazetteer().get(view.workspace.stored_panel(view.dataset).regions.get(series, ""))
            for name, code in given.regions.items():
                if place and code in (place.code, place.parent):
                    return name
    with_rents = (name for name in (given.national, *given.names) if name in given.frames["rent"])
    return next((str(name) for name in with_rents if name in given.names), given.names[0])


def source_control(view: View) -> html.Div:
    options = [{"value": key, "label": label} for key, label in _SOURCES.items()]
    value = view.get("inputs") or _default_source(view)
    return field("inputs", "Data", dropdown("inputs", options, value), "", clears=("anchors",), wide=True)


def region_control(view: View) -> html.Div | None:
    try:
        given = inputs(view)
    except BubbledashError:
        return None
    chosen = region(view, given)
    view.shown["series"] = view.read.pop("series")
    names = sorted(given.names, key=lambda name: (name != given.national, name.casefold()))
    return field(
        "series", "Region", dropdown("series", [{"value": n, "label": n} for n in names], chosen), ""
    )


def us_download(view: View) -> Any:
    """In plain sight until the US data are there, and then folded away."""
    if (chosen := source(view)) == OWN:
        return None
    if not service.missing_us_inputs(view.workspace):
        busy = bool(view.workspace.downloads([GROUP]))
        button = ui.download_button(view, GROUP, "Check for newer data", primary=False, vintages=True)
        return ui.fold("The US data and their dates", button, opened=busy) if chosen == US else None
    button = ui.download_button(view, GROUP, "Download US prices, rents, incomes and rates")
    own = ui.view_button("Use your own regions instead", {"inputs": OWN}, "quiet")
    return ui.card("Get real results for the US and its large metros", button, own)


def own_data(view: View) -> Any:
    """The template, and a choice of library dataset for each variable."""
    if source(view) != OWN:
        return None
    mapping = _mapping(view)
    datasets = {dataset.id: dataset.name for dataset in view.workspace.datasets()}
    from_template = (
        "price" in mapping
        and mapping["price"] in datasets
        and service.is_template(view.workspace, mapping["price"])
    )
    controls = []
    for variable, label in VARIABLES.items():
        if variable == "price":
            choices = {_UNSET: datasets.get(_template_in_use(view) or "", "Choose a dataset")}
        elif from_template:
            choices = {_UNSET: "From the template"} | (
                {} if variable in REQUIRED else {service.LEFT_OUT: "Leave out"}
            )
        else:
            choices = {_UNSET: "Choose a dataset" if variable in REQUIRED else "Leave out"}
        choices |= {US_CPI: "US CPI (built in)"} if variable == "cpi" else {}
        title = label.removeprefix("the ").capitalize()
        controls.append(ui.choice_control(view, variable, title, choices | datasets, hint=_HINTS[variable]))
    with suppress(BubbledashError):
        rents = service.mapped_inputs(view.workspace, mapping).frames["rent"].columns
        nations = {_UNSET: "None: each stands alone", **{name: name for name in rents}}
        hint = "The region that holds the others and sets their interest rate."
        controls.append(ui.choice_control(view, "national", "Nation", nations, hint=hint))
    steps = [
        html.H3("Either fill in the template"),
        html.P(
            "It has a row for each region and period (1991, 1991H1 or 1991Q1). Replace its simulated figures, and "
            "leave blank what you don't have. The model needs about 15 years of half-yearly or quarterly data, or 25 "
            "to 35 of annual data."
        ),
        html.Div(
            [ui.download_link("Download the template", TEMPLATE_PATH), ui.upload_button()],
            className="downloads",
        ),
        html.H3("Or choose a dataset for each variable"),
        html.P(
            "Series are matched by region. A rate or price index with a single series serves every region."
        ),
        html.Div(controls, className="fields"),
    ]
    heading = None
    if missing := lacking(view):
        heading = ui.finding(
            "Bring your own regions, from any country", f"Still to choose: {display.in_words(missing)}."
        )
    return [heading, ui.fold("Your data", html.Div(steps, className="own-steps"), opened=True)]


def repeat_lines(view: View, settings: FundamentalsSettings) -> Any:
    """The command and the Python lines that give the same numbers, where files alone are enough."""
    chosen, files, options, flags = source(view), [], ReadOptions(), []
    advice, call = "Run either of these.", "fundamentals_example()"
    if chosen == EXAMPLE:
        flags = ["--example"]
    elif chosen == US:
        advice = "The command uses the library. In Python, data is a folder of the publishers' files."
        call = "read_fundamentals('data')"
    elif list(mapping := _mapping(view)) == ["price"]:
        dataset, national = view.workspace.dataset(mapping["price"]), view.get("national")
        files, options = [dataset.originals[0].name], ReadOptions.from_query(dataset.options)
        flags = [f"--national={national}"] if national else []
        arguments = options.changes() | ({"national": national} if national else {})
        advice, call = (
            "Run either of these beside the template.",
            f"read_fundamentals({files[0]!r}{repeat.keywords(arguments)})",
        )
    else:
        return None
    command = repeat.command_line("fundamentals", repeat.Source(files, options, Recipe()), settings)
    texts = (
        f"{command} {shlex.join(flags)}".strip(),
        f"import bubbledash as bd\n\nresult = bd.fundamentals(bd.{call}{repeat.keywords(settings.changes())})",
    )
    return ui.repeat_fold(advice, texts)


def waiting_for(view: View, missing: list[str]) -> Any:
    if source(view) == OWN:
        return None
    return ui.finding("The US data are not here yet", f"Still needed: {display.in_words(missing)}.")
