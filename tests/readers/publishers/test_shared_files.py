"""Publishers' files, cell by cell against parsing that is written for each one."""

import numpy as np
import pandas as pd
import pytest

from bubbledash.errors import InputError
from bubbledash.readers import read_panel


def excel(path, sheet=0, **options):
    return pd.read_excel(path, sheet, engine="calamine", **options)


def assert_same(panel, dates, names, values):
    """The panel holds these values, and no others."""
    expected = pd.DataFrame(
        {
            "date": list(map(str, dates)),
            "name": [" ".join(name.split()) for name in names],
            "value": list(values),
        }
    )
    expected = expected.assign(value=pd.to_numeric(expected["value"], errors="coerce")).dropna()
    frame = panel.frame.rename(index=str)
    rows, columns = frame.index.get_indexer(expected["date"]), frame.columns.get_indexer(expected["name"])
    assert set(frame.columns) == set(expected["name"])
    assert rows.min() >= 0
    assert frame.count().sum() == len(expected)
    np.testing.assert_allclose(frame.to_numpy()[rows, columns], expected["value"], rtol=1e-14)


def assert_wide(panel, dates, table):
    long = table.set_axis(list(dates)).melt(ignore_index=False, var_name="name")
    assert_same(panel, long.index, long["name"], long["value"])


def quarters(years, numbers):
    return [f"{year}Q{number}" for year, number in zip(years, numbers, strict=True)]


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("HPI_EXP_state.txt", "state"),
        ("hpi_exp_metro.txt", "metro_name"),
        ("hpi_po_state.xlsx", "state"),
        ("older/HPI_PO_state.txt", "state"),
        ("older/HPI_PO_state.xls", "state"),
    ],
)
def test_fhfa_with_headers(shared, file, name):
    path = shared / "prices/fhfa" / file
    table = pd.read_csv(path, sep="\t") if file.endswith("txt") else excel(path)
    dates, panel = quarters(table["yr"], table["qtr"]), read_panel(path)
    assert_same(panel, dates, table[name], table["index_sa"])
    assert_same(read_panel(path, value="index_nsa"), dates, table[name], table["index_nsa"])
    assert panel.traits == {
        "publisher": "FHFA",
        "country": "USA",
        "seasonal": "adjusted",
        "prices": "nominal",
    }


@pytest.mark.parametrize(("file", "year"), [("state", 1), ("us_and_census", 1), ("metro", 2)])
def test_fhfa_without_headers(shared, file, year):
    path = shared / f"prices/fhfa/hpi_at_{file}.csv"
    table, panel = pd.read_csv(path, header=None), read_panel(path)
    assert_same(panel, quarters(table[year], table[year + 1]), table[0], table[year + 2])
    assert panel.traits["prices"] == "nominal"
    assert panel.regions == (
        {name: f"code:{code}" for name, code in table[[0, 1]].to_numpy()} if year == 2 else {}
    )


def test_fred_files(shared):
    paths = [*shared.glob("prices/fred/**/*.csv"), *shared.glob("fundamentals/fred/[A-Z]*.csv")]
    assert len(paths) == 6
    for path in paths:
        table = pd.read_csv(path, index_col=0)
        assert_wide(read_panel(path), table.index.str[:7], table)


def test_twenty_fred_files_become_one_panel(shared):
    paths = sorted(shared.glob("prices/case_shiller/fred/*.csv"))
    panel = read_panel(paths)
    for path, name in zip(paths, panel.frame, strict=True):
        assert (
            panel.frame[name].dropna().tolist()
            == pd.read_csv(path, na_values=".", dtype=str).iloc[:, 1].dropna().map(float).tolist()
        )
    assert "unadjusted: 'Charlotte, NC', 'Dallas, TX', 'Las Vegas, NV' and 'Seattle, WA'" in " ".join(
        panel.notes
    )


def test_fred_quarterly_database(shared):
    path = shared / "fundamentals/fred/2025-12-QD.csv"
    table = pd.read_csv(path, index_col=0, skiprows=[1, 2])[["GS10", "USSTHPI"]]
    panel = read_panel(path)
    dates = pd.to_datetime(table.index, format="%m/%d/%Y").to_period("Q")
    assert_wide(panel.transformed(panel.frame[list(table)]), dates, table)
    assert panel.frame.shape[1] == 245


def test_zillow(shared):
    [path] = shared.glob("prices/zillow/State_*")
    table = pd.read_csv(path, index_col="RegionName").iloc[:, 4:].T
    assert_wide(read_panel(path), table.index.str[:7], table)


def test_freddie_mac_without_its_growth_rows(shared):
    path = shared / "prices/freddiemac/State_and_US_SA.xls"
    table = excel(path, header=5, index_col=0, nrows=540).dropna(axis=1, how="all")
    assert_wide(read_panel(path), table.index.str.replace("M", "-"), table.rename(columns=str.strip))


