import re
from html.parser import HTMLParser

import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.cli import main
from bubbledash.reports.briefing import Section, briefing
from bubbledash.reports.overview.findings import Situation
from tests.reports.built import RISE, built

BOOM = (RISE, [None] * 2 + [0] * 7 + [3] * 3)
AWKWARD = ["<b>x</b>", "=1+1", "</script><i>", "{{ 7 * 7 }}"]


class Reader(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.texts, self.links = [], [], []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        if self.lasttag not in ("script", "style"):
            self.texts.append(text.strip())


def test_a_briefing_has_every_part_and_refers_to_nothing_outside():
    now = Situation.at(built({"FL": BOOM, "TX": (RISE, [0] * 12)}), 11)
    page = briefing(now, "2024-03-01", [Section("Added", ["A paragraph."])])
    read = Reader(page)
    assert re.findall("<h2>(.*)</h2>", page) == [
        "Changes since 2002Q3",
        "States with a signal",
        "The highest readings",
        "Added",
        "Method",
        "Data",
        "Caveats",
    ]
    assert "In 2002Q4, prices were exuberant in 1 of 2 states" in read.texts
    assert read.texts[read.texts.index("Entered exuberance") + 1] == "Florida."
    assert "Data to 2002Q4, received on 2024-03-01" in read.texts
    assert read.links == []
    assert '"id": "state:FL"' in page


def test_names_stay_text():
    read = Reader(briefing(Situation.at(built(dict.fromkeys(AWKWARD, BOOM)), 11)))
    assert set(AWKWARD) <= set(read.texts)
    assert not {"b", "i"} & set(read.tags)
    assert read.tags.count("script") == 3


@pytest.fixture
def prices(tmp_path):
    frame = pd.DataFrame({"Town": bd.simulate.one_bubble(seed=1)})
    frame.index = pd.period_range("1990Q1", periods=len(frame), freq="Q", name="date")
    frame.to_csv(tmp_path / "prices.csv")
    return tmp_path / "prices.csv"


def test_the_command_writes_the_briefing_for_a_date(prices, tmp_path, capsys):
    episode = bd.date_stamp(bd.read_panel(prices), "monte-carlo", 99).episodes.query("direction == 'rising'")
    date = episode.sort_values("duration")["peak"].iloc[-1]
    quick = ["--method", "monte-carlo", "--replications", "99"]
    assert main(["report", str(prices), *quick, "--date", str(date), "--out", str(tmp_path / "out")]) == 0
    headline = f"In {date}, prices were exuberant in Town"
    assert capsys.readouterr().out.startswith(headline)
    assert {headline, "Each method on Town"} <= set(
        Reader((tmp_path / "out/briefing.html").read_text("utf-8")).texts
    )


def test_the_command_refuses_a_date_without_results(prices, tmp_path, capsys):
    assert (
        main(["report", str(prices), "--replications", "19", "--date", "2090Q1", "--out", str(tmp_path)]) == 2
    )
    assert "no results for 2090Q1" in capsys.readouterr().err
    assert not (tmp_path / "briefing.html").exists()
