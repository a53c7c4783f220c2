"""Downloads that are made by a job. tests/deployment/test_redis.py has one made by a worker."""

import io
import threading

import pandas as pd
import pytest

from bubbledash.analytics.core import runtime
from bubbledash.reports.exports import formats, workbook
from bubbledash.services.jobs import codec, files
from bubbledash.web.app import create_app
from bubbledash.web.server import download_routes
from tests.waiting import until

QUERY = "only=CA;FL;NV&method=monte-carlo&replications=19"
BOOK, CSV = f"/download/date-stamping.xlsx?{QUERY}", f"/download/date-stamping.csv?table=sequences&{QUERY}"
AS_A_PAGE = {"Prefer": "respond-async"}


@pytest.fixture
def client():
    return create_app().server.test_client()


@pytest.fixture
def made(client, monkeypatch):
    """The temporary files of downloads, all of which count as large."""
    assert client.get(CSV).status_code == 200
    monkeypatch.setattr(download_routes, "_AT_ONCE_CELLS", 0)
    opened, real = [], formats.tempfile.TemporaryFile
    monkeypatch.setattr(formats.tempfile, "TemporaryFile", lambda: opened.append(real()) or opened[-1])
    return opened


@pytest.fixture
def gate(monkeypatch):
    """Holds the writing of a file half way until it is set."""
    gate, write = threading.Event(), formats.Export.write

    def held(*arguments):
        while not gate.wait(0.01):
            runtime.report(0.5)
        write(*arguments)

    monkeypatch.setattr(formats.Export, "write", held)
    yield gate
    gate.set()


def job(client, key):
    return client.get(f"/jobs/{key}").json["job"]


def test_a_job_makes_the_same_files_for_a_client_that_just_waits(client, monkeypatch):
    at_once = [client.get(address, headers=AS_A_PAGE) for address in (CSV, BOOK)]
    monkeypatch.setattr(download_routes, "_AT_ONCE_CELLS", 0)
    by_job = [client.get(address) for address in (CSV, BOOK)]
    assert by_job[0].data == at_once[0].data and by_job[0].headers == at_once[0].headers
    sheets = [
        pd.read_excel(io.BytesIO(replies[1].data), "sequences", engine="calamine")
        for replies in (at_once, by_job)
    ]
    pd.testing.assert_frame_equal(*sheets)


@pytest.mark.parametrize("name", ["stages", "scoreboard", "track-record", "whole"])
def test_a_result_can_be_sent_to_a_worker(client, monkeypatch, name):
    address = f"/download/{name}.csv?only=CA;FL;NV"
    expected = client.get(address).data
    monkeypatch.setattr(download_routes, "_AT_ONCE_CELLS", 0)
    write = formats.Export.write

    def as_a_worker(export, file, _, audit):
        export, audit = codec.decode(codec.encode((export, audit)))
        write(export, file, formats.tables_of(export.result, audit), audit)

    monkeypatch.setattr(formats.Export, "write", as_a_worker)
    reply = client.get(address)
    assert reply.status_code == 200 and reply.data == expected


def test_a_page_follows_one_job_and_the_file_goes_once_it_is_sent(client, made, gate, monkeypatch):
    key = client.get(BOOK, headers=AS_A_PAGE).json["job"]["key"]
    until(lambda: job(client, key)["progress"] == 0.5)
    monkeypatch.setattr("bubbledash.methods.auditing.now", lambda: "2999-01-01T00:00:00+00:00")
    later = client.get(BOOK, headers=AS_A_PAGE)
    assert later.status_code == 409 and later.json["job"]["key"] == key
    gate.set()
    until(lambda: job(client, key)["state"] == "done")
    with client.get(BOOK, headers=AS_A_PAGE) as reply:
        assert reply.is_streamed and len(reply.data) == reply.content_length > 10_000
    assert [file.closed for file in made] == [True]
    assert client.get(BOOK).status_code == 200 and len(made) == 2


def test_a_cancelled_download_leaves_no_file_and_can_be_asked_for_again(client, made, gate):
    key = client.get(BOOK, headers=AS_A_PAGE).json["job"]["key"]
    until(lambda: made)
    client.post(f"/jobs/{key}/cancel")
    until(lambda: made[0].closed)
    assert job(client, key)["state"] == "cancelled"
    gate.set()
    assert client.get(BOOK).status_code == 200


def test_a_file_that_no_one_comes_for_is_dropped(client, made, gate, monkeypatch):
    monkeypatch.setattr(files, "KEPT_SECONDS", 0.1)
    key = client.get(CSV, headers=AS_A_PAGE).json["job"]["key"]
    gate.set()
    until(lambda: made and made[0].closed)
    assert job(client, key)["state"] == "done"


def test_csv_is_offered_where_a_sheet_would_be_too_long(client, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_ROWS", 200)
    refusal = client.get(BOOK)
    assert refusal.status_code == 400 and "'sequences' is too large for Excel" in refusal.json["error"]
    table = pd.read_csv(io.BytesIO(client.get(f"{refusal.json['csv']}&{QUERY}").data))
    assert f"{len(table)} rows" in refusal.json["error"]
