"""What becomes of dropped files: whose release they are, how they are sorted, and how a join is undone."""

import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bubbledash.panel.inflation.deflation import countries_of
from bubbledash.readers import ReadOptions
from bubbledash.services.accounts.users import User
from bubbledash.services.config import load_config
from bubbledash.services.library.sorting import sort_files
from bubbledash.services.workspace import Services, Workspace
from bubbledash.web.app import create_app
from tests.web.server.test_releases import page, release, vintages

FHFA = "fhfa-states-purchase"


@pytest.fixture
def services():
    opened = Services(load_config())
    yield opened
    opened.close()


@pytest.fixture
def client(services):
    return create_app(services).server.test_client()


def drop(client, *files, path="/"):
    parts = [(io.BytesIO(data), name) for name, data in files]
    return client.post("/upload", data={"path": path, "files": parts}).json


def long_form(n, revised=True):
    """Return `n` quarters as FHFA lays them out. Unless `revised`, each length has the same history."""
    wide = pd.read_csv(io.BytesIO(release(n if revised else 60)[1]), index_col=0)[:n]
    wide.columns = ["OH", "UT", "TX", "NY"]
    rows = (f"{state},{q[:4]},{q[-1]},{value:.2f}\n" for state in wide for q, value in wide[state].items())
    return ("state,yr,qtr,index_sa\n" + "".join(rows)).encode()


def from_folder(services, folder, data):
    folder.mkdir(exist_ok=True)
    (folder / "hpi_po_state.csv").write_bytes(data)
    return services.load_folder(folder)[0]


@pytest.fixture(autouse=True)
def no_pause(monkeypatch):
    monkeypatch.setattr("bubbledash.services.library.folders._GLANCE_SECONDS", 0)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (long_form(52, revised=False), "repeats the figures"),
        (release(52)[1].replace(b"Ohio,Utah,Texas,Big Apple", b"OH,UT,TX,NY"), "not laid out like FHFA"),
        (long_form(52)[:-8], "cut short"),
    ],
    ids=["rows added", "another layout", "cut"],
)
def test_a_file_that_is_not_the_publishers_is_asked_about_and_never_credited(
    services, client, tmp_path, data, reason
):
    from_folder(services, tmp_path / "data", long_form(48, revised=False))
    view = drop(client, ("hpi_po_state.csv", data))["view"]
    assert vintages(services) == [["2011Q4"]]
    assert reason in page(Workspace(services), "/data", **view).text
    client.post("/data/save", data=view | {"into": FHFA})
    panel = services.library.panel(FHFA)
    assert "FHFA" not in panel.provenance.source and "publisher" not in panel.traits
    assert panel.notes[0].gravity == "grave" and services.library.get(FHFA).unverified
    assert from_folder(services, tmp_path / "data", long_form(49)).state == "updated"
    assert services.library.get(f"{FHFA}@2012Q1").source.startswith("FHFA")


def test_figures_for_a_period_that_has_not_ended_are_asked_about(services, client, tmp_path):
    def shifted(data):
        table = pd.read_csv(io.BytesIO(data))
        return table.assign(yr=table.yr + pd.Timestamp.now().year - 2012).to_csv(index=False).encode()

    from_folder(services, tmp_path / "data", shifted(long_form(48)))
    view = drop(client, ("hpi_po_state.csv", shifted(long_form(52))))["view"]
    assert "has not ended" in page(Workspace(services), "/data", **view).text
    apart = client.post("/data/save", data=view | {"into": "separate"}).json["view"]["dataset"]
    assert services.library.get(apart).source == "an upload, hpi_po_state.csv"
    assert Workspace(services).default_dataset() == FHFA


def test_the_publishers_file_joins_under_any_name_and_the_join_can_be_undone(services, client, tmp_path):
    from_folder(services, tmp_path / "data", long_form(48))
    undo = drop(client, ("download.csv", long_form(49)))["undo"]
    assert services.library.get(FHFA).source.startswith("FHFA")
    drop(client, ("download.csv", long_form(50)))
    view = client.post(undo).json["view"]
    assert vintages(services) == [["2012Q2", "2011Q4"]]
    apart = client.post("/data/save", data=view).json["view"]["dataset"]
    assert services.library.originals(apart) == [("download.csv", long_form(49))]
    assert client.post(undo).status_code == 400 and len(services.library.get(FHFA).releases) == 2


