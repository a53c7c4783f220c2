from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bubbledash as bd
from bubbledash.analytics.core import runtime
from bubbledash.analytics.monitor import STAGES, monitor
from bubbledash.analytics.monitor.explosive import ExplosiveTest
from bubbledash.errors import CancelledError
from bubbledash.services.jobs import codec
from tests.analytics.monitor import naive
from tests.analytics.monitor.cycles import cycles


def frames(result):
    found = {field.name: getattr(result, field.name) for field in fields(result)}
    return {name: frame for name, frame in found.items() if isinstance(frame, pd.DataFrame)}


def kinds(result):
    return [note.kind for note in result.notes if not note.kind.startswith("risk")]


def real(frame, **traits):
    return bd.Panel(frame, traits={"prices": "real", **traits})


@pytest.mark.parametrize(("per_year", "years", "replications"), [(4, 10, 19), (2, 12, 59), (1, 22, 99)])
def test_explosive_dates_match_one_regression_a_window(per_year, years, replications):
    y = cycles(years, per_year, seed=3).iloc[:, 0].to_numpy()
    found = ExplosiveTest.of(len(y), per_year, 0.95, replications, 5).flags([y])[0]
    assert found.any()
    assert found.tolist() == [naive.explosive(y[: t + 1], per_year, replications, 5) for t in range(len(y))]


@pytest.mark.parametrize("per_year", [1, 2, 4, 12])
@pytest.mark.parametrize("margin", [0, 0.01])
def test_stages_match_a_state_machine(per_year, margin):
    data, first = cycles(40, per_year, 6), 7 * per_year - 1
    result = monitor(data, replications=39, margin=margin)
    assert result.stage.iloc[:first].isna().all(axis=None)
    assert len(set(result.stage.iloc[first:].to_numpy().ravel()) & set(STAGES)) >= 5
    for name, column in data.items():
        y = column.to_numpy()
        explosive = ExplosiveTest.of(len(y), per_year, 0.95, 39, 0).flags([y])[0]
        expected = naive.stages(y, explosive, per_year, margin)
        assert result.stage[name].tolist()[first:] == expected[first:]
        changes = [t for t in range(first, len(y)) if t == first or expected[t] != expected[t - 1]]
        assert sorted(set(result.since[name].dropna())) == changes
    known = result.codes.notna()
    pd.testing.assert_frame_equal(result.rise, (data / data.rolling(7 * per_year).min() - 1)[known])
    pd.testing.assert_frame_equal(result.from_high, (data / data.rolling(5 * per_year).max() - 1)[known])
    pd.testing.assert_frame_equal(result.growth, data.pct_change(per_year)[known])


@given(st.sampled_from([1, 2, 4, 12]), st.integers(0, 99), st.floats(0.1, 1), st.data())
def test_later_data_and_other_series_change_nothing(per_year, seed, share, draw):
    data = cycles(24, per_year, 3, seed)
    for _ in range(draw.draw(st.integers(0, 3))):
        start, length = draw.draw(st.integers(0, len(data))), draw.draw(st.integers(1, 5))
        data.iloc[start : start + length, 1] = draw.draw(st.sampled_from([np.nan, np.nan, -1.0]))
    cut = int(share * len(data))
    whole = frames(monitor(data, replications=19).only(data.columns != "S0"))
    for name, frame in frames(monitor(data.iloc[:cut, 1:], replications=19)).items():
        pd.testing.assert_frame_equal(frame, whole[name].iloc[:cut], check_exact=True)


def test_blank_rows_before_a_series_and_its_units_change_nothing():
    data = cycles(30, n_series=2)
    data.iloc[:9] = np.nan
    pd.testing.assert_frame_equal(monitor(data).stage.iloc[9:], monitor(data.iloc[9:] * 1e9).stage)


def test_months_are_tested_as_their_quarters_are():
    monthly = cycles(25, 12, 3)
    quarterly = monitor(bd.transforms.to_frequency(monthly, "quarterly")).explosive.to_numpy()[27:]
    at_quarter_ends = monitor(monthly).explosive.to_numpy()[2::3][27:]
    assert quarterly.sum() > 20
    assert (quarterly == at_quarter_ends).mean() > 0.98


