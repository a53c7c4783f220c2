"""What a user leaves with: downloads, and the lines that repeat a result."""

from collections.abc import Iterable
from typing import Any

from dash import dcc, html

from bubbledash.analytics.core.result import Result
from bubbledash.methods.auditing import audit_of, command_of, original_source, python_of
from bubbledash.methods.downloads import all_downloads
from bubbledash.panel import for_stages
from bubbledash.panel.transforms.recipe import AS_GIVEN, Recipe
from bubbledash.readers import ReadOptions
from bubbledash.reports.exports import repeat
from bubbledash.web.components.text import fold
from bubbledash.web.framework.view import View, with_query


def download_link(label: str, path: str, style: str = "button", **query: Any) -> html.A:
    """Return a link to a file. The browser adds the page's query to it, and shows any refusal in place."""
    return html.A(label, href=with_query(path, query), className=style, **{"data-download": "yes"})


def downloads(name: str, result: Result, tables: Iterable[str] | None = None, shown: str = "") -> html.Div:
    """Return the button for the workbook of the result that the page lists under `name`, and a list of its CSV files.

    If the page shows another result, `shown` names it: that gets the button, and the first workbook joins the list.
    """
    files = [
        download_link(
            f"{table.replace('_', ' ').capitalize()} (CSV)",
            f"/download/{name}.csv",
            "quiet",
            table=table,
            record="yes",
        )
        for table in [*(result.tables() if tables is None else tables), "settings"]
    ]
    if shown:
        files.insert(0, download_link("Every date (Excel)", f"/download/{name}.xlsx", "quiet"))
    workbook = download_link("Download Excel", f"/download/{shown or name}.xlsx")
    others = html.Details([html.Summary("Other files"), html.Div(files)], className="more")
    return html.Div([workbook, others], className="downloads")


def repeat_lines(view: View, name: str) -> html.Details | None:
    """Return the command and the Python lines that give the same numbers as the download of this name."""
    call_of = all_downloads()[name].call
    if call_of is None:
        return None
    call = call_of(view)
    if call is None:
        # The audit record names the values that the result read.
        all_downloads()[name].result(view)
        reason = "These numbers use inputs from the library too, so run this where the library is."
        return repeat_fold(reason, [audit_of(view, name).command])
    source = original_source(view, call.recipe)
    if source:
        advice: list[Any] = [
            "Run either beside the original file. A newly downloaded CPI can shift real prices slightly."
        ]
    else:
        # A file cannot say that it holds logs, so they are taken afterwards.
        rest = Recipe(deflate=AS_GIVEN, log=call.recipe.log)
        if call.recent:
            rest = rest.replace(start=call.recipe.start, end=call.recipe.end)
        source = repeat.Source(["data.csv"], ReadOptions(), rest)
        query = call.recipe.to_query() | {"log": "no"}
        if call.function == "monitor" and for_stages(view.panel) is not view.panel:
            query["stretch"] = "latest"
        link = download_link("the data as analysed", "/download/prepared.csv", "", **query)
        advice = ["Save ", link, " as data.csv, then run either of these."]
    return repeat_fold(advice, [command_of(call, source), python_of(call, source)])


def repeat_fold(advice: Any, texts: Iterable[str]) -> html.Details:
    blocks = [
        html.Div([html.Pre(text, tabIndex=0), dcc.Clipboard(content=text, title="Copy")], className="code")
        for text in texts
    ]
    return fold("Repeat this on the command line or in Python", html.P(advice), *blocks)
