"""The map that every page uses, for any geography: shapes, and dots for cities and small regions.

A map takes the panel's `regions` (series name to region code) and a value for each series. A region without
a value is drawn as "No data". Every point's `customdata[0]` is its series' name.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bubbledash.errors import InputError
from bubbledash.geo import own_shapes, shapes
from bubbledash.geo.gazetteer import blank_counties, overlapped, regions_in
from bubbledash.geo.geographies import COUNTIES, DIVISIONS, Geography, geography
from bubbledash.geo.regions import display_names, geography_of, region
from bubbledash.reports import display
from bubbledash.reports.charts import theme

NO_DATA = "No data"
SHAPES_URL = "/assets/geo/"
OWN_SHAPES_URL = "/data/shapes/"
# A map's colours are looked up on one scale, from "no data" at -1 to the last colour at 1.
_MISSING = -1.0

Values: TypeAlias = Mapping[Any, Any] | pd.Series
Scale = list[list[Any]]

_BORDER, _STATE_BORDER = "#7d8794", "#4a5360"
_LINE_WIDTHS = {COUNTIES: 0.2}
_LAND, _LAND_BORDER = "#f1f3f5", "#c3c9d1"
_USA = {"scope": "usa", "projection": {"type": "albers usa"}, "showsubunits": True, "subunitcolor": "#c3c9d1"}
_WORLD = {
    "scope": "world",
    "projection": {"type": "natural earth"},
    "lataxis": {"range": [-56, 80]},
    "lonaxis": {"range": [-165, 180]},
    "showcountries": True,
    "countrycolor": "#d5dae0",
}
_BASE_MAPS: dict[str, dict[str, Any]] = {"albers usa": _USA, "natural earth": _WORLD}


@dataclass(frozen=True)
class Places:
    """The series that can be drawn, largest first, so that a division lies on top of its metro."""

    geography: str
    series: list[Any]
    codes: list[str]
    names: list[str]

    @classmethod
    def of(cls, regions: Mapping[Any, str]) -> "Places":
        key = geography_of(regions)
        if key is None:
            raise InputError("No series matches a known region, city or country, so there is no map.")
        hidden = overlapped(regions.values())
        drawn = [n for n, code in regions.items() if geography_of({n: code}) == key and code not in hidden]
        series = sorted(drawn, key=lambda name: -region(regions[name]).area_km2)
        names = list(display_names(regions, series).values())
        return cls(key, series, [regions[name] for name in series], names)

    @property
    def first_small(self) -> int:
        """The position of the first place that has a dot. All later ones have one too."""
        return sum(not shapes.has_dot(code) for code in self.codes)

    @property
    def where(self) -> Geography:
        return geography(self.geography)

    @property
    def ids(self) -> list[str]:
        """The id of each place's feature in the shape file."""
        return [code.split(":")[1] for code in self.codes] if self.where.is_own else self.codes


def has_map(regions: Mapping[Any, str]) -> bool:
    return geography_of(regions) is not None


def category_map(
    regions: Mapping[Any, str],
    values: Values,
    colours: Mapping[str, str],
    *,
    hover: Values | None = None,
    selected: Any = None,
    height: int = 480,
) -> go.Figure:
    """Return a map coloured by each series' category. `colours` has them in the legend's order.

    `hover` has a line, or a list of lines, of plain text for each series; the name and category are added.
    """
    places = Places.of(regions)
    order = {label: at for at, label in enumerate(colours)}
    found: list[Any] = [values.get(name) for name in places.series]
    labels = [NO_DATA if pd.isna(label) else label for label in found]
    shades = np.array(
        [_MISSING if label == NO_DATA else (order[label] + 0.5) / len(order) for label in labels]
    )
    figure = _map(places, shades, _category_scale(list(colours.values())), labels, hover, selected, height)
    _add_legend(figure, {**colours, NO_DATA: theme.NO_DATA})
    return figure


