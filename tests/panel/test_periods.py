import pandas as pd
import pytest

from bubbledash.errors import InputError
from bubbledash.panel import Frequency, periods

HALVES = pd.Index([f"{year}H{half}" for year in range(2000, 2006) for half in (1, 2)])
REGULAR = [
    (pd.period_range("2000", periods=12, freq="Y"), Frequency.ANNUAL),
    (HALVES, Frequency.HALF_YEARLY),
    (pd.period_range("2000", periods=12, freq="Q"), Frequency.QUARTERLY),
    (pd.date_range("2000", periods=12, freq="QE"), Frequency.QUARTERLY),
    (pd.period_range("2000", periods=12, freq="M"), Frequency.MONTHLY),
    (pd.date_range("2000", periods=12, freq="MS", tz="Europe/Paris"), Frequency.MONTHLY),
    (pd.date_range("2000", periods=12, freq="7D").to_period("D"), Frequency.WEEKLY),
]


@pytest.mark.parametrize(("index", "frequency"), REGULAR)
def test_frequency_is_seen_and_a_skipped_period_is_put_back(index, frequency):
    assert periods.frequency_of(index) is frequency
    assert periods.periods_per_year(index) == frequency.per_year
    restored = periods.with_skipped_periods(pd.DataFrame({"a": 1.0}, index.delete(5)))
    assert restored["a"].isna().tolist() == [row == 5 for row in range(12)]
    assert restored.index.delete(5).equals(index.delete(5))


def test_weekends_are_not_gaps():
    frame = pd.DataFrame({"a": 1.0}, pd.bdate_range("2000", "2004"))
    assert periods.frequency_of(frame.index) is Frequency.DAILY
    assert periods.periods_per_year(frame.index) == 261
    assert len(periods.with_skipped_periods(frame)) == len(frame)


@pytest.mark.parametrize(
    "index", [pd.RangeIndex(9), pd.Index(["a", "b"]), pd.date_range("2000", periods=9, freq="17D")]
)
def test_no_usual_spacing_is_no_frequency(index):
    assert periods.frequency_of(index) is None


def test_labels():
    labels = [periods.labels(periods.period_index(["1991-08-15"], f))[0] for f in Frequency]
    assert labels == ["1991", "1991H2", "1991Q3", "1991-08", "1991-08-15", "1991-08-15"]
    assert periods.label(pd.Timestamp("1991-08-15")) == "1991-08-15"
    assert periods.label(pd.NaT) == ""


@pytest.mark.parametrize(
    ("first", "last", "expected"),
    [
        (2001, "2001", ["2001Q1", "2001Q2", "2001Q3", "2001Q4"]),
        ("2001H2", "2001h2", ["2001Q3", "2001Q4"]),
        (None, "2000-06", ["2000Q1", "2000Q2"]),
        (pd.Period("2002Q4"), None, ["2002Q4"]),
        ("2010", None, []),
    ],
)
def test_bounds_may_have_any_frequency(first, last, expected):
    index = pd.period_range("2000Q1", "2002Q4", freq="Q")
    assert periods.labels(index[periods.between(index, first, last)]) == expected


def test_bounds_on_an_undated_index_are_its_labels():
    assert periods.between(pd.Index([10, 20, 30, 40]), "20", 30) == slice(1, 3)
    with pytest.raises(InputError, match="not one of"):
        periods.between(pd.Index([10, 20]), 15)


@pytest.mark.parametrize("text", ["soon", "2001Q5", "2001-13", "01/02/03"])
def test_a_bad_bound_is_refused(text):
    with pytest.raises(InputError, match="not a date"):
        periods.between(HALVES, text)
