import numpy as np
import pandas as pd
import pytest

import bubbledash as bd

QUARTERS = pd.period_range("1970Q1", periods=200, freq="Q")
WALKS = pd.DataFrame(
    np.exp(0.02 * bd.simulate.random_walk(200, n_series=8, ar=0.7) / 2), QUARTERS, list("ABCDEFGH")
)


def test_each_row_is_true_of_the_prices_and_the_first_is_the_closest_of_all():
    found, logs = bd.analogues(WALKS, "A", "2015Q1"), np.log(WALKS[:"2015Q1"])
    squares = sum((logs.diff(4 * k) - logs.diff(4 * k)["A"].iloc[-1]) ** 2 / k for k in (1, 2, 3, 5))
    distances = np.sqrt(squares / 4)[:"2010Q1"]
    assert found["distance"][0] == pytest.approx(distances.min().min())
    assert len(found) == 6 and found["distance"].is_monotonic_increasing
    for row in found.itertuples():
        after = WALKS[row.series][row.date : row.date + 20] / WALKS[row.series][row.date] - 1
        assert row.distance == pytest.approx(distances.at[row.date, row.series])
        assert (row.change_1y, row.change_5y, row.worst_change) == pytest.approx(
            (after.iloc[4], after.iloc[20], after.min())
        )
        assert row.bust == (after.min() < -0.2)


def test_nothing_after_the_date_is_used():
    pd.testing.assert_frame_equal(bd.analogues(WALKS, "B", "2005Q3"), bd.analogues(WALKS[:"2005Q3"], "B"))
    yearly = WALKS.iloc[3::4].set_axis(pd.period_range("1970", periods=50, freq="Y"))
    assert bd.analogues(WALKS, "B", "2005Q3", among=yearly, most=50)["date"].max().year <= 1999


def test_a_cycle_gives_one_precedent_and_one_time_gives_two():
    wave = pd.Series(100 + 30 * np.sin(np.arange(200) * np.pi / 24), QUARTERS)
    twins = pd.DataFrame({name: wave * (1 + at) for at, name in enumerate("ABCD")})
    assert np.diff(np.sort(bd.analogues(twins, "A", among=["A"], most=50)["date"].array.asi8)).min() > 24
    assert bd.analogues(twins, "A", most=50)["date"].value_counts().max() == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("Z",), "no series 'Z'"),
        (("A", "1973Q1"), "five years of prices"),
        (("A", None, ["Z"]), "names of series"),
    ],
)
def test_bad_requests_name_their_cause(arguments, cause):
    with pytest.raises(bd.InputError, match=cause):
        bd.analogues(WALKS, *arguments)
