import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.cli import main
from tests.analytics.monitor.cycles import cycles


@pytest.fixture
def prices():
    prices = cycles(30, n_series=4).set_axis(["AZ", "CA", "NV", "TX"], axis=1)
    prices.iloc[:-12, -1] = None
    return prices


def test_places_are_listed_by_name_with_the_risk_in_words(prices, tmp_path, capsys):
    prices.to_csv(tmp_path / "prices.csv", index_label="quarter")
    assert main(["monitor", str(tmp_path / "prices.csv"), "--deflate", "none", "--out", str(tmp_path)]) == 0
    lines = capsys.readouterr().out.splitlines()
    rows = {line.split()[0]: line for line in lines if line}
    stage = bd.monitor(prices).stage["AZ"].iloc[-1]
    assert lines[0].startswith("In 2009Q4, ")
    assert rows["Arizona"].split()[1] == stage.capitalize() and "%" in rows["Arizona"].split()[6]
    assert rows["Texas"].split() == ["Texas", "No", "stage"]
    assert pd.read_csv(tmp_path / "latest.csv", index_col="series").at["AZ", "stage"] == stage


def test_a_risk_that_failed_on_such_data_is_not_printed(prices, tmp_path, capsys):
    prices.set_axis(["Spain", "Italy", "France", "Japan"], axis=1).to_csv(
        tmp_path / "prices.csv", index_label="quarter"
    )
    assert main(["monitor", str(tmp_path / "prices.csv"), "--deflate", "none"]) == 0
    printed = capsys.readouterr()
    assert "Spain" in printed.out and "Risk" not in printed.out and "chance" not in printed.out
    assert "did no better than the usual rate" in printed.err
