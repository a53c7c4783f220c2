import io
import zipfile

import pytest

from bubbledash.services.config import load_config
from bubbledash.services.workspace import Services, Workspace
from bubbledash.web.app import create_app
from bubbledash.web.framework.render import render

TABLE = b"date,Ohio,=cmd()\n2001Q1,1,2\n2001Q2,2,3\n2001Q3,3,4\n"


@pytest.fixture
def services():
    opened = Services(load_config())
    yield opened
    opened.close()


@pytest.fixture
def client(services):
    return create_app(services).server.test_client()


def upload(client, path, *files):
    return client.post(
        "/upload", data={"path": path, "files": [(io.BytesIO(data), name) for name, data in files]}
    )


def drawn(services, **query):
    return str(render({"path": "/data", "query": query}, None, Workspace(services))[0])


def test_a_clear_file_is_saved_at_once_except_on_the_data_page(client, services):
    assert upload(client, "/data", ("a.csv", TABLE)).json["view"]["draft"]
    assert services.library.datasets() == []
    reply = upload(client, "/factors", ("a.csv", TABLE)).json
    assert reply == {"view": {"dataset": services.library.datasets()[0].id}}


@pytest.mark.parametrize(
    ("path", "files", "status", "message"),
    [
        ("/", [("a.csv", b"just words")], 400, "a.csv"),
        ("/data", [], 400, "No file"),
        ("/data", [("a.csv", b"x")] * 1002, 413, "1,000 files"),
    ],
)
def test_a_refused_upload_says_why_and_saves_nothing(client, services, path, files, status, message):
    reply = upload(client, path, *files)
    assert reply.status_code == status
    assert message in reply.json["error"]
    assert services.library.datasets() == []


def test_downloads_keep_names_and_cells_as_text(client):
    dataset = upload(client, "/", ("../цены.csv", TABLE)).json["view"]["dataset"]
    original = client.get(f"/data/{dataset}/original")
    assert original.data == TABLE
    assert original.headers["Content-Disposition"] == "attachment; filename=original.csv"
    assert client.get(f"/data/{dataset}/clean.csv").text.startswith("period,Ohio,'=cmd()\n2001Q1,1.0,2.0\n")
    twins = [("a.csv", TABLE), ("a.csv", TABLE.replace(b"2001", b"2002"))]
    dataset = upload(client, "/", *twins).json["view"]["dataset"]
    archive = zipfile.ZipFile(io.BytesIO(client.get(f"/data/{dataset}/original").data))
    assert [archive.read(name) for name in archive.namelist()] == [data for _, data in twins]


def test_reading_again_makes_a_second_dataset_and_leaves_the_first(client, services):
    table = b"state,yr,qtr,index_nsa,index_sa\n" + b"".join(
        b"%s,2001,%d,1%d,2%d\n" % (state, q, q, q) for state in (b"OH", b"UT") for q in range(1, 5)
    )
    first = upload(client, "/", ("hpi.csv", table)).json["view"]["dataset"]
    draft = client.post(f"/data/{first}/reread").json["view"]["draft"]
    reply = client.post(
        "/data/save?open=yes", data={"draft": draft, "read_value": "index_nsa", "then": "//x"}
    ).json
    second = services.library.panel(reply["view"]["dataset"])
    assert (reply["path"], second.provenance.name) == ("/", "hpi, index_nsa")
    assert (services.library.panel(first).frame.iloc[0, 0], second.frame.iloc[0, 0]) == (21, 11)


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ({"regions": "[1"}, "cannot be read"),
        ({"regions": '{"Ohio": "x"}'}, "not a region"),
        ({"kind": "x"}, "kind"),
    ],
)
def test_a_refused_save_keeps_the_upload(client, form, message):
    draft = upload(client, "/data", ("a.csv", TABLE)).json["view"]["draft"]
    assert message in client.post("/data/save", data={"draft": draft, **form}).json["error"]
    assert client.post("/data/save", data={"draft": draft}).json["notice"] == "Saved 'a'."


def test_the_page_explains_what_is_gone_or_damaged_and_offers_a_way_on(client, services):
    assert "no longer here" in drawn(services, draft="0" * 32)
    assert "There is no dataset" in drawn(services, show="absent")
    dataset = services.library.add([("a.csv", TABLE)])
    folder = services.library.root / "datasets" / dataset.id
    (folder / dataset.panel_sha256).unlink()
    assert all(text in drawn(services, show=dataset.id) for text in ("is damaged", "Original file", "Delete"))
    (folder / "dataset.json").write_text("")
    assert f"/data/{dataset.id}/delete" in drawn(services)
    client.post(f"/data/{dataset.id}/delete")
    assert "damaged" not in drawn(services)


@pytest.mark.parametrize(("neighbour", "offered"), [("Fresno, CA", False), ("Reno, NV", True)])
def test_a_region_that_has_its_own_series_is_not_offered_to_another(services, neighbour, offered):
    header = f'date,"Madera, CA","{neighbour}"'.encode()
    dataset = services.library.add([("a.csv", TABLE.replace(b"date,Ohio,=cmd()", header))])
    page = drawn(services, show=dataset.id)
    assert "part of Fresno, CA since 2023" in page
    assert ("metro:23420" in page) == offered
