import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.errors import InputError
from bubbledash.readers.scenario_paths import read_path
from bubbledash.reports.exports.formats import record
from bubbledash.services.disk import pack_panel

QUARTERS = pd.period_range("2000Q1", periods=60, freq="Q")
RISES = {"High": 0.02, "Middling": 0.01, "Flat": 0.0}
PRICES = pd.DataFrame({name: 100 * np.exp(rise * np.arange(60)) for name, rise in RISES.items()}, QUARTERS)


@pytest.mark.parametrize(
    "index",
    [
        QUARTERS,
        pd.period_range("2000-01", periods=60, freq="M"),
        pd.period_range("1960", periods=60, freq="Y"),
        pd.date_range("2000-03-31", periods=60, freq="QE"),
        pd.date_range("2000-01-01", periods=60, freq="MS"),
        pd.Index([f"{1990 + at // 2}H{1 + at % 2}" for at in range(60)]),
        pd.RangeIndex(60),
    ],
)
def test_prices_go_on_at_the_rates_in_the_datas_own_periods(index):
    data = PRICES.iloc[:48].set_axis(index[:48])
    per_year = bd.monitor(data, 19).per_year
    frame = bd.scenario(data, [-0.1]).frame
    assert frame.index.equals(index[: 48 + per_year]) and frame.iloc[:48].equals(data)
    assert np.allclose(frame.iloc[-1], 0.9 * data.iloc[-1])


def test_each_year_has_its_rate_in_logs_too_and_an_ended_series_stays_ended():
    data = PRICES.assign(Flat=PRICES["Flat"][:"2010"])
    frame = bd.scenario(data, [-0.1, 0.05]).frame
    assert (frame["High"] / frame["High"].shift(4))[["2015Q4", "2016Q4"]].tolist() == pytest.approx(
        [0.9, 1.05]
    )
    assert frame["Flat"]["2011":].isna().all()
    assert np.allclose(
        np.exp(bd.scenario(bd.transforms.log(PRICES), [-0.1, 0.05]).frame["High"]), frame["High"]
    )


def test_a_national_fall_is_shared_by_the_gaps_and_keeps_its_mean():
    changes = np.log(bd.scenario(PRICES, scenario="fall", scenario_fall=0.3).frame).diff(12).iloc[-1]
    gaps = np.log(PRICES).iloc[-1] - np.log(PRICES).iloc[-40:].mean()
    assert np.allclose(changes, np.log(0.7) * (0.5 + 0.5 * gaps / gaps.mean()))
    level = bd.scenario(PRICES**0.05, scenario="fall").frame
    assert np.allclose(level.iloc[-1] / level.iloc[59], 0.8)


def test_the_worst_bust_is_repeated():
    prices = pd.Series(np.interp(np.arange(60), [0, 20, 30, 59], [100, 200, 120, 180]), QUARTERS)
    supposed = bd.scenario(prices, scenario="worst")
    assert np.allclose(supposed.frame.iloc[60:, 0] / 180, prices.iloc[21:31] / 200)
    with pytest.raises(InputError, match="no bust to repeat"):
        bd.scenario(PRICES, scenario="worst")


def test_a_scenario_is_marked_changes_no_past_stage_and_cannot_be_stored():
    supposed = bd.scenario(PRICES, [-0.2])
    result = bd.monitor(supposed, 19)
    assert result.stage.iloc[:60].equals(bd.monitor(PRICES, 19).stage)
    assert set(result.stage.iloc[-1]) == {"falling"}
    assert "[scenario]" in repr(result) and record(result).iloc[0].tolist()[1].startswith("SCENARIO")
    assert "SCENARIO" in [each.text for each in result.plot("High").layout.annotations]
    with pytest.raises(InputError, match="cannot be saved as data"):
        pack_panel(supposed)


@pytest.mark.parametrize("growth", [[], [-1], [np.nan], "steep", [[0.1]], None, [0] * 31])
def test_impossible_rates_are_refused(growth):
    with pytest.raises(bd.SettingsError):
        bd.scenario(PRICES, growth)


def test_a_plain_file_starts_from_its_first_row_and_loses_its_inflation():
    real = read_path([("path.csv", b"year,House price index\n2025,100\n2026,90\n2027,81\n2028,81\n")])
    assert (real.changes, real.steps_a_year) == ([-0.1, -0.1, 0], 1) and "as real prices" in real.account
    nominal = read_path(
        [("path.csv", b"year,House price index,Inflation\n2025,100,1\n2026,99,10\n2027,99,0\n")]
    )
    assert nominal.changes == [-0.1, 0]


def test_the_federal_reserves_table_needs_its_base_and_is_made_real(shared):
    history, severe = (
        (path.name, path.read_bytes()) for path in sorted(shared.glob("credit/2025-Table_*.csv"))
    )
    with pytest.raises(InputError, match="first row is no base"):
        read_path([severe])
    path = read_path([severe, history])
    assert path == read_path([severe], 322.1)
    table = pd.read_csv(shared / "credit" / severe[0])
    real = table["House Price Index (Level)"] / (1 + table["CPI inflation rate"] / 100).cumprod() ** 0.25
    assert np.allclose(np.cumprod(np.add(path.changes, 1)), real / 322.1, atol=1e-4)
