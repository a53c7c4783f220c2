import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.comparison import Comparison, MethodInfo, MethodSignals
from bubbledash.analytics.core.signals import Signal, is_boom
from bubbledash.analytics.example import example_panel
from bubbledash.analytics.fundamentals import FundamentalsSettings, run_fundamentals
from bubbledash.analytics.fundamentals.example import fundamentals_example
from bubbledash.methods import Request, all_methods, run_now
from bubbledash.methods import comparison as comparing
from bubbledash.panel import Provenance, periods
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports import comparison as report
from bubbledash.reports.stamping import series_finding
from bubbledash.services.config import load_config
from bubbledash.services.workspace import Services, Workspace

YEARS = pd.period_range("2000", periods=8, freq="Y")
CODES = dict(zip("Bbwcf. E?", Signal, strict=True))
METHODS = {
    key: MethodInfo(each.name, each.question, each.dates, each.misses_many)
    for key, each in all_methods().items()
    if key in ("date-stamping", "factors", "clusters", "fundamentals", "long-memory")
}


def compare(workspace, panel, recipe, series, wait=None):
    return comparing.compare(Request(workspace, run_now, panel, recipe, series), wait)


def drawn(*rows):
    """A row of marks for each method, in the menu's order. None is still running."""
    given = {
        method: MethodSignals(np.array([CODES[code] for code in row.ljust(8)]), "Too few rents.")
        for method, row in zip(METHODS, rows, strict=True)
        if row is not None
    }
    prices = pd.Series(np.arange(8.0), YEARS)
    return Comparison(
        settings=bd.StampSettings(),
        provenance=Provenance(),
        notes=(),
        series="X",
        prices=prices,
        methods=METHODS,
        answers=given,
        jobs={},
    )


@pytest.mark.parametrize(
    ("rows", "sentence"),
    [
        (
            (".BBBB...", "..bbb...", "", "", "........"),
            "For 2002 to 2004, two of the three methods with a verdict flag an episode in X",
        ),
        (
            (".BBBB...", "..bbb...", "", "", "      .."),
            "For 2002 to 2004, both methods with a verdict flag an episode in X",
        ),
        (
            (".BBBB...", ".bbbb...", "", ".????...", "    ...."),
            "For 2001 to 2003, both methods with a verdict flag an episode in X",
        ),
        (
            ("BB......", "bb......", "", "BB......", "bb......"),
            "For 2000 to 2001, all four methods with a verdict flag an episode in X",
        ),
        (
            ("BB......", "....b...", "", "EE......", "ff......"),
            "For 2000 to 2001, one of the four methods with a verdict flags an episode in X",
        ),
        (
            ("BB......", "", "BBBBBBBB", "", ""),
            "For 2000 to 2001, only one method has a verdict, and it flags an episode in X",
        ),
        (
            ("..ff....", "........", "", "", ""),
            "Neither of the two methods that can date an episode in X finds one",
        ),
        (("........", "", "", "", ""), "Only one method can date an episode in X, and it finds none"),
        (("", "", "", "", ""), "No method can date an episode in X from these data"),
        (("BBBBBBBB", None, "", "", None), "Comparing the methods on X: 3 of 5 done"),
    ],
)
def test_only_methods_that_can_speak_are_counted(rows, sentence):
    comparison = drawn(*rows)
    assert report.finding(comparison, "X") == sentence
    assert len(report.figure(comparison).layout.yaxis.ticktext) == sum(map(bool, rows))
    assert report.briefing_section(comparison, "X").blocks


def test_a_method_with_nothing_to_say_has_no_row_and_clustering_is_not_counted():
    comparison = drawn(".BBB...B", "..bb....", "    BBBB", "", "........")
    answers = {row.key: row.answer for row in report.rows(comparison)}
    assert "fundamentals" not in answers
    assert answers["factors"] == "Moderate or weak evidence in 2002 to 2003."
    assert answers["long-memory"] == "No episode by 2007."
    assert [(str(a.start), str(a.end), a.able) for a in comparison.agreements()] == [
        ("2002", "2003", 3),
        ("2007", "2007", 3),
    ]