@pytest.mark.parametrize(
    ("options", "code", "length"),
    [({}, "RHP", 7), ({"value": "HPI_RPI_AVG", "frequency": "annual"}, "HPI_RPI_AVG", 4)],
)
def test_oecd(shared, options, code, length):
    path = shared / "prices/oecd/oecd_house_prices.csv"
    table = pd.read_csv(path)
    table = table[(table["IND"] == code) & (table["TIME"].str.len() == length)]
    assert_same(
        read_panel(path, **options), table["TIME"].str.replace("-", ""), table["Country"], table["Value"]
    )


def test_bis_takes_the_index_and_not_its_changes(shared):
    path = shared / "prices/bis/WS_SPP_csv_col.csv"
    table = pd.read_csv(path, index_col="Reference area").query("VALUE == 'R' and UNIT_MEASURE == 628")
    table = table.filter(regex=r"^\d{4}-Q").T
    assert_wide(read_panel(path), table.index.str.replace("-", ""), table)


@pytest.mark.parametrize(("sheet", "read", "kind"), [(None, "RHPI", "real"), ("HPI", "HPI", "nominal")])
def test_dallas_fed(shared, sheet, read, kind):
    path = shared / "prices/dallasfed/hp2404.xlsx"
    table = excel(path, read, index_col=0).dropna(how="all").dropna(axis=1, how="all")
    table = table.rename(columns=lambda name: name + " All countries" * name.startswith("Aggregate"))
    panel = read_panel(path, sheet)
    assert_wide(panel, table.index.str.replace(":", ""), table)
    assert panel.traits["prices"] == kind


def test_dallas_fed_statistics_are_not_taken_for_prices(shared):
    panel = read_panel(shared / "prices/dallasfed/hpta2404.xlsx")
    assert "not price levels" in " ".join(panel.notes)
    assert panel.frame["US"].max() == pytest.approx(5.8988, abs=1e-4)


@pytest.mark.parametrize(("value", "column"), [(None, 1), ("nominal home price", 8)])
def test_shiller_by_month_and_by_year(shared, value, column):
    path = shared / "prices/shiller/Fig3-1.xls"
    values = excel(path, "Data", header=None, skiprows=7)[column].dropna().tolist()
    monthly, annual = (read_panel(path, value=value, frequency=f).frame for f in (None, "annual"))
    assert [*annual.iloc[:, 0], *monthly.iloc[:, 0]] == pytest.approx(values, rel=1e-14)
    assert value or "one series" not in " ".join(read_panel(path).notes)
    assert [str(frame.index[0]) for frame in (annual, monthly)] == ["1890", "1953-01"]


@pytest.mark.parametrize(("frequency", "periods"), [(None, r"M(0\d|1[0-2])"), ("half-yearly", "S0[12]")])
def test_bls_without_annual_averages(shared, frequency, periods):
    path = shared / "fundamentals/bls/cu.data.rent.txt"
    table = pd.read_csv(path, sep="\t", dtype=str).rename(columns=str.strip)
    table = table[table["period"].str.fullmatch(periods)]
    dates = table["year"] + table["period"].str.replace("M", "-").str.replace("S0", "H")
    assert_same(read_panel(path, frequency=frequency), dates, table["series_id"].str.strip(), table["value"])


@pytest.mark.parametrize(("value", "line"), [(None, "30"), ("7010", "7010"), ("population", "20")])
def test_bea(shared, value, line):
    path = shared / "fundamentals/bea/CAINC4_MDIV_1969_2021.csv"
    table = pd.read_csv(path, dtype=str, skipinitialspace=True, encoding="latin-1", index_col="GeoName")
    table = table[table["LineCode"] == line].filter(regex=r"^\d{4}").T
    assert_wide(read_panel(path, value=value), table.index, table)


def test_a_member_of_beas_zip(shared):
    panel = read_panel(shared / "fundamentals/bea/CAINC1.zip", "CAINC1_DE_1969_2023.csv", "population")
    assert list(panel.regions.values()) == ["code:10000", "code:10001", "code:10003", "code:10005"]
    assert panel.frame.iloc[:, 1:].sum(axis=1).tolist() == panel.frame["Delaware"].tolist()


def test_survey_of_forecasters(shared):
    path = shared / "fundamentals/spf/Inflation.xlsx"
    table = excel(path)
    assert_wide(read_panel(path), quarters(table["YEAR"], table["QUARTER"]), table.iloc[:, 2:])


def test_rent_price_workbook(shared):
    path = shared / "fundamentals/dlm/RENT-PRICE-RATIO.2018q2.xlsx"
    table = excel(path, "rent-price data", header=None).loc[2:235, [2, 4]]
    names = ["Case-Shiller after 2000", "FHFA purchase only after 2000"]
    assert_wide(
        read_panel(path), pd.period_range("1960Q1", "2018Q2", freq="Q"), table.set_axis(names, axis=1)
    )


@pytest.mark.parametrize(
    "file",
    [
        "prices/fhfa/HPI_dictionary.xls",
        "fundamentals/census/list1_2023.xlsx",
        "fundamentals/bls/cu.area.txt",
        "prices/README.md",
    ],
)
def test_files_without_time_series_are_refused(shared, file):
    with pytest.raises(InputError, match="No time series was found"):
        read_panel(shared / file)
