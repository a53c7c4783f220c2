"""What scripts and auditors rely on: JSON, exit codes, and the record in every export."""

import hashlib
import io
import json
import shlex
import time
from pathlib import Path

import docx
import openpyxl
import pandas as pd
import pypdfium2
import pytest

from bubbledash.cli import main
from bubbledash.methods import all_methods
from bubbledash.methods.downloads import all_downloads
from bubbledash.readers import ReadOptions, read_files
from bubbledash.readers.fundamentals.template import template
from bubbledash.reports.briefing import Document, Section, as_word
from bubbledash.services.config import load_config
from bubbledash.services.library.datasets import Dataset
from bubbledash.services.workspace import Services, Workspace
from bubbledash.web.app import create_app
from tests.panels import boom_csv
from tests.web.server.test_releases import release

STATES = ("Ohio", "Utah", "Texas", "Iowa", "Maine", "Idaho", "Oregon", "Nevada")
DOWNLOADS = list(all_downloads())


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in (release(48), release(49), release(50), ("states.csv", boom_csv(STATES))):
        (tmp_path / name).write_bytes(data)


def as_json(capsys, *words, status=0):
    capsys.readouterr()
    assert main([*words, "--json"]) == status
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def test_changes_has_its_own_exit_code_only_when_asked(capsys):
    quick = ("--deflate", "none", "--replications", "19", "--only", "Ohio;Texas")
    found = as_json(capsys, "changes", "prices-49.csv", "prices-50.csv", *quick, "--exit-code", status=3)
    assert found["tables"]["stages"] == [
        {"series": "Texas", "before": "quiet", "after": "falling", "cause": "new data"}
    ]
    assert [(each["name"], each["release"], each["sha256"]) for each in found["record"]["inputs"]] == [
        (name, last, hashlib.sha256(data).hexdigest())
        for (name, data), last in ((release(49), "2012Q1"), (release(50), "2012Q2"))
    ]
    assert main(["changes", "prices-49.csv", "prices-50.csv", *quick]) == 0
    assert "Texas  quiet falling new data" in capsys.readouterr().out
    assert main(["changes", "prices-49.csv", "prices-49.csv", *quick, "--exit-code"]) == 0
    assert main(["changes", "prices-49.csv", "--exit-code"]) == 2


@pytest.mark.parametrize("method", all_methods().values(), ids=all_methods())
def test_json_holds_the_saved_tables(capsys, tmp_path, method):
    words = ["--example"] if method.key == "fundamentals" else ["states.csv"]
    if method.key in ("valuation", "psy-ivx"):
        (tmp_path / "template.csv").write_text(template())
        words = ["template.csv"]
    words += ["--replications", "99"] if "replications" in method.settings.model_fields else []
    found = as_json(capsys, method.command or method.key, *words, "--out", "saved")
    assert list(found) == ["format", "heading", "data", "record", "settings", "notes", "skipped", "tables"]
    assert "--out" not in found["record"]["command"]
    for name, rows in found["tables"].items():
        numbers = (
            pd.read_csv(tmp_path / "saved" / f"{name}.csv").dropna(axis=1, how="all").select_dtypes("float")
        )
        pd.testing.assert_frame_equal(pd.DataFrame(rows, columns=numbers.columns, dtype=float), numbers)


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    home = tmp_path_factory.mktemp("audited")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BUBBLEDASH_HOME", str(home))
        patch.setenv("BUBBLEDASH_PRECOMPUTE", "no")
        services = Services(load_config())
    dataset = Workspace(services).uploads.add([("old.csv", boom_csv(STATES)[:-300].rpartition(b"\n")[0])])
    draft = Workspace(services).uploads.start([("states.csv", boom_csv(STATES))])
    Workspace(services).uploads.save_release(draft, ReadOptions(), dataset.id)
    yield create_app(services).server.test_client(), home
    services.close()


@pytest.mark.parametrize("name", DOWNLOADS)
def test_the_command_in_a_workbook_gives_the_same_numbers(app, name, monkeypatch):
    client, home = app
    query = {"replications": "99", "seed": "3", "end": "2009Q3", "series": "Ohio"}
    query |= {"only": "Ohio"} if name in ("robustness", "comparison") else {}
    query |= {"inputs": "example"} if name in ("fundamentals", "psy-ivx", "valuation", "booms") else {}
    reply = client.get(f"/download/{name}.xlsx", query_string=query)
    assert reply.status_code == 200, reply.text
    sheets = pd.read_excel(io.BytesIO(reply.data), sheet_name=None, engine="openpyxl")
    rows = sheets.pop("settings")[["setting", "value"]].to_numpy().tolist()
    if "warning" not in dict(rows):
        checksum = hashlib.sha256(boom_csv(STATES)).hexdigest()
        assert ["input", f"states.csv, release 2009Q4, SHA-256 {checksum}"] in rows
        assert dict(rows)["deflator"].startswith("US CPI (US Bureau of Labor Statistics), to 20")
    command = shlex.split(dict(rows)["command"])[1:]
    if command[0] == "export":
        monkeypatch.setenv("BUBBLEDASH_HOME", str(home))
    assert main([*command, "--out", "again"]) == 0
    again = pd.read_excel(next(Path("again").glob("*.xlsx")), sheet_name=None, engine="openpyxl")
    for title in sheets.keys() - {"charts"}:
        pd.testing.assert_frame_equal(again[title], sheets[title])


