"""What `/fundamentals` shows: the model, the region, and the inputs, which by default follow the dataset."""

from contextlib import suppress
from functools import cache
from typing import Any

from dash import html

from bubbledash.analytics.fundamentals import FundamentalsInputs, FundamentalsSettings, fundamentals_example
from bubbledash.analytics.fundamentals.inputs import REQUIRED, VARIABLES
from bubbledash.errors import BubbledashError
from bubbledash.geo.gazetteer import gazetteer
from bubbledash.geo.regions import display_names
from bubbledash.panel.transforms.recipe import US_CPI, Recipe
from bubbledash.readers import ReadOptions
from bubbledash.readers.fundamentals.sources import GROUP
from bubbledash.reports import display
from bubbledash.reports.exports import repeat
from bubbledash.services.inputs import drivers
from bubbledash.services.inputs import present_value as service
from bubbledash.services.inputs.drivers import MissingInputError
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.services.workspace import EXAMPLE as SIMULATED_PRICES
from bubbledash.settings import Settings
from bubbledash.web import components as ui
from bubbledash.web.components.controls import dropdown, field
from bubbledash.web.components.data_controls import series_list
from bubbledash.web.framework.view import View

VALUATION, IVX, SHI = "valuation", "psy-ivx", "shi"
DATASET, US, OWN, EXAMPLE = "dataset", "us", "own", "example"
TEMPLATE_PATH = "/download/template/fundamentals.csv"
MODELS = {VALUATION: "Valuation", IVX: "PSY-IVX", SHI: "Present value (Shi)"}
_SOURCES = {
    DATASET: "The chosen dataset",
    US: "United States and metros",
    OWN: "A dataset for each variable",
    EXAMPLE: "Simulated example (not real)",
}
_NEEDS = {
    VALUATION: "prices can be set against incomes or rents",
    IVX: "PSY-IVX can run",
    SHI: "the present-value model can run",
}
_UNSET = "auto"
_HINTS = {
    "price": "Required. An index or a price.",
    "rent": "An index or an amount.",
    "rate": "A long rate, in per cent a year.",
    "expected_inflation": "Per cent a year. Leave out if the rate is real.",
    "cpi": "Leave out if prices, rents and incomes are real.",
    "income": "Annual figures will do.",
    "employment": "A level.",
    "population": "A level.",
}
_example = cache(fundamentals_example)


def _template_in_use(view: View) -> str | None:
    """Return the chosen dataset if it is a filled template."""
    dataset = view.get("dataset")
    held = any(each.id == dataset for each in view.workspace.datasets())
    return dataset if held and service.is_template(view.workspace, dataset) else None


def model(view: View) -> str:
    """Return the chosen model. An address with none, but with settings of Shi's, asks for that."""
    if view.get("model"):
        return view.choice("model", MODELS)
    own = FundamentalsSettings.model_fields.keys() - Recipe.model_fields.keys()
    return SHI if any(view.get(name) for name in own) else VALUATION


def _of_dataset(view: View) -> FundamentalsInputs:
    return drivers.dataset_inputs(view.workspace, view.dataset, view.settings(Recipe))


def _for_model(given: FundamentalsInputs, key: str) -> FundamentalsInputs:
    return given if key == VALUATION else drivers.with_rents(given, real=key == SHI)


def _obstacle(view: View, key: str) -> MissingInputError | None:
    """Return what keeps a model from using the chosen dataset, if anything does."""
    try:
        _for_model(_of_dataset(view), key)
    except MissingInputError as error:
        return error
    except BubbledashError:
        pass  # shown when the inputs are asked for
    return None


def source(view: View, key: str | None = None) -> str:
    """Return where the inputs come from. The US data stand in for a dataset that has no rents."""
    if view.get("inputs"):
        return view.choice("inputs", _SOURCES)
    key, has_us = key or model(view), not service.missing_us_inputs(view.workspace)
    if view.dataset == SIMULATED_PRICES:
        return US if has_us else EXAMPLE
    if _template_in_use(view):
        return OWN
    if key == VALUATION or not _obstacle(view, key):
        return DATASET
    # An address that names no model, such as a bare download, always has a result.
    return US if has_us else DATASET if view.get("model") or key == IVX else EXAMPLE


