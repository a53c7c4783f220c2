"""Invented numbers in the layouts of international bodies, lenders and listing sites."""

from itertools import product

import pytest

from tests.readers.samples import (
    MONTHS,
    QUARTERS,
    UK,
    YEARS,
    M,
    Q,
    Y,
    along,
    check,
    count,
    each,
    growth,
    level,
    price,
    text,
    workbook,
)

EUROPE = ["AT", "DE", "EA20"]
PURCHASES = ["DW_EXST", "DW_NEW", "TOTAL"]
METROS = ["Austin, TX", "Portland, OR", "Portland, ME"]


def test_nationwide_regions_with_price_and_index_pairs():
    names = ["NORTH", "YORKS & HSIDE", "UK"]
    rows = [[None, *(cell for name in names for cell in (name, None))], [None, *["£", "INDEX"] * 3]]
    rows += [[None, *[None, "Q1 1993=100"] * 3]]
    rows += [[f"Q{q.quarter} {q.year}", *(f(p, t) for p in range(3) for f in (price, level))] for t, q in Q]
    check(workbook({"Regional": rows}), names, QUARTERS)
    check(workbook({"Regional": rows}), names, QUARTERS, price, value="£")


def test_nationwide_since_1952():
    names = ["All Houses (UK)", "New Houses (UK)", "Older Houses (UK)"]
    rows = [["UK HOUSE PRICES SINCE 1952"], [], [None, *(c for name in names for c in (name, None, None))]]
    rows += [[None, *["Index", "Price", "Annual Change"] * 3], [None, *["Q4 1952 = 100", "£", "%"] * 3]]
    rows += [
        [f"Q{q.quarter} {q.year}", *(f(p, t) for p in range(3) for f in (level, price, growth))] for t, q in Q
    ]
    check(workbook({"UK HP Since 1952": rows}), names, QUARTERS)


def test_nationwide_monthly():
    names = ["Average House Price", "Monthly Index (not SA, Q1 1993 = 100)", "Monthly Index (SA)"]
    rows = [[None, *names, "Monthly % Change (SA)", "Year % Change"]]
    rows += [
        [m.start_time, price(0, t), level(0, t, 1), level(0, t), growth(0, t), growth(1, t)] for t, m in M
    ]
    check(workbook({"Monthly": rows}), ["Monthly Index (SA)"], MONTHS)


def test_halifax_with_years_written_once():
    rows = [["Halifax House Price Index"], [None, None, *(c for name in UK for c in (name, None, None))]]
    rows += [[None, None, *["Index", "%", "Std Price"] * 3]]
    for t, q in Q:
        values = (f(p, t) for p in range(3) for f in (level, growth, price))
        rows.append([q.year if q.quarter == 1 else None, f"Q{q.quarter}", *values])
    check(workbook({"All(SA)": rows}), UK, QUARTERS)


def test_eurostat_tsv():
    rows = [
        ["freq,purchase,unit,geo\\TIME_PERIOD", *(f"{q.year}-Q{q.quarter} " for q in QUARTERS), "2019-Q1 "]
    ]
    for (k, kind), unit, (p, geo) in product(enumerate(PURCHASES), ["I15_Q", "RCH_A"], enumerate(EUROPE)):
        values = [level(p, t, 2 - k) if unit == "I15_Q" else growth(p, t) for t, _ in Q]
        flagged = (f"{v} {'bp'[p % 2] * (t > 12)}" for t, v in enumerate(values))
        rows.append([f"Q,{kind},{unit},{geo}", *flagged, ": c"])
    check(text(rows, "\t"), EUROPE, QUARTERS)


def test_eurostat_sdmx_csv():
    rows = [
        ["DATAFLOW", "LAST UPDATE", "freq", "purchase", "unit", "geo", "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG"]
    ]
    for (k, kind), unit, (p, geo), (t, q) in product(
        enumerate(PURCHASES), ["RCH_Q", "I15_Q"], enumerate(EUROPE), Q
    ):
        value = level(p, t, 2 - k) if unit == "I15_Q" else growth(p, t)
        key = ["ESTAT:PRC_HPI_Q(1.0)", "05/04/19 11:00:00", "Q", kind, unit, geo]
        rows.append([*key, f"{q.year}-Q{q.quarter}", value, "p" * (t > 13)])
    check(text(rows), EUROPE, QUARTERS)