def test_a_csv_download_carries_the_record_in_one_cell(app):
    plain, marked = (
        pd.read_csv(io.BytesIO(app[0].get(f"/download/stages.csv?replications=39{extra}").data))
        for extra in ("", "&record=yes")
    )
    assert "command: bubbledash monitor states.csv --replications 39" in marked.pop("record")[0]
    pd.testing.assert_frame_equal(marked, plain)


def test_a_later_release_or_cpi_does_not_change_what_the_recorded_command_gives(capsys):
    services = Services(load_config())
    dataset = services.library.add([release(49)])
    first = as_json(capsys, "monitor", dataset.id, "--replications", "19")
    time.sleep(1.1)
    services.library.put(dataset, [release(50)], read_files([release(50)]).panel)
    months = pd.period_range("1990-01", "2099-12", freq="M")
    cpi = [("CPIAUCSL.csv", pd.Series(range(100, 100 + len(months)), months, name="CPI").to_csv().encode())]
    services.library.put(Dataset("cpi", "CPI", kind="other"), cpi, read_files(cpi).panel)
    assert as_json(capsys, *shlex.split(first["record"]["command"])[1:])["tables"] == first["tables"]
    later = as_json(capsys, "monitor", dataset.pinned, "--replications", "19")
    assert later["tables"] != first["tables"] and "to 2099-12" in later["data"]["deflators"][0]


def test_charts_are_native_and_take_every_name_from_a_cell(tmp_path):
    (tmp_path / "odd.csv").write_bytes(boom_csv(("=A1+1", "<b>x</b>")))
    assert main(["stamp", "odd.csv", "--replications", "39", "--out", "."]) == 0
    sheet, statistics = openpyxl.load_workbook("stamp.xlsx")["charts"], pd.read_csv("odd.csv")
    assert [type(chart).__name__ for chart in sheet._charts][:1] == ["BarChart"] and len(sheet._charts) == 3
    columns = {column[1].value: column[2:] for column in sheet.iter_cols()}
    assert [cell.value for cell in columns["Price"]] == pytest.approx(statistics["=A1+1"].tolist())
    assert "=A1+1: Price" in columns and not [c for row in sheet for c in row if c.data_type == "f"]
    assert all(each.tx.strRef.f.startswith("charts!") for chart in sheet._charts for each in chart.series)


def briefing_text(content):
    """Return a Word briefing's paragraphs and the rows of its tables."""
    word = docx.Document(io.BytesIO(content))
    rows = [[cell.text for cell in row.cells] for table in word.tables for row in table.rows]
    return [each.text for each in word.paragraphs], rows


def test_a_briefing_leads_with_the_release_and_the_watch_list_and_its_command_repeats_it(app, monkeypatch):
    client, home = app
    client.post("/views/watch?key=state:NV")
    reply = client.get("/download/briefing.docx?replications=99&large_rise=0.2&series=Utah")
    client.post("/views/unwatch?key=state:NV")
    printed = client.get("/download/briefing.pdf?replications=99&large_rise=0.2&series=Utah")
    paragraphs, rows = briefing_text(reply.data)
    assert paragraphs[3] == "Since the last release" and "No past figure was revised." in paragraphs[5]
    assert rows[1][0] == "Nevada ★"
    assert hashlib.sha256(boom_csv(STATES)).hexdigest() in next(
        p for p in paragraphs if p.startswith("Input")
    )

    monkeypatch.setenv("BUBBLEDASH_HOME", str(home))
    assert main([*shlex.split(paragraphs[-1].removeprefix("Command: "))[1:], "--word", "--pdf"]) == 0
    again, same_rows = briefing_text(Path("briefing.docx").read_bytes())
    assert again[1:3] == paragraphs[1:3] and "Utah" in again
    assert sorted(same_rows[:9]) == sorted([row[0].removesuffix(" ★"), *row[1:]] for row in rows[:9])

    assert printed.content_type == "application/pdf"
    for content in (printed.data, Path("briefing.pdf").read_bytes()):
        pages = [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(content)]
        assert paragraphs[1].split() == pages[0].split("\n", 1)[1].split()[: len(paragraphs[1].split())]
        assert pages[2].startswith("Annex")


def test_text_stays_text_in_word():
    odd = "<w:br/>&amp; {{x}} =1+1"
    section = Section(odd, [f"{odd}\x00", [odd], {odd: odd}, pd.DataFrame({odd: [odd]})])
    paragraphs, rows = briefing_text(as_word(Document(odd, odd, odd, odd, [section], [])))
    assert all(odd in each for each in paragraphs[:-1]) and rows == [[odd], [odd]]
