import io
import zipfile

import pandas as pd
import pytest

from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers.fundamentals import bea
from bubbledash.readers.publishers.catalogue import SOURCES
from bubbledash.services.inputs.resolver import Resolver
from bubbledash.services.library.datasets import Dataset
from bubbledash.services.library.library import Library
from tests.geo import lookalikes
from tests.readers.samples import text


@pytest.fixture(scope="module")
def files(shared):
    return [("CAINC1.zip", (shared / "fundamentals/bea/CAINC1.zip").read_bytes())]


@pytest.fixture(scope="module")
def published(files):
    """BEA's own figures for 2023, by line and FIPS code."""
    data = zipfile.ZipFile(io.BytesIO(files[0][1])).read("CAINC1__ALL_AREAS_1969_2023.csv")
    table = pd.read_csv(io.BytesIO(data), encoding="latin-1", dtype=str, skipinitialspace=True)
    return pd.to_numeric(table.set_index(["LineCode", "GeoFIPS"])["2023"], errors="coerce")


def test_counties_and_divisions_add_up_to_the_nation(files, published):
    people = bea.read_county_population(files).frame.loc["2023"]
    regions = people.index.str.contains("Planning Region")
    assert people[~regions].sum() == pytest.approx(published["2", "00000"])
    assert people[regions].sum() == pytest.approx(published["2", "09000"])
    assert people["Cook County, IL"] == published["2", "17031"]
    # The 2020 census counted 46,553.
    assert people["Charlottesville city, VA"] == pytest.approx(46_553, rel=0.04)
    assert bea.read_division_population(files).frame.loc["2023"].sum() == published["2", "00000"]


def test_a_countys_income_is_its_own_or_that_of_the_area_that_holds_it(files, published):
    income = bea.read_county_income(files).frame.loc["2023"]
    for name, fips in {
        "Cook County, IL": "17031",
        "Fairfield County, CT": "09001",
        "Capitol Planning Region, CT": "09000",
        "Fairfax County, VA": "51919",
        "Falls Church city, VA": "51919",
        "Maui County, HI": "15901",
    }.items():
        assert income[name] == pytest.approx(published["3", fips], abs=1)


def test_either_set_of_connecticut_is_carried_by_the_state():
    rows = [
        ["GeoFIPS", "GeoName", "LineCode", "2023", "2024"],
        ["09000", "Connecticut", 1, 100, 110],
        ["09000", "Connecticut", 2, 1000, 1000],
        ["09001", "Fairfield, CT", 1, 40, "(NA)"],
        ["09001", "Fairfield, CT", 2, 200, "(NA)"],
        ["09110", "Capitol, CT", 1, "(NA)", 22],
        ["09110", "Capitol, CT", 2, "(NA)", 250],
    ]
    income = bea.read_county_income([("CAINC1__ALL_AREAS_1969_2024.csv", text(rows))]).frame
    assert income["Fairfield County, CT"].tolist() == pytest.approx([200, 220])
    assert income["Capitol Planning Region, CT"].tolist() == pytest.approx([80, 88])


def test_a_dataset_of_counties_gets_their_incomes_and_weights(files, published, tmp_path):
    library = Library(tmp_path)
    for source in (each for each in SOURCES if each.key.startswith("bea-county")):
        record = Dataset(source.key, source.name, None, shared=True, kind="other", publisher_key=source.key)
        library.put(record, files, source.read(files))
    prices = library.add([("counties.csv", b"as read below")], panel=lookalikes.zillow_counties())
    resolver = Resolver(library)
    weights = resolver.weights(prices.id).value
    assert (weights.kind, weights.values.shape[1]) == ("people", len(lookalikes.COUNTIES))
    assert weights.values.loc["2023", "Fairfield County"] == published["2", "09001"]
    income = resolver.fundamentals(prices.id, Recipe()).value.frames["income"]
    assert income.loc["2023", "Washington County (OR)"] == pytest.approx(published["3", "41067"], abs=1)
