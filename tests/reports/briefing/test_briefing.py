import io
import re
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from plotly.colors import hex_to_rgb

import bubbledash as bd
from bubbledash.cli import main
from bubbledash.reports.briefing import Section, as_html, compose
from bubbledash.reports.monitor.styles import STAGE_COLOURS
from tests.reports.built import RISE, built
from tests.reports.cycles import cycle

BOOM = (RISE, [None] * 2 + [0] * 7 + [3] * 3)
AWKWARD = ["<b>x</b>", "=1+1", "</script><i>", "{{ 7 * 7 }}", r"$\frac$", "合肥"]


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


def test_a_briefing_has_every_part_and_needs_nothing_outside():
    now = cycle("NV", "FL", "OH", "OK").at("2007Q1")
    page = as_html(compose(now, "2024-03-01", [Section("Added", ["A paragraph."])]))
    read = Reader(page)
    assert re.findall("<h2>(.*)</h2>", page) == [
        "What changed in 2007Q1",
        "Where most is at stake",
        "Nevada",
        "How far to trust this",
        "The stages",
        "Added",
        "Data",
        "To check or repeat this",
    ]
    assert now.headline in read.texts
    assert any(now.risk in text for text in read.texts)
    assert "Data to 2012Q4, received on 2024-03-01" in read.texts
    assert [link[:15] for link in read.links] == ["data:image/png;"] * 3
    assert "script" not in read.tags
    assert len(page.encode()) < 1e6


def test_the_printed_map_colours_each_state_by_its_stage():
    def area(date, stage):
        picture = compose(cycle("NV", "FL", "OH", "OK").at(date)).sections[0].blocks[0]
        pixels = np.round(255 * imread(io.BytesIO(picture.png))[..., :3])
        return (pixels == hex_to_rgb(STAGE_COLOURS[stage])).all(axis=-1).sum()

    # The legend has a small square of every colour.
    assert area("2007Q1", "Stalled") > 20 * area("2011Q4", "Stalled")
    assert area("2007Q1", "Stalled") == pytest.approx(area("2011Q4", "Falling"), rel=0.05)


def test_a_briefing_on_exuberance_names_who_entered():
    read = Reader(as_html(compose(built({"FL": BOOM, "TX": (RISE, [0] * 12)}).at_position(11))))
    assert "In 2002Q4, prices were exuberant in 1 of 2 states" in read.texts
    assert read.texts[read.texts.index("Entered exuberance") + 1] == "Florida."


def test_names_stay_text():
    read = Reader(as_html(compose(cycle(*AWKWARD).at())))
    assert set(AWKWARD) <= set(read.texts)
    assert not {"b", "i", "script"} & set(read.tags)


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


def test_the_command_reports_on_stages_wherever_there_are_any(prices, tmp_path, capsys):
    pd.read_csv(prices).head(60).to_csv(prices, index=False)
    for date, words in (("2000Q1", "Stages use only"), ("1995Q4", "exuberan")):
        assert (
            main(["report", str(prices), "--replications", "99", "--date", date, "--out", str(tmp_path)]) == 0
        )
        assert words in capsys.readouterr().out


def test_the_command_refuses_a_date_without_results(prices, tmp_path, capsys):
    assert (
        main(["report", str(prices), "--replications", "99", "--date", "2090Q1", "--out", str(tmp_path)]) == 2
    )
    assert "no results for 2090Q1" in capsys.readouterr().err
    assert not (tmp_path / "briefing.html").exists()
