"""The buttons that the Data page's views share."""

from typing import Any

from dash import html

from bubbledash.web import components as ui
from bubbledash.web.pages.data.state import CLOSED


def submit(label: str, path: str, style: str = "button") -> html.Button:
    """Return a button that posts the page's query, with the name as it stands in its box (assets/data.js)."""
    return html.Button(label, className=style, type="button", **{"data-submit": path})


def actions(*buttons: Any) -> html.Div:
    return html.Div([button for button in buttons if button is not None], className="actions")


def back() -> html.Div:
    return html.Div(ui.view_button("← All datasets", CLOSED, "quiet"))
