import json

import numpy as np
import pandas as pd
import pytest
import shapely

import bubbledash as bd
from bubbledash.geo.gazetteer import cities, regions_in, shape_file
from bubbledash.geo.geographies import GEOGRAPHIES, NATIONAL
from bubbledash.geo.regions import match_regions, region, with_regions
from bubbledash.geo.shapes import shapes_of
from bubbledash.geo.spelling import place_key
from bubbledash.panel import Panel
from bubbledash.reports.charts import maps
from bubbledash.resources import ASSETS


def named(names, hints=None, **traits):
    names = names.split("; ") if isinstance(names, str) else names
    codes = {name: f"code:{code}" for name, code in zip(names, hints or [], strict=False)}
    return Panel(pd.DataFrame(np.ones((2, len(names))), columns=names), regions=codes, traits=traits)


def titles(panel):
    return [region(code).name for code in match_regions(panel).codes.values()]


@pytest.mark.parametrize(
    ("names", "key", "expected"),
    [
        ("ON; BC; AB; QC; NS", "ca-provinces", "Ontario; British Columbia; Alberta; Quebec; Nova Scotia"),
        ("Colombie-Britannique; Québec; Canada", "ca-provinces", "British Columbia; Quebec"),
        ("NSW; Vic.; Qld; SA; WA", "au-states",
         "New South Wales; Victoria; Queensland; South Australia; Western Australia"),
        ("Auckland Region; Otago; Hawkes Bay", "nz-regions", "Auckland; Otago; Hawke's Bay"),
        ("Bayern; Baden-Wuerttemberg; Saxony; Deutschland", "de-states", "Bavaria; Baden-Württemberg; Saxony"),
        ("DE-BY; DE-HH; DEA", "de-states", "Bavaria; Hamburg; North Rhine-Westphalia"),
        ("Ile-de-France; Bretagne; Provence-Alpes-Côte d'Azur", "fr-regions",
         "Île-de-France; Brittany; Provence-Alpes-Côte-d’Azur"),
        ("75 Paris; Gironde; Haut-Rhin; Rhône", "fr-departments", "Paris; Gironde; Haut-Rhin; Rhône"),
        ("Nacional; 01 Andalucía; 04 Balears, Illes; 13 Madrid, Comunidad de; 17 Rioja, La", "es-communities",
         "Andalusia; Balearic Islands; Madrid; La Rioja"),
        ("Alicante/Alacant; Coruña, A; Madrid; Soria", "es-provinces", "Alicante; A Coruña; Madrid; Soria"),
        ("Lombardia; Sicily; Lazio", "it-regions", "Lombardy; Sicily; Lazio"),
        ("Nord-ovest; Nord-est; Centro; Sud e Isole; Italia", "it-areas",
         "North-west; North-east; Centre; South and Islands"),
        ("Nederland; Groningen (PV); Fryslân (PV); Utrecht (PV)", "nl-provinces", "Groningen; Friesland; Utrecht"),
        ("01 Stockholms län; Skåne county; Vastra Gotaland", "se-counties", "Stockholm; Skåne; Västra Götaland"),
        ("Region Hovedstaden; Region Sjælland; Hele landet", "dk-regions", "Capital Region; Zealand"),
        ("Oslo; Trondelag; Akershus", "no-counties", "Oslo; Trøndelag; Akershus"),
        ("Oslo; Viken; Agder", "no-counties-2020", "Oslo; Viken; Agder"),
        ("MK01 Uusimaa; Varsinais-Suomi; Lappi", "fi-regions", "Uusimaa; Southwest Finland; Lapland"),
        ("POLSKA; MAZOWIECKIE; ŁÓDZKIE; Slaskie", "pl-voivodeships", "Masovia; Łódź; Silesia"),
        ("İSTANBUL; Izmir; Şanlıurfa; Mugla", "tr-provinces", "İstanbul; İzmir; Şanlıurfa; Muğla"),
        ("TR10 (İstanbul); TR51 (Ankara); TR52 (Konya, Karaman)", "tr-regions", "İstanbul; Ankara; Konya, Karaman"),
        ("广东省; 浙江; Shaanxi; 山西; 内蒙古自治区", "cn-provinces",
         "Guangdong; Zhejiang; Shaanxi; Shanxi; Inner Mongolia"),
        ("東京都; 大阪府; 愛知県; Hyogo", "jp-prefectures", "Tokyo; Osaka; Aichi; Hyogo"),
        ("전국; 서울특별시; 경기도; 충북; Jeollanam-do", "kr-provinces",
         "Seoul; Gyeonggi; North Chungcheong; South Jeolla"),
        ("SP; RJ; MG; BA; PR", "br-states", "São Paulo; Rio de Janeiro; Minas Gerais; Bahia; Paraná"),
        ("Ciudad de México; México; Nuevo Leon", "mx-states", "Mexico City; State of Mexico; Nuevo León"),
        ("England; Wales; Scotland; Northern Ireland; UK", "gb-nations", "England; Wales; Scotland; Northern Ireland"),
        ("England; London; West Midlands Region; Wales", "gb-regions", "London; West Midlands; Wales"),
        ("Sydney; Melbourne; Perth; Greater Hobart", "cities-AUS", "Sydney; Melbourne; Perth; Hobart"),
        ("Toronto, Ontario; London, Ontario; Halifax, Nova Scotia", "cities-CAN", "Toronto; London; Halifax"),
        ("北　京; 合肥; 深圳市; 厦门", "cities-CHN", "Beijing; Hefei; Shenzhen; Xiamen"),
        ("München; Köln; Berlin; Düsseldorf", "cities-DEU", "Munich; Köln; Berlin; Düsseldorf"),
        ("London; Birmingham; Manchester; Cambridge", "cities-GBR", "London; Birmingham; Manchester; Cambridge"),
        ("London; Paris; Tokyo; Toronto; Zurich", "cities", "London; Paris; Tokyo; Toronto; Zürich"),
    ],
)  # fmt: skip
def test_local_names_english_names_and_codes_find_their_regions(names, key, expected):
    match = match_regions(named(names))
    assert (match.geography, titles(named(names))) == (key, expected.split("; "))
    assert all(why.aggregate for why in match.unmatched.values())
    once = with_regions(named(names))
    assert with_regions(once).regions == once.regions