def test_an_unfinished_comparison_gives_the_briefing_no_verdict():
    section = report.briefing_section(drawn("BBBBBBBB", None, "", "", "BBBBBBBB"), "X")
    assert section.blocks[0]["Factors"].endswith("Still calculating.")


@pytest.fixture
def workspace():
    services = Services(load_config())
    yield Workspace(services)
    services.close()


def test_each_row_is_its_methods_own_result(workspace):
    panel = example_panel()
    panel = replace(panel, frame=panel.frame.iloc[:80, :10])
    found = compare(workspace, panel, Recipe(), "CA")
    table = found.tables()["periods"]
    assert not found.pending
    assert set(table["fundamentals"]) == {"cannot speak"}

    stamps = bd.date_stamp(panel.frame["CA"])
    episode = stamps.episodes.query("direction == 'rising'").iloc[0]
    assert panel.frame.index[found.answers["date-stamping"].flags][0] == episode["start"]
    assert report.rows(found)[0].answer == f"{series_finding(stamps, 'CA', 'California')}."
    during = comparing.compare(
        Request(workspace, run_now, panel, Recipe(), "CA", date=str(episode["start"] + 5))
    )
    told = {row.key: row.answer for row in report.rows(during)}
    assert (
        told["date-stamping"]
        == f"An episode from {episode['start']} was under way ({episode['grade']} evidence)."
    )
    assert max(map(int, re.findall(r"\d{4}", " ".join(told.values())))) <= (episode["start"] + 5).year
    assert (panel.frame["CA"].diff(4)[found.answers["date-stamping"].flags] > 0).all()
    assert (found.answers["date-stamping"].has_verdict == stamps.statistic["CA"].notna()).all()
    sources = bd.decompose(panel).boom_sources()["CA"]
    assert (found.answers["factors"].flags == sources.isin(["national", "local", "both"])).all()
    assert (
        found.answers["long-memory"].has_verdict == bd.long_memory(panel.frame["CA"]).lower["CA"].notna()
    ).all()
    clusters = all_methods()["clusters"].result(Request(workspace, run_now, panel, Recipe()))
    assert (
        found.answers["clusters"].has_verdict.tolist() == panel.frame.index.isin(clusters.data.index).tolist()
    )


def test_a_lone_short_series_gets_each_methods_reason(workspace):
    panel = example_panel()
    found = compare(workspace, replace(panel, frame=panel.frame[["CA"]].iloc[:12]), Recipe(), "CA")
    assert not found.dating
    assert "at least 20" in found.answers["long-memory"].limit
    assert all(answer.limit for answer in found.answers.values())


def test_the_periods_of_fundamentals_land_on_their_own_months():
    result = run_fundamentals(fundamentals_example(), FundamentalsSettings(replications=99))
    name = result.episodes.query("test == 'residual' and direction == 'rising'")["series"].iloc[0]
    months = pd.period_range("1900-01", "2100-12", freq="M")
    answer = MethodSignals.placed(result.signal_codes[name], months, "")
    own = is_boom(result.signal_codes[name])
    unexplained = result.in_episode("residual") | result.in_episode("ratio", verdict="unexplained")
    assert own.any() and unexplained[name][own].all()
    expected = periods.period_index(months.to_timestamp(), periods.frequency_of(own.index)).isin(
        own.index[own]
    )
    assert (answer.flags == expected).all()
    assert not answer.has_verdict[[0, -1]].any()


def test_a_running_or_cancelled_method_is_not_counted(workspace):
    panel = example_panel()
    started = compare(workspace, panel, Recipe(), "CA", wait=0)
    assert "factors" in started.pending
    for key in started.jobs.values():
        workspace.jobs.cancel(key)
    found = compare(workspace, panel, Recipe(), "CA")
    assert "factors" not in found.dating
    assert found.answers["factors"].limit == "Its calculation was cancelled."
