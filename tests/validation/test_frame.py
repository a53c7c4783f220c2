import math

import pytest

from validation.__main__ import main
from validation.frame import Check, Study, Table, as_markdown, mean, rate


def test_errors_count_both_sets_of_samples():
    hits = [True] * 20 + [False] * 80
    assert rate("", 0.1, hits).error == pytest.approx(math.sqrt(0.1 * 0.9 / 100))
    assert rate("", 0.1, hits, 100).error == pytest.approx(math.sqrt(2 * 0.15 * 0.85 / 100))
    assert mean("", 0.0, [1, 3], 2).error == pytest.approx(math.sqrt(2))


def test_disagreements_are_marked_with_their_reason_or_as_unexplained():
    checks = [
        Check("near", 0.5, 0.52, 0.01, why="Never shown."),
        Check("far", 0.5, 0.54, 0.01, why="A misprint."),
        Check("dates", "1998Q1", "1998Q2"),
        Check("blank", 0.5, math.nan, 0.01),
        Check("new", None, 0.9, 0.01),
    ]
    table = Table("Title", "Method.", checks)
    assert [check.row for check in table.disagreements] == ["far", "dates", "blank"]
    text = as_markdown(table)
    assert "| near | 0.500 | 0.520 | 0.010 |\n| far | 0.500 | **0.540** [1] | 0.010 |" in text
    assert "| dates | 1998Q1 | **1998Q2** [2] | – |" in text
    assert text.endswith("- [1] A misprint.\n- [2] Unexplained.")


def test_columns_make_a_grid():
    text = as_markdown(
        Table("", "", [Check("a", 1, 1, 0.1, "x", digits=1), Check("a", None, 2, 0, "y", digits=0)])
    )
    assert "| Case | x | y |\n| --- | --- | --- |\n| a | 1.0 / 1.0 ±0.1 | 2 |" in text


def test_a_small_scale_keeps_enough_samples():
    assert [Study(scale).samples(500) for scale in (1, 0.1, 0.001)] == [500, 50, 10]


def test_an_unknown_name_lists_the_known_ones(capsys):
    with pytest.raises(SystemExit):
        main(["frame"])
    assert "choose from stamping" in capsys.readouterr().err


def test_missing_data_leave_the_page_as_it_was(tmp_path, capsys):
    page = tmp_path / "validation"
    assert main(["stamping", "--data", str(tmp_path), "--out", str(page)]) == 1
    assert "oecd_house_prices.csv" in capsys.readouterr().err
    assert not page.exists()
