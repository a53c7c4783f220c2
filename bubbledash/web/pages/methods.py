"""`/methods`: each test and its limits, for a policy reader."""

from typing import Any

from dash import dcc, html

from bubbledash.methods import all_methods
from bubbledash.web import components as ui
from bubbledash.web.framework.page import Page
from bubbledash.web.framework.view import View


def explanations(view: View) -> Any:
    folds = [
        ui.fold(
            f"{method.name}: {method.question}",
            dcc.Markdown(method.explanation, className="prose", link_target="_blank"),
        )
        for method in all_methods().values()
    ]
    return [
        ui.finding(
            "These methods find warning signs. None can prove a bubble",
            "Open one to see what it asks, and where it can mislead.",
        ),
        html.Div(folds, className="explanations"),
    ]


PAGE = Page("/methods", "How the methods work", order=9, menu="methods", sections=[explanations])
