"""Faults against a real server process. tests/services/library/test_library.py has damage and racing writers."""

import http.client
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
import requests

from benchmarks.client import Tab
from bubbledash.cli import main
from bubbledash.panel import Panel
from bubbledash.readers import MAX_UPLOAD_BYTES
from bubbledash.services.library.library import Library
from bubbledash.services.resource_errors import OUT_OF_MEMORY
from bubbledash.services.workspace import Workspace
from bubbledash.web.app import create_app
from tests.panels import boom_csv
from tests.servers import drawing_request, running_server
from tests.waiting import until

resource = pytest.importorskip("resource", reason="needs POSIX signals and limits")
PLOTLY = "plotly/package_data/plotly.min.js"


def upload(server, name, content, **headers):
    return requests.post(
        f"{server.url}/upload", {"path": "/"}, files={"files": (name, content)}, headers=headers
    )


def begin_upload(server, size):
    connection = http.client.HTTPConnection(server.url.removeprefix("http://"))
    connection.putrequest("POST", "/upload")
    connection.putheader("Content-Type", "multipart/form-data; boundary=x")
    connection.putheader("Content-Length", str(size))
    connection.endheaders()
    return connection


def download(server, query):
    """Return the result's CSV, asking again while it is being calculated."""
    return until(lambda: requests.get(f"{server.url}/download/date-stamping.csv", query)).content


def contents(server):
    library = Library(server.home / "library")
    assert library.damaged() == []
    return sorted(file for dataset in library.datasets() for file in library.originals(dataset.id))


def test_a_server_killed_during_an_upload_keeps_what_was_saved(private_home):
    with running_server(private_home) as server:
        upload(server, "first.csv", boom_csv())
        half_sent = begin_upload(server, 5_000_000)
        half_sent.send(
            b'--x\r\nContent-Disposition: form-data; name="files"; filename="second.csv"\r\n\r\n'
            + boom_csv(seed=2)
        )
        server.process.kill()
    assert contents(server) == [("first.csv", boom_csv())]


@pytest.mark.parametrize("write", [1, 3])
def test_a_process_killed_between_the_writes_of_a_save_leaves_the_library_whole(private_home, write):
    library = Library(private_home / "library")
    library.add([("first.csv", boom_csv())])
    script = f"""
import itertools, os, pathlib
from bubbledash.services.library.library import Library
writes, replace = itertools.count(1), pathlib.Path.replace
pathlib.Path.replace = lambda *paths: os.kill(os.getpid(), 9) if next(writes) == {write} else replace(*paths)
Library(pathlib.Path({str(library.root)!r})).add([("second.csv", {boom_csv(seed=2)!r})])
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == -9
    assert [dataset.name for dataset in library.datasets()] == ["first"] and library.damaged() == []
    assert library.add([("second.csv", boom_csv(seed=2))]).n_series == 2


@pytest.mark.skipif(sys.platform != "linux", reason="sets a limit on another process")
def test_one_server_through_racing_users_a_full_disk_and_a_clean_stop(private_home):
    proxy = {
        "BUBBLEDASH_ACCESS": "proxy",
        "BUBBLEDASH_TRUSTED_PROXIES": "127.0.0.1",
        "BUBBLEDASH_ANALYSTS": "ann,bob",
    }
    ann = {"X-Forwarded-User": "ann"}
    with running_server(private_home, BUBBLEDASH_LOG_FORMAT="json", **proxy) as server:
        files = [("same name.csv", boom_csv(seed=seed)) for seed in range(6)]
        users = [ann, {"X-Forwarded-User": "bob"}] * 3
        with ThreadPoolExecutor(6) as pool:
            saved = list(
                pool.map(
                    lambda file, user: upload(server, *file, **user).json()["view"]["dataset"], files, users
                )
            )
        assert contents(server) == sorted(files)

        assert begin_upload(server, 5 * MAX_UPLOAD_BYTES).getresponse().status == 413

        # No file may grow past this size, which fails a write as a full disk does. The log is smaller.
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (20_000, resource.RLIM_INFINITY))
        large = boom_csv([f"Town {n}" for n in range(30)])
        refusal = upload(server, "large.csv", large, **ann)
        assert refusal.status_code == 507 and "The data it already holds are safe" in refusal.json()["error"]
        assert contents(server) == sorted(files)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert upload(server, "large.csv", large, **ann).ok
        assert requests.get(f"{server.url}/data/{saved[0]}/original", headers=ann).content == files[0][1]

    log = [json.loads(line) for line in server.log.read_text().splitlines()]
    assert server.process.returncode == 0 and log[-1]["message"] == "Stopped"
    assert {"path": "/upload", "status": 507, "user": "ann"}.items() <= next(
        e for e in log if e.get("status") == 507
    ).items()


@pytest.mark.skipif(sys.platform != "linux", reason="sets a limit on another process")
def test_a_full_disk_and_then_a_memory_cap_are_explained_while_stored_results_are_served(private_home):
    private_home.mkdir()
    query = {"replications": "19", "method": "monte-carlo"}
    # waitress would spill a request over 512 kB, or an answer over 1 MB, to a temporary file.
    large = boom_csv([f"Town {n}" for n in range(400)])
    with running_server(private_home, TMPDIR=str(private_home)) as server:
        stored = download(server, query)
        assert requests.get(f"{server.url}/healthz").json() == {"status": "ok"}

        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (20_000, resource.RLIM_INFINITY))
        health = requests.get(f"{server.url}/healthz").json()
        assert health["status"] == "degraded" and "The state folder cannot be written" in health["reason"]
        assert len(requests.get(f"{server.url}/_dash-component-suites/{PLOTLY}").content) > 2**20
        Tab(server.url).wait_for("/date-stamping", **query)  # raises if a section shows an error
        assert download(server, query) == stored
        assert download(server, query | {"seed": "1"}).partition(b"\n")[0] == stored.partition(b"\n")[0]
        refusal = upload(server, "large.csv", large)
        assert (
            len(large) > 2**19
            and refusal.status_code == 507
            and "cannot be written" in refusal.json()["error"]
        )

        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert requests.get(f"{server.url}/healthz").json() == {"status": "ok"}
        cap = psutil.Process(server.process.pid).memory_info().vms + 32 * 2**20
        resource.prlimit(server.process.pid, resource.RLIMIT_AS, (cap, resource.RLIM_INFINITY))
        refusal = upload(server, "huge.csv", bytes(150 * 2**20))
        assert refusal.status_code == 413 and "ran out of memory" in refusal.json()["error"]
        resource.prlimit(server.process.pid, resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
        assert upload(server, "large.csv", large).ok


def test_a_page_and_a_command_that_run_out_of_memory_say_so(monkeypatch, capsys, tmp_path):
    def too_large(*_, **__):
        return np.empty(2**60, np.uint8)

    monkeypatch.setattr(Workspace, "panel", too_large)
    page = create_app().server.test_client().post("/_dash-update-component", json=drawing_request("/", {}))
    assert page.status_code == 200 and OUT_OF_MEMORY in page.text

    (tmp_path / "prices.csv").write_bytes(boom_csv())
    monkeypatch.setattr(Panel, "__post_init__", too_large)
    assert main(["stamp", str(tmp_path / "prices.csv")]) == 2 and OUT_OF_MEMORY in capsys.readouterr().err