def test_undoing_gives_back_the_name_and_spares_a_later_release_of_that_period(services, client):
    dataset = drop(client, release(49))["view"]["dataset"]
    undo = drop(client, release(50))["undo"]
    client.post(undo)
    assert services.library.get(dataset).name == "prices-49"
    name, data = release(50)
    drop(client, (name, data.replace(b"2001Q1,10", b"2001Q1,11")))
    assert "not the one that you added" in client.post(undo).json["error"]


@pytest.mark.parametrize("share", np.linspace(0.1, 0.999, 9))
@pytest.mark.parametrize("whole_rows", [True, False])
def test_a_half_copied_file_is_refused_or_gives_way(services, tmp_path, share, whole_rows):
    whole, folder = long_form(49), tmp_path / "data"
    half = whole[: int(share * len(whole))]
    half = half[: half.rindex(b"\n") + 1] if whole_rows else half
    from_folder(services, folder, half)
    from_folder(services, folder, whole)
    assert vintages(services) == [["2012Q1"]] and services.library.originals(FHFA)[0][1] == whole
    later = long_form(50)[: len(half)]
    assert from_folder(services, folder, later).state == "failed"
    assert vintages(services) == [["2012Q1"]]


def part(name, columns, rows=slice(None), seed=1, n=50):
    table = pd.read_csv(io.BytesIO(release(n, seed)[1]), index_col=0)
    return name, table[columns][rows].to_csv().encode()


def one_column(name, seed, heading="value"):
    return name, part(name, ["Ohio"], seed=seed)[1].replace(b"Ohio", heading.encode())


EAST, WEST = ["Ohio", "Big Apple"], ["Utah", "Texas"]


@pytest.mark.parametrize(
    ("files", "groups"),
    [
        ([part("a", EAST), part("b", WEST)], ["ab"]),
        ([part("a", WEST, slice(30)), part("b", WEST, slice(28, None))], ["ab"]),
        ([one_column("a", 1), one_column("b", 2), one_column("c", 3)], ["abc"]),
        ([part("a", WEST), part("b", WEST, seed=2)], ["a", "b"]),
        ([part("a", WEST), part("b", WEST, n=44), part("c", WEST)], ["b", "a"]),
        ([one_column("a", 1), one_column("b", 2, "Rent"), one_column("c", 3, "CPI")], ["a", "b", "c"]),
        ([part("a", EAST), part("b", WEST), ("c", b"just words")], ["abc"]),
    ],
    ids=["places", "periods", "one heading", "two indexes", "releases and a copy", "inputs", "a broken part"],
)
def test_only_parts_of_one_panel_stay_together(files, groups):
    assert ["".join(name for name, _ in group) for group in sort_files(files).groups] == groups


def test_four_dallas_fed_releases_and_a_copy_make_one_dataset(services, client, shared):
    files = [(path.name, path.read_bytes()) for path in sorted(shared.glob("releases/hp*.xlsx"))]
    reply = drop(client, ("hp1903 (1).xlsx", files[2][1]), *reversed(files))
    assert vintages(services) == [["2019Q4", "2019Q3", "2015Q4", "2011Q2"]]
    assert "hp1903 (1).xlsx: left out, as a copy of hp1903.xlsx" in reply["notice"]
    client.post(reply["undo"])
    assert vintages(services) == [["2011Q2"]] and len(Workspace(services).uploads.unsaved()) == 3


def test_chinese_cities_and_the_biss_prices_stay_apart(services, client, shared):
    files = [
        (name, (shared / "world" / name).read_bytes())
        for name in ("nbs70_mom.csv", "WS_LONG_CPI_csv_col.csv")
    ]
    view = drop(client, *files)["view"]
    assert [(each.n_series, each.consumer_prices) for each in services.library.datasets()] == [(60, True)]
    assert Workspace(services).uploads.read(view["draft"], ReadOptions()).panel.frame.shape[1] == 70


