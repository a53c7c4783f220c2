import pandas as pd

import bubbledash as bd
from bubbledash.analytics.example import example_panel
from bubbledash.cli import main


def run(tmp_path, prices, *flags):
    prices.rename_axis("date").to_csv(tmp_path / "prices.csv")
    return main(["factors", str(tmp_path / "prices.csv"), "--deflate", "none", *flags])


def test_saves_the_numbers_that_python_gives(tmp_path, capsys):
    prices = example_panel().frame.iloc[:, :12]
    flags = ["--preset", "paper", "--training-end", "1999", "--replications", "19", "--out", str(tmp_path)]
    assert run(tmp_path, prices, *flags) == 0
    assert "12 series (CS, trained to 1999Q4)" in capsys.readouterr().out
    expected = bd.factor_components(prices, training_end="1999Q4").tables()["loadings"]
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "loadings.csv"), expected)
    parts = pd.read_csv(tmp_path / "parts.csv")
    assert (parts["common"] + parts["local"] - parts["value"]).abs().max() < 1e-9


def test_too_few_series_are_refused(tmp_path, capsys):
    assert run(tmp_path, example_panel().frame.iloc[:, :3]) == 2
    assert "at least 8 series, and there are only 3" in capsys.readouterr().err
