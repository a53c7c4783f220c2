import numpy as np
import pytest
from plotly.colors import hex_to_rgb

from bubbledash.errors import InputError
from bubbledash.reports.charts import maps, theme

REGIONS = {"FL": "state:FL", "DC": "state:DC", "<b>x</b>": "state:TX", "CA": "state:CA"}


def fills(figure):
    shapes = figure.data[0]
    stops, colours = zip(*shapes.colorscale, strict=True)
    points = (np.array(shapes.z) - shapes.zmin) / (shapes.zmax - shapes.zmin)
    channels = [np.interp(points, stops, channel) for channel in np.transpose([*map(hex_to_rgb, colours)])]
    hexes = ["#" + bytes(round(part) for part in colour).hex() for colour in np.transpose(channels)]
    return {key[0]: colour for key, colour in zip(shapes.customdata, hexes, strict=True)}


def test_categories_get_their_colours_and_a_missing_value_is_no_data():
    colours = {"Hot": theme.EXUBERANT, "Warm": theme.WATCH, "Calm": theme.NO_SIGNAL}
    figure = maps.category_map(
        REGIONS, {"FL": "Hot", "DC": "Warm", "<b>x</b>": "Calm"}, colours, selected="FL"
    )
    assert fills(figure) == {
        "FL": theme.EXUBERANT,
        "DC": theme.WATCH,
        "<b>x</b>": theme.NO_SIGNAL,
        "CA": theme.NO_DATA,
    }
    assert [trace.name for trace in figure.data[3:]] == ["Hot", "Warm", "Calm", "No data"]
    assert figure.data[1].locations == ("state:FL",)
    assert figure.data[2].customdata.tolist() == [["DC"]]


def test_a_diverging_scale_is_centred_on_zero():
    values = {"FL": 4.0, "DC": 0.0, "<b>x</b>": -2.0, "CA": np.nan}
    found = fills(maps.value_map(REGIONS, values, "Loading", colours=theme.DIVERGING))
    assert [found[name] for name in values] == [*(theme.DIVERGING[at] for at in (4, 2, 1)), theme.NO_DATA]


def test_values_beyond_the_limits_are_never_taken_for_no_data():
    found = fills(maps.value_map(REGIONS, {"FL": -99, "CA": 99}, "Growth", limits=(0, 1)))
    assert (found["FL"], found["CA"]) == (theme.SEQUENTIAL[0], theme.SEQUENTIAL[-1])


def test_hover_text_stays_text():
    figure = maps.value_map(REGIONS, {"<b>x</b>": 1}, "v", hover={"<b>x</b>": ["p <0.001", "%{z}"]})
    assert figure.data[0].hovertext[0] == "<b>&lt;b&gt;x&lt;/b&gt;</b><br>v: 1.00<br>p &lt;0.001<br>&#37;{z}"


def test_a_division_is_drawn_on_top_of_its_metro():
    figure = maps.category_map({"part": "metro:35614", "whole": "metro:35620"}, {}, {"Hot": theme.EXUBERANT})
    assert list(figure.data[0].locations) == ["metro:35620", "metro:35614"]


def test_series_without_regions_have_no_map():
    assert not maps.has_map({})
    with pytest.raises(InputError, match="No series matches"):
        maps.value_map({}, {"a": 1}, "v")