@pytest.mark.parametrize(
    "names",
    [
        "A; B; C; D; E",
        "North; South; East; West; Central",
        "North East; North West; South East; South West",
        "Detached; Terraced; Flats; All",
        "price; rent; income; rate",
        "London",
    ],
)
def test_other_names_are_not_taken_for_places(names):
    assert match_regions(named(names)).geography is None


def test_a_known_country_settles_what_names_alone_do_not():
    assert titles(named("North East; South West", country="GBR")) == ["North East", "South West"]
    assert match_regions(named("Bayern; Hessen", country="FRA")).geography is None


def test_a_files_codes_are_matched_where_its_names_are_not():
    assert titles(named("a; b", ["E12000007", "W92000004"])) == ["London", "Wales"]


def test_a_region_less_its_capital_is_not_the_region():
    match = match_regions(named("Oslo; Agder; Innlandet; Vestland (uten Bergen)"))
    assert list(match.unmatched) == ["Vestland (uten Bergen)"]


def test_namesakes_of_like_size_are_left_to_the_user():
    match = match_regions(named("Hefei; Wuhan; Xiamen; Taizhou"))
    assert list(match.unmatched) == ["Taizhou"]
    choice = match.unmatched["Taizhou"].candidates[0]
    assert len(match_regions(named("Hefei; Wuhan; Xiamen; Taizhou"), {"Taizhou": choice}).codes) == 4


@pytest.mark.parametrize("key", NATIONAL)
def test_every_geography_has_clockwise_shapes_and_knows_its_own_names(key):
    for feature in shape_file(key)["features"]:
        shape, facts = shapely.geometry.shape(feature["geometry"]), feature["properties"]
        assert not any(part.exterior.is_ccw for part in shape.geoms)
        assert shape.distance(shapely.Point(facts["lon"], facts["lat"])) < 0.01
    names = {place.name: code for code, place in regions_in(key).items()}
    assert match_regions(named(list(names))).codes == names


def test_every_shape_file_has_its_row():
    files = {path.stem for path in (ASSETS / "geo").glob("*.json") if not path.stem.endswith("110m")}
    assert files == set(GEOGRAPHIES)


@pytest.mark.parametrize(
    ("code", "lon", "lat"),
    [
        ("gb-regions:TLD", -2.24, 53.48),
        ("gb-regions:TLH", 0.12, 52.2),
        ("de-states:BY", 11.58, 48.14),
        ("fr-regions:OCC", 1.44, 43.6),
        ("es-communities:AR", -0.88, 41.65),
        ("cn-provinces:SN", 108.94, 34.26),
        ("cn-provinces:SX", 112.55, 37.87),
        ("mx-states:MEX", -99.66, 19.29),
        ("kr-provinces:43", 127.49, 36.64),
        ("tr-provinces:71", 33.51, 39.85),
        ("pl-voivodeships:06", 22.57, 51.25),
    ],
)
def test_regions_hold_their_cities(code, lon, lat):
    feature = next(each for each in shape_file(region(code).geography)["features"] if each["id"] == code)
    assert shapely.geometry.shape(feature["geometry"]).contains(shapely.Point(lon, lat))


def test_the_cities_keys_are_made_by_todays_rule():
    sample = cities().take(np.arange(0, len(cities()), 25)).to_pylist()
    assert all(city["keys"][0] == place_key(city["name"]) for city in sample)


def test_the_uk_regions_and_the_70_chinese_cities_are_all_drawn(shared):
    uk = shapes_of(with_regions(bd.read_panel(shared / "world/hopi_2023Q4_nuts1.csv")))
    blank = [
        each["properties"]["name"] for each in uk.geojson["features"] if not each["properties"]["series"]
    ]
    assert blank == ["Scotland", "Northern Ireland"]

    panel = with_regions(bd.read_panel(shared / "world/nbs70_mom.csv", value="new · home_price_index"))
    china = shapes_of(panel)
    assert len(china.dots) == 70
    assert china.dots["Fuzhou"] == pytest.approx((119.3, 26.06), abs=0.1)
    figure = maps.category_map(panel.regions, {}, {"Hot": "#ff0000"})
    assert len(figure.data[2].lat) == 70
    assert json.loads(figure.to_json())["data"][3]["geojson"] == "/assets/geo/cn-provinces.json"


@pytest.mark.parametrize(
    "total", ["00 Sweden", "All Sweden", "Sweden, total", "The whole country", "Hela riket"]
)
def test_a_countrys_total_is_not_counted_as_a_region(total):
    names = [total, "01 Stockholm county", "12 Skåne county", "Rest of Sweden"]
    unmatched = match_regions(Panel(pd.DataFrame(1.0, range(3), names))).unmatched
    assert {name: why.aggregate for name, why in unmatched.items()} == {total: True, "Rest of Sweden": False}


def test_a_city_is_not_taken_for_the_province_after_it():
    names = ["Ottawa-Gatineau, Ontario part, Ontario/Quebec", "Québec, Quebec", "Toronto, Ontario"]
    codes = match_regions(Panel(pd.DataFrame(1.0, range(3), names))).codes
    assert [region(code).name for code in codes.values()] == ["Ottawa", "Québec", "Toronto"]
