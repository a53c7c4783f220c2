"""A download is the page, and each "Repeat this" and each recorded command gives that download again."""

import io
import json
import shlex
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.example import example_panel
from bubbledash.cli import main
from bubbledash.readers.fundamentals.template import template
from bubbledash.reports.exports.formats import csv_text
from bubbledash.services.config import load_config
from bubbledash.services.workspace import Services, Workspace
from bubbledash.web.app import create_app
from tests.servers import drawing_request

PRICES = example_panel().frame[["CA", "FL", "NV", "TX", "OH", "NY", "AZ", "WA"]].iloc[:84]
FILE = ("states.csv", PRICES.to_csv(index_label="date").encode())
PAGES = {
    "stages in a scenario": ("/", "latest", {"scenario": "fall", "scenario_fall": "0.3"}),
    "stages": ("/", "latest", {"date": "2004Q1"}),
    "date-stamping": ("/date-stamping", "episodes", {}),
    "factors": ("/factors", "episodes", {"method": "panic", "n_factors": "1"}),
    "clusters": ("/clusters", "groups", {"n_groups": "2"}),
    "long-memory": ("/long-memory", "summary", {"quantiles": "normal", "breaks": "0", "series": "Nevada"}),
}
TEMPLATE = ("mine.csv", template().encode())
_QUICK = {"replications": "19", "date": "2016Q4"}
FUNDAMENTALS = {
    "valuation": ({}, {"valuation": "summary", "booms": "booms"}),
    "past valuation": (
        {"date": "2016Q4", "average_since": "1995"},
        {"valuation": "summary", "booms": "booms"},
    ),
    "psy-ivx": ({"model": "psy-ivx", "training_end": "2012", **_QUICK}, {"psy-ivx": "summary"}),
    "present value": ({"model": "shi", "macro": "none", **_QUICK}, {"fundamentals": "episodes"}),
}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BUBBLEDASH_HOME", str(tmp_path_factory.mktemp("repeated")))
        patch.setenv("BUBBLEDASH_PRECOMPUTE", "no")
        services = Services(load_config())
    workspace = Workspace(services)
    as_read, edited = (workspace.uploads.add([FILE], name=name) for name in ("As read", "Edited"))
    workspace.editor.edit(edited.id, "Edited", "real", {})
    yield create_app(services).server.test_client(), {"files": as_read.id, "prepared": edited.id}, services
    services.close()


def drawn(client, path, query):
    """Return every component of the finished page."""
    record, slots = None, {}
    while record is None or record["polls"]:
        reply = client.post("/_dash-update-component", json=drawing_request(path, query, record)).json[
            "response"
        ]
        record = reply.pop("drawn")["data"]
        slots |= reply
    found = []
    json.loads(json.dumps(slots), object_hook=lambda each: found.append(each) or each)
    return [each for each in found if "type" in each and "props" in each]


def assert_same(again, page):
    pd.testing.assert_frame_equal(pd.read_csv(again), page, rtol=1e-6)


@pytest.mark.parametrize("source", ["files", "prepared"])
@pytest.mark.parametrize("name", PAGES)
def test_each_way_to_repeat_a_page_gives_its_numbers(library, name, source, tmp_path, monkeypatch):
    client, datasets, services = library
    path, table, own = PAGES[name]
    name = name.split()[0]
    query = {"dataset": datasets[source], "replications": "99", **own}
    query |= {"log": "yes"} if source == "prepared" else {}
    monkeypatch.chdir(tmp_path)
    (tmp_path / FILE[0]).write_bytes(FILE[1])
    parts = drawn(client, path, query)
    command, python = (each["props"]["children"] for each in parts if each["type"] == "Pre")
    for link in (each["props"].get("href", "") for each in parts):
        if link.startswith("/download/prepared.csv"):
            wanted = query | dict(pair.split("=") for pair in link.partition("?")[2].split("&"))
            (tmp_path / "data.csv").write_bytes(
                client.get("/download/prepared.csv", query_string=wanted).data
            )
    assert ("data.csv" in command) == (source == "prepared")

    def download(table):
        return pd.read_csv(
            io.BytesIO(client.get(f"/download/{name}.csv", query_string=query | {"table": table}).data)
        )

    page, settings = download(table), download("settings").set_index("setting")["value"]
    assert len(page)
    assert main([*shlex.split(command)[1:], "--out", "repeated"]) == 0
    assert_same(f"repeated/{table}.csv", page)
    scope = {}
    exec(python, scope)
    result = scope["result"]
    assert_same(io.StringIO(csv_text(result.tables()[table], result.provenance.mark)), page)
    monkeypatch.setenv("BUBBLEDASH_HOME", str(services.config.home))
    assert main([*shlex.split(settings["command"])[1:], "--out", "recorded"]) == 0
    assert_same(f"recorded/{table}.csv", page)


