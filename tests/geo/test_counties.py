import gzip
import json
from pathlib import Path

import pandas as pd
import pytest
import shapely

import bubbledash as bd
from bubbledash.geo.gazetteer import counties
from bubbledash.geo.regions import display_names, match_regions, region, with_regions
from bubbledash.geo.shapes import shapes_of
from bubbledash.geo.whole import whole_series
from bubbledash.panel import Panel
from bubbledash.resources import ASSETS
from tests.geo import lookalikes
from tests.geo.test_regions import matched, named

CASES = Path(__file__).parents[1] / "readers" / "cases"
OLD_CONNECTICUT = [f"09{n:03}" for n in range(1, 16, 2)]
NEW_CONNECTICUT = [f"09{n}" for n in range(110, 200, 10)]


@pytest.mark.parametrize("publisher", ["zillow", "fhfa", "realtor", "redfin"])
def test_each_publishers_counties_are_drawn_and_deflated(publisher):
    panel = bd.prepare(getattr(lookalikes, f"{publisher}_counties")())
    assert sorted(panel.regions.values()) == sorted(f"county:{each[0]}" for each in lookalikes.COUNTIES)
    assert panel.traits["prices"] == "real"
    assert {"Los Angeles County, CA", "St. Louis city, MO"} < set(
        display_names(panel.regions, panel.frame).values()
    )


@pytest.mark.parametrize(
    ("name", "fips"),
    [
        ("Saint Mary's County, Maryland", "24037"),
        ("De Kalb County (GA)", "13089"),
        ("Dona Ana County NM", "35013"),
        ("La Salle Parish, LA", "22059"),
        ("Sainte Genevieve County, MO", "29186"),
        ("Juneau City and Borough, AK", "02110"),
        ("Anchorage Borough, AK", "02020"),
        ("Baltimore County, MD", "24005"),
        ("Baltimore city, MD", "24510"),
        ("City of Richmond, VA", "51760"),
        ("Baltimore, MD", None),
        ("James City County, VA", "51095"),
        ("Carson City, NV", "32510"),
        ("Alexandria, VA", "51510"),
        ("Shannon County, SD", "46102"),
        ("Dade County, FL", "12086"),
        ("Dade County, GA", "13083"),
        ("12025", "12086"),
        ("6059", "06059"),
        ("ATNHPIUS06059A", "06059"),
        ("Capitol Planning Region, CT", "09110"),
        ("Lake County, IL", "17097"),
        ("Washington County", None),
        ("Nowhere County, TX", None),
    ],
)
def test_a_county_is_found_by_any_of_its_names(name, fips):
    assert matched([name, "Cook County, IL", "Kern County, CA", "Harris County, TX"])[0] == fips


def test_every_county_is_found_by_its_name_and_by_its_code():
    current = {
        c[7:]: place.title for c, place in counties().items() if c[7:] not in (*OLD_CONNECTICUT, "02261")
    }
    assert len(current) == 3_144  # The Census Bureau's count.
    assert matched(current.values()) == matched(current) == list(current)


def test_beas_counties_match_by_name_as_by_code(shared):
    path = shared / "fundamentals/bea/CAINC1.zip"
    table = bd.read_panel(path, sheet="CAINC1_TX_1969_2023.csv")
    by_code = match_regions(table).codes
    assert len(by_code) == 254
    assert match_regions(named(by_code)).codes == by_code


def test_a_name_that_metros_bear_too_is_a_metro_unless_its_neighbours_are_counties():
    assert matched(["Los Angeles, CA", "San Diego, CA", "Fresno, CA"]) == ["31080", "41740", "23420"]
    names = [
        "Los Angeles, CA",
        "San Diego, CA",
        "Cook, IL",
        "Harris, TX",
        "Baltimore, MD",
        "Baltimore city, MD",
    ]
    assert matched(names) == ["06037", "06073", "17031", "48201", "24005", "24510"]


def test_a_name_and_a_code_that_disagree_are_left_to_the_user():
    names = ["Cook County, IL", "Kern County, CA", "Harris County, TX"]
    assert matched(names, ["17031", "06037", "48201"]) == ["17031", None, "48201"]


@pytest.mark.parametrize("case", ["counties_not_known_as_us", "county_drawn_as_its_state"])
def test_unknown_counties_are_not_their_states_but_are_in_the_us(case):
    panel = bd.prepare(bd.read_panel(CASES / f"{case}.csv"))
    assert panel.regions == {}
    assert panel.traits["prices"] == "real"
    assert bd.monitor(panel).data_kind == "us"


