"""Saving an upload or the changes to a dataset."""

from dash import dcc, html

from bubbledash.services.datasets import KINDS
from bubbledash.web import components as ui
from bubbledash.web.components.controls import field
from bubbledash.web.pages.data.buttons import actions, submit
from bubbledash.web.pages.data.state import opened
from bubbledash.web.view import View


def save_bar(view: View) -> html.Div | None:
    if not view.get("draft") and not view.workspace.may_change(view.workspace.dataset(view.get("show"))):
        return None
    found = opened(view)
    box = dcc.Input(view.for_control("name") or found.name, "text", debounce=True, id={"control": "name"})
    name = field("name", "Name", box, found.name)
    kind = ui.choice_control(view, "kind", "These series are", KINDS, found.kind, wide=True)
    if view.get("draft"):
        buttons = [
            submit("Save and analyse", "/data/save?open=yes", "button primary"),
            submit("Save", "/data/save"),
            submit("Discard", "/data/discard", "button danger"),
        ]
    else:
        buttons = [submit("Save changes", f"/data/{view.get('show')}/edit", "button primary")]
    hint = (
        "Nominal US prices are deflated by US CPI before testing. Real prices and ratios are used as given."
    )
    parts = [ui.toolbar(name, kind, actions(*buttons)), html.P(hint, className="hint")]
    return html.Div(parts, className="save-bar inline")
