import os

import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.errors import InputError
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers.publishers import catalogue
from bubbledash.readers.publishers.source import Source
from bubbledash.services.config import Config, load_config
from bubbledash.services.library.arrivals import Arrivals
from bubbledash.services.library.folders import Folder
from bubbledash.services.library.library import Library
from bubbledash.services.workspace import Services, Workspace


def states(last_year, value=100):
    quarters = pd.period_range("2000Q1", f"{last_year}Q4", freq="Q")
    rows = (
        f"{state},{q.year},{q.quarter},{value + n}.5\n"
        for state in ("OH", "UT")
        for n, q in enumerate(quarters)
    )
    return "state,yr,qtr,index_sa\n" + "".join(rows)


def load(folder):
    services = Services(load_config())
    return Workspace(services), {outcome.key: outcome for outcome in services.load_folder(folder)}


@pytest.fixture(scope="module")
def loaded(shared, tmp_path_factory):
    services, arrived, reported = Services(Config(home=tmp_path_factory.mktemp("home"))), [], []
    services.on_arrival.append(arrived.append)
    outcomes = services.load_folder(shared, reported.append)
    assert reported == outcomes
    assert list(dict.fromkeys(arrived)) == [outcome.key for outcome in outcomes]
    return services


def test_the_shared_folder_gives_every_source_and_opens_on_fhfas_states(loaded):
    workspace = Workspace(loaded)
    assert {dataset.id for dataset in workspace.datasets()} == {source.key for source in catalogue.SOURCES}
    assert workspace.default_dataset() == "fhfa-states-purchase"  # It runs two years later.
    assert workspace.stored_panel("fhfa-states-expanded").frame.loc["2021Q4", "TX"] == 391.03
    assert not any("can choose" in note for d in workspace.datasets() for note in loaded.stored(d.id).notes)


@pytest.mark.parametrize(
    ("key", "facts"),
    [
        ("fhfa-states-purchase", (51, 51, "1991Q1", "2025Q4", "nominal")),
        ("fhfa-metros-all", (410, 410, "1975Q1", "2025Q4", "nominal")),
        ("case-shiller-fred", (20, 20, "1987-01", "2023-10", "nominal")),
        ("zillow-states", (51, 51, "2000-01", "2026-01", "nominal")),
        ("dallas-fed-real", (28, 26, "1975Q1", "2024Q4", "real")),
        ("shiller", (1, 1, "1890", "2025", "real")),
        ("cpi", (1, 0, "2015-01", "2025-12", "other")),
    ],
)
def test_datasets_have_the_extent_that_their_publishers_state(loaded, key, facts):
    dataset = loaded.library.get(key)
    assert (dataset.n_series, dataset.n_mapped, dataset.first, dataset.last, dataset.kind) == facts


def test_each_source_reads_the_measure_that_it_is_named_for(loaded, shared):
    prices = shared / "prices"
    oecd = pd.read_csv(prices / "oecd/oecd_house_prices.csv").query("COU == 'USA' and TIME == '2006-Q1'")
    for key, measure in [("real", "RHP"), ("price-rent", "HPI_RPI_AVG"), ("price-income", "HPI_YDH_AVG")]:
        ours = loaded.stored(f"oecd-{key}").frame.loc["2006Q1", "United States"]
        assert ours == pytest.approx(oecd.set_index("IND").loc[measure, "Value"], rel=1e-12)
    bis = pd.read_csv(prices / "bis/WS_SPP_csv_col.csv").set_index(["REF_AREA", "VALUE", "UNIT_MEASURE"])
    assert (
        loaded.stored("bis-real").frame.loc["2006Q1", "United States"] == bis.loc[("US", "R", 628), "2006-Q1"]
    )
    dallas = pd.read_excel(prices / "dallasfed/hp2404.xlsx", "RHPI", index_col=0, engine="calamine")
    assert loaded.stored("dallas-fed-real").frame.loc["2006Q1", "US"] == dallas.loc["2006:Q1", "US"]


def test_shillers_years_run_on_into_the_averages_of_his_months(loaded, shared):
    sheets = pd.read_excel(shared / "prices/shiller/Fig3-1.xls", None, header=None, engine="calamine")
    table = max(sheets.values(), key=len).iloc[7:, :2].dropna().astype(float)
    expected = table[1].groupby(table[0].astype(int)).mean().loc[:2025]
    assert loaded.stored("shiller").frame.iloc[:, 0].tolist() == pytest.approx(expected.tolist(), rel=1e-12)
    assert not loaded.library.get("shiller").repeatable


