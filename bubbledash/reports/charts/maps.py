"""The choropleth of US states, US metros or countries that every page uses.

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
from bubbledash.panel.regions import Geography, display_names, geography_of, region
from bubbledash.reports import display, theme

NO_DATA = "No data"
SHAPES_URL = "/assets/geo/"
# A map's colours are looked up on one scale, from "no data" at -1 to the last colour at 1.
_MISSING = -1.0

Values: TypeAlias = Mapping[Any, Any] | pd.Series
Scale = list[list[Any]]

# Places under about seven pixels across get a dot.
_SMALL_KM2 = {"states": 7_000, "metros": 1_500, "countries": 25_000}
_BORDER = "#7d8794"
_USA = {"scope": "usa", "projection": {"type": "albers usa"}, "showsubunits": True, "subunitcolor": "#c3c9d1"}
_WORLD = {
    "scope": "world",
    "projection": {"type": "natural earth"},
    "lataxis": {"range": [-56, 80]},
    "lonaxis": {"range": [-165, 180]},
    "showcountries": True,
    "countrycolor": "#d5dae0",
}


@dataclass(frozen=True)
class Places:
    """The series that can be drawn, largest first, so that a division lies on top of its metro."""

    geography: Geography
    series: list[Any]
    codes: list[str]
    names: list[str]

    @classmethod
    def of(cls, regions: Mapping[Any, str]) -> "Places":
        geography = geography_of(regions)
        if geography is None:
            raise InputError("No series matches a US state, a US metro or a country, so there is no map.")
        drawn = [name for name, code in regions.items() if geography_of({name: code}) == geography]
        series = sorted(drawn, key=lambda name: -region(regions[name]).area_km2)
        names = list(display_names(regions, series).values())
        return cls(geography, series, [regions[name] for name in series], names)

    @property
    def first_small(self) -> int:
        """The places from this position on have a dot."""
        return sum(region(code).area_km2 >= _SMALL_KM2[self.geography] for code in self.codes)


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
    """Colours each series by its category. `colours` gives the categories in the legend's order.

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
    """Colours each series by a number, on a scale from the first of `limits` to the second.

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
    """Three traces, in the order that assets/map.js relies on: shapes, the chosen outline, and dots."""
    boxes = [
        _hover_box(name, line, None if hover is None else hover.get(series))
        for series, name, line in zip(places.series, places.names, lines, strict=True)
    ]
    keys = np.array([[str(name)] for name in places.series], object)
    shapes = {"geojson": f"{SHAPES_URL}{places.geography}.json", "showscale": False}
    figure = theme.new_figure(
        height,
        geo={
            "showland": True,
            "landcolor": theme.NO_DATA,
            "showlakes": False,
            "showframe": False,
            "showcoastlines": False,
        }
        | (_WORLD if places.geography == "countries" else _USA),
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        legend={"x": 0.5, "xanchor": "center", "y": 0, "yanchor": "top", "itemclick": False}
        | {"itemdoubleclick": False},
        showlegend=True,
        uirevision=places.geography,
    )
    figure.add_choropleth(
        locations=np.array(places.codes, object),
        z=shades.tolist(),
        zmin=_MISSING,
        zmax=1,
        colorscale=scale,
        marker_line={"color": _BORDER, "width": 0.4 if places.geography == "metros" else 0.6},
        customdata=keys,
        hovertext=np.array(boxes, object),
        hoverinfo="text",
        **shapes,
    )
    chosen = [
        code for name, code in zip(places.series, places.codes, strict=True) if str(name) == str(selected)
    ]
    figure.add_choropleth(
        locations=chosen if selected is not None else [],
        z=[0],
        colorscale=["rgba(0,0,0,0)"] * 2,
        marker_line={"color": theme.INK, "width": 2.5 if places.geography == "states" else 1.4},
        hoverinfo="skip",
        **shapes,
    )
    small = slice(places.first_small, None)
    figure.add_scattergeo(
        lat=[region(code).lat for code in places.codes[small]],
        lon=[region(code).lon for code in places.codes[small]],
        marker={
            "size": 10 if places.geography == "states" else 7,
            "color": shades[small].tolist(),
            "opacity": 1,
        }
        | {"cmin": _MISSING, "cmax": 1, "colorscale": scale}
        | {
            "line": {
                "color": theme.INK,
                "width": [2.5 if [code] == chosen else 0.6 for code in places.codes[small]],
            }
        },
        customdata=keys[small],
        hovertext=boxes[small],
        hoverinfo="text",
        showlegend=False,
    )
    return figure


def _add_legend(figure: go.Figure, colours: Mapping[str, str]) -> None:
    for label, colour in colours.items():
        marker = {"symbol": "square", "size": 13, "color": colour, "line": {"color": _BORDER, "width": 0.6}}
        figure.add_scattergeo(
            lat=[None], lon=[None], mode="markers", marker=marker, name=theme.safe(label), hoverinfo="skip"
        )
