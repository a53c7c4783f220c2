"""What a user leaves with: downloads, and the lines that repeat a result."""

from collections.abc import Iterable
from typing import Any

from dash import dcc, html

from bubbledash.analytics.core.result import Result
from bubbledash.methods.auditing import original_source
from bubbledash.panel.transforms.recipe import AS_GIVEN, Recipe
from bubbledash.readers import ReadOptions
from bubbledash.reports.exports import repeat
from bubbledash.settings import Settings
from bubbledash.web.components.text import fold
from bubbledash.web.framework.view import View, with_query


def download_link(label: str, path: str, style: str = "button", **query: Any) -> html.A:
    """Return a link to a file. The browser adds the page's query to it, and shows any refusal in place."""
    return html.A(label, href=with_query(path, query), className=style, **{"data-download": "yes"})


def downloads(name: str, result: Result, tables: Iterable[str] | None = None) -> html.Div:
    """Return links for the result that the page lists under `name`: the workbook, and each table as CSV."""
    files = [
        download_link(
            table.replace("_", " ").capitalize(), f"/download/{name}.csv", "quiet", table=table, record="yes"
        )
        for table in [*(result.tables() if tables is None else tables), "settings"]
    ]
    workbook = download_link("Download Excel workbook", f"/download/{name}.xlsx")
    return html.Div([workbook, html.Span("or as CSV:"), *files], className="downloads")


def repeat_lines(
    view: View,
    command: str,
    function: str,
    settings: Settings,
    recipe: Recipe | None = None,
    recent: bool = False,
) -> html.Details:
    """Return the command and the Python lines that give the same numbers, such as `stamp` and `date_stamp`.

    `recent` is for a method whose sample is `recent_window`, which has to be told of a chosen start.
    """
    recipe = recipe or view.settings(Recipe)
    source = original_source(view, recipe)
    if source is None:
        window = Recipe(deflate=AS_GIVEN, start=recipe.start, end=recipe.end)
        source = repeat.Source(["data.csv"], ReadOptions(), window if recent else Recipe(deflate=AS_GIVEN))
        first = [
            "Save ",
            download_link("the data as analysed", "/download/prepared.csv", ""),
            " as data.csv, then run either of these.",
        ]
    else:
        first = [
            "Run either beside the original file. A newly downloaded CPI can shift real prices slightly."
        ]
    texts = (
        repeat.command_line(command, source, settings),
        repeat.python_lines(function, source, settings, recent),
    )
    return repeat_fold(first, texts)


def repeat_fold(advice: Any, texts: Iterable[str]) -> html.Details:
    blocks = [
        html.Div([html.Pre(text, tabIndex=0), dcc.Clipboard(content=text, title="Copy")], className="code")
        for text in texts
    ]
    return fold("Repeat this on the command line or in Python", html.P(advice), *blocks)
