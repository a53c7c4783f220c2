from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.errors import InputError
from bubbledash.geo.level_maps import levels_of
from bubbledash.geo.regions import all_regions, match_regions, off_the_map, with_regions
from bubbledash.panel import Panel
from bubbledash.panel.transforms.place_level import level_choices
from bubbledash.panel.transforms.selection import markets_only
from bubbledash.services.library.library import Library
from tests.geo import lookalikes
from tests.geo.test_regions import named

CASES = Path(__file__).parents[1] / "readers" / "cases"


def levels(panel):
    return {each.level.key: sorted(each.series) for each in levels_of(with_regions(panel))}


def kept(panel, **settings):
    return list(bd.prepare(panel, deflate="none", **settings).frame)


def as_stored_earlier(panel):
    return replace(panel, traits={key: text for key, text in panel.traits.items() if key != "place_labels"})


@pytest.fixture(scope="module")
def mexico():
    return bd.read_panel(CASES / "levels_in_three_columns.csv")


def test_a_town_named_like_its_state_gets_its_level(mexico):
    assert {"Puebla", "Puebla (municipio)", "Villa Uno"} < set(mexico.frame)
    assert mexico.frame["Puebla"].iloc[0] == 101.5
    assert mexico.frame["Puebla (municipio)"].iloc[0] == 101.3


def test_the_level_that_maps_best_is_kept_with_one_note(mexico):
    panel = bd.prepare(mexico)
    assert list(panel.frame) == ["Puebla", "Sonora", "Jalisco"]
    assert list(panel.regions) == ["Puebla", "Sonora", "Jalisco"]
    assert list(markets_only(panel).frame) == list(panel.regions)
    [note] = [note for note in panel.notes if note.kind == "place-level"]
    assert "municipalities" in note
    assert kept(panel) == list(panel.frame)


@pytest.mark.parametrize("word", ["municipalities", "Municipio"])
def test_another_level_can_be_chosen(mexico, word):
    panel = bd.prepare(mexico, place_level=word)
    assert "Puebla (municipio)" in panel.frame
    assert "Sonora" not in panel.frame
    assert panel.traits["country"] == "MEX"
    assert not any(code.startswith("mx-states") for code in panel.regions.values())


def test_a_level_that_is_not_there_is_refused(mexico):
    with pytest.raises(InputError, match="Choose states, municipalities or all"):
        bd.prepare(mexico, place_level="counties")
    with pytest.raises(InputError, match="Choose counties or all"):
        bd.prepare(lookalikes.zillow_counties(), place_level="states")
    assert len(kept(lookalikes.zillow_counties(), place_level="county")) == len(lookalikes.COUNTIES)


def test_all_levels_are_tested_but_one_is_counted(mexico):
    panel = bd.prepare(mexico, place_level="all")
    assert list(panel.frame) == list(mexico.frame)
    assert list(markets_only(panel).frame) == ["Puebla", "Sonora", "Jalisco"]
    assert "overlap the map's regions: Puebla (municipio)" in off_the_map(panel)


def test_a_selection_is_kept_whatever_its_levels():
    panel = lookalikes.fhfa_master()
    both = bd.prepare(panel, only=["Texas", "Georgia", "Abilene, TX"])
    assert list(both.frame) == ["Texas", "Georgia", "Abilene, TX"]
    assert both.regions == {"Texas": "state:TX", "Georgia": "state:GA"}
    assert list(markets_only(both).frame) == ["Texas", "Georgia"]
    assert kept(panel, only="Texas", place_level="metros") == ["Texas"]
    assert match_regions(bd.transforms.select(with_regions(panel), ["Texas"])).codes == {"Texas": "state:TX"}


def test_the_monitor_counts_one_level_of_an_unprepared_panel():
    quarters = pd.period_range("2000Q1", periods=60, freq="Q")
    rising, falling = np.exp(0.01 * np.arange(60)), np.exp(-0.02 * np.arange(60))
    noise = np.exp(np.random.default_rng(0).normal(0, 0.002, (60, 5)))
    names = ["Texas", "Ohio", "Utah", "Harris County, TX", "Kane County, UT"]
    frame = pd.DataFrame(100 * np.column_stack([rising] * 3 + [falling] * 2) * noise, quarters, names)
    result = bd.monitor(Panel(frame))
    assert result.stage.iloc[-1]["Kane County, UT"] == "falling"
    assert result.aggregate().iloc[-1]["falling"] == 0
    assert result.aggregate(dict.fromkeys(names, 1)).iloc[-1]["falling"] == 0
    assert result.heading().startswith("Stages of 3 series")
    assert bd.monitor(bd.prepare(frame, place_level="counties")).aggregate().iloc[-1]["falling"] == 1


@pytest.mark.parametrize("stored", [lambda panel: panel, as_stored_earlier])
def test_a_region_is_told_from_the_county_of_its_name(stored):
    panel = stored(bd.read_panel(CASES / "region_beside_county_of_its_name.csv"))
    regions = bd.prepare(panel)
    assert list(regions.regions) == list(regions.frame) == list(panel.frame)[:5]
    counties = bd.prepare(panel, place_level="counties")
    assert (list(counties.frame), counties.regions) == (["West Midlands"], {})


def test_the_uks_nations_are_also_among_its_regions():
    panel = lookalikes.uk_full_file()
    assert list(level_choices(with_regions(panel))) == ["nations", "regions", "counties", "local-authorities"]
    prepared = bd.prepare(panel)
    assert set(prepared.regions) == {"Wales", "Scotland", "London", "North East", "West Midlands Region"}
    assert set(prepared.frame) - set(prepared.regions) == {"United Kingdom", "England and Wales", "England"}
    assert set(bd.prepare(panel, place_level="nations").regions) == {"England", "Wales", "Scotland"}


