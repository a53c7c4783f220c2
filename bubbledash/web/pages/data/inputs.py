"""A dataset's inputs, the means to change them, and what uses the dataset."""

from typing import Any

from dash import html
from flask import Blueprint, request

from bubbledash.errors import BubbledashError
from bubbledash.readers.fundamentals.matching import NOMINAL, REAL
from bubbledash.services.inputs.resolution import Supply
from bubbledash.services.inputs.roles import DEFLATOR, ROLES, Role, role_of
from bubbledash.services.inputs.suggestions import as_input, takes_inputs
from bubbledash.services.library.datasets import Dataset
from bubbledash.services.workspace.choosing import DEFAULT, NONE, names_of
from bubbledash.web import components as ui
from bubbledash.web.framework.view import View, with_query
from bubbledash.web.pages.data.buttons import actions
from bubbledash.web.pages.data.consequences import listed
from bubbledash.web.pages.data.state import CHOOSING, CLOSED, PATH
from bubbledash.web.server import context

blueprint = Blueprint("inputs", __name__, url_prefix=PATH)

_NOT_CHOOSING = dict.fromkeys(CHOOSING)
_UNCHANGED = "unchanged"


@blueprint.post("/<dataset>/input/<key>")
def choose(dataset: str, key: str) -> Any:
    role, given = role_of(key), request.args
    changed = context.workspace().chooser.choose(
        dataset,
        role,
        given.get("use", DEFAULT),
        given.get("money") or None,
        publish=given.get("publish") == "yes",
        confirmed=given.get("confirmed"),
    )
    return {"view": _NOT_CHOOSING, "notice": f"Changed the {role.noun} of '{changed.name}'."}


def inputs_card(view: View) -> html.Section | None:
    dataset = view.workspace.dataset(view.get("show"))
    if not (takes_inputs(dataset) or dataset.inputs):
        return None
    template = view.workspace.inputs.is_template(dataset.pinned)
    rows = [_row(view, dataset, role) for role in ROLES.values() if role.key == DEFLATOR or not template]
    subtitle = "Everyone who sees this dataset gets its numbers from these."
    return ui.card("Inputs", html.Ul(rows, className="inputs"), subtitle=subtitle)


def uses_card(view: View) -> html.Section | None:
    lines = view.workspace.dependents.of(view.get("show")).lines
    return ui.card("Used by", listed(lines)) if lines else None


def _row(view: View, dataset: Dataset, role: Role) -> html.Li:
    parts = [html.Strong(role.label), html.Div(_filled_by(view, dataset, role), className="sources")]
    if not view.workspace.rights.may_change(dataset) or _needs_none(dataset, role):
        return html.Li(parts)
    if view.get("input") == role.key:
        return html.Li([*parts, _form(view, dataset, role)])
    change = ui.view_button("Change", _NOT_CHOOSING | {"input": role.key}, "quiet")
    setattr(change, "aria-label", f"Change the {role.noun}")
    return html.Li([*parts, change])


def _needs_none(dataset: Dataset, role: Role) -> bool:
    return role.key == DEFLATOR and dataset.kind in (REAL, "ratio") and not dataset.choice(role.key).datasets


def _filled_by(view: View, dataset: Dataset, role: Role) -> list[Any]:
    if _needs_none(dataset, role):
        return [html.Span("Not needed: inflation is out already", className="remark")]
    try:
        supplies = view.workspace.inputs.supplies(dataset.pinned, role)
    except BubbledashError as error:
        return [ui.alert(str(error))]
    choice = dataset.choice(role.key)
    if supplies:
        return [_supply(view, dataset, role, each) for each in supplies]
    if choice.datasets and choice.with_default and role.key == DEFLATOR and "country" not in dataset.traits:
        return [html.Span("A table of countries, once the country is known", className="remark")]
    if choice.datasets and not choice.with_default:
        return [
            html.Span(f"'{choice.datasets[0].name}', which has none of these regions", className="remark")
        ]
    return [html.Span("None" if choice.with_default else "None, by choice", className="remark")]


def _supply(view: View, dataset: Dataset, role: Role, supply: Supply) -> html.Div:
    source, name = supply.dataset, html.Span(supply.name[:1].upper() + supply.name[1:])
    if source and dataset.may_use(source):
        name = ui.view_button(source.name, CLOSED | {"show": source.id}, "quiet")
    chosen = [each for each in dataset.choice(role.key).datasets if source and each.id == source.id]
    facts = ["chosen" if chosen else "default"]
    if chosen and chosen[0].money:
        facts.append(chosen[0].money)
    if source:
        facts.append(f"to {source.last}")
    if supply.n_series < dataset.n_series:
        facts.append(f"{supply.n_series:,} of {dataset.n_series:,} series")
    return html.Div([name, " ", html.Span(f"({', '.join(facts)})", className="remark")])


def _form(view: View, dataset: Dataset, role: Role) -> html.Div:
    suitable = {each.id: each for each in view.workspace.chooser.suitable(dataset, role)}
    choices = {_UNCHANGED: "Choose…", DEFAULT: "The publishers' default", NONE: "None"}
    choices |= {key: each.name for key, each in suitable.items()}
    controls = [ui.choice_control(view, "use", "Take from", choices, clears=("money",), wide=True)]
    use, money = view.get("use", _UNCHANGED), None
    if role.in_money and use in suitable and suitable[use].publisher_key not in role.defaults:
        likeliest = as_input(suitable[use], role).money or NOMINAL
        kinds = {NOMINAL: "Nominal", REAL: "Real"}
        controls.append(ui.choice_control(view, "money", "Its values are", kinds, likeliest))
        money = view.get("money", likeliest)
    cancel = ui.view_button("Cancel", _NOT_CHOOSING)
    if use == _UNCHANGED:
        return html.Div([ui.toolbar(*controls), actions(cancel)], className="choosing")
    try:
        ending = _confirmation(view, dataset, role, use, money, cancel)
    except BubbledashError as error:
        ending = [ui.alert(str(error)), actions(cancel)]
    return html.Div([ui.toolbar(*controls), *ending], className="choosing")


def _confirmation(
    view: View, dataset: Dataset, role: Role, use: str, money: str | None, cancel: html.Button
) -> list[Any]:
    """Return what the choice would change, and the button that makes it."""
    workspace = view.workspace
    workspace.chooser.proposed(dataset.id, role, use, money)
    private = workspace.chooser.to_publish(dataset.id, use)
    consequences = workspace.dependents.of_changing_inputs(dataset.id)
    whose = "the whole team's" if dataset.shared and workspace.user.name else "your"
    text = f"This changes {whose} results for '{dataset.name}'"
    text += ", and these:" if consequences.lines else "."
    if private:
        text = f"The team will see {names_of(private)}. {text}"
    query = {
        "use": use,
        "money": money,
        "publish": "yes" if private else None,
        "confirmed": consequences.token,
    }
    post: dict[str, Any] = {"data-post": with_query(f"{PATH}/{dataset.id}/input/{role.key}", query)}
    label = "Publish and use it" if private else "Use it"
    button = html.Button(label, className="button primary", type="button", **post)
    return [html.P(text), listed(consequences.lines), actions(button, cancel)]
