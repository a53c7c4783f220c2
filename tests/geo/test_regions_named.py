import pytest

from bubbledash.geo.regions import region, region_name, regions_named


@pytest.mark.parametrize(
    "text, geography, expected",
    [
        ("california", "states", {"state:CA"}),
        ("36", "states", {"state:NY"}),
        ("DEU", "countries", {"country:DEU"}),
        ("Boston, MA", "metros", {"metro:14460", "metro:14454"}),
        ("Georgia", "de-states", set()),
        ("", None, set()),
        ("no such place", None, set()),
    ],
)
def test_a_name_or_code_gives_its_regions(text, geography, expected):
    assert regions_named(text, geography) == expected


def test_every_geography_is_searched_unless_one_is_named():
    assert {"state:GA", "country:GEO"} <= regions_named("Georgia")
    assert regions_named("Bayern", "de-states") == regions_named("Bavaria", "de-states") != set()
    assert regions_named("Bayern", "de-states") <= regions_named("Bayern")
    assert "Munich" in {region_name(code) for code in regions_named("München")}
    assert {region(code).geography for code in regions_named("Hefei")} == {"cities", "cities-CHN"}
