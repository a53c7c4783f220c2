"""What pages and routes do while the folder of `serve --data` is first read."""

from typing import Any, NamedTuple

from dash import html
from flask import Flask, request

from bubbledash.services.library.datasets import dataset_id
from bubbledash.services.library.folders import FirstReading
from bubbledash.web.components import finding
from bubbledash.web.framework.page import Page
from bubbledash.web.framework.view import View
from bubbledash.web.server import context

_NEED_THE_DATA = ("/download/", "/upload", "/data/", "/views/")


class Reading(NamedTuple):
    """The folder's state at one moment. `status` is a line for the page, or empty once all is read."""

    status: str
    ready: frozenset[str]

    @classmethod
    def of(cls, reading: FirstReading) -> "Reading":
        text = (
            f"Still reading the publishers' files: {reading.done} of {reading.total}. This page will update."
        )
        return cls("" if reading.finished.is_set() else text, reading.ready)

    def holds(self, view: View) -> bool:
        """Return whether a view must wait, since its data or their inputs may be still to come."""
        return bool(self.status) and (view.path == "/data" or dataset_id(view.dataset) not in self.ready)


def _progress(view: View) -> Any:
    reading = view.workspace.first_reading
    reading.is_awaited = True
    view.poll(str(reading.done))
    bar = html.Progress(value=str(reading.done), max=str(reading.total or 1), **{"aria-label": "Files read"})
    return [
        finding("Reading the publishers' files", "This is needed only once."),
        html.Div(html.Div(bar), className="card progress"),
    ]


READING = Page("", "Reading the data", 0, [_progress], shows_dataset=False)


def hold_routes(server: Flask) -> None:
    """Make downloads and changes wait for the whole folder, so that none rests on a part of it."""

    @server.before_request
    def wait() -> None:
        if request.path.startswith(_NEED_THE_DATA):
            context.services().first_reading.finished.wait()
