import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

from bubbledash.geo.regions import all_regions, region
from bubbledash.resources import ASSETS, DATA

GEOGRAPHIES = ["states", "metros", "countries"]


@cache
def features(geography):
    return {
        item["id"]: item for item in json.loads((ASSETS / f"geo/{geography}.json").read_text())["features"]
    }


def polygons(code):
    return features(region(code).geography)[code]["geometry"]["coordinates"]


def clockwise_km2(ring):
    lon, lat = np.radians(ring).T
    lon = np.unwrap(lon)
    return 6371**2 * np.sum(np.diff(lon) * (np.sin(lat[1:]) + np.sin(lat[:-1])) / 2)


def holds(code, lat, lon):
    crossings = 0
    for ring in (ring for polygon in polygons(code) for ring in polygon):
        x, y = np.unwrap(np.array(ring)[:, 0], period=360), np.array(ring)[:, 1]
        x = x - 360 * round((x.mean() - lon) / 360)
        edges = np.flatnonzero((y[:-1] > lat) != (y[1:] > lat))
        crossings += np.sum(x[edges] + (lat - y[edges]) * np.diff(x)[edges] / np.diff(y)[edges] > lon)
    return crossings % 2 == 1


def test_counties_titles_and_kinds_equal_the_census_list(shared):
    census = pd.read_excel(
        shared / "fundamentals/census/list1_2023.xlsx", header=2, dtype=str, engine="calamine"
    )
    census = census[census["FIPS State Code"] < "72"]
    census["county"] = census["FIPS State Code"] + census["FIPS County Code"]
    expected = {}
    for (code, title, kind), rows in census.groupby(["CBSA Code", "CBSA Title", census.columns[4]]):
        expected[f"metro:{code}"] = (title, kind[:5].lower(), None, set(rows["county"]))
    divisions = census.groupby(["Metropolitan Division Code", "Metropolitan Division Title", "CBSA Code"])
    for (code, title, parent), rows in divisions:
        expected[f"metro:{code}"] = (title, "division", f"metro:{parent}", set(rows["county"]))
    ours = {
        code: (region(code).title, region(code).kind, region(code).parent, set(counties.split()))
        for code, counties in pd.read_csv(DATA / "metro_counties.csv", dtype=str).itertuples(index=False)
        if region(code).kind != "retired"
    }
    assert len(divisions) == 37
    assert ours == expected


@pytest.mark.parametrize("geography", GEOGRAPHIES)
def test_every_region_has_a_clockwise_shape_of_its_true_size_around_its_centre(geography):
    assert features(geography).keys() == all_regions(geography).keys()
    for code, feature in features(geography).items():
        place = region(code)
        assert feature["properties"]["name"] == place.title
        areas = [[clockwise_km2(ring) for ring in polygon] for polygon in polygons(code)]
        assert all(outer > 0 and all(hole < 0 for hole in holes) for outer, *holes in areas), code
        if geography != "countries" or place.area_km2 > 50_000:
            assert 0.7 < sum(map(sum, areas)) / place.area_km2 < 1.35, code
            assert holds(code, place.lat, place.lon), code


@pytest.mark.parametrize(
    ("code", "lat", "lon"),
    [
        ("state:DC", 38.90, -77.02),
        ("state:HI", 19.6, -155.5),
        ("metro:38900", 45.52, -122.68),
        ("metro:31084", 34.05, -118.24),
        ("metro:35620", 40.73, -74.3),
        ("metro:25540", 41.76, -72.68),
        ("country:LUX", 49.61, 6.13),
        ("country:MLT", 35.89, 14.44),
        ("country:SGP", 1.35, 103.82),
        ("country:HKG", 22.40, 114.15),
        ("country:RUS", 67.0, -178.0),
    ],
)
def test_known_places_lie_in_their_regions(code, lat, lon):
    assert holds(code, lat, lon)
    assert not holds(code, lat - 25, lon)


def test_metros_are_light_enough_to_recolour():
    codes = [code for code in features("metros") if region(code).kind in ("metro", "division")]
    assert sum(len(ring) for code in codes for polygon in polygons(code) for ring in polygon) < 6000


@pytest.mark.parametrize("name", ["usa_110m.json", "world_110m.json"])
def test_base_maps_have_plotlys_layers(name):
    layers = json.loads((ASSETS / "geo" / name).read_text())["objects"]
    assert {"land", "lakes", "countries", "subunits", "coastlines"} <= layers.keys()