def test_bubble_free_prices_are_seldom_explosive():
    walks = 200 + bd.simulate.random_walk(100, ar=0.6, n_series=150, seed=1)
    assert 0.01 < np.nanmean(monitor(walks, replications=99).explosive) < 0.06


@pytest.mark.parametrize("prices", [np.full(60, 5.0), 100 + np.arange(60.0), 1.002 ** np.arange(60)])
def test_prices_without_noise_are_not_explosive(prices):
    assert (monitor(prices).explosive.iloc[27:] == 0).all(axis=None)


def test_a_short_gap_costs_only_its_own_dates_and_a_long_one_seven_years():
    data = cycles(30, n_series=2)
    data.iloc[50:52, 0] = data.iloc[50:53, 1] = np.nan
    blank = monitor(data).stage.iloc[27:].isna()
    assert blank.sum().tolist() == [2, 3 + 27]


def test_series_without_a_stage_have_their_reason():
    data = cycles(12, n_series=4)
    data.iloc[:21, 0], data.iloc[3, 1], data.iloc[40, 2] = np.nan, 0.0, -1.0
    result = monitor(real(data.assign(text="a")))
    assert list(result.skipped) == ["text", "S0", "S1"]
    assert "too short" in result.skipped["S0"]
    assert "not positive in 1980Q4" in result.skipped["S1"]
    assert result.stage.notna().sum().tolist() == [0, 0, 13, 21]
    assert kinds(result) == ["left-out"] * 3


@pytest.mark.parametrize("kind", ["ratio", "other"])
def test_what_is_not_a_price_has_no_stage(kind):
    result = monitor(real(cycles(12), prices=kind))
    assert not result.has_stages
    assert "price" in result.skipped["S0"]
    assert result.tables()["latest"].empty
    assert "none has a stage" in repr(result)


def test_inflation_and_hindsight_are_noted():
    data = cycles(12)
    assert [note.kind for note in monitor(data).notes if note.gravity == "grave"] == ["inflation"]
    assert kinds(monitor(bd.prepare(data))).count("inflation") == 1
    assert kinds(monitor(real(data))) == []
    data.iloc[5], data.iloc[10:15] = np.nan, np.nan
    assert kinds(monitor(bd.prepare(real(data), seasonal=True))).count("look-ahead") == 3


def test_logs_are_undone():
    data = real(cycles(25))
    pd.testing.assert_frame_equal(monitor(bd.transforms.log(data)).stage, monitor(data).stage)


@pytest.mark.parametrize("per_year", [2, 4])
def test_a_result_can_be_stored(per_year):
    result = monitor(cycles(20, per_year, 2))
    stored = codec.decode(codec.encode(result))
    pd.testing.assert_frame_equal(stored.tables()["history"], result.tables()["history"])
    latest = stored.tables()["latest"]
    assert latest["stage"].tolist() == result.stage.iloc[-1].tolist()
    assert latest["since"].tolist() == result.data.index[result.since.iloc[-1].astype(int)].tolist()


def test_signals_follow_the_stages():
    result = monitor(cycles(30, n_series=6))
    words = dict(zip(STAGES, ["no signal"] * 2 + ["watch", "confirmed", "cooling", "falling"], strict=True))
    pd.testing.assert_frame_equal(result.signals, result.stage.replace(words).astype("str"))


def test_it_can_be_cancelled():
    def stop(share):
        raise CancelledError

    with runtime.using(runtime.Runtime(report=stop)), pytest.raises(CancelledError):
        monitor(cycles(20))


def test_the_states_that_crashed_stand_out_in_2007(shared):
    stage = monitor(bd.prepare(bd.read_panel(shared / "prices/fhfa/hpi_po_state.xlsx"))).stage.loc["2007Q1"]
    danger = stage.isin(["boom", "stalled", "falling"])
    assert danger[["NV", "AZ", "FL", "CA"]].all()
    assert not danger[["OK", "ND", "SD", "WV", "LA"]].any()
