"""What pages show while work goes on: a folder being read, and a result being refined."""

import gzip
import json
import re
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.stamping import run as stamping_run
from bubbledash.geo.regions import all_regions
from bubbledash.methods import comparison
from bubbledash.reports.charts import map_frames
from bubbledash.services.config import load_config
from bubbledash.services.library.arrivals import Arrivals
from bubbledash.services.workspace import Services
from bubbledash.web.app import create_app
from bubbledash.web.pages.stamping import page as stamping_page
from tests.servers import drawing_request


@pytest.fixture
def services():
    opened = Services(load_config())
    yield opened
    opened.close()


class Page:
    """A page as a browser holds it, from one request to the next."""

    def __init__(self, services, path, **query):
        self.client, self.address = create_app(services).server.test_client(), (path, query)
        self.record, self.slots = None, {}

    def until(self, shown):
        """Ask again until the page has this text, or until a function of it is true."""
        is_shown = shown if callable(shown) else lambda page: shown in page.text
        while self.record is None or not is_shown(self):
            assert self.record is None or self.record["polls"], self.text[:2000]
            body = drawing_request(*self.address, self.record)
            reply = self.client.post("/_dash-update-component", json=body).json["response"]
            self.record = reply.pop("drawn")["data"]
            self.slots |= reply
        return self

    def finished(self):
        return self.until(lambda page: not page.record["polls"])

    @property
    def text(self):
        return json.dumps(self.slots)


def add_states(services, n_series):
    names = list(all_regions("states").values())[:n_series]
    walks = 100 * np.exp(0.02 * bd.simulate.random_walk(48, ar=0.5, n_series=n_series, seed=2))
    text = pd.DataFrame(walks, pd.period_range("2005Q1", periods=48, freq="Q"), names).to_csv()
    return services.library.add([("real prices.csv", text.encode())], kind="real").id


def test_the_opening_map_waits_for_its_inputs_and_not_for_the_rest_of_the_folder(
    services, shared, tmp_path, monkeypatch
):
    folder = tmp_path / "files"
    folder.mkdir()
    for name in (
        "prices/fhfa/HPI_EXP_state.txt",
        "prices/bis/WS_SPP_csv_col.csv",
        "credit/WS_TC_csv_col.csv",
    ):
        (folder / name.rpartition("/")[2]).symlink_to(shared / name)
    gates = {key: threading.Event() for key in ("bis-household-credit", "bis-real")}
    take = Arrivals.take

    def held_back(self, source, *arguments):
        assert source.key not in gates or gates[source.key].wait(60)
        return take(self, source, *arguments)

    monkeypatch.setattr(Arrivals, "take", held_back)
    services.start_folder(folder, lambda outcome: None)
    page = Page(services, "/").until(lambda page: services.library.datasets())
    assert page.client.get("/healthz").json["status"] == "ok"
    page.record = None
    assert "Reading the publishers" in page.until("Reading").text and "Most at stake" not in page.text

    gates["bis-household-credit"].set()
    assert "2 of 3" in page.until("Most at stake").record["status"]
    with ThreadPoolExecutor(1) as pool:
        download = pool.submit(page.client.get, "/download/prepared.csv?dataset=bis-real")
        with pytest.raises(TimeoutError):
            download.result(0.1)
        gates["bis-real"].set()
        assert download.result().status_code == 200
    assert not page.finished().record["status"]


def test_a_provisional_table_is_marked_survives_cancelling_and_is_then_refined(services, monkeypatch):
    dataset, gate, extend = add_states(services, 4), threading.Event(), stamping_run.extend_for_q_values

    def held_back(nulls, *arguments):
        assert len(nulls) == 1 or gate.wait(60)
        extend(nulls, *arguments)

    monkeypatch.setattr(stamping_page, "_LARGE_WORK", 0)
    monkeypatch.setattr(stamping_run, "extend_for_q_values", held_back)
    page = Page(services, "/date-stamping", dataset=dataset).until("Provisional. Every series")
    assert "how explosive it is" in page.text and "Download Excel" not in page.text

    job = re.search(r"Refining.*?/jobs/(\w+)/cancel", page.text)[1]
    page.client.post(f"/jobs/{job}/cancel")
    assert "Run again" in page.finished().text and "Provisional. Every series" in page.text

    gate.set()
    page.client.post(f"/jobs/{job}/retry")
    page.record = None
    assert "Provisional" not in page.finished().text and "Download Excel" in page.text


def test_a_large_map_sends_its_hover_numbers_for_one_date(services, monkeypatch):
    monkeypatch.setattr(map_frames, "_LARGE", 10)
    page, found = Page(services, "/", dataset=add_states(services, 4), date="2014Q2", layer="stage"), {}
    json.loads(page.finished().text, object_hook=lambda part: found.update(part) or part)
    hover = json.loads(found["data-hover"])
    assert json.loads(found["data-film"])["hover"] is None
    assert json.loads(found["data-slider"])["dates"][hover["first"] : hover["stop"]] == ["2014Q2"]


def test_a_region_starts_no_job_on_the_whole_of_a_large_panel(services, monkeypatch):
    monkeypatch.setattr(comparison, "LARGE_PANEL", 3)
    text = Page(services, "/compare", dataset=add_states(services, 5), series="Alaska").finished().text
    assert "It has not been run on these 5 series" in text


def test_a_page_is_compressed_for_a_browser_that_asks(services):
    page = Page(services, "/", dataset=add_states(services, 4)).finished()
    body, headers = drawing_request(*page.address), {"Accept-Encoding": "gzip"}
    reply = page.client.post("/_dash-update-component", json=body, headers=headers)
    assert b"Most at stake" in gzip.decompress(reply.data)
