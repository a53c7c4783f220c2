import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.cli import main
from tests.analytics.fundamentals.test_fundamentals import economy


@pytest.fixture
def files(tmp_path):
    for name, data in economy().items():
        data.to_csv(tmp_path / f"{name}.csv", index_label="date")
    return {name: str(tmp_path / f"{name}.csv") for name in economy()}


def test_psy_ivx_gives_the_numbers_that_python_gives(files, tmp_path):
    flags = [
        "--rent",
        files["rent"],
        "--rate",
        files["rate"],
        "--training-end",
        "2009",
        "--replications",
        "19",
    ]
    assert main(["psy-ivx", files["price"], *flags, "--out", str(tmp_path)]) == 0
    data = economy()
    expected = bd.psy_ivx(data["price"], data["rent"], data["rate"], "2009", replications=19)
    saved = pd.read_csv(tmp_path / "sequences.csv")
    pd.testing.assert_series_equal(saved["residual"], expected.tables()["sequences"]["residual"])


def test_a_lacking_input_is_named(files, capsys):
    assert main(["booms", files["price"]]) == 2
    assert "One file is needed: incomes or rents" in capsys.readouterr().err


def test_floridas_gap_follows_from_the_publishers_files(shared, tmp_path):
    prices, incomes = (
        shared / "prices/fhfa/hpi_po_state.xlsx",
        shared / "fundamentals/bea/CAINC4_US_1969_2023.csv",
    )
    flags = ["--income", str(incomes), "--average-to", "annual", "--end", "2006", "--out", str(tmp_path)]
    assert main(["valuation", str(prices), *flags]) == 0
    table = pd.read_csv(incomes, encoding="latin-1")
    income = table[(table["GeoName"] == "Florida") & (table["LineCode"] == 30)].loc[:, "1991":"2006"]
    ratio = bd.read_panel(prices).frame["FL"][:"2006"].to_numpy().reshape(-1, 4).mean(axis=1) / income.astype(
        float
    )
    gap = pd.read_csv(tmp_path / "summary.csv").set_index("series").at["FL", "gap"]
    assert gap == pytest.approx(ratio.iat[0, -1] / ratio.mean(axis=None) - 1, abs=1e-4)
