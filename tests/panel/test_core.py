import numpy as np
import pandas as pd
import pytest

from bubbledash.errors import InputError, LimitError
from bubbledash.panel import Panel, Provenance, as_panel, runs, unbroken_span
from bubbledash.panel.core import MAX_PERIODS, MAX_SERIES

QUARTERS = pd.period_range("2000Q1", periods=3, freq="Q")


@pytest.mark.parametrize(
    ("data", "columns"),
    [
        (np.array([1, 2, 3]), ["series"]),
        (np.array([[1, 4], [2, 5], [3, 6]]), [0, 1]),
        (pd.Series([1, 2, 3], name="CA"), ["CA"]),
        (pd.Series([1, 2, 3], dtype="Int64"), ["series"]),
        (pd.DataFrame({"a": ["1", "2", "3"]}), ["a"]),
    ],
)
def test_usual_containers_become_floats(data, columns):
    frame = as_panel(data).frame
    assert list(frame.columns) == columns
    assert (frame.dtypes == np.float64).all()
    assert frame.iloc[:, 0].tolist() == [1, 2, 3]


def test_a_bad_series_is_rejected_with_its_cell_and_the_rest_are_kept():
    frame = pd.DataFrame({"a": [1, 2, 3], "b": [1, "x", 3], "c": [1, 2, np.inf]}, index=QUARTERS)
    panel = as_panel(frame)
    assert list(panel.frame.columns) == ["a"]
    assert "'x' at 2000Q2" in panel.rejected["b"]
    assert "'inf' at 2000Q3" in panel.rejected["c"]
    assert frame.loc["2000Q2", "b"] == "x"


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        ("prices.csv", InputError, "read_panel"),
        (pd.DataFrame(), InputError, "empty"),
        (pd.Series(["a", "b"]), InputError, "No series is numeric"),
        (pd.Series(pd.date_range("2000", periods=2)), InputError, "real numbers"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), InputError, "named 'a'"),
        (pd.Series([1, 2], QUARTERS[[0, 0]]), InputError, "2000Q1 appears twice"),
        (pd.Series([1, 2, 3], QUARTERS[::-1]), InputError, "time order"),
        (np.ones(MAX_PERIODS + 1), LimitError, "periods"),
        (np.ones((2, MAX_SERIES + 1)), LimitError, "series"),
    ],
)
def test_refusals_name_the_cause(data, error, message):
    with pytest.raises(error, match=message):
        as_panel(data)


def test_a_skipped_period_becomes_a_gap():
    index = pd.period_range("2000Q1", periods=5, freq="Q").delete(2)
    np.testing.assert_array_equal(
        as_panel(pd.Series([1, 2, 4, 5], index)).frame["series"], [1, 2, np.nan, 4, 5]
    )


def test_transformed_adds_to_the_record_and_leaves_the_original():
    panel = Panel(pd.DataFrame({"a": [1.0, 2, 3]}, QUARTERS), Provenance("HPI", transforms=("one",)), ("n",))
    after = panel.transformed(panel.frame * 2, "two", "m")
    assert (after.provenance.transforms, after.notes) == (("one", "two"), ("n", "m"))
    assert (panel.provenance.transforms, panel.notes) == (("one",), ("n",))
    assert repr(after) == "<Panel 'HPI': 1 series, 2000Q1 to 2000Q3>"


def test_runs():
    assert runs(np.array([1, 1, 0, 0, 1], dtype=bool)) == [(0, 2), (4, 5)]
    assert runs(np.zeros(3, dtype=bool)) == []


def test_unbroken_span_takes_the_latest_on_a_tie_and_passes_over_ragged_ends():
    index = pd.period_range("2000", periods=5, freq="Y")
    span, note = unbroken_span("a", np.array([1, 2, np.nan, 4, 5]), index)
    assert span == slice(3, 5)
    assert "gap at 2002" in note and "2003 to 2004" in note
    assert unbroken_span("a", np.array([np.nan, 2, 3, 4, np.nan]), index) == (slice(1, 4), None)
