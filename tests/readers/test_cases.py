"""Small files that each repeat a trap from a real publisher's file. `cases/expected.tsv` has the right readings."""

import json
from pathlib import Path

import pandas as pd
import pytest

from bubbledash.geo.regions import with_regions
from bubbledash.notes import grave_notes
from bubbledash.readers import read_files, read_panel
from bubbledash.readers.layout.ranking import Reason

CASES = Path(__file__).parent / "cases"
EXPECTED = list(pd.read_csv(CASES / "expected.tsv", sep="\t", dtype=str).itertuples())


def reading(file):
    return read_files([(file, (CASES / file).read_bytes())])


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case.file)
def test_the_right_values_are_read(case):
    panel = read_panel(CASES / case.file, **json.loads(case.options))
    frame = panel.frame.rename(index=str)
    assert frame.shape[1] == int(case.n_series)
    assert (frame.index[0], frame.index[-1]) == (case.first_period, case.last_period)
    assert frame.loc[case.period, case.series] == float(case.value)
    moving_base = case.file.startswith("month_on_month")
    assert bool(grave_notes(panel.notes)) == moving_base
    assert panel.traits.get("form") == ("previous=100" if moving_base else None)
    assert panel.traits.get("prices") in (("other",) if moving_base else (None, "nominal"))


@pytest.mark.parametrize(
    ("file", "said"),
    [
        ("one_worded_cell.csv", "'approx. 107.2' in row 7, column B (North, 2012Q2)"),
        ("remark_after_last_value.csv", "'No longer published' in row 21, column C"),
        ("zero_for_missing.csv", "0 was read as a missing value in Downby (4 cells"),
        ("footnote_and_stray_column.csv", "left out: column D"),
        ("chinese_measures_in_rows.csv", "'建设投资(亿元)', '竣工面积(万平方米)'"),
        ("count_beats_rent.csv", "'Tenancies Filed'"),
        ("roc_year_quarters.csv", "101Q1 were read as 2012Q1"),
        ("sheet_per_city.xlsx", "'All sheets'"),
        ("prefixed_sheet_per_place.xlsx", "'All sheets'"),
        ("ordinal_quarters_under_years.xlsx", "were read as quarters"),
        ("flag_column_in_headline.csv", "the column 'income_is_estimate' changes"),
        ("smooth_count_beats_rent.csv", "You can choose 'Open Deposits'"),
    ],
)
def test_a_note_names_what_was_left_out_or_assumed(file, said):
    assert said in " ".join(reading(file).panel.notes)


def test_two_places_of_one_name_are_both_kept():
    last = reading("same_name_in_rows.csv").panel.frame.iloc[-1]
    assert last.filter(like="Central").tolist() == [138.1, 125.7]


def test_labels_give_regions_and_traits():
    assert len(with_regions(reading("name_over_colon_code.csv").panel).regions) == 3
    assert reading("zip3_not_deflated.csv").panel.traits["country"] == "USA"
    assert "seasonal" not in reading("footnote_and_stray_column.csv").panel.traits


def test_a_reading_gives_its_reasons_and_its_close_calls():
    clear = reading("new_builds_beat_total.csv")
    assert {Reason.INDEX, Reason.WHOLE, Reason.LIKE_LEVELS} <= set(clear.reasons)
    assert not clear.close_calls
    assert reading("month_on_month_chinese.csv").close_calls == {"value": ("环比", "同比")}
