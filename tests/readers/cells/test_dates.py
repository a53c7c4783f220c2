import calendar

import pandas as pd
import pytest

from bubbledash.errors import InputError
from bubbledash.readers import AmbiguityError
from tests.readers.samples import (
    MONTHS,
    QUARTERS,
    UK,
    YEARS,
    Q,
    along,
    check,
    each,
    level,
    read,
    text,
)

EPOCH = pd.Timestamp("1899-12-30")
HALVES = [f"{year}H{half}" for year in range(2010, 2018) for half in (1, 2)]


def down(dates):
    return text([["Date", *UK], *([date, *each(level, t)] for t, date in enumerate(dates))])


def across(dates):
    return text([["Region", *dates], *([name, *along(level, p, dates)] for p, name in enumerate(UK))])


@pytest.mark.parametrize(
    "spelling",
    [
        *[
            "%YQ%q",
            "%Y-Q%q",
            "%Y:Q%q",
            "%Yq%q",
            "Q%q %Y",
            "Q%q-%y",
            "%qQ%Y",
            "%qQ%y",
            "%yQ%q",
            "%Y:%q",
            "%Y.%q",
        ],
        *[
            "%Y%q",
            "%Y-0%q",
            "T%q %Y",
            "%YK%q",
            "Qtr %q, %Y",
            "%Y-%m-01",
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/1/%Y",
            "%b-%y",
        ],
        *["%Y%m", "%Y Q%q (p)", "%b Qtr %Y"],
        *[
            "%Y.%q/4",
            "%Y %q/4",
            "%Y년 %q분기",
            "%Y年第%q四半期",
            "%Y-Ç%q",
            "%q. čtvrtletí %Y",
            "%q квартал %Y",
        ],
    ],
)
def test_quarters(spelling):
    check(down(QUARTERS.strftime(spelling)), UK, QUARTERS)


@pytest.mark.parametrize(
    "spelling",
    [
        *[
            "%Y-%m",
            "%Y/%m",
            "%YM%m",
            "%Y%m",
            "%Y.%m",
            "%m/%Y",
            "%m.%Y",
            "%b %Y",
            "%B %Y",
            "%b-%y",
            "%y-%b",
            "%Y %b",
        ],
        *[
            "01.%m.%Y",
            "%m/01/%y",
            "01/%m/%y",
            "%d-%b-%y",
            "01%b%Y",
            "%B %d, %Y",
            "%Y%m%d",
            "%Y-%m-01T00:00:00Z",
        ],
        *["%m/%d/%Y 12:00:00 AM", "X%Y.%m.%d", "%Y年%m月"],
    ],
)
def test_months(spelling):
    check(down([month.strftime(spelling) for month in MONTHS]), UK, MONTHS)


@pytest.mark.parametrize(
    "names",
    [
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "ene feb mar abr may jun jul ago sep oct nov dic",
        "gen feb mar apr mag giu lug ago set ott nov dic",
        "jan fev mar abr mai jun jul ago set out nov dez",
        "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
        "Ocak Şubat Mart Nisan Mayıs Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık",
        "leden únor březen duben květen červen červenec srpen září říjen listopad prosinec",
        "Январь Февраль Март Апрель Май Июнь Июль Август Сентябрь Октябрь Ноябрь Декабрь",
        "jan feb mrt apr mei jun jul aug sep okt nov dec",
    ],
)
def test_months_in_other_languages(names):
    check(down([f"{names.split()[m.month - 1]} {m.year}" for m in MONTHS]), UK, MONTHS)


