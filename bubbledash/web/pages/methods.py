"""`/methods`: each test and its limits, for a policy reader."""

from typing import Any

from dash import dcc

from bubbledash.methods import all_methods
from bubbledash.web import components as ui
from bubbledash.web.page import Page
from bubbledash.web.view import View


def explanations(view: View) -> Any:
    text = "\n\n".join(method.explanation for method in all_methods().values())
    return [
        ui.finding(
            "The tests find prices that accelerate. They cannot prove a bubble",
            "The methods look at the same prices. Here is what each asks, and where it can mislead.",
        ),
        dcc.Markdown(text, className="prose", link_target="_blank"),
    ]


PAGE = Page("/methods", "How the methods work", order=9, menu="methods", sections=[explanations])
