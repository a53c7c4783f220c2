"""`/fundamentals`: whether incomes, rents and interest rates account for prices, by the chosen model."""

from typing import Any

from dash import html

from bubbledash.methods import fundamentals_inputs
from bubbledash.readers.fundamentals.template import template
from bubbledash.web import components as ui
from bubbledash.web.components.controls import dropdown, field
from bubbledash.web.framework.page import Page, Section
from bubbledash.web.framework.view import View
from bubbledash.web.pages.fundamentals import inputs as data
from bubbledash.web.pages.fundamentals import ivx, present_value, valuation
from bubbledash.web.server import routes

# Each has `SETTINGS`, `result_of`, and the sections `overview`, `detail`, `regions` and `takeaway`.
_VIEWS = {
    fundamentals_inputs.VALUATION: valuation,
    fundamentals_inputs.IVX: ivx,
    fundamentals_inputs.SHI: present_value,
}
_SETTINGS = {name for each in _VIEWS.values() for name in each.SETTINGS.model_fields}


def controls(view: View) -> Any:
    options = [{"value": key, "label": label} for key, label in fundamentals_inputs.MODELS.items()]
    model = field(
        "model",
        "Model",
        dropdown("model", options, fundamentals_inputs.model(view)),
        "",
        clears=sorted(_SETTINGS),
    )
    kind = _VIEWS[fundamentals_inputs.model(view)].SETTINGS
    preset = ui.setting_controls(view, kind, "preset", hints=False) if kind.PRESETS else None
    chosen = (
        ui.dataset_control(view)
        if fundamentals_inputs.source(view) == fundamentals_inputs.DATASET
        else data.source_control(view)
    )
    return ui.toolbar(chosen, data.region_control(view), model, preset, data.whole_nation(view))


def overview(view: View) -> Any:
    if needed := data.needed(view):
        return needed
    shown = _VIEWS[fundamentals_inputs.model(view)]
    result, series = shown.result_of(view), fundamentals_inputs.region(view)
    name = fundamentals_inputs.names(view)[series]
    if series in result.skipped:
        reason = result.skipped[series].replace(series, name, 1)
        return ui.finding(f"{name} could not be analysed", reason, provenance=result.provenance)
    parts = [data.stand_in(view), *shown.overview(result, series, name)]
    return html.Div(parts, className="stack follows-series fundamentals", **{"data-chosen": series})


def _section(name: str) -> Section:
    """Return the section of that name from the chosen model, drawn once the inputs are there."""
    return lambda view: (
        None if data.needed(view) else getattr(_VIEWS[fundamentals_inputs.model(view)], name)(view)
    )


def settings(view: View) -> Any:
    kind, of_dataset = (
        _VIEWS[fundamentals_inputs.model(view)].SETTINGS,
        fundamentals_inputs.source(view) == fundamentals_inputs.DATASET,
    )
    fold = ui.settings_fold(view, kind, without=("preset", "divide_by", "log"), recipe=of_dataset)
    return [ui.toolbar(data.source_control(view), ui.upload_button()) if of_dataset else None, fold]


def _register(app: Any) -> None:
    @app.server.get(data.TEMPLATE_PATH)
    def fundamentals_template() -> Any:
        return routes.attachment(template().encode(), "fundamentals-template", "csv")


PAGE = Page(
    "/fundamentals",
    "Fundamentals",
    order=5,
    sections=[
        controls,
        overview,
        data.own_data,
        data.us_download,
        _section("detail"),
        _section("regions"),
        settings,
        _section("takeaway"),
    ],
    register=_register,
)