@pytest.mark.parametrize("layout", [down, across])
@pytest.mark.parametrize(
    ("dates", "index"),
    [
        ([y.year for y in YEARS], YEARS),
        ([f"{y}-12-31" for y in YEARS], YEARS),
        ([f"{y}/{(y.year + 1) % 100:02}" for y in YEARS], YEARS),
        ([half.replace("H", "-S") for half in HALVES], HALVES),
        ([half.replace("H1", "-06-30").replace("H2", "-12-31") for half in HALVES], HALVES),
        ([q.start_time.date() for q in QUARTERS], QUARTERS),
        ([q.year + (q.quarter - 1) / 4 for q in QUARTERS], QUARTERS),
        ([f"{calendar.month_abbr[q.month - 2]}-{q.strftime('%b %Y')}" for q in QUARTERS], QUARTERS),
        ([(q.end_time - EPOCH).days for q in QUARTERS], QUARTERS),
        ([(m.start_time - EPOCH).days for m in MONTHS], MONTHS),
        ([round(m.year + (m.month - 1) / 12, 3) for m in MONTHS], MONTHS),
        ([round(m.year + (m.month - 0.5) / 12, 2) for m in MONTHS], MONTHS),
        ([round(m.year + m.month / 100, 2) for m in MONTHS], MONTHS),
        ([(m.start_time - pd.Timedelta(hours=1)).strftime("%Y-%m-%dT%H:%M:%S.000Z") for m in MONTHS], MONTHS),
    ],
)
def test_dates_that_only_their_neighbours_explain(layout, dates, index):
    check(layout(dates), UK, index)


@pytest.mark.parametrize(("step", "frequency"), [("W-SAT", "weekly"), ("B", "daily"), ("D", "daily")])
def test_weeks_and_days(step, frequency):
    days = pd.date_range("2019-12-02", periods=40, freq=step)
    assert check(down(days.strftime("%d/%m/%Y")), UK, days.to_period("D")).frequency == frequency


def test_numbered_weeks_are_dated_by_their_mondays():
    mondays = pd.date_range("2020-11-02", periods=20, freq="W-MON")
    check(down(mondays.strftime("%G-W%V")), UK, mondays.to_period("D"))


def test_day_or_month_first_is_asked_when_both_fit():
    data = down([f"01/{month:02}/2020" for month in range(1, 13)])
    with pytest.raises(AmbiguityError, match=r"01/02/2020' in row 3, column A") as asked:
        read(data)
    assert (asked.value.option, asked.value.choices) == ("date_order", ("day-first", "month-first"))
    check(data, UK, pd.period_range("2020-01", periods=12, freq="M"), date_order="day-first")
    check(data, UK, pd.period_range("2020-01-01", periods=12, freq="D"), date_order="month-first")


@pytest.mark.parametrize("typo", ["2016Q5", "216Q2", "2016-13-01"])
def test_a_mistyped_date_is_named(typo):
    dates = list(QUARTERS.astype(str))
    dates[5] = typo
    with pytest.raises(InputError, match=f"'{typo}' in row 7, column A is not a date"):
        read(down(dates))


def test_a_far_off_year_is_not_passed_over():
    dates = list(QUARTERS.astype(str))
    dates[5] = "2106Q2"
    assert "2106Q2" in " ".join(read(down(dates)).notes)


def test_a_year_written_in_the_middle_of_its_quarters_is_refused():
    rows = [[q.year if q.quarter == 2 else "", f"Q{q.quarter}", level(0, t)] for t, q in Q]
    with pytest.raises(InputError, match="not clear"):
        read(text([["Year", "Quarter", "Index"], *rows]))


def test_skipped_periods_become_blank_rows_and_are_noted():
    panel = read(text([["date", "A"], *([q, level(0, t)] for t, q in Q if t != 6)]))
    assert panel.frame["A"].isna().tolist() == [t == 6 for t, _ in Q]
    assert "A has no value for 2016Q3." in panel.notes


def test_quarters_that_turn_into_months_are_not_merged():
    dates = [*pd.period_range("1990Q1", "2017Q4", freq="Q").start_time, *MONTHS[:6].start_time]
    with pytest.raises(AmbiguityError, match="two values for 2018Q1"):
        read(down([date.date() for date in dates]))


@pytest.mark.parametrize(
    ("year", "quarters"),
    [
        ("{}.", [f"{number}. negyedév" for number in ("I", "II", "III", "IV")]),
        ("{} год", [f"{number} квартал" for number in ("I", "II", "III", "IV")]),
        ("{}年", [f"第{number}季度" for number in "一二三四"]),
    ],
)
def test_named_quarters_beside_their_year_are_not_taken_for_places(year, quarters):
    rows = [
        [year.format(period.year), quarters[period.quarter - 1], *each(level, t)]
        for t, period in enumerate(QUARTERS)
    ]
    check(text([["", "", *UK], *rows]), UK, QUARTERS)
