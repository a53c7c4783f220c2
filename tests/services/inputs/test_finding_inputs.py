import io
import zipfile

import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.methods import Request, all_layers, all_methods
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.services.config import load_config
from bubbledash.services.inputs.missing import MissingInputError
from bubbledash.services.workspace import Services, Workspace

YEARS = pd.period_range("1991", "2020", freq="Y")


def csv(name, **columns):
    return [(f"{name}.csv", pd.DataFrame(columns, YEARS).to_csv(index_label="year").encode())]


@pytest.fixture
def services():
    opened = Services(load_config())
    yield opened
    opened.close()


@pytest.fixture
def prices(services):
    rising = pd.Series(range(100, 130), YEARS)
    return Workspace(services).uploads.add(csv("prices", Ohio=rising, Utah=2 * rising, Iowa=3 * rising)).id


def request(services, dataset, series=None):
    workspace = Workspace(services)

    def compute(function, *arguments):
        return function(*arguments)

    return Request(workspace, compute, workspace.panel(dataset, Recipe()), Recipe(), series, dataset=dataset)


def test_the_one_missing_file_is_named(services, prices):
    with pytest.raises(MissingInputError, match=r"CAINC1\.zip") as refusal:
        Workspace(services).inputs.fundamentals(prices, Recipe())
    assert refusal.value.download == "incomes"


def test_beas_table_works_when_it_is_uploaded(services, prices, shared):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as small:
        table = zipfile.ZipFile(shared / "fundamentals/bea/CAINC1.zip").read("CAINC1_OH_1969_2023.csv")
        small.writestr("CAINC1__ALL_AREAS_1969_2023.csv", table)
    Workspace(services).uploads.add([("CAINC1.zip", packed.getvalue())])
    incomes = Workspace(services).inputs.fundamentals(prices, Recipe()).frames["income"]
    rows = pd.read_csv(shared / "fundamentals/bea/CAINC4_US_1969_2023.csv", encoding="latin-1")
    printed = rows[(rows["GeoName"] == "Ohio") & (rows["LineCode"] == 30)]["2005"].iloc[0]
    assert incomes.loc["2005", "Ohio"] == pytest.approx(float(printed), abs=0.5)


def test_uploaded_incomes_meet_the_prices_before_inflation_is_taken_out(services, prices):
    incomes = Workspace(services).uploads.add(
        csv("incomes", OH=pd.Series(range(200, 260, 2), YEARS), UT=range(50, 80))
    )
    method, layer = all_layers()["valuation"]
    asked = request(services, prices, "Ohio")
    assert method.finding(method.result(asked), "Ohio", "Ohio") == (
        "Prices are at their average since 1991 against incomes"
    )
    # The second request finds the inputs remembered, and must still credit their file.
    whole = request(services, prices)
    assert layer.frames(method.result(whole), whole.panel).labels(-1) == {
        "Ohio": "Within 5%",
        "Utah": "5–15% below",
    }
    assert incomes.pinned in whole.workspace.used

    with pytest.raises(bd.InputError, match="no incomes or rents for this region"):
        method.result(request(services, prices, "Iowa"))
    with pytest.raises(bd.InputError, match="One file is needed: rents"):
        all_methods()["psy-ivx"].result(asked)
    with pytest.raises(bd.InputError, match="does not hold house prices"):
        method.result(request(services, incomes.id))