def value_map(
    regions: Mapping[Any, str],
    values: Values,
    title: str,
    *,
    colours: Sequence[str] = theme.SEQUENTIAL,
    limits: tuple[float, float] | None = None,
    ticks: Mapping[float, str] | None = None,
    missing: str = NO_DATA,
    hover: Values | None = None,
    selected: Any = None,
    height: int = 480,
) -> go.Figure:
    """Return a map coloured by a number, on a scale from the first of `limits` to the second.

    The limits default to the values' range, centred on zero for `theme.DIVERGING`. `ticks` label the scale.
    The hover box shows the number unless `ticks` are given: then `hover` should word it.
    """
    places = Places.of(regions)
    numbers = np.array([values.get(name, np.nan) for name in places.series], float)
    low, high = limits or _limits(numbers, centred=tuple(colours) == theme.DIVERGING)
    lines = [missing if np.isnan(x) else "" if ticks else f"{title}: {display.number(x)}" for x in numbers]
    figure = _map(
        places, _value_shades(numbers, low, high), _value_scale(colours), lines, hover, selected, height
    )
    bar = {"orientation": "h", "x": 0.5, "y": 0, "yanchor": "top", "len": 0.7, "thickness": 10, "ypad": 2}
    bar |= {"outlinewidth": 0, "title": {"text": theme.safe(title), "side": "top", "font": {"size": 12}}}
    if ticks:
        bar |= {"tickvals": list(ticks), "ticktext": [theme.safe(text) for text in ticks.values()]}
    key = {"color": [low], "cmin": low, "cmax": high, "colorscale": list(colours), "colorbar": bar}
    figure.add_scattergeo(lat=[None], lon=[None], marker=key, showlegend=False, hoverinfo="skip")
    _add_legend(figure, {missing: theme.NO_DATA})
    figure.update_layout(legend={"x": 0, "xanchor": "left", "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"})
    return figure


def _value_shades(numbers: np.ndarray, low: float, high: float) -> np.ndarray:
    return np.nan_to_num(np.clip((numbers - low) / (high - low), 0, 1), nan=_MISSING)


def _category_scale(colours: Sequence[str]) -> Scale:
    count = len(colours)
    return _scale([((at + edge) / count, colour) for at, colour in enumerate(colours) for edge in (0, 1)])


def _value_scale(colours: Sequence[str]) -> Scale:
    return _scale([(at / (len(colours) - 1), colour) for at, colour in enumerate(colours)])


def _scale(stops: list[tuple[float, str]]) -> Scale:
    blank = [[0, theme.NO_DATA], [0.25, theme.NO_DATA], [0.25, stops[0][1]]]
    return blank + [[(1 + shade) / 2, colour] for shade, colour in stops]