def _mapping(view: View) -> dict[str, str]:
    chosen = {variable: view.get(variable) for variable in VARIABLES}
    chosen["price"] = chosen["price"] or _template_in_use(view)
    return {variable: dataset for variable, dataset in chosen.items() if dataset and dataset != _UNSET}


def needed(view: View) -> Any:
    """Return the title and the means to supply what the inputs lack, or None if there can be a result."""
    chosen, key = source(view), model(view)
    if chosen == US and (missing := service.missing_us_inputs(view.workspace)):
        return ui.finding("The US data are not here yet", f"Still needed: {display.in_words(missing)}.")
    if chosen == OWN and (missing := _still_to_choose(view)):
        return ui.finding("Bring your own regions", f"Still to choose: {display.in_words(missing)}.")
    if chosen != DATASET or not (error := _obstacle(view, key)):
        return None
    download = ui.download_button(view, error.download, "Download what is needed") if error.download else None
    others = [ui.upload_button(), ui.view_button("See a simulated example", {"inputs": EXAMPLE}, "quiet")]
    # An uploaded input becomes the chosen dataset, so the way back to the prices is offered.
    if (prices := view.workspace.default_dataset()) not in (view.dataset, SIMULATED_PRICES):
        others.insert(0, ui.view_button(f"Open {view.workspace.dataset(prices).name}", {"dataset": prices}))
    return [
        ui.finding(f"These data need more before {_NEEDS[key]}", str(error)),
        download,
        html.Div(others, className="downloads"),
    ]


def _still_to_choose(view: View) -> list[str]:
    mapping = _mapping(view)
    if "price" in mapping and service.is_template(view.workspace, mapping["price"]):
        return []
    required = ("price",) if model(view) == VALUATION and "income" in mapping else REQUIRED
    return [VARIABLES[variable] for variable in required if variable not in mapping]


def inputs(view: View, key: str | None = None) -> FundamentalsInputs:
    """Return the inputs for a model, by default the chosen one."""
    key = key or model(view)
    if (chosen := source(view, key)) == DATASET:
        return _for_model(_of_dataset(view), key)
    if chosen == OWN:
        return service.mapped_inputs(view.workspace, _mapping(view), view.get("national"))
    return service.us_inputs(view.workspace) if chosen == US else _example()


def names(view: View) -> dict[str, str]:
    """Return the name to show for each region."""
    given = inputs(view)
    return display_names({} if source(view) in (US, EXAMPLE) else given.regions, given.names)


def _asked(view: View, given: FundamentalsInputs, key: str | None = None) -> str | None:
    """Return the region that the URL names, or the one that holds the place chosen on another page."""
    if (series := view.get("series")) in given.names or not series:
        return series
    with suppress(BubbledashError):
        asked = view.asked_series()
        if source(view, key) == DATASET:
            return str(asked) if str(asked) in given.names else None
        place = gazetteer().get(view.panel.regions.get(asked, ""))
        for name, code in given.regions.items():
            if place and code in (place.code, place.parent) and not view.panel.provenance.simulated:
                return name
    return None


def region(view: View, key: str | None = None) -> str:
    """Return the region asked for; or else the nation, or the one that the dataset's pages open on."""
    given = inputs(view, key)
    if asked := _asked(view, given, key):
        return asked
    covered = list(dict.fromkeys([*given.having("income"), *given.having("rent")])) or given.names
    if source(view, key) == DATASET:
        return str(view.series(covered))
    return given.national if given.national in covered else covered[0]


