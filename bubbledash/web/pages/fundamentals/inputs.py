"""The controls and notices of `/fundamentals` for its inputs."""

from contextlib import suppress
from typing import Any

from dash import html

from bubbledash.analytics.fundamentals.inputs import REQUIRED, VARIABLES
from bubbledash.analytics.monitor.economy import last_months
from bubbledash.errors import BubbledashError
from bubbledash.methods.auditing import library_command
from bubbledash.methods.fundamentals_inputs import (
    DATASET,
    EXAMPLE,
    IVX,
    OWN,
    SHI,
    SOURCES,
    UNSET,
    US,
    VALUATION,
    asked_region,
    chosen_datasets,
    inputs,
    model,
    names,
    obstacle,
    region,
    source,
    template_in_use,
)
from bubbledash.panel import periods
from bubbledash.panel.transforms.recipe import US_CPI
from bubbledash.readers import ReadOptions
from bubbledash.readers.fundamentals.matching import is_american
from bubbledash.readers.fundamentals.sources import GROUP
from bubbledash.reports import display
from bubbledash.reports.exports import repeat
from bubbledash.services.inputs.presets import LEFT_OUT
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.services.workspace import EXAMPLE as SIMULATED_PRICES
from bubbledash.settings import Settings
from bubbledash.web import components as ui
from bubbledash.web.components.controls import dropdown, field
from bubbledash.web.components.data_controls import series_list
from bubbledash.web.framework.view import View

TEMPLATE_PATH = "/download/template/fundamentals.csv"
_NEEDS = {
    VALUATION: "prices can be set against incomes or rents",
    IVX: "PSY-IVX can run",
    SHI: "the present-value model can run",
}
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


def needed(view: View) -> Any:
    """Return the title and the means to supply what the inputs lack, or None if there can be a result."""
    chosen, key = source(view), model(view)
    if chosen == US and (missing := view.workspace.inputs.missing_from_us_preset()):
        return ui.finding("The US data are not here yet", f"Still needed: {display.in_words(missing)}.")
    if chosen == OWN and (missing := _still_to_choose(view)):
        return ui.finding("Bring your own regions", f"Still to choose: {display.in_words(missing)}.")
    if chosen != DATASET:
        return None
    error = obstacle(view, key)
    if error is None:
        return _lacking_in_region(view, key)
    download = ui.download_button(view, error.download, "Download what is needed") if error.download else None
    title = f"These data need more before {_NEEDS[key]}"
    return [ui.finding(title, str(error)), download, _ways_on(view, key)]


def _lacking_in_region(view: View, key: str) -> Any:
    """Return what the model lacks for the chosen region, if it has what it needs only for others."""
    if key == VALUATION or not view.get("series"):
        return None
    given = inputs(view)
    asked = view.asked_series()
    if asked is None or asked_region(view, given):
        return None
    covered = f"It has them for {display.count(len(given.names), 'other region')}: choose one under Region."
    title = f"This model lacks rents or an interest rate for {view.names[asked]}"
    return [ui.finding(title, covered), _ways_on(view, key)]


def _ways_on(view: View, key: str) -> html.Div:
    """Return the buttons that give a model other inputs, or other data."""
    buttons: list[Any] = []
    # The chosen dataset may itself be an input, so the way back to the prices is offered.
    prices = view.workspace.default_dataset()
    if prices not in (view.dataset, SIMULATED_PRICES):
        buttons.append(ui.view_button(f"Open {view.workspace.dataset(prices).name}", {"dataset": prices}))
    if key != VALUATION:
        buttons.append(ui.view_button("See the US and its metros", {"inputs": US}))
    if view.dataset != SIMULATED_PRICES:
        buttons.append(
            html.A("Choose inputs", href=view.link("/data", show=view.dataset), className="button")
        )
    buttons += [ui.upload_button(), ui.view_button("See a simulated example", {"inputs": EXAMPLE}, "quiet")]
    return html.Div(buttons, className="downloads")


def _still_to_choose(view: View) -> list[str]:
    mapping = chosen_datasets(view)
    if "price" in mapping and view.workspace.inputs.is_template(mapping["price"]):
        return []
    required = ("price",) if model(view) == VALUATION and "income" in mapping else REQUIRED
    return [VARIABLES[variable] for variable in required if variable not in mapping]


def stand_in(view: View) -> Any:
    """Return a notice if the page shows other data, or another region, than those that were chosen."""
    chosen, key = source(view), model(view)
    if chosen in (US, EXAMPLE) and not view.get("inputs") and view.dataset != SIMULATED_PRICES:
        return ui.alert(f"This is not your dataset. {obstacle(view, key)}", "info")
    if chosen == DATASET and view.get("series") and not asked_region(view, inputs(view)):
        asked = view.asked_series()
        name = display.shortened(view.get("series") if asked is None else view.names[asked], 60)
        return ui.alert(f"This model has no data for “{name}”, so another region is shown.", "info")
    return None