def _limits(numbers: np.ndarray, centred: bool) -> tuple[float, float]:
    known = numbers[np.isfinite(numbers)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    if centred:
        low, high = -max(-low, high), max(-low, high)
    return (low - 1, high + 1) if math.isclose(low, high) else (low, high)


def _hover_box(name: str, first: str, more: Any) -> str:
    rest = [more] if isinstance(more, str) else more if isinstance(more, list | tuple) else []
    return "<br>".join([f"<b>{theme.safe(name)}</b>", *(theme.safe(line) for line in (first, *rest) if line)])


def _map(
    places: Places,
    shades: np.ndarray,
    scale: Scale,
    lines: Sequence[str],
    hover: Values | None,
    selected: Any,
    height: int,
) -> go.Figure:
    """Return the figure. assets/map.js relies on its first three traces: shapes, the chosen outline, and dots."""
    boxes = [
        _hover_box(name, line, None if hover is None else hover.get(series))
        for series, name, line in zip(places.series, places.names, lines, strict=True)
    ]
    keys = np.array([[str(name)] for name in places.series], object)
    where, ids = places.where, places.ids
    crowded = len(ids) > 100 or where.projection == "natural earth"
    file = places.geography
    if where.is_cities:
        file = shapes.background_file(file)
    source = {"geojson": f"{OWN_SHAPES_URL if where.is_own else SHAPES_URL}{file}.json", "showscale": False}
    figure = theme.new_figure(
        height,
        geo=_view(places),
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        legend={"x": 0.5, "xanchor": "center", "y": 0, "yanchor": "top", "itemclick": False}
        | {"itemdoubleclick": False},
        showlegend=True,
        uirevision=places.geography,
    )
    figure.add_choropleth(
        locations=np.array(ids, object),
        z=shades.tolist(),
        zmin=_MISSING,
        zmax=1,
        colorscale=scale,
        marker_line={"color": _BORDER, "width": _LINE_WIDTHS.get(where.key, 0.4 if crowded else 0.6)},
        customdata=keys,
        hovertext=np.array(boxes, object),
        hoverinfo="text",
        **source,
    )
    chosen = [code for name, code in zip(places.series, ids, strict=True) if str(name) == str(selected)]
    figure.add_choropleth(
        locations=chosen if selected is not None else [],
        z=[0],
        colorscale=["rgba(0,0,0,0)"] * 2,
        marker_line={"color": theme.INK, "width": 1.4 if crowded else 2.5},
        hoverinfo="skip",
        **source,
    )
    small = slice(places.first_small, None)
    figure.add_scattergeo(
        lat=[region(code).lat for code in places.codes[small]],
        lon=[region(code).lon for code in places.codes[small]],
        marker={
            "size": 7 if crowded else 11,
            "color": shades[small].tolist(),
            "opacity": 1,
        }
        | {"cmin": _MISSING, "cmax": 1, "colorscale": scale}
        | {
            "line": {
                "color": theme.INK,
                "width": [2.5 if [code] == chosen else 0.6 for code in ids[small]],
            }
        },
        customdata=keys[small],
        hovertext=boxes[small],
        hoverinfo="text",
        showlegend=False,
    )
    if rest := _without_series(places):
        fill, line = (_LAND, _LAND_BORDER) if where.is_cities else (theme.NO_DATA, _BORDER)
        figure.add_choropleth(
            locations=rest,
            z=[0] * len(rest),
            colorscale=[fill] * 2,
            marker_line={"color": line, "width": _LINE_WIDTHS.get(where.key, 0.6)},
            hoverinfo="skip",
            **source,
        )
    if where.zooms_to_states:
        _add_states(figure, where)
    return figure


def _add_states(figure: go.Figure, where: Geography) -> None:
    """Add the states' outlines, by which assets/map.js finds the state that was clicked. Counties' maps show them."""
    states = list(regions_in("states"))
    figure.add_choropleth(
        locations=states,
        z=[0] * len(states),
        colorscale=["rgba(0,0,0,0)"] * 2,
        marker_line={"color": _STATE_BORDER, "width": 0.7 if where.key == COUNTIES else 0},
        geojson=f"{SHAPES_URL}{COUNTIES if where.key == COUNTIES else 'states'}.json",
        hoverinfo="skip",
        showscale=False,
    )


def _without_series(places: Places) -> list[str]:
    """Return the ids of the shapes that have no series, where plotly's own base map does not show them."""
    if places.geography == COUNTIES:
        return blank_counties(places.codes)
    if places.where.projection in _BASE_MAPS:
        return []
    key, taken = places.geography, set(places.ids)
    every = own_shapes.feature_ids(key) if places.where.is_own else shapes.background(key)
    return [each for each in every if each not in taken]


def _view(places: Places) -> dict[str, Any]:
    """Return the projection and frame."""
    where = places.where
    if where.projection in _BASE_MAPS:
        land = {"showland": True, "landcolor": theme.NO_DATA}
        return (
            land
            | dict.fromkeys(("showlakes", "showframe", "showcoastlines"), False)
            | _BASE_MAPS[where.projection]
            | ({"showsubunits": False} if where.key in (COUNTIES, DIVISIONS) else {})
        )
    if where.is_own:
        return {"visible": False, "projection": {"type": where.projection}, "fitbounds": "geojson"}
    dots = [(region(code).lon, region(code).lat) for code in places.codes]
    outlines = (polygons for _, polygons in shapes.background(where.key).values())
    west, south, east, north = shapes.bounds_of(outlines, dots)
    edge = max(0.02 * (north - south), 0.05)
    return {
        "visible": False,
        "projection": {
            "type": where.projection,
            "rotation": {"lon": (west + east) / 2},
            "parallels": [south + (north - south) / 6, north - (north - south) / 6],
        },
        "lonaxis": {"range": [west - edge, east + edge]},
        "lataxis": {"range": [south - edge, north + edge]},
    }


def _add_legend(figure: go.Figure, colours: Mapping[str, str]) -> None:
    for label, colour in colours.items():
        marker = {"symbol": "square", "size": 13, "color": colour, "line": {"color": _BORDER, "width": 0.6}}
        figure.add_scattergeo(
            lat=[None], lon=[None], mode="markers", marker=marker, name=theme.safe(label), hoverinfo="skip"
        )
