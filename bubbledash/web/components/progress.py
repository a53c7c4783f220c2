"""A job that has no result yet."""

from dash import html

from bubbledash.services.jobs.scheduler import Status
from bubbledash.services.jobs.time_estimate import time_left
from bubbledash.web.components.text import alert


def job_status(status: Status, doing: str = "Calculating") -> html.Div:
    """Return a progress bar with a cancel button, or why the job stopped with a button to run it again."""
    if status.held:
        stop = html.Button(
            "Cancel the others", className="button", type="button", **{"data-post": "/jobs/cancel"}
        )
        return alert([html.Span(status.message), stop], "info")
    if status.refused:
        return alert(status.message)
    running = status.state == "running"
    action = {"data-post": f"/jobs/{status.key}/{'cancel' if running else 'retry'}"}
    button = html.Button("Cancel" if running else "Run again", className="button", type="button", **action)
    if not running:
        message = status.message or "The calculation was cancelled. Your data and settings are kept."
        return alert([html.Span(message), button], "error" if status.state == "failed" else "info")
    bar = html.Progress(value=str(status.progress), max="1", **{"data-job": status.key, "aria-label": doing})
    left = html.Span(time_left(status.seconds_left), className="time-left hint")
    return html.Div(
        [
            html.P([html.Strong(f"{doing}… "), html.Span(className="share"), " ", left]),
            html.Div([bar, button]),
            html.P(
                "The result is kept, so this is needed only once. You can use other pages meanwhile.",
                className="hint",
            ),
        ],
        className="card progress",
    )
