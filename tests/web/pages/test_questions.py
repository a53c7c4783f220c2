import io
import json

import numpy as np
import pandas as pd
import pytest

from bubbledash.errors import QuestionError
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers.files import geojson
from bubbledash.services.accounts.users import User
from bubbledash.services.config import load_config
from bubbledash.services.workspace import Services, Workspace
from bubbledash.web.app import create_app
from bubbledash.web.framework.render import render

YEARS = range(1980, 2020)
STEPS = np.random.default_rng(0).normal(0.03, 0.02, (40, 2))
PRICES = pd.DataFrame(100 * np.exp(STEPS.cumsum(axis=0)), pd.Index(YEARS, name="year"), ["Uptown", "Docks"])
INFLATION = "Country,Country Code,Year,CPI\n" + "".join(
    f"{country},{year},{rate}\n"
    for country in ("France,FRA", "Peru,PER", "Japan,JPN")
    for year, rate in zip(YEARS[:-2], np.random.default_rng(1).normal(2, 2, 38), strict=True)
)


@pytest.fixture
def services():
    opened = Services(load_config())
    yield opened
    opened.close()


@pytest.fixture
def client(services):
    return create_app(services).server.test_client()


def add(services, text, name="prices.csv"):
    return Workspace(services).uploads.add([(name, text.encode())]).id


def drawn(services, path="/date-stamping", **query):
    return str(render({"path": path, "query": query}, None, Workspace(services))[0])


def test_changes_are_not_tested_until_the_user_answers(services, client):
    dataset = add(services, (100 * PRICES.pct_change()).dropna().to_csv(), "growth.csv")
    with pytest.raises(QuestionError):
        Workspace(services).panel(dataset, Recipe())
    assert drawn(services, dataset=dataset).count("Chain them into price levels") == 1
    assert client.post(f"/data/{dataset}/answer/chain?value=maybe").status_code == 400
    client.post(f"/data/{dataset}/answer/chain?value=yes")
    levels = Workspace(services).panel(dataset, Recipe()).frame
    np.testing.assert_allclose(levels, (100 * PRICES / PRICES.iloc[0]).iloc[1:])
    assert "chained into levels" in drawn(services, "/data", show=dataset)
    client.post(f"/data/{dataset}/answer/chain")
    assert "Chain them into price levels" in drawn(services, dataset=dataset)


def test_the_country_and_the_end_of_its_index_are_asked_once(services, client):
    dataset = add(services, PRICES.to_csv())
    assert "Which country" in drawn(services, dataset=dataset)
    client.post(f"/data/{dataset}/answer/country?value=PER")
    assert "Download consumer prices" in drawn(services, dataset=dataset)
    add(services, INFLATION, "any name.csv")
    assert "Assume the last inflation rate" in drawn(services, dataset=dataset)
    client.post(f"/data/{dataset}/answer/index_end?value=extend")
    assert "answers" not in drawn(services, dataset=dataset)
    real = Workspace(services).panel(dataset, Recipe())
    assert len(real.frame) == 40 and "Peru CPI from World Bank" in real.provenance.transforms[0]


def test_private_consumer_prices_deflate_only_their_owners_datasets(services):
    ann = Workspace(services, User("ann", "analyst"))
    teams, own = add(services, PRICES.to_csv()), ann.uploads.add([("own.csv", PRICES.to_csv().encode())]).id
    ann.uploads.add([("cpi.csv", INFLATION.encode())])
    assert ann.panel(own, Recipe(country="PER")).provenance.transforms
    assert not ann.panel(teams, Recipe(country="PER")).provenance.transforms


def square(x, **properties):
    ring = [[x, 50], [x + 1, 50], [x + 1, 51], [x, 51], [x, 50]]
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def attach(client, dataset, data):
    return client.post(f"/data/{dataset}/shapes", data={"file": (io.BytesIO(data), "wards.geojson")})


def test_own_shapes_are_matched_served_renamed_and_removed(services, client):
    dataset = add(services, PRICES.to_csv())
    wards = [square(x, ref=x, ward=name) for x, name in enumerate(["UPTOWN", "Docks", "Marsh"])]
    assert attach(client, dataset, collection(*wards)).status_code == 200
    record = services.library.get(dataset)
    assert (record.n_mapped, record.traits) == (2, {"shapes_property": "ward"})
    assert "with no series: Marsh" in drawn(services, "/data", show=dataset)
    served = client.get(f"/data/shapes/{record.geography}.json").json["features"]
    x, y = np.array(served[1]["geometry"]["coordinates"][0][0]).T
    assert x[:-1] @ y[1:] - x[1:] @ y[:-1] == -2, "One square degree, clockwise"
    client.post(f"/data/{dataset}/shapes/property?name=ref")
    assert services.library.get(dataset).n_mapped == 0
    client.post(f"/data/{dataset}/shapes/remove")
    assert client.get(f"/data/shapes/{record.geography}.json").status_code == 404


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"PK\x03\x04\xff", "not GeoJSON"),
        (b'{"type": "Topology"}', "TopoJSON"),
        (collection({"geometry": {"type": "Point", "coordinates": [0, 0]}}), "no polygons"),
        (collection({"geometry": {"type": "Polygon", "coordinates": [[1, "a"]]}}), "Shape 1"),
        (collection(square(0)), "no property"),
        (collection(*[square(0, name="a")] * 5001), "limit is 5,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_shapes_are_refused_with_the_cause(services, client, data, message):
    dataset = add(services, PRICES.to_csv())
    assert message in attach(client, dataset, data).json["error"]
    assert not services.library.get(dataset).attachments


def test_detailed_shapes_in_metres_are_simplified_and_keep_their_form():
    turn = np.linspace(0, 2 * np.pi, 20_000)
    ring = (
        np.column_stack([400_000 + 20_000 * np.cos(turn), 300_000 + 10_000 * np.sin(turn)]).round(3).tolist()
    )
    oval = {"properties": {"name": "Oval"}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
    [feature] = json.loads(geojson.read_geojson("oval.json", collection(oval)))["features"]
    points = np.array(feature["geometry"]["coordinates"][0][0])
    assert len(points) < 2_000
    np.testing.assert_allclose(np.ptp(points, axis=0), [10, 5], rtol=0.005)
