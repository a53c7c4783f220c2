import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.example import example_panel
from bubbledash.cli import main


@pytest.fixture
def clusters(tmp_path):
    example_panel().frame.rename_axis("date").to_csv(tmp_path / "prices.csv")
    given = [tmp_path / "prices.csv", "--deflate", "none", "--replications", "99", "--out", tmp_path]
    return lambda *flags: main(["clusters", *map(str, given), *flags])


def test_the_default_is_the_recent_window(clusters, tmp_path, capsys):
    assert clusters() == 0
    expected = bd.cluster(example_panel().frame.iloc[-40:], replications=99).groups
    pd.testing.assert_frame_equal(
        pd.read_csv(tmp_path / "groups.csv", index_col=0), expected, check_index_type=False
    )
    assert "the last 40 periods, 2016Q1 to 2025Q4" in capsys.readouterr().err


def test_the_range_and_the_number_of_groups_can_be_set(clusters, capsys):
    assert clusters("--start", "1992", "--end", "2005", "--n-groups", "3") == 0
    assert "1992Q1 to 2005Q4: 3 groups" in capsys.readouterr().out


def test_rolling_windows(clusters, tmp_path):
    assert clusters("--rolling", "60") == 0
    assert pd.read_csv(tmp_path / "rolling_membership.csv", index_col=0).shape == (81, 51)


def test_a_refusal_names_its_cause(clusters, capsys):
    assert clusters("--only", "CA;TX", "--n-groups", "3") == 2
    assert "3 groups cannot be made from 2 series" in capsys.readouterr().err
