import pandas as pd
import pytest

from bubbledash.errors import InputError
from bubbledash.geo.regions import (
    NO_REGION,
    all_regions,
    display_names,
    geography_of,
    match_regions,
    region,
    with_regions,
)
from bubbledash.panel import Panel


def named(names, codes=()):
    names = list(names)
    hints = {name: f"code:{code}" for name, code in zip(names, codes, strict=False)}
    return Panel(pd.DataFrame(1.0, index=[0], columns=names), regions=hints)


def matched(names, codes=()):
    """The code of each series without its prefix, or None."""
    found = match_regions(named(names, codes)).codes
    return [found[name].partition(":")[2] if name in found else None for name in names]


def test_fhfas_metros_match_by_name_alone_by_code_alone_and_without_their_marks(shared):
    table = pd.read_csv(shared / "prices/fhfa/hpi_at_metro.csv", header=None, dtype=str).drop_duplicates(0)
    names, codes = table[0], table[1].tolist()
    assert len(codes) == 410
    assert matched(names, codes) == matched(names) == matched(codes) == codes
    assert matched(names.str.replace("(MSAD)", "")) == codes


@pytest.mark.parametrize("kind", ["MSA", "MDIV"])
def test_2020_names_and_codes_are_carried_forward(shared, kind):
    path = shared / f"fundamentals/bea/CAINC4_{kind}_1969_2023.csv"
    table = pd.read_csv(path, dtype=str, skipinitialspace=True, encoding="latin-1", usecols=[0, 1])
    table = table.dropna().drop_duplicates()
    recoded = {"15680": "30500", "17460": "17410", "39100": "28880", "45540": "48680", "23844": "29414"}
    recoded |= {"35154": "29484", "31460": None, "36140": None}
    expected = [recoded.get(code, code) for code in table["GeoFIPS"]]
    assert matched(table["GeoName"], table["GeoFIPS"]) == matched(table["GeoName"]) == expected


def test_zillows_metros_are_whole_and_in_the_right_state(shared):
    table = pd.read_csv(next((shared / "prices/zillow").glob("Metro_zhvi*")), usecols=range(5))
    match = match_regions(named(table["RegionName"]))
    assert match.codes["New York, NY"] == "metro:35620"
    assert match.codes["Portland, ME"] == "metro:38860"
    assert len(set(match.codes.values())) == len(match.codes) == 884
    for name, code in match.codes.items():
        assert not region(code).is_division
        assert name[-2:] in region(code).title.rpartition(", ")[2] or name[-2:] in str(region(code).aliases)
    unmatched = dict(match.unmatched)
    assert unmatched.pop("United States").aggregate
    assert all("since 2023" in why.reason for why in unmatched.values())


def test_states_match_by_name_postal_code_and_fips(shared):
    census = pd.read_excel(
        shared / "fundamentals/census/list1_2023.xlsx", header=2, dtype=str, engine="calamine"
    )
    fips = census.groupby("State Name")["FIPS State Code"].first().drop("Puerto Rico")
    postal = matched(fips.index)
    assert set(postal) == set(pd.read_csv(shared / "prices/fhfa/hpi_at_state.csv", header=None)[0])
    assert matched(fips) == matched(fips.astype(int)) == matched(fips + "000") == matched(postal) == postal


def test_zillows_own_ids_are_not_taken_for_fips(shared):
    table = pd.read_csv(next((shared / "prices/zillow").glob("State_zhvi*")), usecols=range(5))
    assert matched(table["RegionName"], table["RegionID"]) == matched(table["RegionName"])


def test_case_shiller_by_name_city_and_fred_id(shared):
    folder = shared / "prices/case_shiller"
    names = pd.read_csv(folder / "case_shiller_sa_wide_assembled.csv", nrows=0).columns[1:]
    match = match_regions(named(names))
    assert [why.aggregate for why in match.unmatched.values()] == [True] * 3
    assert matched(names.str.split(",").str[0]) == matched(names)
    assert set(matched([path.stem for path in folder.glob("fred/*.csv")])) == set(matched(names[:20]))


@pytest.mark.parametrize(
    ("path", "columns", "countries"),
    [
        ("oecd/oecd_house_prices.csv", ["COU", "Country"], 48),
        ("bis/WS_SPP_csv_col.csv", ["REF_AREA", "Reference area"], 58),
    ],
)
def test_country_names_and_codes_agree(shared, path, columns, countries):
    table = pd.read_csv(shared / "prices" / path, usecols=columns).drop_duplicates()
    codes, names = (table[column] for column in columns)
    assert matched(codes) == matched(names) == matched(names, codes)
    match = match_regions(named(names))
    assert len(match.codes) == countries
    assert all(why.aggregate for why in match.unmatched.values())


