"""The frame around every page: header, menu, slots for the sections, and the wiring between them."""

from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import Any

from dash import ALL, MATCH, ClientsideFunction, Dash, Input, Output, State, dcc, html
from dash.exceptions import PreventUpdate

from bubbledash.methods import all_methods
from bubbledash.readers import MAX_UPLOAD_BYTES
from bubbledash.services.jobs import priority
from bubbledash.services.library.library import listed_once
from bubbledash.web.framework.page import MAX_SECTIONS, all_pages
from bubbledash.web.framework.render import render
from bubbledash.web.framework.view import DATASET_SPECIFIC, FOLLOWING
from bubbledash.web.server import context


def menu() -> str:
    """Return the menu as HTML: the main pages, with the methods folded under one entry."""

    def link(path: str, text: str) -> str:
        return f'<a href="{escape(path)}">{escape(text)}</a>'

    main = [link(page.path, page.title) for page in all_pages().values() if page.menu == "main"]
    names = {
        method.path: method.name for method in all_methods().values()
    }  # the last of those that share a page
    folded = [link(path, name) for path, name in names.items() if path != "/"]
    folded += [link(page.path, page.title) for page in all_pages().values() if page.menu == "methods"]
    return f"{''.join(main)}<details><summary>Methods</summary><div>{''.join(folded)}</div></details>"


def index_page(access: str) -> str:
    """Return the page's frame as plain HTML, so that the header is there before any script has loaded."""
    template = Path(__file__).with_name("index.html").read_text(encoding="utf-8")
    parts = {
        "menu": menu(),
        "pages": " ".join(all_pages()),
        "access": access,
        "following": " ".join(FOLLOWING),
        "dataset_specific": " ".join(DATASET_SPECIFIC),
        "upload_limit": MAX_UPLOAD_BYTES,
        "version": version("bubbledash"),
    }
    for name, text in parts.items():
        template = template.replace(f"{{%{name}%}}", str(text))
    return template


def layout() -> html.Div:
    slots = [html.Div(id={"slot": slot}, className="slot") for slot in range(MAX_SECTIONS)]
    return html.Div([dcc.Store(id="view"), dcc.Store(id="drawn"), html.Div(slots, id="slots")])


def wire(app: Dash) -> None:
    @app.callback(
        Output({"slot": ALL}, "children"),
        Output("drawn", "data"),
        Input("view", "data"),
        State("drawn", "data"),
        prevent_initial_call=True,
    )
    def draw(asked: Any, drawn: Any) -> Any:
        if not asked:
            raise PreventUpdate
        with listed_once(), priority.drawing():
            return render(asked, drawn, context.workspace())

    def in_browser(name: str, *dependencies: Any, at_start: bool = False) -> None:
        app.clientside_callback(
            ClientsideFunction("shell", name), *dependencies, prevent_initial_call=not at_start
        )

    control, chart = {"control": MATCH}, {"chart": MATCH, "sets": MATCH}
    in_browser("start", Output("view", "data"), Input("slots", "id"), at_start=True)
    in_browser("drawn", Input("drawn", "data"))
    # An output inside the component keeps these from firing when it first appears.
    in_browser("edited", Output(control, "className"), Input(control, "value"), State(control, "id"))
    in_browser("clicked", Output(chart, "className"), Input(chart, "clickData"), State(chart, "id"))