@pytest.fixture(scope="module")
def us_files(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("us")
    for pattern in (
        "prices/fhfa/hpi_at_[mu]*",
        "fundamentals/bls/*",
        "fundamentals/fred/*",
        "fundamentals/bea/*.zip",
    ):
        for path in shared.glob(pattern):
            shutil.copy(path, folder)
    return folder


@pytest.fixture(scope="module")
def sources(library, us_files):
    """The query for each source of inputs on /fundamentals."""
    workspace = Workspace(library[2])
    frames = bd.fundamentals_example().only(["Nation", "Boston"]).frames
    added = {
        name: workspace.uploads.add([(f"{name}.csv", frames[name].to_csv(index_label="date").encode())]).id
        for name in ("price", "rent", "rate")
    }
    filled = workspace.uploads.add([TEMPLATE]).id
    library[2].load_folder(us_files)
    return {
        "simulated states": {"dataset": "simulated", "only": "TX;ME", "series": "Texas"},
        "example": {"inputs": "example", "series": "Boston"},
        "template": {"dataset": filled, "national": "Simulated nation", "series": "Simulated city"},
        "mapped": {"inputs": "own", "national": "Nation", **added},
        "us": {"inputs": "us"},
    }


@pytest.mark.parametrize("source", ["simulated states", "example", "template", "mapped", "us"])
@pytest.mark.parametrize("case", FUNDAMENTALS)
def test_each_way_to_repeat_fundamentals_gives_its_numbers(
    library, sources, us_files, case, source, tmp_path, monkeypatch
):
    client, _, services = library
    own, tables = FUNDAMENTALS[case]
    query = sources[source] | own
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BUBBLEDASH_HOME", str(services.config.home))
    (tmp_path / TEMPLATE[0]).write_bytes(TEMPLATE[1])
    (tmp_path / "data").symlink_to(us_files)

    def download(name, table):
        reply = client.get(f"/download/{name}.csv", query_string=query | {"table": table})
        return pd.read_csv(io.BytesIO(reply.data))

    pages = {name: download(name, table) for name, table in tables.items()}
    parts = drawn(client, "/fundamentals", query)
    command, *python = (each["props"]["children"] for each in parts if each["type"] == "Pre")
    assert bool(python) == (source in ("example", "template", "us"))
    for name, table in tables.items():
        page, recorded = pages[name], download(name, "settings").set_index("setting").at["command", "value"]
        # The page repeats its main result. The booms have only their recorded command.
        for line in [recorded] if name == "booms" else [recorded, command]:
            assert len(page) and main([*shlex.split(line)[1:], "--out", name]) == 0
            assert_same(f"{name}/{table}.csv", page)
            shutil.rmtree(name)
        for lines in [] if name == "booms" else python:
            scope = {}
            exec(lines, scope)
            result = scope["result"]
            mark = "simulated" if "data" in page else ""
            assert_same(io.StringIO(csv_text(result.tables()[table], mark)), page)
    if case == "past valuation":
        assert max(pages["booms"]["high"].max(), pages["valuation"]["period"].max()) < "2017"
        assert pages["valuation"]["since"].min() >= "1995"


@pytest.mark.parametrize(("query", "name"), [({"series": "texas"}, "Texas"), ({"date": "2004Q1"}, None)])
def test_a_workbook_is_about_the_pages_region_and_date(library, query, name):
    client, datasets, _ = library
    query = query | {"dataset": datasets["prepared"]}
    control = next(each for each in drawn(client, "/region", query) if "data-shown" in each["props"])
    series = control["props"]["data-shown"]
    book = openpyxl.load_workbook(io.BytesIO(client.get("/download/stages.xlsx", query_string=query).data))
    assert "history" not in map(str.casefold, book.sheetnames)
    date = query.get("date", str(PRICES.index[-1]))
    assert {row[1] for row in list(book["latest"].values)[1:]} == {date}
    columns = {column[1]: column[2:] for column in zip(*book["charts"].values, strict=True)}
    assert np.allclose(columns["Price"], PRICES.loc[:date, series])
    assert name is None or f"{name}: Price" in columns


def test_the_stages_until_a_date_are_those_of_the_data_up_to_it():
    cut, whole = bd.monitor(PRICES.loc[:"2004Q1"], 19), bd.monitor(PRICES, 19)
    pd.testing.assert_frame_equal(whole.until("2004Q1").tables()["history"], cut.tables()["history"])
