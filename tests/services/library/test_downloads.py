import gzip
import threading
import time

import pandas as pd
import pytest

from bubbledash.cli import main
from bubbledash.panel.inflation.us_index import us_cpi
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers.publishers import catalogue, fetcher
from bubbledash.services.config import load_config
from bubbledash.services.workspace import Services, Workspace
from tests.replay import replaying

CPI = "CPIAUCSL.csv"


def monthly(last="2020-12", first="2010-01"):
    rows = (f"{month}-01,{100 + n}\n" for n, month in enumerate(pd.period_range(first, last, freq="M")))
    return ("observation_date,CPIAUCSL\n" + "".join(rows)).encode()


@pytest.fixture
def server(shared, monkeypatch):
    monkeypatch.setattr(fetcher, "RETRY_PAUSES", (0, 0))
    with replaying(shared) as replay:
        monkeypatch.setenv("BUBBLEDASH_MIRROR", replay.url)
        yield replay


@pytest.fixture
def workspace(server):
    services = Services(load_config())
    yield Workspace(services)
    services.close()


def fetched(workspace, *names):
    workspace.downloads.start(names)
    while not all(outcome.finished for outcome in workspace.downloads.outcomes(names)):
        time.sleep(0.01)
    return workspace.downloads.outcomes(names)


def test_the_command_downloads_fhfa_and_the_cpi_and_prints_each_vintage(server, workspace, capsys):
    assert server.asked == []
    assert main(["fetch"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == 8
    assert lines[0] == "FHFA states, expanded-data: added. 51 series, 1991Q1 to 2023Q4."
    assert workspace.default_dataset() == "fhfa-states-purchase"  # It runs two years later.
    assert workspace.stored_panel("fhfa-states-expanded").frame.loc["2021Q4", "CA"] == 382.39
    assert workspace.dataset("fhfa-metros-all").n_mapped == 410
    # The workbook is absent here, so the text file stood in.
    assert server.asked[:2] == ["hpi_exp_state.xlsx", "hpi_exp_state.txt"]
    assert all("Bubbledash" in agent for agent in server.agents)


def test_the_command_fails_if_any_source_does_and_refuses_unknown_names(server, capsys):
    server.script[CPI] = [403]
    assert main(["fetch", "cpi", "fhfa-national"]) == 1
    printed = capsys.readouterr()
    assert "US CPI: failed. 127.0.0.1 answered 403 Forbidden." in printed.err
    assert "added. 10 series" in printed.out
    assert main(["fetch", "zilow"]) == 2
    assert "Choose from: fhfa, zillow" in capsys.readouterr().err


def test_oecds_current_layout_is_downloaded_once_for_three_datasets(server, workspace):
    head = (
        "STRUCTURE,STRUCTURE_ID,ACTION,REF_AREA,Reference area,FREQ,MEASURE,Measure,TIME_PERIOD,OBS_VALUE\n"
    )
    measures = {
        "RHP": "Real house price indices",
        "HPI_RPI_AVG": "Standardised price-rent ratio",
        "HPI_YDH_AVG": "Standardised price-income ratio",
    }
    rows = [
        f"DATAFLOW,OECD.ECO.MPD:DSD_AN_HOUSE_PRICES,I,{code},{name},Q,{measure},{title},{year}-Q{q},{100 * n + q}\n"
        for n, (measure, title) in enumerate(measures.items(), 1)
        for code, name in [("FRA", "France"), ("JPN", "Japan")]
        for year in (2020, 2021)
        for q in range(1, 5)
    ]
    server.script["oecd_house_prices.csv"] = [(head + "".join(rows)).encode()]
    latest = [workspace.stored_panel(each.key).frame["Japan"].iloc[-1] for each in fetched(workspace, "oecd")]
    assert latest == [104, 204, 304]
    assert server.asked == ["oecd_house_prices.csv"]


def cut_off(handler):
    handler.send_file(monthly("2021-06")[:-40], length=10**6)


def gzipped(handler):
    handler.send_response(200)
    handler.send_header("Content-Encoding", "gzip")
    handler.end_headers()
    handler.wfile.write(gzip.compress(monthly()))


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ([b"\n<!DOCTYPE html><html>Back soon</html>"] * 3, "sent a web page"),
        ([503] * 3, "answered 503"),
        ([404], "answered 404"),
        ([b" "] * 3, "empty file"),
        ([cut_off] * 3, "broke off"),
        ([lambda handler: None] * 3, "could not be reached"),
        ([lambda handler: handler.send_file(b"x" * 10**5, length=10**9)], "over the limit"),
        ([b"The series has moved.\n"], CPI),
        ([b"year,CPIAUCSL\n2020,1\n2021,2\n2022,3\n"], "should hold monthly data"),
        ([monthly("2021-06", first="2020-01")], "may be cut short"),
    ],
)
def test_any_failure_is_named_and_keeps_the_old_data(server, workspace, answers, message):
    server.script[CPI] = [monthly(), *answers]
    fetched(workspace, "cpi")
    old = workspace.dataset("cpi")
    [outcome] = fetched(workspace, "cpi")
    assert outcome.state == "failed"
    assert message in outcome.message
    assert outcome.message.endswith("The old data were kept.")
    assert len(server.asked) == 1 + len(answers)
    assert workspace.dataset("cpi") == old
    assert workspace.original_files("cpi") == [(CPI, monthly())]


