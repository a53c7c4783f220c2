"""The button that downloads a group of publishers' datasets, with the progress and outcome of each."""

from collections import defaultdict
from typing import Any

from dash import html

from bubbledash.readers.publishers import catalogue
from bubbledash.reports import display
from bubbledash.services.library.arrivals import Outcome
from bubbledash.services.library.datasets import Dataset
from bubbledash.web.components.text import alert, fold
from bubbledash.web.framework.view import View

_DONE = {"added": "new", "updated": "updated", "unchanged": "nothing newer"}
_OFFLINE = "You can also upload the publisher's file, or start the server with --data and a folder of them."


def download_button(
    view: View, group: str, label: str | None = None, *, primary: bool = True, vintages: bool = False
) -> html.Div:
    """Return the button for one of `catalogue.GROUPS`. With `vintages`, a fold lists its datasets beforehand."""
    sources = catalogue.downloadable([group])
    outcomes = {outcome.key: outcome for outcome in view.workspace.downloads.outcomes([group])}
    held = {dataset.id: dataset for dataset in view.workspace.datasets()}
    running = not all(outcome.finished for outcome in outcomes.values())
    if running:
        view.poll(repr([(each.state, each.message) for each in outcomes.values()]))
    # Groups share some sources, so another group's download must leave this one's button in place.
    if not running or len(outcomes) < len(sources):
        text = label or f"Download {catalogue.GROUPS[group]}"
        action = [_post(text, f"/data/fetch/{group}", "button primary" if primary else "button")]
    else:
        share = sum(outcome.progress for outcome in outcomes.values()) / len(outcomes)
        bar = html.Progress(value=f"{share:.3f}", max="1", **{"aria-label": "Downloading"})
        action = [bar, _post("Cancel", "/data/stop-fetching", "button")]
    rows = [
        html.Li([html.Span(source.name), html.Span(_status(outcomes.get(source.key), held.get(source.key)))])
        for source in sources
    ]
    listed = html.Ul(rows) if outcomes else fold(display.count(len(rows), "dataset"), html.Ul(rows))
    hosts = view.workspace.downloads.hosts([group])
    return html.Div(
        [
            html.Div(action, className="fetch-action"),
            html.P(f"From {display.in_words(hosts)}, only when you ask.", className="hint"),
            listed if vintages or outcomes else None,
            _failures([outcome for outcome in outcomes.values() if outcome.state == "failed"]),
        ],
        className="fetch progress",
    )


def _post(label: str, path: str, style: str) -> html.Button:
    return html.Button(label, className=style, type="button", **{"data-post": path})


def _status(outcome: Outcome | None, held: Dataset | None) -> Any:
    if outcome and not outcome.finished:
        return outcome.message or "Waiting"
    vintage = f"to {held.vintage}" if held else "not in the library"
    if outcome and outcome.state in ("failed", "cancelled"):
        return [html.Strong(outcome.state.capitalize()), f", kept {vintage}" if held else ""]
    return f"{vintage}, {_DONE[outcome.state]}" if outcome and held else vintage


def _failures(failed: list[Outcome]) -> html.Div | None:
    """Return each cause once, since a lost connection fails every source alike."""
    by_cause = defaultdict(list)
    for outcome in failed:
        by_cause[outcome.message].append(outcome.name)
    lines = [f"{display.in_words(names, 1)}: {cause}" for cause, names in by_cause.items()]
    return alert(html.Span([html.P(line) for line in [*lines, _OFFLINE]])) if failed else None
