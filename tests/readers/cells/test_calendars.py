"""Eras, fiscal years and Unix time."""

import pandas as pd
import pytest

from bubbledash.readers import AmbiguityError
from tests.readers.samples import MONTHS, QUARTERS, UK, M, Q, check, each, level, read, text, workbook


def wide(labels, heading="Date"):
    return [[heading, *UK], *([label, *each(level, t)] for t, label in enumerate(labels))]


@pytest.mark.parametrize(
    ("index", "spell"),
    [
        (QUARTERS - 24, lambda p: f"{p.year - 1911}Q{p.quarter}"),
        (QUARTERS - 24, lambda p: f"{p.year - 1911:03}Q{p.quarter}"),
        (QUARTERS, lambda p: f"{p.year - 1911}年第{p.quarter}季"),
        (MONTHS, lambda p: f"民國{p.year - 1911}年{p.month}月"),
        (MONTHS, lambda p: f"{p.year - 1911}/{p.month:02}"),
        (MONTHS, lambda p: {2018: "平成30", 2019: "令和元", 2020: "令和2"}[p.year] + f"年{p.month}月"),
        (QUARTERS, lambda p: f"Q{p.quarter}/{p.year + 543}"),
    ],
)
def test_years_of_other_eras(index, spell):
    check(text(wide(map(spell, index))), UK, index)


@pytest.mark.parametrize("zone", ["UTC", "Asia/Shanghai", "Pacific/Auckland", "America/New_York"])
@pytest.mark.parametrize("unit", [1, 10**3, 10**9])
def test_unix_times_of_local_midnight(zone, unit):
    stamps = [int(p.start_time.tz_localize(zone).timestamp()) * unit for p in MONTHS]
    check(text(wide(stamps, "t")), UK, MONTHS)


def test_unix_times_around_1970_and_in_a_workbook():
    index = pd.period_range("1968Q1", periods=40, freq="Q")
    check(workbook({"Data": wide(p.start_time.timestamp() * 1000 for p in index)}), UK, index)


def test_large_amounts_are_not_unix_times():
    rows = [["Value", "Quarter"], *([1_500_000_000 + 9_000_000 * t, p] for t, p in Q)]
    check(text(rows), ["Value"], QUARTERS, lambda _, t: 1_500_000_000 + 9_000_000 * t)


def fiscal(index, end):
    """Each period as pandas counts it in a year that ends in this month, and is named for its end."""
    return [period.asfreq(f"Q-{end}") for period in index]


@pytest.mark.parametrize(
    ("end", "start", "spell"),
    [
        ("SEP", "october-before", lambda p: f"FY{p.qyear} Q{p.quarter}"),
        ("JUN", "july-before", lambda p: f"Q{p.quarter} FY{p.qyear % 100}"),
        ("JUN", "july-before", lambda p: f"FY{p.qyear % 100}Q{p.quarter}"),
        ("DEC", "january", lambda p: f"{p.qyear}FQ{p.quarter}"),
        ("MAR", "april", lambda p: f"Q{p.quarter}:{p.qyear - 1}-{p.qyear % 100}"),
        ("MAR", "april", lambda p: f"{p.qyear - 1}/{p.qyear} Q{p.quarter}"),
        ("MAR", "april", lambda p: f"{p.qyear - 1}年度第{p.quarter}四半期"),
        ("MAR", "april", lambda p: f"{p.start_time:%b}-{p.end_time:%b} {p.qyear - 1}-{p.qyear % 100}"),
    ],
)
def test_fiscal_quarters_ask_when_the_year_starts(end, start, spell):
    data = text(wide(map(spell, fiscal(QUARTERS, end))))
    with pytest.raises(AmbiguityError, match="--fiscal-year") as asked:
        read(data)
    assert start in asked.value.choices
    check(data, UK, QUARTERS, fiscal_year=start)


def test_a_fiscal_year_in_its_own_column():
    quarters = [[p.qyear, p.quarter, *each(level, t)] for t, p in enumerate(fiscal(QUARTERS, "JUN"))]
    years = [p.qyear for p in fiscal(MONTHS, "MAR")]
    months = [[f"{years[t] - 1}-{years[t] % 100}", p.strftime("%b"), *each(level, t)] for t, p in M]
    for rows, index, start in (
        ([["Fiscal year", "Quarter", *UK], *quarters], QUARTERS, "july-before"),
        ([["Year", "Month", *UK], *months], MONTHS, "april"),
    ):
        with pytest.raises(AmbiguityError):
            read(text(rows))
        check(text(rows), UK, index, fiscal_year=start)


def test_fiscal_years_down_and_quarters_across():
    rows = [[f"{2015 + n}-{16 + n}", *(level(0, 4 * n + q) for q in range(4))] for n in range(4)]
    check(text([["Year", "Q1", "Q2", "Q3", "Q4"], *rows]), ["download"], QUARTERS + 1, fiscal_year="april")


def test_calendar_dates_under_a_fiscal_heading_stay():
    check(text(wide((p.end_time.strftime("%b %Y") for p in QUARTERS), "Fiscal quarter end")), UK, QUARTERS)


def test_a_title_can_make_quarters_fiscal():
    with pytest.raises(AmbiguityError):
        read(text([["House prices by fiscal quarter"], *wide(QUARTERS)]))
    check(text([["House prices, fiscal year 2012 = 100"], *wide(QUARTERS)]), UK, QUARTERS)