def test_passing_failures_are_retried(server, workspace):
    server.script[CPI] = [429, cut_off, gzipped]
    assert fetched(workspace, "cpi")[0].state == "added"
    assert workspace.original_files("cpi") == [(CPI, monthly())]


def test_a_silent_host_times_out_and_is_not_asked_for_its_other_files(server, workspace, monkeypatch):
    monkeypatch.setattr(fetcher, "TIMEOUT_SECONDS", (5, 0.05))
    over = threading.Event()
    server.script["hpi_exp_state.xlsx"] = [lambda handler: over.wait(30)] * 3
    outcomes = fetched(workspace, "fhfa")
    over.set()
    assert {outcome.message for outcome in outcomes} == {"127.0.0.1 did not answer in time."}
    assert set(server.asked) == {"hpi_exp_state.xlsx"}


def test_a_mirrors_password_is_in_no_message(server, monkeypatch):
    monkeypatch.setenv("BUBBLEDASH_MIRROR", server.url.replace("//", "//ann:secret@"))
    workspace, server.script[CPI] = Workspace(Services(load_config())), [401]
    assert fetched(workspace, "cpi")[0].message == "127.0.0.1 answered 401 Unauthorized."
    assert workspace.downloads.hosts(["fhfa"]) == ["127.0.0.1"]


def test_a_new_release_replaces_the_old_under_the_users_name_and_an_older_one_does_not(server, workspace):
    server.script[CPI] = [monthly(), monthly(), monthly("2021-06"), monthly("2021-05")]
    fetched(workspace, "cpi")
    workspace.editor.edit("cpi", "Inflation", "other", {})
    assert [fetched(workspace, "cpi")[0].state for _ in range(3)] == ["unchanged", "updated", "unchanged"]
    assert (workspace.dataset("cpi").name, workspace.dataset("cpi").vintage) == ("Inflation", "2021-06")


def test_a_downloaded_cpi_deflates_only_once_it_is_newer_than_the_shipped_one(server, workspace):
    shipped = us_cpi().frame.index[-1]
    months = pd.period_range("2000-01", shipped + 6, freq="M")
    prices = workspace.uploads.add(
        [("p.csv", ("date,Ohio,Utah\n" + "".join(f"{m},1,2\n" for m in months)).encode())]
    )
    before = workspace.panel(prices.id, Recipe()).frame
    server.script[CPI] = [monthly(shipped - 1), monthly(shipped + 6)]
    fetched(workspace, "cpi")
    assert workspace.panel(prices.id, Recipe()).frame.equals(before)
    fetched(workspace, "cpi")
    assert before.index[-1] == shipped
    assert workspace.panel(prices.id, Recipe()).frame.index.equals(months)


def test_a_download_shows_progress_is_not_queued_twice_and_can_be_cancelled(server, workspace):
    release = threading.Event()

    def slowly(handler):
        handler.send_file(b"x" * 2**16, length=2**17)
        release.wait(30)
        handler.wfile.write(b"x" * 2**16)

    server.script["hpi_exp_state.xlsx"] = [slowly]
    workspace.downloads.start(["fhfa"])
    workspace.downloads.start(["fhfa"])
    while (first := workspace.downloads.outcomes(["fhfa"])[0]).progress < 0.45 and not first.finished:
        time.sleep(0.01)
    assert (first.state, first.message) == ("working", "Downloading: 0.1 MB")
    workspace.downloads.cancel()
    release.set()
    assert {outcome.state for outcome in workspace.downloads.outcomes(["fhfa"])} == {"cancelled"}
    assert fetched(workspace, "cpi")[0].state == "added"
    assert server.asked == ["hpi_exp_state.xlsx", CPI]


def test_sources_have_distinct_keys_known_groups_and_secure_addresses():
    assert len({source.key for source in catalogue.SOURCES}) == len(catalogue.SOURCES)
    for source in catalogue.SOURCES:
        assert set(source.groups) <= catalogue.GROUPS.keys()
        for name, url in [*source.urls.items(), *source.spare_urls.items()]:
            assert url.startswith("https://")
            assert source.recognises(name)
