"""The answers that a dataset remembers, and the route that gives or withdraws one."""

from typing import Any

from dash import html
from flask import Blueprint, request

from bubbledash.errors import SettingsError
from bubbledash.panel.inflation.country_indexes import country_code, country_name
from bubbledash.web import components as ui
from bubbledash.web.framework.view import View
from bubbledash.web.pages.data.state import PATH
from bubbledash.web.server import context

blueprint = Blueprint("answers", __name__, url_prefix=PATH)

_ANSWERS = {
    "chain": {
        "yes": "The values are changes, and are chained into levels.",
        "no": "The values are tested as given.",
    },
    "index_end": {
        "stop": "Periods after the price index ends are left out.",
        "extend": "After the price index ends, its last inflation rate is assumed.",
    },
}


@blueprint.post("/<dataset>/answer/<any(chain, index_end, country, kind):setting>")
def answer(dataset: str, setting: str) -> Any:
    workspace, value = context.workspace(), request.args.get("value") or None
    found = workspace.dataset(dataset)
    if setting == "kind":
        workspace.editor.edit(dataset, found.name, value or "unknown", found.corrections)
    elif setting == "country":
        workspace.editor.set_traits(dataset, country=value and country_code(value))
        # The user asked for inflation to be taken out.
        if value and found.kind == "unknown":
            workspace.editor.edit(dataset, found.name, "nominal", found.corrections)
    elif value is None or value in _ANSWERS[setting]:
        workspace.editor.set_traits(dataset, **{setting: value})
    else:
        raise SettingsError(f"'{value}' is not an answer. Choose from: {', '.join(_ANSWERS[setting])}.")
    return workspace.chooser.with_notices({"view": {"answer": None}})


def answers_card(view: View) -> html.Section | None:
    dataset = view.workspace.dataset(view.get("show"))
    said = {name: texts[dataset.traits[name]] for name, texts in _ANSWERS.items() if name in dataset.traits}
    if country := dataset.traits.get("country"):
        said["country"] = f"The country is {country_name(country)}."
    rows = []
    for setting, text in said.items():
        post = {"data-post": f"{PATH}/{dataset.id}/answer/{setting}", "aria-label": f"Ask again: {text}"}
        forget = html.Button("Ask again", className="quiet", type="button", **post)
        rows.append(
            html.Li(
                [html.Span(text), html.Div(forget) if view.workspace.rights.may_change(dataset) else None]
            )
        )
    return ui.card("Remembered answers", html.Ul(rows, className="rows")) if rows else None