def stand_in(view: View) -> Any:
    """Return a notice if the page shows other data, or another region, than those that were chosen."""
    chosen, key = source(view), model(view)
    if chosen in (US, EXAMPLE) and not view.get("inputs") and view.dataset != SIMULATED_PRICES:
        return ui.alert(f"This is not your dataset. {_obstacle(view, key)}", "info")
    if chosen == DATASET and view.get("series") and not _asked(view, inputs(view)):
        asked = view.asked_series()
        name = display.shortened(view.get("series") if asked is None else view.names[asked], 60)
        return ui.alert(f"This model has no data for “{name}”, so another region is shown.", "info")
    return None


def whole_nation(view: View) -> Any:
    """Return a button that opens the United States, for a dataset of its regions alone."""
    if source(view) != DATASET or service.missing_us_inputs(view.workspace):
        return None
    with suppress(BubbledashError):
        if (given := inputs(view)).national and given.national not in given.names:
            return ui.view_button("See the whole US", {"inputs": US, "series": None}, "quiet")
    return None


def source_control(view: View) -> html.Div:
    options = [{"value": key, "label": label} for key, label in _SOURCES.items()]
    return field(
        "inputs", "Inputs", dropdown("inputs", options, source(view)), "", clears=("anchors",), wide=True
    )


def region_control(view: View) -> html.Div | None:
    try:
        shown, chosen = names(view), region(view)
    except BubbledashError:
        return None
    except NotReadyError:
        view.poll("choosing a region")
        return None
    view.shown["series"] = view.read.pop("series")
    return series_list(shown, chosen, "Region")


def us_download(view: View) -> Any:
    """Return the button for the US data: in plain sight until they are there, and then folded away."""
    if (chosen := source(view)) in (DATASET, OWN):
        return None
    if not service.missing_us_inputs(view.workspace):
        busy = bool(view.workspace.downloads([GROUP]))
        button = ui.download_button(view, GROUP, "Check for newer data", primary=False, vintages=True)
        return ui.fold("The US data and their dates", button, opened=busy) if chosen == US else None
    button = ui.download_button(view, GROUP, "Download US prices and rents")
    own = ui.view_button("Use your own regions", {"inputs": OWN}, "quiet")
    return ui.card("Get real results", button, own)


def own_data(view: View) -> Any:
    """Return the template, and a choice of library dataset for each variable."""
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
            choices = {_UNSET: "Choose a dataset" if variable == "price" else "None"}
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
    return ui.fold("Your data", html.Div(steps, className="own-steps"), opened=True)


def repeat_lines(view: View, command: str, function: str, settings: Settings) -> Any:
    """Return the command and the Python lines that give the same numbers, where files alone are enough."""
    chosen, python = source(view), "import bubbledash as bd\n\nresult = bd.{}(bd.{}{})"
    arguments = repeat.keywords(settings.changes())
    if chosen in (US, EXAMPLE):
        call = "read_fundamentals('data')" if chosen == US else "fundamentals_example()"
        advice = "Here data is a folder of the publishers' files." if chosen == US else "Run this in Python."
        return ui.repeat_fold(advice, [python.format(function, call, arguments)])
    if chosen == OWN and list(_mapping(view)) != ["price"]:
        return None
    dataset = view.workspace.dataset(_mapping(view)["price"] if chosen == OWN else view.dataset)
    files, options = [each.name for each in dataset.originals], ReadOptions.from_query(dataset.options)
    if chosen == OWN:
        national = {"national": name} if (name := view.get("national")) else {}
        call = f"read_fundamentals({files[0]!r}{repeat.keywords(options.changes() | national)})"
        return ui.repeat_fold("Run this beside the template.", [python.format(function, call, arguments)])
    recipe = view.settings(Recipe).replace(divide_by=None, log=False)
    # `bubbledash fundamentals` reads whole sets of inputs, and no file of prices alone.
    if command == "fundamentals" or not dataset.repeatable or recipe.deflate not in Recipe.choices("deflate"):
        return None
    line = repeat.command_line(command, repeat.Source(files, options, recipe), settings)
    return ui.repeat_fold(
        "Run this beside the original file. It takes the other inputs from the library.", [line]
    )