def test_eurostat_workbook_with_columns_of_flags():
    names = ["Euro area – 20 countries (from 2023)", "Belgium", "Türkiye"]

    def sheet(unit, value):
        rows = [["Data extracted on 05/04/2019 10:11:12 from [ESTAT]"], ["Dataset:", "House price index"]]
        rows += [["Last updated:", "04/04/2019 11:00"], [], ["Time frequency", None, "Quarterly"]]
        rows += [["Unit of measure", None, unit], []]
        rows += [["TIME", *(c for q in QUARTERS for c in (f"{q.year}-Q{q.quarter}", None))], ["GEO (Labels)"]]
        for p, name in enumerate(names):
            rows.append([name, *(c for t, _ in Q for c in (value(p, t), "p" if t > 12 else None))])
        return [*rows, [], ["Special value"], [":", "not available"]]

    sheets = {"Sheet 1": sheet("Annual rate of change", growth), "Sheet 2": sheet("Index, 2015=100", level)}
    check(workbook({"Summary": [["House price index"]], **sheets}), names, QUARTERS)


@pytest.mark.parametrize("labelled", [True, False])
def test_oecd_sdmx_csv(labelled):
    places = {"AUS": "Australia", "GBR": "United Kingdom", "USA": "United States"}
    measures = {
        "HPI_RPI": "Price to rent ratio",
        "RHP": "Real house price indices",
        "HPI": "Nominal house prices",
    }
    header = (
        "REF_AREA,Reference area,FREQ,Frequency of observation,MEASURE,Measure,UNIT_MEASURE,Unit of measure"
    )
    header += ",TIME_PERIOD,Time period,OBS_VALUE,Observation value,BASE_PER,Base period"
    rows = [header.split(",")]
    dated = [("A", "Annual", 2015 + t, 50 + t) for t in range(4)]
    dated += [("Q", "Quarterly", f"{q.year}-Q{q.quarter}", t) for t, q in Q[::-1]]
    for (p, place), (k, measure) in product(enumerate(places.items()), enumerate(measures.items())):
        for *frequency, when, t in dated:
            rows.append(
                [*place, *frequency, *measure, "IX", "Index", when, "", level(p, t, abs(k - 1)), "", 2015, ""]
            )
    data = text(rows if labelled else [row[::2] for row in rows])
    assert check(data, list(places.values() if labelled else places), QUARTERS).traits["prices"] == "real"


def test_bis_flat_file():
    places = {"AU": "Australia", "NA": "Namibia", "XM": "Euro area"}
    header = "FREQ:Frequency,REF_AREA:Reference area,VALUE:Value,UNIT_MEASURE:Unit of measure"
    header += ",TIME_PERIOD:Time period or range,OBS_VALUE:Observation Value,OBS_STATUS:Observation Status"
    rows = [header.split(",")]
    units, kinds = (
        ["771: Year-on-year changes, in per cent", "628: Index, 2010 = 100"],
        ["N: Nominal", "R: Real"],
    )
    for (p, place), (k, kind), unit, (t, q) in product(enumerate(places.items()), enumerate(kinds), units, Q):
        value = growth(p, t) if unit == units[0] else level(p, t, 1 - k)
        rows.append(
            ["Q: Quarterly", ": ".join(place), kind, unit, f"{q.year}-Q{q.quarter}", value, "A: Normal value"]
        )
    check(text(rows), list(places.values()), QUARTERS)


def test_ecb_portal():
    names = ("France", "Italy", "Malta")
    titles = [
        f"Residential property prices, {name} (RESR.Q.{name[:2].upper()}._T.N.TVAL.IX)" for name in names
    ]
    rows = [["DATE", "TIME PERIOD", *titles], *([q.end_time.date(), q, *each(level, t)] for t, q in Q)]
    check(text(rows, quoted=True), [f"~{name}" for name in names], QUARTERS)


def test_world_bank_style_years():
    names = ["Chile", "Korea, Rep.", "Namibia"]
    rows = [["Series Name", "Series Code", "Country Name", "Country Code", *(f"{y} [YR{y}]" for y in YEARS)]]
    rows += [
        ["House price index", "HP.IDX", name, name[:3].upper(), *along(level, p, Y)]
        for p, name in enumerate(names)
    ]
    check(text([*rows, [], ["Last Updated: 12/16/2019"]]), names, YEARS)


def test_redfin_market_tracker():
    header = "period_begin period_end period_duration region_type table_id is_seasonally_adjusted region"
    header += " property_type property_type_id median_sale_price median_sale_price_yoy median_list_price"
    rows = [[*header.split(), "median_ppsf", "homes_sold", "last_updated"]]
    for (t, m), (k, kind), (p, name) in product(
        M[::-1], enumerate(["Townhouse", "All Residential"]), enumerate(METROS)
    ):
        rows.append([
            m.start_time.date(), m.end_time.date(), 30, "metro", 12420 + p, "f", name, kind, 13 - 14 * k,
            price(p + 4 * (1 - k), t), growth(p, t) / 100, price(p + 9, t), level(p, t), count(p, t),
            "2020-07-12 14:33:01",
        ])  # fmt: skip
    panel = check(text(rows, "\t"), METROS, MONTHS, price)
    assert (panel.traits["prices"], panel.traits["country"]) == ("nominal", "USA")


