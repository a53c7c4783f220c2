import pytest

from bubbledash.wording import in_words


@pytest.mark.parametrize(
    ("items", "options", "expected"),
    [
        ([], {}, ""),
        (["A"], {}, "A"),
        ("ABC", {"most": 2}, "A, B and C"),
        (range(1003), {"most": 2}, "0, 1 and 1,001 more"),
        (["Austin, TX", "Boise, ID", "Ohio"], {}, "Austin, TX; Boise, ID and Ohio"),
        (["a, b", "c", "d"], {"last": "or", "quote": True}, "'a, b', 'c' or 'd'"),
    ],
)
def test_a_list_in_words(items, options, expected):
    assert in_words(items, **options) == expected
