"""`/methods`: each test and its limits, for a policy reader."""

from pathlib import Path
from typing import Any

from dash import dcc

from bubbledash import reports
from bubbledash.web import components as ui
from bubbledash.web.page import Page
from bubbledash.web.view import View

_FOLDER = Path(reports.__file__).with_name("explanations")
_FIRST = ("date-stamping", "factors", "clusters", "fundamentals", "memory")


def explanations(view: View) -> Any:
    paths = sorted(_FOLDER.glob("*.md"), key=lambda path: (*_FIRST, path.stem).index(path.stem))
    text = "\n\n".join(path.read_text(encoding="utf-8") for path in paths)
    return [
        ui.finding(
            "The tests find prices that accelerate. They cannot prove a bubble",
            "Five methods look at the same prices. Here is what each asks, and where it can mislead.",
        ),
        dcc.Markdown(text, className="prose", link_target="_blank"),
    ]


PAGE = Page("/methods", "Methods", order=9, sections=[explanations])
