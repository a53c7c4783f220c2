import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.cli import main


@pytest.fixture
def prices(tmp_path):
    years = pd.period_range("1900", periods=100, freq="Y")
    series = pd.Series(bd.simulate.one_bubble(100, c=2, sigma=1, seed=1), years, name="market")
    series.to_csv(tmp_path / "market.csv", index_label="year")
    return series


def test_both_methods_episodes_are_printed_and_saved(prices, tmp_path, capsys):
    assert main(["memory", str(tmp_path / "market.csv"), "--preset", "paper", "--out", str(tmp_path)]) == 0
    assert "GSADF" in capsys.readouterr().out
    expected = bd.long_memory(prices, "paper")
    assert pd.read_csv(tmp_path / "summary.csv")["d"].item() == pytest.approx(expected.summary["d"].item())
    both = pd.read_csv(tmp_path / "both_methods.csv").query("direction == 'rising' and duration > 5")
    assert both.groupby("method")["crash_signal"].first().to_dict() == {"GSADF": 1955, "long memory": 1955}


def test_too_long_a_window_is_refused(prices, tmp_path, capsys):
    assert main(["memory", str(tmp_path / "market.csv"), "--window", "150"]) != 0
    assert "a window of 150 needs at least 150" in capsys.readouterr().err