def test_a_stored_panel_with_only_its_states_codes_is_not_drawn_as_states():
    assert matched(["Alder", "Birch", "Washington"], ["39", "48", "13"]) == [None] * 3
    assert matched(["Calif.", "N. Carolina", "Tex."], ["CA", "NC", "TX"]) == ["CA", "NC", "TX"]


def test_towns_are_dots_in_their_own_state_and_never_larger_places():
    towns = [
        ("New York", "NY"),
        ("Washington", "DC"),
        ("Portland", "ME"),
        ("Orange", "CA"),
        ("Wyoming", "MI"),
    ]
    places = [(*town, "A metro, US", f"{town[0]} County") for town in towns]
    panel = bd.prepare(lookalikes.zillow("city", ["Metro", "CountyName"], places))
    assert panel.traits["geography"] == "cities-USA"
    assert [round(region(code).lon) for code in panel.regions.values()] == [-74, -77, -70, -118, -86]
    assert match_regions(panel).codes == panel.regions

    parts = bd.prepare(lookalikes.zillow("neighborhood", ["City", "CountyName"], places))
    assert (parts.regions, parts.traits["prices"]) == ({}, "real")


def test_towns_are_not_the_counties_whose_codes_stand_beside_them():
    places = [("Pasadena", "CA", "06037"), ("Evanston", "IL", "17031"), ("Baytown", "TX", "48201")]
    panel = with_regions(lookalikes.wide("towns.csv", ["City", "State", "County FIPS"], places))
    assert panel.traits["geography"] == "cities-USA"


def test_a_state_is_not_drawn_as_the_division_that_holds_it():
    panel = lookalikes.long("states.csv", ["Division", "State"], [("Pacific", "OR"), ("Mountain", "UT")])
    assert list(match_regions(panel).codes.values()) == ["state:OR", "state:UT"]


def test_australian_states_do_not_show_the_us():
    places = [("Fremantle", "WA"), ("Bondi", "NSW"), ("Carlton", "VIC")]
    assert "country" not in lookalikes.wide("suburbs.csv", ["Suburb", "State"], places).traits


@pytest.mark.parametrize(
    ("codes", "drawn"),
    [
        (OLD_CONNECTICUT, OLD_CONNECTICUT),
        (NEW_CONNECTICUT, NEW_CONNECTICUT),
        (OLD_CONNECTICUT + NEW_CONNECTICUT, NEW_CONNECTICUT),
        (OLD_CONNECTICUT + NEW_CONNECTICUT[:2], OLD_CONNECTICUT),
    ],
)
def test_connecticut_is_covered_once_by_either_set(codes, drawn):
    panel = with_regions(named(codes))
    features = {each["id"]: each for each in shapes_of(panel).geojson["features"]}
    parts = [shapely.geometry.shape(each["geometry"]) for code, each in features.items() if "county" in code]
    assert list(panel.regions) == drawn
    state = shapely.geometry.shape(features["state:CT"]["geometry"])
    assert sum(part.area for part in parts) == pytest.approx(state.area, rel=0.03)
    assert all(why.aggregate for why in match_regions(panel).unmatched.values())


def test_the_counties_shapes_are_small_and_complete():
    data = (ASSETS / "geo" / "counties.json").read_bytes()
    assert len(gzip.compress(data)) < 250_000
    drawn = {each["id"] for each in json.loads(data)["features"] if each["geometry"]["coordinates"]}
    assert drawn >= counties().keys()


def test_fhfas_divisions_are_drawn_and_deflated_with_the_nation_as_their_total(shared):
    panel = bd.prepare(bd.read_panel(shared / "prices/fhfa/hpi_at_us_and_census.csv"))
    assert (panel.traits["geography"], panel.traits["prices"], len(panel.regions)) == ("divisions", "real", 9)
    assert whole_series(panel, "USA") == "USA"
    assert display_names(panel.regions, ["DV_MA"]) == {"DV_MA": "Middle Atlantic"}


def test_a_panel_is_matched_once():
    panel = Panel(pd.DataFrame(1.0, [0], ["Cook County, IL", "Kern County, CA"]))
    assert match_regions(panel) is match_regions(Panel(2 * panel.frame))