def test_a_restart_reads_no_file_again(loaded, shared, monkeypatch):
    monkeypatch.setattr(Source, "read", None)
    assert {outcome.state for outcome in Services(loaded.config).load_folder(shared)} == {"unchanged"}


def test_the_latest_release_wins_and_changes_are_picked_up(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "hpi_po_state.txt").write_text(states(2004))
    (tmp_path / "hpi_po_state.csv").write_text("Not found")
    (newer := tmp_path / "sub/HPI_PO_state.txt").write_text(states(2005))
    workspace, _ = load(tmp_path)
    assert workspace.dataset("fhfa-states-purchase").vintage == "2005Q4"
    newer.write_text(states(2005, value=200))
    os.utime(newer, (0, 0))
    workspace, outcomes = load(tmp_path)
    assert outcomes["fhfa-states-purchase"].state == "updated"
    assert workspace.stored_panel("fhfa-states-purchase").frame["OH"].iloc[0] == 200.5


def test_a_broken_file_keeps_the_old_data_and_stops_no_other(tmp_path):
    (tmp_path / "hpi_exp_state.txt").write_text(states(2004))
    load(tmp_path)
    (tmp_path / "hpi_exp_state.txt").write_text("<html>Moved</html>")
    (tmp_path / "hpi_at_state.csv").write_text(states(2004))
    (tmp_path / "holiday.csv").write_text(states(2004))
    workspace, outcomes = load(tmp_path)
    assert [outcome.state for outcome in outcomes.values()] == ["failed", "added"]
    assert workspace.dataset("fhfa-states-expanded").vintage == "2004Q4"


def test_a_damaged_dataset_is_rebuilt_from_the_folder(tmp_path, private_home):
    (tmp_path / "hpi_at_state.csv").write_text(states(2004))
    dataset = load(tmp_path)[0].dataset("fhfa-states-all")
    (private_home / "library/datasets" / dataset.id / dataset.panel_sha256).write_bytes(b"")
    assert load(tmp_path)[0].stored_panel(dataset.id).frame.shape == (20, 2)


def test_a_missing_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="is not a folder"):
        load(tmp_path / "absent")


def test_a_watched_folder_takes_a_new_file_once_it_has_stopped_growing(tmp_path):
    library, path = Library(tmp_path / "library"), tmp_path / "data" / "hpi_po_state.csv"
    path.parent.mkdir()
    folder = Folder(path.parent, Arrivals(library, print), tmp_path / "folders.json", print)
    assert folder.load() == []
    # Half of this file is a valid one.
    for seconds, last_year in ((0, 2003), (10, 2004), (20, 2005)):
        path.write_text(states(last_year))
        assert folder.look(seconds) == []
    assert folder.look(30) == [] and library.datasets() == []
    assert [outcome.state for outcome in folder.look(35)] == ["added"]
    path.write_text(states(2006))
    assert folder.look(40) == [] and [outcome.state for outcome in folder.look(55)] == ["updated"]
    assert [release.vintage for release in library.datasets()[0].releases] == ["2006Q4", "2005Q4"]


@pytest.mark.parametrize("dataset", ["fhfa-states-purchase", "fhfa-metros-all", "dallas-fed-real"])
@pytest.mark.parametrize("date", [None, "2009Q2"])
def test_fundamentals_and_the_regions_page_have_the_same_booms(loaded, dataset, date, monkeypatch):
    monkeypatch.setattr("bubbledash.analytics.booms.run._models", lambda inputs, settings: ({}, []))
    workspace = Workspace(loaded)
    result = bd.explain_booms(workspace.inputs.fundamentals(dataset, Recipe()).until(date))
    cycles = bd.cycles(workspace.panel(dataset, Recipe()).frame.loc[:date, result.prices.columns])
    assert len(cycles) > 20
    assert (
        result.booms[["series", "low", "high"]].to_numpy().tolist()
        == cycles[["series", "low", "top"]].to_numpy().tolist()
    )
    assert result.booms["rise"].tolist() == pytest.approx(cycles["rise"].tolist())
