"""A method declared in one file appears everywhere, and every result behaves alike."""

import inspect
import subprocess
import sys
import textwrap

import pandas as pd
import plotly.graph_objects as go
import pytest

import bubbledash as bd
from bubbledash.analytics.core.signals import Signal
from bubbledash.reports.stamping.exuberance.map import exuberance_history
from scripts import write_stub
from tests.surface import PRICES, RESULTS

TOY = """
from dataclasses import dataclass

import pandas as pd

from bubbledash.analytics.core.result import Result
from bubbledash.analytics.core.signals import Signal
from bubbledash.methods import Method
from bubbledash.settings import Settings, option


class ToySettings(Settings):
    times: float = option(1.5, "Multiple", "How many times its first level a price must reach.")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Toy(Result):
    data: pd.DataFrame

    @property
    def signal_codes(self):
        dear = self.data > self.settings.times * self.data.iloc[0]
        return dear.map({True: Signal.INDICATIVE, False: Signal.NO_SIGNAL}.get)

    def tables(self):
        return {"signals": self.signals.tail(1)}

    def heading(self):
        return f"Prices over {self.settings.times} times their first"


def run(panel, settings):
    return Toy(settings=settings, provenance=panel.provenance, notes=(), data=panel.frame)


METHOD = Method(
    key="toy", name="Dearness", order=50, question="Is it dear?", explanation="## All about dearness",
    settings=ToySettings, run=run,
)
"""

# Its own process, since the list of methods is made once.
TOUR = """
import json, sys, time
import bubbledash.methods
bubbledash.methods.__path__.append(sys.argv[1])
from bubbledash.analytics.example import example_panel
from bubbledash.cli import main
from bubbledash.web.app import create_app
from tests.servers import drawing_request

file = sys.argv[1] + "/prices.csv"
example_panel().frame.iloc[:40, :4].to_csv(file, index_label="date")
assert main(["toy", file, "--times", "2"]) == 0
assert main(["report", file, "--out", sys.argv[1]]) == 0
assert "Dearness" in open(sys.argv[1] + "/briefing.html", encoding="utf-8").read()

client = create_app().server.test_client()
assert '<a href="/toy">Dearness</a>' in client.get("/").text

def shows(text, path, **query):
    for _ in range(400):
        request = drawing_request(path, query | {"only": "CA;FL;NV;TX", "end": "2005"})
        if text in client.post("/_dash-update-component", json=request).text:
            return
        time.sleep(0.25)
    raise AssertionError((text, path))

shows("All about dearness", "/methods")
shows("Prices over 2.0 times their first", "/toy", times="2")
shows("Is it dear?", "/compare")
shows("Is it dear?", "/", layer="toy")
"""


def test_a_method_declared_in_one_file_is_found_everywhere(tmp_path):
    (tmp_path / "toy.py").write_text(textwrap.dedent(TOY))
    done = subprocess.run([sys.executable, "-c", TOUR, tmp_path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Prices over 2.0 times their first" in done.stdout


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_has_signals_a_figure_and_a_notebook_view(name):
    result = RESULTS[name]()
    assert set(result.signals.stack().dropna()) <= {signal.word for signal in Signal} - {"cannot speak"}
    for series in (None, *result.signals.columns[:1]):
        figure = result.plot(series)
        assert isinstance(figure, go.Figure) and figure.data and figure.layout.title.text
    for table in result.tables():
        assert "<b>" not in result.to_markdown(table).replace("\\<", "")
    assert "<b>" not in result.to_latex() and "Data: " in result.to_latex()
    assert "<table" in result._repr_html_() and "<b>AK" not in result._repr_html_()
    with pytest.raises(bd.InputError, match="no series 'Atlantis'"):
        result.plot("Atlantis")


@pytest.mark.parametrize(
    ("function", "kind"),
    [
        (bd.date_stamp, bd.StampSettings),
        (bd.panel_gsadf, bd.StampSettings),
        (bd.robustness, bd.StampSettings),
        (bd.decompose, bd.FactorSettings),
        (bd.factor_components, bd.FactorSettings),
        (bd.cluster, bd.ClusterSettings),
        (bd.fundamentals, bd.FundamentalsSettings),
        (bd.long_memory, bd.MemorySettings),
    ],
)
def test_signatures_and_help_name_every_setting(function, kind):
    parameters = inspect.signature(function).parameters
    assert {name: parameters[name].default for name in kind.model_fields} == dict(kind())
    assert [name for name in kind.model_fields if f"\n{name} : " not in function.__doc__] == []


def test_the_map_shows_the_results_own_signals():
    panel = bd.Panel(PRICES)
    stamps = bd.date_stamp(panel, "monte-carlo", 99)
    table = exuberance_history(stamps, panel)
    booms = stamps.signals.isin(["confirmed", "indicative"])
    assert booms.any(axis=None)
    pd.testing.assert_frame_equal(table.framed(table.exuberant), booms, check_names=False)


def test_the_stub_that_editors_read_is_up_to_date():
    assert write_stub.PATH.read_text(encoding="utf-8") == write_stub.stub(), (
        "Run python -m scripts.write_stub"
    )
