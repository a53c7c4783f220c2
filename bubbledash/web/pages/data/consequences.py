"""The question that comes before publishing, hiding or deleting, with what the action would change."""

from collections.abc import Sequence

from dash import html

from bubbledash.services.library.datasets import Dataset
from bubbledash.services.workspace.choosing import names_of
from bubbledash.web import components as ui
from bubbledash.web.framework.view import View, with_query
from bubbledash.web.pages.data.buttons import actions, submit

_LINES_SHOWN = 8


def listed(lines: Sequence[str]) -> html.Div | None:
    """Return a list, with any long tail folded away."""
    if not lines:
        return None
    items = [html.Li(line) for line in lines]
    rest = items[_LINES_SHOWN:]
    more = ui.fold(f"{len(rest):,} more", html.Ul(rest, className="affected")) if rest else None
    return html.Div([html.Ul(items[:_LINES_SHOWN], className="affected"), more])


def deleting_question(view: View, question: str, reference: str) -> html.Div:
    consequences = view.workspace.dependents.of_deleting(reference)
    path = with_query(f"/data/{reference}/delete", {"confirmed": consequences.token})
    yes = submit("Yes, delete it", path, "button danger")
    return _asking(question, consequences.lines, yes, ui.view_button("Keep it", {"deleting": None}))


def sharing_button(view: View, dataset: Dataset) -> html.Button:
    """Return the button that publishes or hides a dataset. It asks first if more than that would change."""
    dependents = view.workspace.dependents
    if dataset.shared:
        label, action, asks = "Make private", "withdraw", bool(dependents.of_hiding(dataset.id).lines)
    else:
        label, action, asks = "Publish to the team", "publish", bool(dependents.private_inputs(dataset.id))
    return (
        ui.view_button(label, {"sharing": action}) if asks else submit(label, f"/data/{dataset.id}/{action}")
    )


def sharing_question(view: View, dataset: Dataset) -> html.Div | None:
    """Return the question that the sharing button has raised, if it still applies."""
    dependents, cancel = view.workspace.dependents, ui.view_button("Cancel", {"sharing": None})
    if view.get("sharing") == "withdraw" and dataset.shared:
        consequences = dependents.of_hiding(dataset.id)
        path = with_query(f"/data/{dataset.id}/withdraw", {"confirmed": consequences.token})
        yes = submit("Yes, make it private", path, "button danger")
        return _asking(f"Hide '{dataset.name}' from the team?", consequences.lines, yes, cancel)
    private = dependents.private_inputs(dataset.id) if not dataset.shared else []
    if view.get("sharing") == "publish" and private:
        path = with_query(
            f"/data/{dataset.id}/publish", {"with_inputs": ",".join(each.id for each in private)}
        )
        text = f"'{dataset.name}' uses {names_of(private, len(private))}, which only you can see."
        return _asking(
            f"{text} The team needs its inputs too.",
            [],
            submit("Publish them together", path, "button primary"),
            cancel,
        )
    return None


def _asking(question: str, lines: Sequence[str], *buttons: html.Button) -> html.Div:
    text = html.Span(f"{question} It affects:" if lines else question)
    return ui.alert([html.Div([text, listed(lines)], className="asking"), actions(*buttons)], "warning")
