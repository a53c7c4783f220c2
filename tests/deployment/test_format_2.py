"""`format-2/` is a state folder of made-up data as format 2 wrote it. Never edit it: add a folder for a new format.

It is read as users read it, through routes and commands, so these tests hold however the library is stored later.
"""

import csv
import io
import json
import re
import shutil
from pathlib import Path

import pytest

from bubbledash.cli import main
from bubbledash.web.app import create_app
from tests.servers import drawing_request

STATES, TOWNS, WARDS = "states-7622f386", "harbour-towns-a7aeb625", "wards-5a0f066e"
CPI, INCOMES = "made-up-consumer-prices-f14d09f7", "harbour-incomes-6084e724"
RENTS, YIELD = "zurich-rents-5a18752a", "treasury-10-year"
SHAPES = "own-eed3b9df86e1490f-2"


@pytest.fixture
def server(private_home, monkeypatch):
    shutil.copytree(Path(__file__).with_name("format-2"), private_home)
    monkeypatch.setenv("BUBBLEDASH_ACCESS", "proxy")
    monkeypatch.setenv("BUBBLEDASH_TRUSTED_PROXIES", "127.0.0.1")
    monkeypatch.setenv("BUBBLEDASH_ANALYSTS", "ann,bob")
    server = create_app().server
    yield server
    server.extensions["bubbledash"].close()  # Drawing a page starts jobs.


def client_of(server, user):
    client = server.test_client()
    client.environ_base["HTTP_X_FORWARDED_USER"] = user
    return client


@pytest.fixture
def ann(server):
    return client_of(server, "ann")


@pytest.fixture
def bob(server):
    return client_of(server, "bob")


def rows(client, address):
    """Return a CSV download's numbers by period, with None for a blank."""
    reply = client.get(address)
    assert reply.status_code == 200, reply.text
    _, *lines = csv.reader(io.StringIO(reply.text))
    return {period: [float(cell) if cell else None for cell in cells] for period, *cells in lines}


def page(client, path, **query):
    """Return everything that the server sends to draw a page, as text."""
    reply = client.post("/_dash-update-component", json=drawing_request(path, query))
    return json.dumps(reply.json["response"], ensure_ascii=False)


def test_each_user_sees_the_shared_datasets_and_their_own(ann, bob):
    def opened(client):
        every = (STATES, TOWNS, WARDS, CPI, INCOMES, RENTS, YIELD)
        return {each for each in every if client.get(f"/data/{each}/clean.csv").status_code == 200}

    shared = {STATES, TOWNS, CPI, INCOMES, YIELD}
    assert (opened(ann), opened(bob)) == (shared | {WARDS}, shared | {RENTS})


def test_only_the_owner_can_withdraw_a_dataset(ann, bob):
    assert bob.post(f"/data/{STATES}/withdraw").status_code == 403
    assert ann.post(f"/data/{STATES}/withdraw").json == {"notice": "Only you can now see 'States'."}


def test_both_releases_open_with_their_original_files(ann):
    first = {"2001Q1": [100, None], "2001Q2": [101.5, 200]}
    assert rows(ann, f"/data/{STATES}/clean.csv") == first | {"2001Q3": [103.5, 204], "2001Q4": [105, 207]}
    assert rows(ann, f"/data/{STATES}@2001Q3/clean.csv") == first | {"2001Q3": [103, 204]}
    start = b"date,Ohio,Big Apple\n2001Q1,100,\n2001Q2,101.5,200\n"
    assert ann.get(f"/data/{STATES}/original").data == start + b"2001Q3,103.5,204\n2001Q4,105,207\n"
    assert ann.get(f"/data/{STATES}@2001Q3/original").data == start + b"2001Q3,103,204\n"


def test_prices_stated_to_be_real_are_not_deflated(ann):
    assert rows(ann, f"/download/prepared.csv?dataset={STATES}")["2001Q2"] == [101.5, 200]


def test_a_corrected_region_is_kept(ann):
    assert re.search(r'"Big Apple", "\w+": "New York"', page(ann, "/data", show=STATES))


def test_reading_options_are_kept(bob):
    assert rows(bob, f"/data/{RENTS}/clean.csv") == {"2001H1": [1.5], "2001H2": [2.25], "2002H1": [3]}
    assert "comma" in bob.post(f"/data/{RENTS}/reread").json["view"].values()


def test_a_publishers_file_from_a_folder_opens(ann):
    rates = rows(ann, f"/data/{YIELD}/clean.csv")
    assert (len(rates), rates["2001-01"], rates["2002-12"]) == (24, [4], [6.875])


def test_changes_stated_to_need_chaining_become_levels(ann):
    assert rows(ann, f"/download/prepared.csv?dataset={WARDS}")["2001Q2"] == pytest.approx([102.515, 100.98])


def test_attached_shapes_are_served_to_their_owner_alone(ann, bob):
    features = ann.get(f"/data/shapes/{SHAPES}.json").json["features"]
    assert [each["id"] for each in features] == ["0", "1"]
    assert "ward (Quayside…): 2 matched" in page(ann, "/data", show=WARDS)
    assert bob.get(f"/data/shapes/{SHAPES}.json").status_code == 404


def test_uploaded_consumer_prices_deflate_the_stated_country(bob):
    real = rows(bob, f"/download/prepared.csv?dataset={TOWNS}")
    assert len(real) == 56
    assert real["2001Q1"] == pytest.approx([139.97747018684208, 111.98197614947365], rel=1e-12)
    assert real["2007Q4"] == pytest.approx([237.56216848167313, 126.38775466020049], rel=1e-12)
    # The index ends in 2014Q2, and the owner chose to extend it.
    assert real["2014Q3"] == pytest.approx([395.09413854351686, 136.72468916518648], rel=1e-12)
    assert real["2014Q4"] == pytest.approx([399, 136], rel=1e-12)


@pytest.mark.parametrize("words", [["valuation", TOWNS], ["export", "valuation", f"dataset={TOWNS}"]])
def test_a_valuation_finds_the_uploaded_incomes(server, capsys, words):
    assert main([*words, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    gaps = {(row["series"], row["measure"], row["period"]): row["gap"] for row in result["tables"]["summary"]}
    assert gaps == pytest.approx(
        {
            ("Northhaven", "income", "2014Q4"): 0.5797381461323456,
            ("Southhaven", "income", "2014Q4"): 0.022582971936375706,
        },
        rel=1e-10,
    )
    inputs = {each["name"]: each["release"] for each in result["record"]["inputs"]}
    assert inputs == {"towns.csv": "2014Q4", "WS_LONG_CPI_made_up.csv": "2014-06", "incomes.csv": "2015"}


def test_saved_views_keep_their_audience(ann, bob):
    def offered(client):
        drawn = page(client, "/date-stamping", dataset=TOWNS)
        return [name for name in ("Since 2003", "Two lags", "Bob's south") if name in drawn]

    assert offered(ann) == ["Since 2003", "Two lags"]
    assert offered(bob) == ["Since 2003", "Two lags", "Bob's south"]


def test_the_default_view_chooses_the_dataset_and_its_settings(bob):
    assert bob.get("/download/prepared.csv").text.splitlines()[0].endswith("Northhaven,Southhaven")
    assert '"start": "2003"' in page(bob, "/")


def test_watch_lists_are_each_users_own(ann, bob):
    def watched(client):
        drawn = page(client, "/date-stamping", dataset=STATES)
        return re.findall(r"/views/unwatch\?key=state%3A(\w+)", drawn)

    assert (set(watched(ann)), set(watched(bob))) == ({"NY"}, {"OH"})
