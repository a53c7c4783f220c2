"""Layouts after those of offices and data vendors around the world, with invented numbers."""

import numpy as np
import pandas as pd
import pytest

from tests.readers.samples import check, read, text, workbook

QUARTERS = pd.period_range("2012Q1", periods=40, freq="Q")
MONTHS = pd.period_range("2016-01", periods=60, freq="M")
Q = list(enumerate(QUARTERS))
PLACES = ["Oslo", "Bergen", "Tromsø"]
ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]
WALKS = (100 * np.exp(np.random.default_rng(1).normal(0.012, 0.015, (61, 9)).cumsum(axis=0))).round(1)


def level(place, t):
    return float(WALKS[t + 1, place])


def growth(place, t):
    return round(100 * (WALKS[t + 1, place] / WALKS[t, place] - 1), 1)


def count(place, t):
    return 800 + 300 * place + (t * 7919 + place * 31) % 500


def levels(t):
    return [level(place, t) for place in range(3)]


SPELLINGS = {
    "Singapore": (QUARTERS, lambda p: f"{p.year}{p.quarter}Q"),
    "Japan": (QUARTERS, lambda p: f"{p.year}年{p.start_time.month}-{p.end_time.month}月期"),
    "China": (MONTHS, lambda p: f"{p.year}年{p.month:02}月份"),
    "Taiwan": (MONTHS, lambda p: f"{p.year - 1911}{p.month:02}"),
    "Indonesia": (QUARTERS, lambda p: f"Tw {ROMAN[p.quarter - 1]}-{p.year}"),
    "Russia": (QUARTERS, lambda p: f"{p.quarter} кв. {p.year} г."),
    "Poland": (MONTHS, lambda p: f"{ROMAN[p.month - 1]} {p.year}"),
    "rolling three months": (MONTHS, lambda p: f"{(p - 2).strftime('%b')}-{p.strftime('%b %Y')}"),
    "from and to": (QUARTERS, lambda p: f"{p.start_time:%Y-%m-%d} - {p.end_time:%Y-%m-%d}"),
    "Beijing midnight in UTC": (MONTHS, lambda p: f"{(p - 1).end_time:%Y-%m-%d}T16:00:00Z"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_dates_down_and_across(name):
    index, spell = SPELLINGS[name]
    rows = [["", *PLACES], *([spell(p), *levels(t)] for t, p in enumerate(index))]
    check(text(rows), PLACES, index, level)
    check(text(zip(*rows, strict=True)), PLACES, index, level)


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("index", "labels"),
    [(QUARTERS, ["الأول", "الثاني", "الثالث", "الرابع"]), (QUARTERS, [1, 2, 3, 4]), (MONTHS, ROMAN)],
)
def test_periods_of_the_year_in_an_unknown_language(index, labels, step):
    rows = [[p.year, labels[t % len(labels)], *levels(t)] for t, p in enumerate(index)]
    check(text([["mwaka", "kipindi", *PLACES], *rows[::step]]), PLACES, index, level)


def test_four_places_a_year_are_not_quarters():
    names = [*PLACES, "Bodø"]
    rows = [[2000 + t, name, level(n, t)] for t in range(20) for n, name in enumerate(names)]
    check(text([["mwaka", "eneo", "kiwango"], *rows]), names, range(2000, 2020), level)


@pytest.mark.parametrize("places", [PLACES, PLACES[:2]])
def test_numbers_tell_measures_from_places(places):
    measures = {"mauzo": count, "badiliko": growth, "kiwango": level}
    rows = [
        [p, m, *(truth(n, t) for t, _ in Q)] for n, p in enumerate(places) for m, truth in measures.items()
    ]
    check(text([["eneo", "kipimo", *QUARTERS], *rows]), places, QUARTERS, level)


def test_polands_local_data_bank():
    order = sorted(Q, key=lambda each: each[1].quarter)
    head = ["Kod", "Nazwa", *(f"{p.quarter} kwartał;ogółem;cena;{p.year};[zł]" for _, p in order)]
    rows = [[f"0{n}00000", name, *(level(n, t) for t, _ in order)] for n, name in enumerate(PLACES)]
    check(text([head, *rows], ";"), PLACES, QUARTERS, level)


def test_a_vendors_sheet_with_two_columns_of_dates():
    head = [[".DESC", "", *(f"{name}: House Price Index" for name in PLACES)], [".T1", "", *["Q1-2012"] * 3]]
    rows = [[f"{p.year}{p.quarter}", p.end_time.strftime("%d-%b-%Y"), *levels(t)] for t, p in Q]
    check(text([*head, *rows]), [f"~{name}" for name in PLACES], QUARTERS, level)


def test_one_column_of_each_citys_sheet():
    def sheet(n):
        head = [["", "Número-Índice", "", "Var. mensal (%)", ""], ["Data", "Total", "1D", "Total", "1D"]]
        return [
            *head,
            *([str(p), level(n, t), level(n + 3, t), growth(n, t), growth(n + 3, t)] for t, p in Q),
        ]

    book = workbook({name: sheet(n) for n, name in enumerate(PLACES)})
    check(book, PLACES, QUARTERS, level, sheet="All sheets", value="Número-Índice Total")


def test_a_change_of_base_year_is_pointed_out():
    def notes(factor):
        rows = [[p, *(value * (factor if t >= 30 else 1) for value in levels(t))] for t, p in Q]
        return " ".join(read(text([["Date", *PLACES], *rows])).notes)

    assert "at once in 2019Q3" in notes(0.7)
    assert not notes(1)


def test_stray_rows_of_a_long_table():
    head = ["Region", "Year", "Quarter", "Index"]
    rows = [[name, p.year, p.quarter, level(n, t)] for n, name in enumerate(PLACES) for t, p in Q]
    totalled = check(text([head, *rows, ["Total", "", 300, 9999.9]]), PLACES, QUARTERS, level)
    assert "left out: row 122" in " ".join(totalled.notes)
    rows[5][0] = "<b>Oslo</b>*"
    check(text([head, *rows]), PLACES, QUARTERS, level)
    rows[5][0] = "Olso"
    assert "'Olso' has one value, for 2013Q2" in " ".join(read(text([head, *rows])).notes)