def test_fhfas_master_file_has_a_column_of_levels():
    panel = lookalikes.fhfa_master()
    assert {key: len(names) for key, names in levels(panel).items()} == {
        "metros": 4,
        "states": 3,
        "divisions": 2,
    }
    for level in ("metros", "states", "divisions"):
        prepared = bd.prepare(panel, place_level=level)
        assert (prepared.traits["geography"], prepared.traits["prices"]) == (level, "real")
        assert "United States" in prepared.frame


def test_nuts_codes_give_levels_and_tell_namesakes_apart():
    places = [
        ("DE", "Deutschland"),
        ("DE2", "Bayern"),
        ("DE3", "Berlin"),
        ("DE7", "Hessen"),
        ("DE21", "Oberbayern"),
        ("DE30", "Berlin"),
        ("DE212", "München"),
        ("DE300", "Berlin"),
    ]
    panel = lookalikes.long("nuts.csv", ["NUTS_ID", "Region name"], places)
    assert levels(panel) == {
        "nuts-1": ["Bayern", "Berlin", "Hessen"],
        "nuts-2": ["Berlin (NUTS 2)", "Oberbayern"],
        "nuts-3": ["Berlin (NUTS 3)", "München"],
    }
    assert kept(panel) == ["Deutschland", "Bayern", "Berlin", "Hessen"]
    assert bd.prepare(panel, place_level="NUTS 2").traits["geography"] != "de-states"
    assert levels(named(code for code, _ in places))["nuts-2"] == ["DE21", "DE30"]


def test_names_alone_show_levels():
    american = ["United States", "Texas", "Ohio", "Georgia", "Austin, TX", "Akron, OH", "Kern County, CA"]
    assert levels(named([*american, "Cook County, IL"])) == {
        "states": ["Georgia", "Ohio", "Texas"],
        "metros": ["Akron, OH", "Austin, TX"],
        "counties": ["Cook County, IL", "Kern County, CA"],
    }
    spanish = ["Andalucía", "Sevilla", "Málaga", "Cádiz", "Cataluña", "Barcelona", "Girona", "Madrid"]
    assert levels(named(spanish)) == {
        "provinces": ["Barcelona", "Cádiz", "Girona", "Madrid", "Málaga", "Sevilla"],
        "regions": ["Andalucía", "Cataluña", "Madrid"],
    }
    canadian = [*all_regions("ca-provinces").values(), "Toronto", "Calgary", "Vancouver"]
    assert levels(named(canadian))["cities"] == ["Calgary", "Toronto", "Vancouver"]


@pytest.mark.parametrize(
    "names",
    [
        ["USA", "Texas", "Ohio", "Utah", *(f"DV_{each}" for each in ("NE", "MA", "SA", "MT", "PAC", "ENC"))],
        ["California", "Kern County, CA", "Marin County, CA", "Napa County, CA"],
        ["District of Columbia", "Richmond, VA", "Norfolk, VA", "Kern County, CA", "Cook County, IL"],
        ["New York", "Washington", "Boston", "Chicago", "Denver", "Composite"],
        ["Georgia", "France", "Spain", "Euro area"],
        ["Bayern", "Hessen", "Sachsen", "Thüringn", "Deutschland"],
    ],
)
def test_one_level_and_its_totals_lose_nothing(names):
    assert kept(named(names)) == names


def test_a_state_above_its_counties_is_their_total():
    match = match_regions(with_regions(named(["California", "Kern County, CA", "Napa County, CA"])))
    assert match.geography == "counties"
    assert match.unmatched["California"].aggregate


def test_a_county_with_no_metro_is_not_taken_for_its_state():
    places = [
        ("Kern County", "CA", "Bakersfield"),
        ("Modoc County", "CA", ""),
        ("Cook County", "IL", "Chicago"),
    ]
    panel = lookalikes.wide("counties.csv", ["RegionName", "State", "Metro"], places)
    assert list(bd.prepare(panel).regions) == [name for name, *_ in places]


def test_kinds_of_home_or_of_area_are_no_levels():
    states = ["Bayern", "Hessen", "Sachsen"]
    homes = lookalikes.long("homes.csv", ["Region", "Type"], [(state, "Town house") for state in states])
    assert list(bd.prepare(homes).regions) == states
    places = [(state, kind) for state in states for kind in ("City", "Town", "Rural")]
    areas = lookalikes.long("areas.csv", ["Region", "Area type"], places)
    assert kept(areas) == list(areas.frame)


def test_several_countries_regions_are_not_put_on_one_countrys_map():
    panel = named(["DE", "ES", "FR", "DE21", "ES11", "ES12", "ES13", "ES30"])
    assert kept(panel) == ["DE", "ES", "FR"]
    assert bd.prepare(panel, place_level="nuts-2").regions == {}


def test_levels_and_corrections_survive_the_library(tmp_path):
    library = Library(tmp_path)
    dataset = library.add([("shf.csv", (CASES / "levels_in_three_columns.csv").read_bytes())])
    assert (dataset.geography, dataset.n_mapped) == ("mx-states", 3)
    library.update(dataset.id, corrections={"Sonora": "", "Villa Uno": "cities-MEX:3530597"})
    stored = Library(tmp_path).panel(dataset.id)
    assert list(bd.prepare(stored).regions) == ["Puebla", "Jalisco"]
    assert "Sonora" in bd.prepare(stored).frame
    assert bd.prepare(stored, place_level="municipalities").regions["Villa Uno"] == "cities-MEX:3530597"
    assert with_regions(stored).traits == stored.traits
