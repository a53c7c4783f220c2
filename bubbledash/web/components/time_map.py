"""A time slider with play, and the parts of a page that follow it in the browser (see assets/map.js).

None of them reads `date` or `series` from the view, so moving the slider or picking a region never sends
them again. A page has one slider, and every part that follows it has one entry for each of its periods.
"""

import json
from collections.abc import Sequence
from typing import Any
from uuid import uuid4

import pandas as pd
from dash import html

from bubbledash.errors import BubbledashError
from bubbledash.panel import Provenance, periods
from bubbledash.panel.periods import nearest
from bubbledash.reports import display
from bubbledash.reports.charts.map_frames import MapFrames
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.web.components.charts import chart
from bubbledash.web.components.zoom import way_back, zoom_control
from bubbledash.web.framework.view import View

HINDSIGHT = "Past dates use today's data and estimates."


def slider_position(view: View, index: pd.Index, latest: int | None = None) -> int:
    """Return the slider's first position: nearest to the URL's date, or else at `latest`."""
    latest = len(index) - 1 if latest is None else latest
    try:
        return nearest(index, view.query["date"]) if view.query.get("date") else latest
    except BubbledashError:
        return latest


def time_slider(view: View, index: pd.Index, latest: int | None = None, hint: str = HINDSIGHT) -> html.Div:
    """Return the slider, which keeps `date` in the URL."""
    dates = periods.labels(index)
    latest = len(index) - 1 if latest is None else latest
    setup = {"dates": dates, "x": TimeAxis(index).x, "latest": latest, "asked": view.query.get("date")}
    setup["words"] = [display.date(period) for period in index]
    setup["position"] = slider_position(view, index, latest)
    slider = html.Div(id=uuid4().hex, className="time-slider", **{"data-slider": json.dumps(setup)})
    return html.Div([slider, html.P(hint, className="hint") if hint else None])


def by_date(texts: Sequence[str], position: int, steady: bool = True) -> html.Span:
    """Return text that follows the slider. If `steady`, it takes the room of the longest, so nothing jumps."""
    # The browser changes a text node in place, so there must be one.
    texts = [text or " " for text in texts]
    room = {"data-longest": max(texts, key=len), "className": "steady"} if steady else {}
    return html.Span(html.Span(texts[position], **{"data-by-date": json.dumps(texts)}), **room)


def time_map(
    view: View,
    frames: MapFrames,
    title: str,
    provenance: Provenance,
    method: str,
    *,
    latest: int | None = None,
    subtitle: Any = None,
    above: Any = None,
    selected: Any = None,
    height: int = 480,
    hint: str = HINDSIGHT,
    with_details: bool = True,
) -> html.Div:
    """Return a map in its frame, with the slider under it. The date is added to the title.

    It outlines the series that an element of the page names in `data-chosen`, or else the URL's.
    Giving that series as `selected` saves the browser drawing the map twice.
    Without details, its hover boxes take their numbers from the page's `hover_details`.
    """
    index = frames.categories.index
    position = slider_position(view, index, latest)
    reasons = frames.why_blank()
    blank = html.P(by_date(reasons, position, steady=False), className="hint") if any(reasons) else None
    frame = chart(
        frames.still(position, view.query.get("series") if selected is None else selected, height),
        title,
        provenance,
        method,
        subtitle=subtitle,
        sets="series",
        above=[html.Div(above, className="map-tools") if above else None, way_back()],
        below=[
            blank,
            time_slider(view, index, latest, hint),
            zoom_control(frames.regions),
        ],
    )
    frame.children[0].children = by_date([f"{title}, {display.date(period)}" for period in index], position)
    return html.Div(
        frame, id=uuid4().hex, className="time-map", **{"data-film": json.dumps(frames.packed(with_details))}
    )


def hover_details(frames: MapFrames, position: int) -> html.Div:
    """Return a hidden element with the numbers of a large map's hover boxes at one date."""
    return html.Div(
        hidden=True, **{"data-hover": json.dumps(frames.packed_details(range(position, position + 1)))}
    )
