"""What the pages say of how a file was read."""

import pytest

from bubbledash import prepare
from bubbledash.readers import read_files
from bubbledash.readers.assembly.remarks import thin_sample_remarks
from bubbledash.services.config import load_config
from bubbledash.services.workspace import Services, Workspace
from bubbledash.web.framework.render import render
from tests.readers.samples import Q, level, text

THIN = "* Note that this state has fewer than 15,000 transactions"


@pytest.fixture
def preview():
    services = Services(load_config())

    def draw(rows, **query):
        workspace = Workspace(services)
        draft = workspace.uploads.start([("prices.csv", text(rows))])
        return str(render({"path": "/data", "query": {"draft": draft, **query}}, None, workspace)[0])

    yield draw
    services.close()


def long(*measures):
    rows = (
        [name, p, level(n, t), level(n, t, 1)] for n, name in enumerate(["Wales", "London"]) for t, p in Q
    )
    return [["Region", "Date", *measures], *rows]


def test_the_preview_says_why_the_values_were_read_as_prices(preview):
    page = preview(long("index_nsa", "index_sa"))
    assert "was read as prices because it is labelled as an index, it is seasonally adjusted and" in page
    assert "Which measure" not in page


def test_a_close_call_is_asked_until_it_is_answered(preview):
    rows = long("New homes index", "Existing homes index")
    assert "Which measure do you want?" in preview(rows)
    assert "Which measure" not in preview(rows, read_value="Existing homes index")


def test_the_app_asks_where_no_measure_is_known_to_be_a_price(preview):
    rows = [[q, "North", 41_000 + 83 * t, 330 + 5 * t] for t, q in Q]
    assert "Which measure do you want?" in preview([["Date", "Area", "Deposits", "Median rent"], *rows])


def test_a_remark_on_a_thin_sample_reaches_its_own_series_only():
    flagged = {"Akron, OH": range(16), "Ames, IA": range(4, 8), "Bend, OR": (0, 9), "Boise, ID": ()}
    rows = (
        [name, p, level(n, t), THIN if t in flagged[name] else ""]
        for n, name in enumerate(flagged)
        for t, p in Q
    )
    panel = read_files([("a", text([["metro", "date", "index", "Warning"], *rows]))]).panel
    remark = THIN.removeprefix("* ")
    assert [thin_sample_remarks(panel, name) for name in flagged] == [
        [f'The publisher warns: "{remark}".'],
        [f'The publisher warns (2016Q1 to 2016Q4): "{remark}".'],
        [f'The publisher warns (at times in 2015Q1 to 2017Q2): "{remark}".'],
        [],
    ]


def test_a_remark_is_found_once_codes_are_spelt_out():
    rows = (
        [name, p, level(n, t), THIN if name == "VT" else ""]
        for n, name in enumerate(["VT", "TX", "CA"])
        for t, p in Q
    )
    panel = prepare(read_files([("a", text([["state", "date", "index", "Warning"], *rows]))]).panel)
    assert [len(thin_sample_remarks(panel, name)) for name in panel.frame] == [1, 0, 0]
