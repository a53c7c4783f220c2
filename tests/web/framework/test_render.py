import json
import re

import pytest
from dash import no_update
from plotly.utils import PlotlyJSONEncoder

from bubbledash.services.config import load_config
from bubbledash.services.workspace import Services, Workspace
from bubbledash.web.framework.page import all_pages
from bubbledash.web.framework.render import render
from bubbledash.web.framework.section_cache import cached_section
from tests.panels import boom_csv
from tests.waiting import until


class Tab:
    """A page as the browser would hold it, without a browser."""

    def __init__(self, workspace, path):
        self.workspace, self.path, self.drawn, self.slots = workspace, path, None, {}

    def show(self, edited=None, **query):
        redrawn = set()

        def settled():
            contents, self.drawn = render(
                {"path": self.path, "query": query, "edited": edited}, self.drawn, self.workspace
            )
            fresh = {slot: content for slot, content in enumerate(contents) if content is not no_update}
            self.slots |= fresh
            redrawn.update(fresh)
            return not self.drawn["polls"]

        until(settled)
        return redrawn

    @property
    def text(self):
        return json.dumps(self.slots, cls=PlotlyJSONEncoder, ensure_ascii=False)


@pytest.fixture
def tab():
    services = Services(load_config())
    workspace = Workspace(services)
    workspace.uploads.add([("towns.csv", boom_csv())])
    yield Tab(workspace, "/date-stamping")
    services.close()


def test_a_change_of_series_redraws_only_what_shows_it(tab):
    tab.show(replications="99")
    assert "Boomtown was exuberant" in tab.text
    names = [section.__name__ for section in all_pages()[tab.path].sections]
    controls, all_series = names.index("controls"), names.index("all_series")
    assert not tab.show("series", replications="99", series="Calm") & {controls, all_series}
    assert "Boomtown was exuberant" not in tab.text
    # The back button changes the address without the control, which must then follow.
    assert controls in tab.show(replications="99")


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"min_window": "soon"}, "Minimum window (min_window) cannot be 'soon'"),
        ({"start": "2008"}, "is too short"),
        ({"dataset": "gone"}, "There is no dataset 'gone'"),
    ],
)
def test_an_error_shows_once_with_the_input_kept_and_clears(tab, query, message):
    tab.show(**query)
    assert tab.text.count('"role": "alert"') == 1 and message in tab.text
    assert f'"value": "{next(iter(query.values()))}"' in tab.text
    tab.show(replications="99")
    assert message not in tab.text and "Boomtown was exuberant" in tab.text


def test_an_unknown_page_says_so(tab):
    tab.path = "/nowhere"
    tab.show()
    assert "There is no such page" in tab.text


def test_a_kept_section_is_never_served_for_other_data_or_after_a_cancelled_job(tab):
    def fresh(**query):
        other = Tab(tab.workspace, "/")
        other.show(replications="99", **query)
        return other.text

    assert "Data: towns" in fresh()
    (dataset,) = tab.workspace.datasets()
    tab.workspace.editor.edit(dataset.id, "Renamed", dataset.kind, {})
    assert "Data: towns" not in fresh() and "Data: Renamed" in fresh()

    slow = {"path": "/", "query": {"layer": "status", "replications": "100000"}}
    (key,) = render(slow, None, tab.workspace)[1]["jobs"]
    tab.workspace.jobs.cancel(key)
    assert "Run again" in str(render(slow, None, tab.workspace)[0])
    tab.workspace.jobs.retry(key)
    assert "Run again" not in str(render(slow, None, tab.workspace)[0])


def test_a_kept_section_is_drawn_once_for_each_value_of_what_it_asks_for():
    drawn = []

    def section(query):
        drawn.append(query.get("a") or query.get("b") or "".join(query))
        return drawn[-1], {"state": None, "cacheable": True}

    queries = [
        {"a": "1"},
        {"a": "1", "b": "2"},
        {"b": "2"},
        {"b": "2", "c": "3"},
        {"b": "2", "a": "3"},
        {"c": "3"},
        {},
    ]
    assert [cached_section(section, "", query, section)[0] for query in queries] == [
        "1",
        "1",
        "2",
        "2",
        "3",
        "c",
        "",
    ]
    assert drawn == ["1", "2", "3", "c", ""]


def test_a_kept_table_follows_the_watch_list(tab):
    def order():
        other = Tab(tab.workspace, "/")
        other.show()
        return re.findall(r'"series": "(\w+)"', other.text[other.text.index('"rowData"') :])[:2]

    first, second = order()
    tab.workspace.views.watch(f"series:{second}")
    assert order() == [second, first]


@pytest.mark.parametrize("path", ["/", "/date-stamping", "/clusters"])
def test_inflation_that_may_be_left_in_is_pointed_out_above_the_finding(tab, path):
    tab.path = path
    tab.show(replications="19")
    assert tab.text.index("Inflation may still be in these prices") < tab.text.index('"type": "H1"')


def test_input_that_a_method_refuses_is_not_offered_another_run(tab):
    tab.show(min_window="500")
    assert "a window of 500 rows" in tab.text
    assert "Run again" not in tab.text
