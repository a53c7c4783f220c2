"""Periods written as bare ordinals, and dates typed as text among date cells."""

import datetime

import pandas as pd
import pytest

from bubbledash.errors import InputError
from tests.readers.samples import MONTHS, QUARTERS, UK, Q, along, check, each, level, read, text, workbook

ORDINALS = [
    "1º 2º 3º 4º",
    "1.º 2.º 3.º 4.º",
    "1° 2° 3° 4°",
    "1st 2nd 3rd 4th",
    "1er 2e 3e 4e",
    "1er 2ème 3ème 4ème",
    "1er 2do 3er 4to",
    "1. 2. 3. 4.",
    "1:a 2:a 3:e 4:e",
    "1-й 2-й 3-й 4-й",
    "I II III IV",
    "First Second Third Fourth",
    "1 2 3 4",
]


def under_years(labels, unit="", n_periods=16):
    years = [f"Año {q.year}" if q.quarter == 1 else None for q in QUARTERS[:n_periods]]
    rows = [[None, *years], [None, *(year and unit for year in years)], [None, *(labels * 4)[:n_periods]]]
    if not unit:
        del rows[1]
    return rows + [[name, *along(level, n, years)] for n, name in enumerate(UK)]


@pytest.mark.parametrize("unit", ["", "(trimestre)"])
@pytest.mark.parametrize("labels", ORDINALS)
def test_ordinals_under_their_years(labels, unit):
    check(text(under_years(labels.split(), unit), ";"), UK, QUARTERS)


@pytest.mark.parametrize("heading", ["", "Trimestre", "Periodo"])
@pytest.mark.parametrize("labels", ORDINALS)
def test_ordinals_beside_their_years_newest_first(labels, heading):
    rows = [[q.year, labels.split()[q.quarter - 1], *each(level, t)] for t, q in Q[::-1]]
    check(text([["Año", heading, *UK], *rows]), UK, QUARTERS)


@pytest.mark.parametrize("form", ["{n}º {year}", "{year} {n}º", "{year}-{n}e", "{n}.º/{year}"])
def test_an_ordinal_and_its_year_in_one_cell(form):
    rows = [[form.format(n=q.quarter, year=q.year), *each(level, t)] for t, q in Q]
    check(text([["", *UK], *rows]), UK, QUARTERS)


def test_ordinals_across_the_top():
    rows = [
        [year, name, *along(level, n, QUARTERS)[4 * y :][:4]]
        for y, year in enumerate(range(2015, 2019))
        for n, name in enumerate(UK)
    ]
    check(text([["Year", "Region", "1st", "2nd", "3rd", "4th"], *rows]), UK, QUARTERS)


def test_a_stated_unit_settles_a_year_that_has_only_begun():
    rows = under_years(["1º", "2º", "3º", "4º"], "(trimestre)")
    begun = [[None, "Año 2019", None], [None, "(trimestre)", None], [None, "1º", "2º"]]
    begun += [[name, level(n, 16), level(n, 17)] for n, name in enumerate(UK)]
    data = workbook({"2015 to 2018": rows, "2019": begun})
    check(data, UK, pd.period_range("2015Q1", "2019Q2", freq="Q"), sheet="All sheets")


@pytest.mark.parametrize("heading", ["", "Ward"])
def test_ordinals_that_name_places_are_no_quarters(heading):
    names = ["1st", "2nd", "3rd", "4th"]
    rows = [[2005 + t, name, level(n, t / 4)] for t in range(4) for n, name in enumerate(names)]
    frame = read(text([["Year", heading, "Prix"], *rows])).frame
    assert (list(frame), len(frame)) == (names, 4)


@pytest.mark.parametrize("n_typed", [1, 3, 12, 20])
@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y-%m-%d", "%b %Y", "%YM%m"])
@pytest.mark.parametrize("typed_first", [False, True])
def test_dates_typed_as_text_continue_the_date_cells(form, n_typed, typed_first):
    days = [datetime.datetime(month.year, month.month, 1) for month in MONTHS]
    typed = range(n_typed) if typed_first else range(len(days) - n_typed, len(days))
    rows = [[day.strftime(form) if t in typed else day, *each(level, t)] for t, day in enumerate(days)]
    check(workbook({"Prices": [["date", *UK], *rows]}), UK, MONTHS)


def test_a_typed_date_that_continues_nothing_is_refused():
    days = [*pd.date_range("2018-01-01", periods=12, freq="MS").to_pydatetime(), "05/07/2021"]
    with pytest.raises(InputError, match="05/07/2021"):
        read(workbook({"Prices": [["date", *UK], *([day, *each(level, t)] for t, day in enumerate(days))]}))
