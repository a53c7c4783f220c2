"""Weights, the whole, the scoreboard and the second opinion say the same on the page, in files and by command."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.monitor import Weights
from bubbledash.cli import main
from bubbledash.methods.monitor import scoreboard_shown, stages_of, whole_of
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.reports.monitor.findings import stage_history
from bubbledash.services.config import load_config
from bubbledash.services.inputs.roles import ROLES, WEIGHTS
from bubbledash.services.workspace import Services, Workspace
from bubbledash.web.app import create_app
from tests.reports.cycles import INDEX, cycle, path
from tests.web.pages.test_repeat import drawn

PRICES = 3 * pd.DataFrame({"NV": path(1.0), "FL": path(0.6, 1), "OH": path(0, 2), "OK": path(0, 3)}, INDEX)
LOANS = pd.DataFrame({"Nevada": 10, "Florida": 20, "Ohio": 70}, pd.period_range("2000", "2012", freq="Y"))
OTHER = PRICES.assign(NV=3 * path(0, 5), FL=3 * path(0.62, 6), OH=3 * path(0, 7))


def as_file(name, frame):
    return [(name, frame.to_csv(index_label="date").encode())]


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BUBBLEDASH_HOME", str(tmp_path_factory.mktemp("whole")))
        patch.setenv("BUBBLEDASH_PRECOMPUTE", "no")
        services = Services(load_config())
    workspace, ids = Workspace(services), {}
    files = {"Ours": PRICES, "Other": OTHER, "With total": PRICES.assign(USA=3 * path(0.3, 9)), "Book": LOANS}
    for name, frame in files.items():
        ids[name] = workspace.uploads.add(as_file(f"{name}.csv", frame), name=name).id
        workspace.editor.edit(ids[name], name, "other" if name == "Book" else "real", {})
    workspace.chooser.choose(ids["Ours"], ROLES[WEIGHTS], ids["Book"], None)
    yield create_app(services).server.test_client(), ids, services
    services.close()


def view_of(library, name, **query):
    return ResolvedView(
        {"dataset": library[1][name], "replications": "99", **query}, Workspace(library[2]), np.inf
    )


def page(library, address, name, **query):
    return drawn(library[0], address, {"dataset": library[1][name], "replications": "99", **query})


def test_the_headline_weighs_the_regions(library):
    history = stages_of(view_of(library, "Ours"))
    logs = np.log(PRICES[["NV", "FL", "OH"]]) @ [0.1, 0.2, 0.7]
    assert np.allclose(history.whole.prices, 100 * np.exp(logs - logs.iloc[0]))
    share = history.result.aggregate({"NV": 10, "FL": 20, "OH": 70, "OK": 0})["elevated"]["2006Q1"]
    assert 0 < share < 1
    assert history.at("2006Q1").headline == (
        f"In 2006Q1, {share:.0%} of 'Book' faced elevated or high risk of a bust"
    )
    assert history.whole.remark == "Left out for want of a weight: Oklahoma."


def test_exposure_is_set_against_the_last_peak_in_prices():
    plain, people = cycle("NV", "FL", "OH", "OK"), pd.Series({"NV": 5, "FL": 3, "OH": 5, "OK": 5})
    history = stage_history(plain.result, plain.panel, Weights(people, "people", "a census"))
    peak, shares = (np.log(plain.result.data) @ people).idxmax(), plain.result.aggregate(people)
    then = f"at the {peak} price peak, {shares['elevated'][peak]:.0%} of people in 4 states did"
    assert history.whole.peak_before(INDEX.get_loc(peak)) is None
    assert history.at().headline == f"In 2012Q4, no state faced elevated or high risk of a bust; {then}"
    mostly_falling = stage_history(
        plain.result, plain.panel, Weights(people * [5, 5, 1, 1], "people", "a census")
    )
    assert (
        mostly_falling.at().headline
        == "In 2012Q4, 80% of people in 4 states lived where real prices were falling"
    )


def test_without_weights_regions_are_counted_against_the_peak_of_the_publishers_total(library):
    history = stages_of(view_of(library, "With total"))
    peak = history.result.data["USA"].idxmax()
    exposed = history.result.band.loc[peak].drop("USA").isin(["elevated", "high"]).sum()
    assert history.at().headline.endswith(f"against {exposed} at the {peak} price peak")
    whole = whole_of(view_of(library, "With total"))
    assert whole.names == ["United States"]
    assert np.allclose(whole.result.risk.iloc[:, 0], history.result.risk["USA"], equal_nan=True)
    assert "count equally" in json.dumps(page(library, "/", "With total"))


def test_the_whole_has_a_row_and_a_page_that_agree(library):
    grids = [each["props"] for each in page(library, "/", "Ours", date="2006Q1") if each["type"] == "AgGrid"]
    (total,) = grids[0]["dashGridOptions"]["pinnedTopRowData"]
    assert (total["t0"], total["opens"]) == ("Our index of 3 states", "/whole")
    alone = bd.monitor(stages_of(view_of(library, "Ours")).whole.prices, 99)
    assert alone.stage.loc["2006Q1"].item().capitalize() in total.values()
    assert "In 2006Q1, " in json.dumps(page(library, "/whole", "Ours", date="2006Q1"))


def test_another_index_gives_a_second_opinion_and_a_copy_does_not(library):
    own, other = (bd.monitor(frame, 99).stage.loc["2006Q3"] for frame in (PRICES, OTHER))
    assert 0 < (own == other).sum() < 4
    told = f"'Other' (2006Q3) gives the same stage for {(own == other).sum()} of 4 states."
    assert told in json.dumps(page(library, "/", "Ours", date="2006Q3"))
    assert f"A second opinion: {other['NV']}" in json.dumps(page(library, "/region", "Ours", series="NV"))


def test_the_scoreboard_is_the_same_from_the_page_the_command_and_python(library, tmp_path, monkeypatch):
    client, ids, services = library
    query = {"dataset": ids["Ours"], "replications": "99", "date": "2006Q1", "column": ids["Book"]}
    downloaded = pd.read_csv(io.BytesIO(client.get("/download/scoreboard.csv", query_string=query).data))
    monkeypatch.setenv("BUBBLEDASH_HOME", str(services.config.home))
    flags = ["--replications", "99", "--date", "2006Q1", "--column", ids["Book"], "--out", str(tmp_path)]
    assert main(["scoreboard", ids["Ours"], *flags]) == 0
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "scoreboard.csv"), downloaded)
    real = bd.Panel(PRICES, traits={"prices": "real", "country": "USA"})
    python = bd.scoreboard(real, columns={"Book": LOANS}, date="2006Q1", replications=99).latest
    numbers = python.select_dtypes("number").columns
    assert np.allclose(downloaded[numbers], python[numbers], equal_nan=True)
    assert list(downloaded["Book"][:3]) == [10, 20, 70]


def test_the_example_has_weights_and_credit(library):
    view = ResolvedView(
        {"dataset": "simulated", "replications": "99", "date": "2006Q1"}, Workspace(library[2]), np.inf
    )
    assert "% of people" in stages_of(view).at("2007Q2").headline
    debt = scoreboard_shown(view).latest["credit"]
    assert debt["CA"] > 0.2 > debt["AL"]


def test_the_briefing_is_a_box_on_the_whole(library):
    client, ids, _ = library
    query = {"dataset": ids["Ours"], "replications": "99", "date": "2006Q1"}
    text = client.get("/download/briefing.html", query_string=query).text
    for title in ("The whole", "Valuation and credit", "A severe case", "The chief doubt"):
        assert f"<h2>{title}</h2>" in text
    changes = stages_of(
        view_of(library, "Ours", end="2006Q1", scenario="fall", scenario_fall="0.3")
    ).since_data
    assert f"to {-changes['NV'].iloc[-1]:.0%} in Nevada" in text
    assert np.log1p(changes[["NV", "FL", "OH"]].iloc[-1]) @ [0.1, 0.2, 0.7] == pytest.approx(np.log(0.7))


@pytest.mark.parametrize("name", ["Ours", "With total"])
def test_the_worst_bust_is_that_of_the_whole(library, name):
    prices = stages_of(view_of(library, name)).whole.prices
    deepest = 1 - (prices / prices.cummax()).min()
    supposed = stages_of(view_of(library, name, scenario="worst")).panel.provenance.scenario
    assert f"their fall of {deepest:.0%} from {prices.idxmax()}" in supposed


def test_the_states_take_the_nation_from_fhfas_own_table(shared, tmp_path):
    (tmp_path / "files").mkdir()
    for name in ("hpi_at_state.csv", "hpi_at_us_and_census.csv"):
        (tmp_path / "files" / name).symlink_to(shared / "prices/fhfa" / name)
    services = Services(load_config())
    services.load_folder(tmp_path / "files")
    query = {"dataset": "fhfa-states-all", "deflate": "none", "replications": "19"}
    whole = stages_of(ResolvedView(query, Workspace(services), np.inf)).whole
    services.close()
    rows = pd.read_csv(tmp_path / "files/hpi_at_us_and_census.csv", header=None)
    assert not whole.is_ours
    np.testing.assert_allclose(whole.panel.frame.iloc[:, 0], rows.loc[rows[0] == "USA", 3].astype(float))
