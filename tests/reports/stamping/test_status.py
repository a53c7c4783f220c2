import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.core.signals import Signal
from bubbledash.panel import Panel
from bubbledash.reports.stamping.exuberance.map import exuberance_history
from tests.reports.built import FALL, RISE, built

LETTERS = "CIWOD.?"  # In the order of Status; O is cooling.
_ = np.nan


def spelt(table, column=0):
    return "".join(LETTERS[code] for code in table.status[:, column])


@pytest.mark.parametrize(
    ("prices", "statistic", "expected"),
    [
        pytest.param(RISE, [_, _, 0, 1.5, 3, 3, 3, 3, 1.5, 0, 3, 3], "??.WWWCCW.WW", id="boom"),
        pytest.param(
            RISE, [_, _, 1, 2, 2, 2, 2, 0, 0, 0, 0, 0], "??.WWWW.....", id="on the band is not above"
        ),
        pytest.param(FALL, [_, _, 0, 1.5, 3, 3, 3, 3, 1.5, 0, 3, 3], "??....DD....", id="collapse"),
        pytest.param(
            [100, 101, 103, 110, 150, 190, 180, 160, 149, 120, 100, 90],
            [_, _, 3, 4, 5, 9, 8, 7, 6, 5, 4, 3],
            "??WWCCCCODDD",
            id="a boom runs into its bust",
        ),
        pytest.param(
            [200, 199, 190, 170, 140, 100, 99, 98, 98, 101, 102, 103],
            [_, _, 3, 4, 5, 9, 8, 7, 6, 5, 1.5, 1.5],
            "??..DDDDD...",
            id="a bounce at the bottom",
        ),
        pytest.param(
            [_] * 4 + RISE[:6] + [_] * 2, [_] * 6 + [3] * 4 + [_] * 2, "??????WWCC??", id="own span"
        ),
    ],
)
def test_status_at_each_date(prices, statistic, expected):
    assert spelt(built({"FL": (prices, statistic)})) == expected


def test_indicative_and_untested_series_and_the_table_at_a_date():
    boom = (RISE, [_, _] + [0] * 4 + [3] * 6)
    table = built({"TX": (FALL, [0] * 12), "CA": boom, "FL": boom}, indicative=["CA"], skipped=["NV"])
    assert [spelt(table, column) for column in (1, 3)] == ["??....WWIIII", "?" * 12]
    rows = table.at_position(11).table()
    assert rows[["region", "status", "since"]].to_numpy().tolist() == [
        ["Florida", "Exuberant, strong evidence", "2001Q3"],
        ["California", "Exuberant, moderate or weak evidence", "2001Q3"],
        ["Texas", "No signal", ""],
        ["Nevada", "No data", ""],
    ]
    assert rows["distance"].tolist()[:3] == [1, 1, -2]
    assert rows["growth"].iloc[0] == pytest.approx(156 / 122 - 1)


@pytest.mark.parametrize(
    ("date", "expected"),
    [(None, "2002Q3"), ("2001Q2", "2001Q2"), ("2001", "2001Q4"), ("2001-05", "2001Q2"), ("1990", "2000Q3"),
     ("2030", "2002Q4")],
)  # fmt: skip
def test_a_date_finds_its_period_and_the_default_passes_over_a_ragged_edge(date, expected):
    late = ([*RISE[:-1], _], [_, _] + [0] * 9 + [_])
    table = built({"FL": (RISE, [_, _] + [0] * 10), "TX": late, "CA": late})
    assert table.dates[table.position(date)] == expected


def test_a_national_total_is_not_counted_as_a_region():
    boom = (RISE, [_, _] + [3] * 10)
    table = built({"Florida": boom, "Texas": boom, "Ohio": boom, "United States": boom})
    assert table.status[-1].tolist() == [Signal.CONFIRMED] * 4
    assert table.count(table.exuberant)[-1] == 3


def test_growth_of_logged_prices_is_that_of_the_prices():
    prices = pd.DataFrame({"a": 100 + bd.simulate.random_walk(60, seed=1)})
    prices.index = pd.period_range("2000Q1", periods=60, freq="Q")
    logged = bd.transforms.log(Panel(prices))
    table = exuberance_history(bd.date_stamp(logged, "monte-carlo", 19), logged)
    np.testing.assert_allclose(table.growth, prices.pct_change(4))


def test_forward_dating_shows_the_p_value_of_the_test_that_confirms_it():
    panel = Panel(pd.DataFrame(bd.simulate.random_walk(60, n_series=3, seed=1)))
    stamps = bd.date_stamp(panel, "monte-carlo", 99, sequence="badf")
    rows = exuberance_history(stamps, panel).at_position(59).table().set_index("series").sort_index()
    assert rows["p_value"].tolist() == stamps.summary["sadf_p_value"].tolist()
    assert rows["q_value"].tolist() == stamps.summary["sadf_q_value"].tolist()
    assert rows["p_value"].tolist() != stamps.summary["p_value"].tolist()
