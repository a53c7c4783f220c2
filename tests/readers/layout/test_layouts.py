import random
from itertools import product

import pytest

from bubbledash.errors import InputError
from bubbledash.readers import AmbiguityError, ReadOptions, read_files
from tests.readers.samples import (
    QUARTERS,
    UK,
    YEARS,
    Q,
    Y,
    along,
    check,
    count,
    each,
    growth,
    level,
    read,
    text,
)

WIDE = [[q, *each(level, t)] for t, q in Q]
LONG = [[name, q, level(p, t)] for (p, name), (t, q) in product(enumerate(UK), Q)]
ACROSS = [["Region", *QUARTERS], *([name, *along(level, p, Q)] for p, name in enumerate(UK))]
NOTES = [[], ["Source: our survey, 2019"], ["1 Revised in March 2018."]]


def titled(title, value):
    return [[title], ["Date", *UK], *([q, *each(value, t)] for t, q in Q), []]


LAYOUTS = {
    "wide": [["date", *UK], *WIDE],
    "blank corner": [["", *UK], *WIDE],
    "titles and notes": [
        ["House prices, 2015 to 2018"],
        ["2015 = 100"],
        [],
        ["Quarter", *UK],
        [],
        *WIDE,
        *NOTES,
    ],
    "centred title": [["", "", "Index of house prices by region"], ["Date", *UK], *WIDE],
    "units row": [["date", *UK], ["", *["Index"] * 3], *WIDE],
    "margin": [[], ["", "date", *UK], *(["", *row] for row in WIDE)],
    "dates last": [[*UK, "date"], *([*row[1:], row[0]] for row in WIDE)],
    "row numbers": [["", "date", *UK], *([n, *row] for n, row in enumerate(WIDE))],
    "year beside date": [
        ["date", "year", "quarter", *UK],
        *([q, q.year, q.quarter, *each(level, t)] for t, q in Q),
    ],
    "header repeated": [["date", *UK], *WIDE[:8], ["date", *UK], *WIDE[8:]],
    "summary row": [["date", *UK], *WIDE, ["Average 2015-2018", 1, 2, 3]],
    "changes beside": [
        ["date", *UK, "Annual change (%)"],
        *([*row, growth(0, t)] for t, row in enumerate(WIDE)),
    ],
    "suffixes": [
        ["date", *(f"{name} {what}" for name in UK for what in ("% change", "index"))],
        *([q, *(f(p, t) for p in range(3) for f in (growth, level))] for t, q in Q),
    ],
    "stacked tables": [*titled("Annual change", growth), *titled("Price index", level)],
    "tables side by side": [
        ["Annual change", "", "", "", "", "Price index"],
        ["Date", *UK, "", "Date", *UK],
        *([q, *each(growth, t), "", q, *each(level, t)] for t, q in Q),
    ],
    "dates for each series": [
        [cell for name in UK for cell in ("Date", name)],
        *([cell for p in range(3) for cell in (q, level(p, t))] for t, q in Q),
    ],
    "long": [["region", "date", "value"], *LONG],
    "long, shuffled": [["region", "date", "value"], *random.Random(0).sample(LONG, len(LONG))],
    "long, no header": LONG,
    "long, value first": [["v", "t", "who"], *(row[::-1] for row in LONG)],
    "long, names once": [
        ["region", "date", "value"],
        *([r[0] * (r[1] == QUARTERS[0]), *r[1:]] for r in LONG),
    ],
    "long, sections": [
        ["date", "value"],
        *(r for p in range(3) for r in [[UK[p]], *(x[1:] for x in LONG[16 * p :][:16])]),
    ],
    "long, counts first": [
        ["region", "date", "sales", "se", "hpi"],
        *(
            [name, q, count(p, t), growth(p, t), level(p, t)]
            for (p, name), (t, q) in product(enumerate(UK), Q)
        ),
    ],
    "across": [*ACROSS, *NOTES],
    "across, newest first": [[row[0], *row[:0:-1]] for row in ACROSS],
    "across, change at the end": [[*ACROSS[0], "Change on year (%)"], *([*row, 2.5] for row in ACROSS[1:])],
    "across, sections": [
        ACROSS[0],
        ["Annual change (%)"],
        *([name, *along(growth, p, Q)] for p, name in enumerate(UK)),
        ["Price index"],
        *ACROSS[1:],
    ],
    "across, sections within sections": [
        ["", "", "", *QUARTERS],
        *(
            row
            for title, value in (("Percentage change", growth), ("Index", level))
            for row in [
                [title],
                ["", "Houses"],
                *(["", "", name, *along(value, p, Q)] for p, name in enumerate(UK)),
            ]
        ),
    ],
    "across, two measures under each date": [
        ["", *(cell for q in QUARTERS for cell in (q, ""))],
        ["Region", *["% change", "Index"] * 16],
        *([name, *(f(p, t) for t, _ in Q for f in (growth, level))] for p, name in enumerate(UK)),
    ],
    "long, dates once": [
        ["date", "region", "value"],
        *(["" if p else q, name, level(p, t)] for t, q in Q for p, name in enumerate(UK)),
    ],
    "quarters across": [
        ["Region", "Year", "Q1", "Q2", "Q3", "Q4"],
        *([name, 2015 + y, *along(level, p, Q)[4 * y :][:4]] for p, name in enumerate(UK) for y in range(4)),
    ],
    "years across": [
        ["Region", "Quarter", 2015, 2016, 2017, 2018],
        *([name, f"Q{n + 1}", *along(level, p, Q)[n::4]] for p, name in enumerate(UK) for n in range(4)),
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    check(text(LAYOUTS[layout]), UK, QUARTERS)


def test_a_title_over_an_unnamed_column_of_years():
    rows = [["House price index"], ["", *UK], *([y, *each(level, t)] for t, y in Y)]
    check(text(rows), UK, YEARS)


def test_no_header_names_series_by_column():
    check(text(WIDE), ["column B", "column C", "column D"], QUARTERS)


@pytest.mark.parametrize(
    "names",
    [
        ["SD", "SE", "NA"],
        ["Price, UT", "Sale", "Ely, NV"],
        ["10180", "10420", "10500"],
        ["NSW", "SA", "WA"],
        ["May", "March", "Marion"],
    ],
)
def test_places_that_look_like_something_else(names):
    check(text([["date", *names], *WIDE]), names, QUARTERS)
    check(
        text([["region", "date", "value"], *([names[UK.index(r[0])], *r[1:]] for r in LONG)]), names, QUARTERS
    )
    check(
        text([ACROSS[0], *([name, *row[1:]] for name, row in zip(names, ACROSS[1:], strict=True))]),
        names,
        QUARTERS,
    )


def test_prices_that_look_like_years_are_values():
    rows = [["year", *UK], *([y.year, *(1990 + 3 * p + t for p in range(3))] for t, y in Y)]
    check(text(rows), UK, YEARS, lambda p, t: 1990 + 3 * p + t)


def test_counts_that_look_like_years_are_not_joined_to_quarters():
    rows = [
        [name, q.year, q.quarter, level(p, t), count(p, t)] for (p, name), (t, q) in product(enumerate(UK), Q)
    ]
    check(text([["region", "year", "quarter", "index", "sales"], *rows]), UK, QUARTERS)
    check(text(rows), UK, QUARTERS)


def test_series_whose_dates_never_meet_are_not_spliced_in_silence():
    rows = [["who", "date", "value"], *(["Old" if t < 8 else "New", q, level(0, t)] for t, q in Q)]
    assert "'who' changes from 'Old' to 'New'. Check" in read(text(rows)).notes[0]
    rows[0][0] = "region"
    assert read(text(rows)).frame.count().to_dict() == {"Old": 8, "New": 8}


def test_columns_with_one_name_are_both_kept():
    frame = read(text([["date", "Portland", "Portland", "Salem"], *WIDE])).frame
    assert frame.iloc[0].tolist() == each(level, 0)
    assert frame.columns.is_unique


def test_conflicting_duplicates_are_asked_about():
    data = text([["region", "date", "value"], *LONG, ["Wales", "2015Q1", 100.3]])
    with pytest.raises(
        AmbiguityError,
        match=r"Wales has two values for 2015Q1: 108.3 in row 18, column C and 100.3 in row 50",
    ):
        read(data)
    kept = [read(data, duplicates=rule).frame["Wales"].iloc[0] for rule in ("first", "last", "mean")]
    assert kept == pytest.approx([108.3, 100.3, 104.3])


def test_exact_duplicates_count_once():
    assert "counted once" in check(text([["region", "date", "value"], *LONG, LONG[3]]), UK, QUARTERS).notes[0]


@pytest.mark.parametrize("rows", [[["date", *UK], *WIDE], ACROSS])
def test_a_separator_inside_a_number_is_refused(rows):
    with pytest.raises(InputError, match=r"Row 3 has \d+ fields"):
        read(text(rows).replace(b"109.78", b"109,78"))


def test_every_offered_choice_can_be_chosen():
    files = [("a.csv", text(LAYOUTS["long, counts first"]))]
    reading = read_files(files)
    assert (reading.chosen["value"], reading.choices["value"]) == ("hpi", ("sales", "se", "hpi"))
    sales = read_files(files, ReadOptions(value="sales")).panel
    assert sales.frame["Wales"].tolist() == along(count, 1, Q)
    assert "counts, not price levels" in " ".join(sales.notes)
    assert sales.traits["prices"] == "other"
    with pytest.raises(InputError, match=r"no measure 'rent'. The measures are 'sales', 'se' and 'hpi'"):
        read_files(files, ReadOptions(value="rent"))


def test_a_guess_among_measures_that_are_not_prices_is_pointed_out():
    rows = [[name, q, count(p, t), level(p, t)] for (p, name), (t, q) in product(enumerate(UK), Q)]
    assert "No measure is labelled" in " ".join(read(text([["region", "date", "xyz", "gdp"], *rows])).notes)


@pytest.mark.parametrize(
    "moving",
    [
        "Index (same period of previous year=100)",
        "Preceding month = 100",
        "kwartał poprzedni=100",
        "上月=100",
    ],
)
def test_an_index_on_a_moving_base_is_not_taken_for_a_level(moving):
    cells = list(product(enumerate(UK), Q))
    rows = [[name, q, moving, 100 + t % 3] for (p, name), (t, q) in cells]
    levels = [[name, q, "2015=100", level(p, t)] for (p, name), (t, q) in cells]
    check(text([["region", "date", "indicator", "value"], *rows, *levels]), UK, QUARTERS)
    alone = text([[moving], ["date", "Index"], *([q, 100 + t % 3] for t, q in Q)])
    assert "price levels" in " ".join(read(alone).notes)


@pytest.mark.parametrize("typed", ["WALES", "Wales.", "\uff37ales"])
def test_a_label_typed_in_another_way_does_not_split_its_series(typed):
    rows = [[name, q, level(p, t)] for (p, name), (t, q) in product(enumerate(UK), Q)]
    next(row for row in rows if row[0] == "Wales")[0] = typed
    data = text([["region", "date", "price"], *rows])
    check(data, UK, QUARTERS)
    assert f"'{typed}' and 'Wales' were read as the same" in " ".join(read(data).notes)


def test_labels_that_differ_only_in_case_stay_apart_where_both_have_values():
    names = ["Ab", "AB", "Cd"]
    rows = [[name, q, level(p, t)] for (p, name), (t, q) in product(enumerate(names), Q)]
    check(text([["region", "date", "price"], *rows]), names, QUARTERS)


def test_a_lone_series_is_not_named_by_its_vintage():
    rows = [["2026-01-05", q, level(0, t)] for t, q in Q]
    assert list(read(text([["realtime_start", "date", "value"], *rows])).frame) == ["value"]


def test_unlabelled_growth_rates_are_pointed_out():
    rates = [1.2, 0.4, 3.1, 0.9, 2.2, 0.1, 1.7, 4.0, 0.6, 2.9, 1.1, 0.3, 2.4, 0.8, 3.3, 1.5]
    assert "price levels" in " ".join(
        read(text([["date", "Wales"], *zip(QUARTERS, rates, strict=True)])).notes
    )


@pytest.mark.parametrize(
    "data",
    [
        "name,price\nA,1\nB,2\nC,3\n",
        "Dear all,\nprices rose in 2019 and 2020.\n",
        "date,A\n2020Q1,5\n",
        "date,A\n",
        "1\n2\n3\n",
    ],
)
def test_a_file_without_a_time_series_is_refused(data):
    with pytest.raises(InputError, match="No time series"):
        read(data)


def test_a_list_of_sales_is_not_a_panel():
    sales = [
        [f"{{A{n:04}}}", 90_000 + 137 * n, f"2020-01-{n % 28 + 1:02}", f"{n} High Street"] for n in range(200)
    ]
    with pytest.raises(InputError):
        read(text([["id", "price", "date", "address"], *sales]))