def test_redfin_crosstab_in_utf16():
    rows = [["", *["Month of Period End"] * 30], ["Region", *(m.strftime("%B %Y") for m in MONTHS)]]
    rows += [[name, *(f"${price(p, t) // 1000}K" for t, _ in M)] for p, name in enumerate(METROS)]
    check(text(rows, "\t", "utf-16"), METROS, MONTHS, lambda p, t: price(p, t) // 1000 * 1000)


def test_realtor_inventory():
    header = (
        "month_date_yyyymm,cbsa_code,cbsa_title,HouseholdRank,median_listing_price,median_listing_price_mm"
    )
    header += ",active_listing_count,median_days_on_market,price_reduced_count"
    rows = [
        [*header.split(","), "median_listing_price_per_square_foot", "average_listing_price", "quality_flag"]
    ]
    for (t, m), (p, name) in product(M[::-1], enumerate(METROS)):
        values = [price(p, t), growth(p, t) / 100, count(p, t), 30 + t % 7, count(p + 1, t), level(p, t)]
        rows.append(
            [m.strftime("%Y%m"), [12420, 38900, 38860][p], name, p + 1, *values, price(p + 4, t), t % 2]
        )
    panel = check(text([*rows, ["quality_flag = 1: figures may be impacted"]]), METROS, MONTHS, price)
    assert panel.regions["Portland, ME"] == "code:38860"


def test_freddie_mac_master_file():
    places = [("State", "TX", "."), ("CBSA", "Abilene TX", 10180), ("US", "USA", ".")]
    rows = [["Year", "Month", "GEO_Type", "GEO_Name", "GEO_Code", "Index_NSA", "Index_SA"]]
    for (p, place), (t, m) in product(enumerate(places), M):
        rows.append([m.year, m.month, *place, level(p, t, 1), level(p, t)])
    check(text(rows), ["TX", "Abilene TX", "USA"], MONTHS)


def test_fhfa_master_file():
    header = "hpi_type,hpi_flavor,frequency,level,place_name,place_id,yr,period,index_nsa,index_sa"
    nation = ["traditional", "purchase-only", "monthly", "USA or Census Division", "United States", "USA"]
    rows = [header.split(","), *([*nation, m.year, m.month, level(5, t), level(6, t)] for t, m in M)]
    states = {"Alaska": "AK", "Texas": "TX", "Ohio": "OH"}
    for flavor, (p, state), (t, q) in product(
        ["all-transactions", "purchase-only"], enumerate(states.items()), Q
    ):
        values = [level(p, t, 2), ""] if flavor[0] == "a" else [level(p, t, 1), level(p, t)]
        rows.append(["traditional", flavor, "quarterly", "State", *state, q.year, q.quarter, *values])
    check(text(rows), list(states), QUARTERS)
    check(text(rows), list(states), QUARTERS, lambda p, t: level(p, t, 2), value="all-transactions")
    check(text(rows), ["United States"], MONTHS, lambda p, t: level(6, t), frequency="monthly")


def test_fhfa_annual_counties():
    rows = [
        ["HPI for Counties (All-Transactions Index)"],
        ["Experimental indexes of cumulative appreciation"],
        [],
    ]
    rows += [["State", "County", "FIPS code", "Year", "Annual Change (%)", "HPI", "HPI with 1990 base"]]
    places = [("AL", "Washington", "01129"), ("OR", "Washington", "41067"), ("OR", "Lane", "41039")]
    for (p, place), (t, y) in product(enumerate(places), Y):
        rows.append([*place, y.year, growth(p, t) if t else ".", level(p, t), level(p, t, 1)])
    check(workbook({"county": rows}), ["Washington (AL)", "Washington (OR)", "Lane"], YEARS)


def test_zillow_cities_that_share_a_name():
    header = "RegionID,SizeRank,RegionName,RegionType,StateName,State,Metro,CountyName"
    rows = [[*header.split(","), *(m.end_time.date() for m in MONTHS)]]
    places = [("Portland", "OR", "Multnomah"), ("Portland", "ME", "Cumberland"), ("Salem", "OR", "Marion")]
    for p, (city, state, county) in enumerate(places):
        labels = [city, "city", state, state, f"Greater {city}-{county}", f"{county} County"]
        rows.append([13373 + 7 * p, p, *labels, *along(price, p, M)])
    check(text(rows), ["Portland (OR)", "Portland (ME)", "Salem"], MONTHS, price)


def test_teranet_with_sales_pairs():
    names = ["c11", "bc_victoria", "on_toronto"]
    rows = [["Transaction Date", *(c for name in names for c in (name, "", ""))]]
    rows += [["", *["Index", "SA Index", "Sales Pair Count"] * 3]]
    for t, m in M:
        rows.append(
            [m.strftime("%b-%Y"), *(v for p in range(3) for v in (level(p, t, 1), level(p, t), count(p, t)))]
        )
    check(text(rows), names, MONTHS)
