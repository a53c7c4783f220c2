from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bubbledash as bd
from bubbledash.analytics.cycles import find_cycles

paths = st.lists(st.floats(-0.2, 0.25), min_size=1, max_size=80).map(
    lambda steps: 100 * np.exp(np.cumsum(steps))
)


def years(*prices):
    return pd.Series(prices, pd.period_range("2000", periods=len(prices), freq="Y"), float, "A")


def spans(table):
    return [(row.low.year, row.top.year, row.bottom.year, row.ongoing) for row in table.itertuples()]


@pytest.mark.parametrize(
    ("prices", "expected"),
    [
        ((100, 90, 150, 140, 160, 120, 110, 115), [(2001, 2004, 2006, False)]),
        ((100, 150, 138), [(2000, 2001, 2002, True)]),
        ((100, 150, 120, 160), [(2000, 2001, 2002, False), (2002, 2003, 2003, True)]),
        # Regaining the top ends its fall, so a later and deeper one is not laid at its door.
        ((100, 150, 133, 155, 90), [(2000, 2001, 2002, False)]),
        ((100, np.nan, 150, np.nan, 100), [(2000, 2002, 2004, False)]),
        ((100, 130, 0, 500), [(2000, 2001, 2001, True)]),
        ((100, 120, 60, 70), []),
    ],
)
def test_cycles_that_can_be_told_by_eye(prices, expected):
    assert spans(bd.cycles(years(*prices))) == expected


def test_the_columns_are_there_with_no_cycle_and_logs_are_undone():
    assert list(bd.cycles(years(1, 1))) == ["series", "low", "top", "bottom", "rise", "fall", "ongoing"]
    prices = years(100, 200, 150)
    logged = bd.cycles(bd.transforms.log(prices))
    assert logged[["rise", "fall"]].iloc[0].tolist() == pytest.approx([1, -0.25])
    with pytest.raises(bd.SettingsError, match="smallest rise"):
        bd.cycles(prices, 0)


@given(paths)
def test_each_turn_is_an_extreme_of_the_prices(prices):
    found = find_cycles(prices)
    for cycle in found:
        assert prices[cycle.top] == prices[cycle.low : cycle.bottom + 1].max()
        assert prices[cycle.low] == prices[cycle.low : cycle.top + 1].min()
        assert prices[cycle.bottom] == prices[cycle.top : cycle.bottom + 1].min()
        assert cycle.rise == pytest.approx(prices[cycle.top] / prices[cycle.low] - 1) and cycle.rise >= 0.25
        assert cycle.ongoing == (prices[cycle.top :].min() / prices[cycle.top] - 1 > -0.1)
    assert all(one.bottom <= other.low for one, other in pairwise(found))
    assert bool(found) == ((prices / np.minimum.accumulate(prices)).max() - 1 >= 0.25)


@given(paths, st.integers(1, 80))
def test_later_prices_move_no_low_and_no_top_that_was_left_behind(prices, stop):
    for then, later in zip(find_cycles(prices[:stop]), find_cycles(prices), strict=False):
        assert then.low == later.low
        assert then.ongoing or then.top == later.top
