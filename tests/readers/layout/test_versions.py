"""Real and nominal versions of the same series, told apart by their numbers."""

import numpy as np
import pandas as pd
import pytest

from bubbledash import prepare
from bubbledash.readers import ReadOptions, read_files
from tests.readers.samples import read, text, workbook

QUARTERS = pd.period_range("2005Q1", periods=48, freq="Q")
CITIES = ["Bremen", "Leipzig", "Stuttgart"]


def walks(seed, drift=0.01, noise=0.012, n=3):
    return 100 * np.exp(np.random.default_rng(seed).normal(drift, noise, (len(QUARTERS), n)).cumsum(axis=0))


NOMINAL = walks(1).round(1)
CPI = walks(2, 0.005, 0.003, 1) / 100
REAL = (NOMINAL / CPI).round(1)
REBASED = (REAL * CPI[-1]).round(1)


def long(heading, versions, cities=CITIES):
    rows = [["Date", "City", heading, "Index"]]
    for t, quarter in enumerate(QUARTERS):
        for n, city in enumerate(cities):
            rows += [[quarter, city, label, values[t, n]] for label, values in versions.items()]
    return text(rows)


@pytest.mark.parametrize("real_first", [True, False])
@pytest.mark.parametrize("cities", [CITIES, CITIES[:1]])
@pytest.mark.parametrize(
    ("heading", "nominal", "real"),
    [
        ("Inflation", "0", "1"),
        ("Inflation", "1", "0"),
        ("Inflation_adjusted", "False", "True"),
        ("bereinigt", "nein", "ja"),
        ("IPC", "non", "oui"),
        ("defl", "N", "Y"),
    ],
)
def test_a_flag_marks_the_real_version_whichever_way_it_points(heading, nominal, real, cities, real_first):
    versions = {real: REAL, nominal: NOMINAL} if real_first else {nominal: NOMINAL, real: REAL}
    data = long(heading, versions, cities)
    for options, values, kind in (({}, NOMINAL, "nominal"), ({"value": real}, REAL, "real")):
        reading = read_files([("prices.csv", data)], ReadOptions(**options))
        np.testing.assert_array_equal(reading.panel.frame, values[:, : len(cities)])
        assert reading.panel.traits["prices"] == kind
        assert not reading.close_calls


def test_real_prices_are_not_deflated_again():
    panel = read(long("Inflation", {"1": REAL, "0": NOMINAL}), value="Inflation = 1")
    np.testing.assert_array_equal(prepare(panel, country="USA").frame, REAL)


def test_three_versions_under_labels_that_say_nothing():
    data = long("Variant", {"K1": REBASED, "K2": NOMINAL, "K3": REAL})
    np.testing.assert_array_equal(read(data).frame, NOMINAL)
    assert [read(data, value=name).traits["prices"] for name in ("K1", "K2", "K3")] == [
        "real",
        "nominal",
        "real",
    ]


def test_versions_in_columns():
    rows = [["Date", "City", "Index A", "Index B"]]
    rows += [
        [q, city, REAL[t, n], NOMINAL[t, n]] for t, q in enumerate(QUARTERS) for n, city in enumerate(CITIES)
    ]
    np.testing.assert_array_equal(read(text(rows)).frame, NOMINAL)
    assert read(text(rows), value="Index A").traits["prices"] == "real"


def test_versions_side_by_side_for_each_place():
    rows = [["Date", *(f"{city}_{version}" for city in CITIES for version in ("adj", "nom"))]]
    rows += [[q, *np.column_stack([REAL[t], NOMINAL[t]]).ravel()] for t, q in enumerate(QUARTERS)]
    np.testing.assert_array_equal(read(text(rows)).frame[CITIES], NOMINAL)
    assert read(text(rows), value="adj").traits["prices"] == "real"


def test_a_flag_can_be_asked_for_among_other_words():
    assert read(long("Inflation", {"1": REAL, "0": NOMINAL}), value="index 1").traits["prices"] == "real"


def test_a_flag_among_many_measures():
    kinds = [f"K{n}" for n in range(40)]
    rows = [["Date", "City", "Inflation", *kinds]]
    for flag, values in ((1, REAL), (0, NOMINAL)):
        rows += [
            [q, city, flag, *[values[t, n]] * 40]
            for t, q in enumerate(QUARTERS)
            for n, city in enumerate(CITIES)
        ]
    assert read(text(rows), value="Inflation = 1 · K39").traits["prices"] == "real"


def test_versions_of_one_series():
    rows = [["Date", "Index korr.", "Index"], *zip(QUARTERS, REAL[:, 0], NOMINAL[:, 0], strict=True)]
    np.testing.assert_array_equal(read(text(rows)).frame, NOMINAL[:, :1])
    assert read(text(rows), value="Index korr.").traits["prices"] == "real"


def test_versions_on_sheets():
    def sheet(values):
        return [["Date", *CITIES], *([str(q), *values[t]] for t, q in enumerate(QUARTERS))]

    data = workbook({"Tab 1": sheet(REAL), "Tab 2": sheet(NOMINAL)})
    np.testing.assert_array_equal(read(data).frame, NOMINAL)
    assert read(data, sheet="Tab 1").traits["prices"] == "real"


def test_a_heading_marks_real_prices_that_have_no_other_version():
    assert read(long("Inflation adjusted", {"yes": REAL})).traits["prices"] == "real"


def test_a_label_outranks_the_numbers_where_consumer_prices_fell():
    data = long("Preise", {"inflationsbereinigt": NOMINAL, "nominal": REAL})
    assert read(data, value="inflationsbereinigt").traits["prices"] == "real"
    assert read(data, value="nominal").traits.get("prices") != "real"


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("heading", "labels"), [("Type", ("K1", "K2")), ("Garden", ("yes", "no"))])
def test_another_market_that_grows_more_slowly_is_no_version(seed, heading, labels):
    slower = (NOMINAL * walks(seed + 10, -0.004, 0.008) / 100).round(1)
    data = long(heading, dict(zip(labels, (NOMINAL, slower), strict=True)))
    assert [read(data, value=label).traits.get("prices") for label in labels] == [None, None]
