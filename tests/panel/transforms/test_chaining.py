import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.cli import main
from bubbledash.errors import InputError
from bubbledash.panel import Panel

MONTHS = pd.period_range("2000-01", periods=180, freq="M")
STEPS = np.random.default_rng(3).normal(0.004, 0.006, (180, 3))
LEVELS = pd.DataFrame(50 * np.exp(STEPS.cumsum(axis=0)), MONTHS, ["a", "b", "c"])
FACTORS = (LEVELS / LEVELS.shift()).iloc[1:]


@pytest.mark.parametrize("changes", [100 * FACTORS, 100 * (FACTORS - 1), FACTORS - 1])
def test_chaining_gives_back_the_levels(changes):
    chained = bd.prepare(changes, chain=True)
    pd.testing.assert_frame_equal(chained.frame, (100 * LEVELS / LEVELS.iloc[0]).iloc[1:])
    assert chained.provenance.transforms == ("chained into levels",)
    assert bd.prepare(changes).frame.equals(changes)


@pytest.mark.parametrize("base", [0, 100])
def test_yearly_changes_are_known_and_kept_exactly(base):
    changes = (100 * LEVELS.pct_change(12)).dropna()
    chained = bd.prepare(changes + base, chain=True)
    np.testing.assert_allclose(100 * chained.frame.pct_change(12).dropna(), changes.iloc[12:])
    assert "a year before" in chained.notes[0]


def test_levels_are_refused():
    with pytest.raises(InputError, match="look like levels already"):
        bd.prepare(LEVELS * 1000, chain=True)


def test_no_level_is_carried_across_a_long_gap():
    changes = 100 * FACTORS
    changes.iloc[20:30, 0] = changes.iloc[:5, 1] = np.nan
    chained = bd.prepare(changes, chain=True)
    assert chained.frame.count().tolist() == [149, 174, 179]
    assert chained.frame["a"].iloc[-1] == pytest.approx(100 * LEVELS["a"].iloc[-1] / LEVELS["a"].iloc[30])
    assert any("a has a gap" in note for note in chained.notes)


def test_changes_in_real_prices_become_real_prices():
    traits = {"form": "previous=100", "prices": "other", "level_prices": "real", "country": "USA"}
    chained = bd.prepare(Panel(100 * FACTORS, traits=traits), chain=True)
    assert chained.traits["prices"] == "real"
    assert chained.provenance.transforms == ("chained into levels",)


def test_hefei_rose_as_published(shared):
    chained = bd.prepare(bd.read_panel(shared / "world/nbs70_mom.csv"), chain=True)
    assert chained.frame["Hefei"].pct_change(12)["2016-09"] == pytest.approx(0.469, abs=5e-4)
    assert not [note for note in chained.notes if note.kind == "not-prices"]


def test_the_flag_chains(tmp_path, capsys):
    (100 * FACTORS).to_csv(tmp_path / "mom.csv", index_label="date")
    arguments = ["stamp", str(tmp_path / "mom.csv"), "--replications", "99", "--out", str(tmp_path)]
    assert not main([*arguments, "--chain"])
    assert "chained into levels" in capsys.readouterr().err