def test_dallas_fed(shared):
    names = pd.read_excel(shared / "prices/dallasfed/hp2404.xlsx", "HPI", engine="calamine").columns
    match = match_regions(named(name for name in names if not name.startswith("Unnamed")))
    assert len(match.codes) == 26
    assert [match.codes[name][-3:] for name in ("S. Korea", "S. Africa", "UK", "US")] == [
        "KOR",
        "ZAF",
        "GBR",
        "USA",
    ]
    assert [why.aggregate for why in match.unmatched.values()] == [True, True]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["Georgia"], [None]),
        (["Georgia", "United States"], [None, None]),
        (["Georgia", "Texas", "United States"], ["GA", "TX", None]),
        (["Georgia", "Armenia", "United States"], ["GEO", "ARM", "USA"]),
        (["Georgia", "Texas", "France", "Italy"], [None, None, "FRA", "ITA"]),
        (["CA", "DE", "IN"], [None] * 3),
        (["CA", "DE", "TX"], ["CA", "DE", "TX"]),
        (["CA", "DE", "EL", "UK", "EA20", "EU27_2020"], ["CAN", "DEU", "GRC", "GBR", None, None]),
        (
            ["Germany (until 1990 former territory of the FRG)", "Korea, Republic of", "AND"],
            ["DEU", "KOR", "AND"],
        ),
        (["Congo", "Kenya", "Niger", "Nigeria"], [None, "KEN", "NER", "NGA"]),
        (["Portland", "Boston", "Denver"], [None, "14460", "19740"]),
        (
            ["Portland, Maine", "AZ-Phoenix", "Saint Louis MO", "Norfolk, VA"],
            ["38860", "38060", "41180", "47260"],
        ),
        (["Boston, MA", "Miami, FL"], ["14460", "33100"]),
        (["Boston, MA (MSAD)", "Boston, MA"], ["14454", "14460"]),
        (["San Francisco, CA", "Oakland, CA"], ["41884", "36084"]),
        (["Los Angeles-Riverside-Orange County, CA", "Los Angeles-Long Beach-Anaheim, CA"], [None, "31080"]),
        (["CASTHPI", "US-TX", "All-Transactions House Price Index for Ohio"], ["CA", "TX", "OH"]),
        (["CA", "California", "Utah"], [None, "CA", "UT"]),
        (["Texas (SA)", "Texas (NSA)", "Utah"], [None, None, "UT"]),
        (["USA", "DV_ENC", "DV_MA"], [None, "ENC", "MA"]),
        (["BW", "BY", "BE", "BB", "HB", "HH"], ["BW", "BY", "BE", "BB", "HB", "HH"]),
        (["NSW", "SA", "WA", "NT"], ["NSW", "SA", "WA", "NT"]),
        (["SA"], [None]),
        ([1, 2], [None] * 2),
        (list(range(1, 52)), [None] * 51),
        (["", "the", "=1+1", "<b>x</b>"], [None] * 4),
    ],
)
def test_the_panel_settles_what_it_can_and_nothing_is_guessed(names, expected):
    assert matched(names) == expected


def test_ambiguous_series_come_with_their_candidates():
    portland = match_regions(named(["Portland", "Boston", "Denver"])).unmatched["Portland"]
    assert portland.candidates == ("metro:38860", "metro:38900")
    assert match_regions(named(["Georgia"])).unmatched["Georgia"].candidates == ("country:GEO", "state:GA")


def test_a_code_settles_a_name_unless_they_disagree():
    assert matched(["Portland", "Boston, MA", "mine"], [38860, 14454, "10180.0"]) == [
        "38860",
        "14454",
        "10180",
    ]
    assert matched(["Texas", "Utah", "Iowa"], [48, 6, 19]) == ["TX", None, "IA"]
    counties = ["Los Angeles, CA", "Fresno, CA", "San Diego, CA"]
    assert matched(counties, ["06037", "06019", "06073"]) == ["06037", "06019", "06073"]


def test_corrections():
    panel = named(["Georgia", "mine"])
    assert match_regions(panel, {"mine": "state:OH"}).codes == {"Georgia": "state:GA", "mine": "state:OH"}
    assert match_regions(named(["Ohio", "mine"]), {"mine": "state:OH"}).codes == {"mine": "state:OH"}
    assert match_regions(named(["Ohio", "Utah"]), {"Ohio": NO_REGION}).codes == {"Utah": "state:UT"}
    with pytest.raises(InputError, match="'state:ZZ' is not a region"):
        match_regions(panel, {"mine": "state:ZZ"})


def test_with_regions_drops_hints_and_can_be_repeated():
    panel = named(["Texas", "Utah", "Iowa", "Ohio", "mine"], [48, 6, 19, 39, "x"])
    once = with_regions(panel, {"Ohio": NO_REGION})
    assert once.regions == with_regions(once).regions == {"Texas": "state:TX", "Iowa": "state:IA"}
    assert with_regions(once, {"mine": "state:TX"}).regions == {"Iowa": "state:IA", "mine": "state:TX"}
    assert (geography_of(once.regions), geography_of(panel.regions)) == ("states", None)


def test_display_names_are_readable_and_unique():
    regions = {"CA": "state:CA", "TX": "state:TX", "S. Korea": "country:KOR", 31084: "metro:31084"}
    assert display_names(regions, ["CA", "TX", "Texas", "S. Korea", 31084, "ZZ"]) == {
        "CA": "California",
        "TX": "Texas (TX)",
        "Texas": "Texas",
        "S. Korea": "S. Korea",
        31084: "Los Angeles-Long Beach-Glendale, CA (division)",
        "ZZ": "ZZ",
    }


@pytest.mark.parametrize("geography", ["states", "metros", "countries"])
def test_every_region_matches_its_own_name(geography):
    names = all_regions(geography)
    assert len(set(names.values())) == len(names)
    assert match_regions(named(names.values())).codes == {name: code for code, name in names.items()}
