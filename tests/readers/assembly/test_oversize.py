"""A file with too many series or periods is refused from excerpts, unless it can be narrowed to fit."""

import numpy as np
import pandas as pd
import pytest

from bubbledash.cli import main
from bubbledash.errors import LimitError
from bubbledash.panel.core import Panel
from bubbledash.panel.transforms.recipe import Recipe, prepare
from bubbledash.readers import ReadOptions, read_files
from bubbledash.readers.assembly import oversize, sheets
from tests.readers.samples import zipped


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    limits = {"LARGE_BYTES": 0, "_EXCERPT_BYTES": 20_000, "MAX_SERIES": 50, "MAX_PERIODS": 200}
    for name, value in limits.items():
        monkeypatch.setattr(oversize, name, value)


def prices(n_periods, n_series):
    steps = np.random.default_rng(0).normal(0.01, 0.01, (n_periods, n_series))
    index = pd.period_range("1900", periods=n_periods, freq="M", name="date")
    names = pd.Index([f"Town {n}" for n in range(n_series)], name="region")
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), index, names).round(3)


LAYOUTS = {
    "wide": lambda frame: frame.to_csv().encode(),
    "across": lambda frame: frame.T.to_csv().encode(),
    "long by series": lambda frame: frame.T.stack().rename("price").to_csv().encode(),
    "long by date": lambda frame: frame.stack().rename("price").to_csv().encode(),
    "zipped": lambda frame: zipped({"a.csv": frame.to_csv(), "notes.txt": "None"}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_too_many_series_are_refused_before_the_whole_file_is_read(layout, monkeypatch):
    large, fitting = ([("a", LAYOUTS[layout](prices(120, n)))] for n in (100, 50))
    assert read_files(fitting, to_analyse=True).panel.frame.shape == (120, 50)
    assert read_files(large).panel.frame.shape == (120, 100)
    monkeypatch.setattr(sheets, "Table", None)
    with pytest.raises(LimitError, match=r"at least \d+ series; the limit is 50"):
        read_files(large, to_analyse=True)


def test_too_many_periods_are_refused():
    with pytest.raises(LimitError, match="periods; the limit is 200"):
        read_files([("a", LAYOUTS["wide"](prices(400, 3)))], to_analyse=True)


def test_only_the_chosen_measure_counts():
    frame = prices(60, 40).T
    table = pd.concat({"Price index": frame, "Rent": frame / 9, "Income": frame * 9}, names=["measure"])
    reading = read_files([("a", table.to_csv().encode())], ReadOptions(value="Rent"), to_analyse=True)
    assert reading.panel.frame.shape == (60, 40)


def test_a_command_refuses_early_unless_it_is_told_which_series(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_bytes(LAYOUTS["wide"](prices(60, 100)))
    assert main(["stamp", str(path)]) == 2
    assert "--only" in capsys.readouterr().err
    assert main(["stamp", str(path), "--only", "Town 7", "--replications", "199"]) == 0


def test_a_panel_over_the_limits_is_narrowed_before_it_is_checked():
    wide, long = Panel(prices(20, 5001)), Panel(prices(10_001, 1))
    assert prepare(wide, Recipe(only="Town 5000"), None).frame.equals(wide.frame[["Town 5000"]])
    assert prepare(long, Recipe(end="1909"), None).frame.equals(long.frame[:120])
