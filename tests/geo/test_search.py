import pytest

from bubbledash.geo.search import search_words


@pytest.mark.parametrize(
    ("typed", "name", "code"),
    [
        ("Austin, TX", "Austin-Round Rock-San Marcos, TX", "metro:12420"),
        ("Saint Louis", "St. Louis, MO-IL", "metro:41180"),
        ("Ft. Collins Colorado", "Fort Collins, CO", "metro:22660"),
        ("United Kingdom", "UK", "country:GBR"),
        ("South Korea", "S. Korea", "country:KOR"),
        ("Sudkorea", "S. Korea", "country:KOR"),
        ("FL", "Florida", "state:FL"),
        ("Old Town", "Old Town", None),
    ],
)
def test_each_word_typed_is_among_a_places_words(typed, name, code):
    assert set(typed.casefold().split()) <= set(search_words(name, code).casefold().split())