def test_a_colleague_is_told_who_can_add_the_release(services):
    ann, bob = Workspace(services, User("ann")), Workspace(services, User("bob"))
    services.library.update(ann.uploads.add([release(49)]).id, shared=True)
    draft = bob.uploads.start([release(50)])
    assert "Only ann can add a release to 'prices-49'" in page(bob, "/data", draft=draft).text


def squares(*names, size=1):
    def feature(at, name):
        ring = [[2 * at, 0], [2 * at + size, 0], [2 * at + size, size], [2 * at, size], [2 * at, 0]]
        return {"properties": {"name": name}, "geometry": {"type": "Polygon", "coordinates": [ring]}}

    features = [feature(at, name) for at, name in enumerate(names)]
    return "map.geojson", json.dumps({"type": "FeatureCollection", "features": features}).encode()


def attach(client, dataset, file):
    return client.post(f"/data/{dataset}/shapes", data={"file": (io.BytesIO(file[1]), file[0])}).json


def test_new_shapes_keep_the_country_corrections_and_watched_regions(services, client):
    workspace = Workspace(services)
    dataset = drop(client, release(49))["view"]["dataset"]
    workspace.editor.edit(dataset, "Ours", "nominal", {"Big Apple": "state:NY"})
    workspace.views.watch("state:UT")
    for shapes in (
        squares("Ohio", "Utah", "Texas", "New York"),
        squares("New York", "Texas", "Utah", "Ohio"),
    ):
        attach(client, dataset, shapes)
        panel = workspace.stored_panel(dataset)
        assert panel.regions["Big Apple"].endswith(":New York") and workspace.views.watched_in(panel) == [
            "Utah"
        ]
        assert countries_of(panel) == dict.fromkeys(panel.frame, "USA")
    assert "present map was kept" in attach(client, dataset, squares("Here", "There"))["error"]
    assert workspace.stored_panel(dataset).regions == panel.regions
    client.post(f"/data/{dataset}/shapes/remove")
    assert workspace.stored_panel(dataset).regions["Big Apple"] == "state:NY"


def test_shapes_dropped_with_prices_are_attached_and_countries_keep_their_own(services, client):
    name, data = release(49)
    countries = {"France": "FRA", "Spain": "ESP", "Italy": "ITA", "Japan": "JPN"}
    prices = name, data.replace(b"Ohio,Utah,Texas,Big Apple", ",".join(countries).encode())
    reply = drop(client, squares(*countries), prices)
    panel = services.library.panel(reply["view"]["dataset"])
    assert "map.geojson: attached" in reply["notice"] and "shapes" in panel.traits
    assert countries_of(panel) == countries
    assert "shapes need prices" in drop(client, squares("Ohio"))["error"]


def test_one_datasets_damage_spares_the_others_and_can_be_mended(services, client):
    first, second = (services.library.add([release(49, seed)], name=name) for seed, name in enumerate("ab"))
    attach(client, first.id, squares("Ohio", "Utah"))
    attach(client, second.id, squares("Utah", "Ohio"))
    first, folder = services.library.get(first.id), services.library.root / "datasets" / first.id
    (folder / first.attachments["shapes"].sha256).write_text("{")
    assert client.get(f"/data/shapes/{services.library.get(second.id).geography}.json").status_code == 200
    assert "Replace the shapes" in page(Workspace(services), "/data", show=first.id).text
    assert "Attached" in attach(client, first.id, squares("Ohio", "Texas"))["notice"]
    odd = replace(services.library.get(first.id), kind="odd", origin="odd", geography="odd")
    with services.library.store.writing():
        services.library.store.commit(odd, {})
    for query in ({}, {"show": first.id}):
        assert "failed unexpectedly" not in page(Workspace(services), "/data", **query).text
    client.post(f"/data/{first.id}/edit", data={"kind": "real"})
    assert services.library.panel(first.id).traits["prices"] == "real"