def whole_nation(view: View) -> Any:
    """Return a button that opens the United States, for a dataset of its regions alone, or one that leads back."""
    if view.get("inputs") in (US, EXAMPLE) and view.dataset != SIMULATED_PRICES:
        return ui.view_button("Back to your dataset", {"inputs": None, "average_since": None}, "quiet")
    if source(view) != DATASET:
        return None
    with suppress(BubbledashError):
        given = inputs(view)
        if not is_american(view.panel) or len(given.names) == 1 or given.national in given.names:
            return None
        if not _us_preset_is_current(view):
            return html.A("See the whole US", href=view.link("/whole"), className="quiet")
        changes = {"inputs": US}
        # Gaps from averages that start in different years cannot be compared.
        if model(view) == VALUATION and not view.get("average_since"):
            changes["average_since"] = periods.label(given.frames["price"].index[0])
        return ui.view_button("See the whole US", changes, "quiet")
    return None


def _us_preset_is_current(view: View) -> bool:
    if view.workspace.inputs.missing_from_us_preset():
        return False
    preset = view.workspace.inputs.us_preset()
    ends = (preset.frames["price"][preset.national].dropna().index, view.panel.frame.index)
    return bool(last_months(ends[0])[-1] >= last_months(ends[1])[-1] - 2)


def source_control(view: View) -> html.Div:
    options = [{"value": key, "label": label} for key, label in SOURCES.items()]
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
    if source(view) == DATASET and _lacking_in_region(view, model(view)):
        chosen = str(view.asked_series())
        shown = shown | {chosen: view.names[view.asked_series()]}
    view.shown_by_control("series")
    return series_list(shown, chosen, "Region", inputs(view).regions)


def us_download(view: View) -> Any:
    """Return the button for the US data: in plain sight until they are there, and then folded away."""
    chosen = source(view)
    if chosen == OWN or (chosen == DATASET and view.dataset != SIMULATED_PRICES):
        return None
    if not view.workspace.inputs.missing_from_us_preset():
        busy = bool(view.workspace.downloads.outcomes([GROUP]))
        button = ui.download_button(view, GROUP, "Check for newer data", primary=False, vintages=True)
        return ui.fold("The US data and their dates", button, opened=busy) if chosen == US else None
    button = ui.download_button(view, GROUP, "Download US prices and rents")
    own = ui.view_button("Use your own regions", {"inputs": OWN}, "quiet")
    return ui.card("Get real results", button, own)


def own_data(view: View) -> Any:
    """Return the template, and a choice of library dataset for each variable."""
    if source(view) != OWN:
        return None
    mapping = chosen_datasets(view)
    datasets = {dataset.id: dataset.name for dataset in view.workspace.datasets()}
    from_template = (
        "price" in mapping
        and mapping["price"] in datasets
        and view.workspace.inputs.is_template(mapping["price"])
    )
    controls = []
    for variable, label in VARIABLES.items():
        if variable == "price":
            choices = {UNSET: datasets.get(template_in_use(view) or "", "Choose a dataset")}
        elif from_template:
            choices = {UNSET: "From the template"} | ({} if variable in REQUIRED else {LEFT_OUT: "Leave out"})
        else:
            choices = {UNSET: "Choose a dataset" if variable == "price" else "None"}
        choices |= {US_CPI: "US CPI (built in)"} if variable == "cpi" else {}
        title = label.removeprefix("the ").capitalize()
        controls.append(ui.choice_control(view, variable, title, choices | datasets, hint=_HINTS[variable]))
    with suppress(BubbledashError):
        rents = view.workspace.inputs.mapped(mapping).frames["rent"].columns
        nations = {UNSET: "None: each stands alone", **{name: name for name in rents}}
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


def repeat_lines(view: View, name: str, function: str, settings: Settings, date: str | None = None) -> Any:
    """Return the command that the download of this name records, and Python lines where files alone are enough."""
    advice, texts = "Run the command on the same library.", [library_command(view, name)]
    reading, where = _reading(view)
    if reading:
        until = f".until({date!r})" if date else ""
        call = f"bd.{function}(bd.{reading}{repeat.keywords(settings.changes())}){until}"
        texts.append(f"import bubbledash as bd\n\nresult = {call}")
    return ui.repeat_fold(f"{advice} {where}".strip(), texts)


def _reading(view: View) -> tuple[str, str]:
    """Return the Python call that gives the view's inputs and where to run it, or blanks if there is none."""
    chosen = source(view)
    if chosen == EXAMPLE:
        return "fundamentals_example()", ""
    if chosen == US:
        return "read_fundamentals('data')", "In Python, data is a folder of the publishers' files."
    if chosen != OWN or list(chosen_datasets(view)) != ["price"]:
        return "", ""
    dataset = view.workspace.dataset(chosen_datasets(view)["price"])
    options = ReadOptions.from_query(dataset.options).changes()
    if view.get("national", UNSET) != UNSET:
        options["national"] = view.get("national")
    return (
        f"read_fundamentals({dataset.originals[0].name!r}{repeat.keywords(options)})",
        "Run the Python beside the template.",
    )
