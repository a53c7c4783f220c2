import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bubbledash.readers import AmbiguityError
from tests.readers.samples import (
    QUARTERS,
    read,
    text,
)


def column(cells, delimiter=",", name="A", **options):
    rows = [["date", name, "B"], *([QUARTERS[t], cell, 5] for t, cell in enumerate(cells))]
    return read(text(rows, delimiter), **options)


@pytest.mark.parametrize(
    "cell",
    [
        *[
            "1234.5",
            "1,234.5",
            "1.234,5",
            "1 234,5",
            "1\u202f234,5",
            "1'234.5",
            "$1,234.50",
            "£1,234.5",
            "1.234,50 €",
        ],
        *[
            "EUR 1234.5",
            "1234.5 p",
            "1234.5e",
            "1234.5*",
            "1234.5 (r)",
            "1234.5 [p]",
            "1.2345E+03",
            "+1234.5",
            "1.2345K",
        ],
    ],
)
def test_dressed_numbers(cell):
    assert column([cell] * 4, ";").frame["A"].tolist() == [1234.5] * 4


@pytest.mark.parametrize(
    "marker", ["", ".", "..", "-", "–", ":", ": c", "NA", "n/a", "#N/A", "NaN", "(NA)", "[x]", "-999"]
)
def test_missing_markers(marker):
    np.testing.assert_array_equal(column([1.5, marker, 3.5, 4.5]).frame["A"], [1.5, np.nan, 3.5, 4.5])


@settings(max_examples=20)
@given(
    st.lists(st.integers(-(10**10), 10**10), min_size=3, max_size=8),
    st.sampled_from([",.", ".,", " ,", "'."]),
    st.sampled_from(",;\t|"),
)
def test_any_amount_survives_any_convention(cents, marks, delimiter):
    cells = [f"{amount / 100:,.2f}".translate(str.maketrans(",.", marks)) for amount in cents]
    assert column(cells, delimiter).frame["A"].tolist() == [amount / 100 for amount in cents]


def test_unbreakable_spaces_in_numbers_do_not_hide_the_separator():
    data = "date;A\n2020-01-01;1\xa0261,75\n2020-02-01;1\xa0269,12\n2020-03-01;１２７６，４９\n"
    assert read(data).frame["A"].tolist() == [1261.75, 1269.12, 1276.49]


def test_negative_numbers():
    panel = column(["−1.5", "(2.5)", "3.5-", "4.5"])
    assert panel.frame["A"].tolist() == [-1.5, -2.5, -3.5, 4.5]
    assert "not price levels" in " ".join(panel.notes)


def test_three_digits_after_a_point_are_asked_about():
    data = "date;A\n2020;250.000\n2021;261.500\n2022;270.250\n"
    with pytest.raises(AmbiguityError, match=r"'250\.000' in row 2, column B"):
        read(data)
    assert read(data, decimal="comma").frame["A"].tolist() == [250_000, 261_500, 270_250]
    assert read(data, decimal="point").frame["A"].tolist() == [250, 261.5, 270.25]


def test_smaller_neighbours_show_a_thousands_mark():
    assert read("date;A\n2020;950\n2021;990\n2022;1.050\n").frame["A"].tolist() == [950, 990, 1050]


@pytest.mark.parametrize("typo", ["1O4.5", "10.4.5", "104,5", "inf", "1e999", "12 34"])
def test_a_mistyped_number_is_a_gap_that_a_note_names(typo):
    panel = column([101.5, 102.5, typo, 105.5, 106.5])
    np.testing.assert_array_equal(panel.frame["A"], [101.5, 102.5, np.nan, 105.5, 106.5])
    [note] = [note for note in panel.notes if note.kind == "bad-cell"]
    assert f"'{typo}' in row 4, column B (A, 2015Q3)" in note


def test_zeros_among_too_few_values_to_judge_are_kept_and_pointed_out():
    panel = column([0, 0, 101.5, 102.5])
    assert panel.frame["A"].tolist() == [0, 0, 101.5, 102.5]
    assert "zeros in A" in " ".join(panel.notes)
