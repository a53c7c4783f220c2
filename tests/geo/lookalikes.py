"""Small files laid out like publishers', with invented numbers."""

import pandas as pd

from bubbledash.readers import read_files
from tests.readers.samples import text, workbook

MONTHS = pd.period_range("2019-01", periods=14, freq="M")
# FIPS code, name, suffix and state.
COUNTIES = [
    ("06037", "Los Angeles", "County", "CA"),
    ("17031", "Cook", "County", "IL"),
    ("41067", "Washington", "County", "OR"),
    ("42125", "Washington", "County", "PA"),
    ("22071", "Orleans", "Parish", "LA"),
    ("29189", "St. Louis", "County", "MO"),
    ("29510", "St. Louis", "City", "MO"),
    ("39041", "Delaware", "County", "OH"),
    ("09001", "Fairfield", "County", "CT"),
]


def value(place, t):
    return round(150_000 + 9_000 * place + 700 * t + 37 * ((t * (place + 3)) % 7))


def read(name, rows, **options):
    data = workbook({"county": rows}) if name.endswith("xlsx") else text(rows, **options)
    return read_files([(name, data)]).panel


def wide(name, header, places):
    dates = [str(month.end_time.date()) for month in MONTHS]
    rows = [[*place, *(value(n, t) for t in range(len(dates)))] for n, place in enumerate(places)]
    return read(name, [[*header, *dates], *rows])


def long(name, header, places, **options):
    rows = [
        [str(month), *place, value(n, t)] for t, month in enumerate(MONTHS) for n, place in enumerate(places)
    ]
    return read(name, [["Date", *header, "Index"], *rows], **options)


def zillow(level, header, places):
    rows = [[900 + n, n, name, level, state, state, *rest] for n, (name, state, *rest) in enumerate(places)]
    start = ["RegionID", "SizeRank", "RegionName", "RegionType", "StateName", "State"]
    return wide(f"{level.title()}_zhvi_uc_sfrcondo_sm_sa_month.csv", [*start, *header], rows)


def zillow_counties():
    places = [
        (
            f"{name} {suffix}".replace("St.", "Saint"),
            state,
            "" if n % 2 else "Somewhere, US",
            code[:2],
            code[2:],
        )
        for n, (code, name, suffix, state) in enumerate(COUNTIES)
    ]
    return zillow("county", ["Metro", "StateCodeFIPS", "MunicipalCodeFIPS"], places)


def bare(name, suffix):
    return f"{name} City" if suffix == "City" else name


def fhfa_counties():
    header = ["State", "County", "FIPS code", "Year", "Annual Change (%)", "HPI", "HPI with 1990 base"]
    rows = [
        [state, bare(name, suffix), code, 1990 + t, 1.5 + t % 3, value(n, t) / 1000, value(n, t) / 1500]
        for n, (code, name, suffix, state) in enumerate(COUNTIES)
        for t in range(14)
    ]
    return read("hpi_at_county.xlsx", [["HPI for Counties (All-Transactions Index)"], [], header, *rows])


def realtor_counties():
    header = [
        "month_date_yyyymm",
        "county_fips",
        "county_name",
        "median_listing_price",
        "active_listing_count",
    ]
    rows = [
        [
            month.strftime("%Y%m"),
            int(code),
            f"{bare(name, suffix)}, {state}".lower(),
            value(n, t),
            90 + t % 5 * n,
        ]
        for t, month in enumerate(MONTHS)
        for n, (code, name, suffix, state) in enumerate(COUNTIES)
    ]
    return read("RDC_Inventory_Core_Metrics_County_History.csv", [header, *rows])


def redfin_counties():
    header = "period_begin period_end period_duration region_type region_type_id table_id region city state"
    header += " state_code property_type median_sale_price homes_sold parent_metro_region"
    names = [
        f"{name} {suffix.replace('City', 'City County')}, {state}" for _, name, suffix, state in COUNTIES
    ]
    rows = [
        [
            *(
                month.start_time.date(),
                month.end_time.date(),
                30,
                "county",
                5,
                300 + n,
                name,
                "",
                "",
                name[-2:],
            ),
            *("All Residential", value(n, t), 90 + t % 5 * n, "Somewhere, US"),
        ]
        for t, month in enumerate(MONTHS)
        for n, name in enumerate(names)
    ]
    return read("county_market_tracker.tsv000", [header.split(), *rows], delimiter="\t")


def fhfa_master():
    places = [
        ("USA or Census Division", "United States", "USA"),
        ("USA or Census Division", "Mountain Division", "DV_MT"),
        ("USA or Census Division", "Pacific Division", "DV_PAC"),
        ("State", "Texas", "TX"),
        ("State", "Georgia", "GA"),
        ("State", "New York", "NY"),
        ("MSA", "Abilene, TX", "10180"),
        ("MSA", "Akron, OH", "10420"),
        ("MSA", "Albany, GA", "10500"),
        ("MSA", "Lake County, IL (MSAD)", "29404"),
    ]
    header = "hpi_type,hpi_flavor,frequency,level,place_name,place_id,yr,period,index_nsa,index_sa"
    rows = [
        [
            "traditional",
            "all-transactions",
            "quarterly",
            *place,
            2015 + t // 4,
            t % 4 + 1,
            value(n, t) / 1000,
            "",
        ]
        for n, place in enumerate(places)
        for t in range(16)
    ]
    return read("hpi_master.csv", [header.split(","), *rows])


def uk_full_file():
    places = {
        "United Kingdom": "K02000001",
        "England and Wales": "K04000001",
        "England": "E92000001",
        "Wales": "W92000004",
        "Scotland": "S92000003",
        "London": "E12000007",
        "North East": "E12000001",
        "West Midlands Region": "E12000005",
        "West Midlands": "E11000005",
        "Kent": "E10000016",
        "Birmingham": "E08000025",
        "Leeds": "E08000035",
        "Cardiff": "W06000015",
        "Fife": "S12000047",
        "Camden": "E09000007",
        "Mid Ulster": "N09000009",
        "Dover": "E07000108",
    }
    return long("UK-HPI-full-file.csv", ["RegionName", "AreaCode"], list(places.items()))
