"""The controls that choose a map's close-up. assets/map.js moves the map to the one that `zoom` names."""

import json
from collections.abc import Mapping
from typing import Any

from dash import html

from bubbledash.geo.close_ups import state_close_ups
from bubbledash.geo.gazetteer import region_name, states_of
from bubbledash.geo.geographies import geography
from bubbledash.geo.regions import geography_of
from bubbledash.web.components.text import view_button


def zoom_control(regions: Mapping[Any, str]) -> html.Div | None:
    """Return a button for each named close-up and, for counties and metros, a list of their states."""
    where = geography(str(geography_of(regions)))
    if not (where.close_ups or where.zooms_to_states):
        return None
    parts: list[Any] = [
        html.Button(
            name,
            type="button",
            value=name,
            className="quiet",
            **{"data-zoom": json.dumps(place), "data-set": json.dumps({"zoom": name if place else None})},
        )
        for name, place in {"Whole map": None, **where.close_ups}.items()
    ]
    if where.zooms_to_states:
        parts.append(_state_list({state for code in regions.values() for state in states_of(code)}))
    return html.Div([html.Span("Zoom:"), *parts], className="zoom")


def _state_list(states: set[str]) -> html.Select:
    named = sorted(
        (region_name(f"state:{postal}"), postal, at)
        for postal, at in state_close_ups().items()
        if postal in states
    )
    options = [html.Option(name, value=postal, **{"data-zoom": json.dumps(at)}) for name, postal, at in named]
    return html.Select([html.Option("State", value=""), *options], **{"aria-label": "Zoom to a state"})


def way_back() -> html.Div:
    """Return the button that lies over a close-up, and leaves it."""
    return html.Div(view_button("Zoom out", {"zoom": None}), className="way-back")
