import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import bubbledash as bd
from bubbledash.analytics.core import runtime
from bubbledash.analytics.memory import MemorySettings
from bubbledash.analytics.memory.result import with_crash_signals
from bubbledash.analytics.memory.rolling import find_episodes, whole_runs
from bubbledash.errors import CancelledError
from bubbledash.services.jobs import codec
from tests.analytics.memory import naive
from validation import memory as validation
from validation.frame import Study

QUICK = {"breaks": 0, "replications": 99}


def years(values, name="A"):
    return pd.Series(values, pd.period_range("1900", periods=len(values), freq="Y"), name=name)


@pytest.fixture(scope="module")
def broken():
    y = naive.arfima(150, 0.5, seed=2)[:, 0] + naive.design(150, (50, 100)) @ [100, 0.1, 9, 0.5, -9, -1.0]
    return y, bd.long_memory(years(y), ar=0, quantiles="normal")


def test_planted_breaks_are_recovered(broken):
    _, result = broken
    assert list(map(str, result.breaks["date"])) == ["1950", "2000"]
    straight, with_breaks = result.fits.itertuples()
    assert with_breaks.lower < 0.5 < with_breaks.upper < straight.lower
    assert result.break_criteria.loc["A"].idxmin() == "bic_2"


def test_table_four_equals_the_formula(broken):
    y, result = broken
    curve = result.curve("A")
    assert curve.at[("straight", 0.81), "statistic"] == pytest.approx(naive.robinson(y, 0.81))
    assert curve.at[("broken", 0.5), "statistic"] == pytest.approx(naive.robinson(y, 0.5, breaks=(50, 100)))
    kept = curve.loc["broken"].query("not rejected").index
    fit = result.summary.loc["A"]
    assert kept.min() - 0.01 < fit["lower"] <= kept.min() <= kept.max() <= fit["upper"] < kept.max() + 0.01


def test_table_three_and_the_trend_equal_statsmodels(broken):
    y, result = broken
    z, matrix = naive.design(150, (50, 100)), naive.filter_matrix(result.summary.at["A", "d"], 150)
    expected, ours = sm.OLS(matrix @ y, matrix @ z).fit(), result.coefficients.query("trend == 'broken'")
    assert ours["estimate"].to_numpy() == pytest.approx(expected.params)
    assert ours["standard_error"].to_numpy() == pytest.approx(expected.bse)
    assert result.trend["A"].to_numpy() == pytest.approx(sm.OLS(y, z).fit().fittedvalues)


def test_bic_finds_the_order_and_whittle_the_coefficients():
    y = naive.arfima(1000, 1.0, 0.5, 0.4, seed=4)[:, 0]
    result = bd.long_memory(y, window=1000, **QUICK)
    assert result.fits[["ar", "ma"]].iloc[0].tolist() == [1, 1]
    changes = naive.residuals(y, result.summary["d"].iloc[0])
    expected = sm.tsa.ARIMA(changes, order=(1, 0, 1)).fit(cov_type="approx")
    ours = result.coefficients.set_index("term").query("trend == 'straight'").loc[["AR(1)", "MA(1)"]]
    assert ours["estimate"].to_numpy() == pytest.approx(expected.params[1:3], abs=0.01)
    assert ours["standard_error"].to_numpy() == pytest.approx(expected.bse[1:3], rel=0.05)


def test_rolling_band_is_the_test_run_window_by_window():
    y = naive.arfima(60, 1.5, seed=5)[:, 0]
    result = bd.long_memory(years(y), preset="paper", breaks=0)
    lower, upper = result.lower["A"].to_numpy(), result.upper["A"].to_numpy()
    windows = [y[end - 14 : end + 1] for end in range(14, 60)]
    assert np.isnan(lower[:14]).all()
    assert (lower[14:] > 1).tolist() == [naive.robinson(w, 1) > 1.6449 for w in windows]
    assert 0 < (lower > 1).sum() < 46
    for bounds, quantile in ((lower, 1.645), (upper, -1.645)):
        inside = [(w, d) for w, d in zip(windows, bounds[14:], strict=True) if 0 < d < 2.5]
        assert [naive.robinson(w, d) for w, d in inside] == pytest.approx([quantile] * len(inside), abs=0.01)


def test_simulated_quantiles_are_those_of_the_statistic():
    draws = [naive.robinson(y, 1) for y in naive.arfima(20, 1.0, seed=6, count=1000).T]
    result = bd.long_memory(naive.arfima(20, 1.0, seed=7), ar=0, breaks=0, replications=9999)
    ours = result.curve(0).loc[("straight", 1.0), ["critical_low", "critical_high"]].astype(float)
    assert ours.to_numpy() == pytest.approx(np.quantile(draws, [0.05, 0.95]), abs=0.15)


def test_a_run_through_boom_and_bust_is_cut_at_the_peak():
    y = np.r_[np.arange(30.0), 28 - np.arange(20.0)]
    lower = np.where((np.arange(50) >= 20) | (np.arange(50) == 16), 1.2, 0.8)
    for episodes in (whole_runs(y, lower, 16, 2), find_episodes(y, lower, 16, 2, 4)):
        found = [(e.start, e.end, e.direction, e.ongoing) for e in episodes]
        assert found == [(20, 29, "rising", False), (30, 49, "falling", True)]


def test_the_first_years_after_a_bust_are_not_growth():
    y = np.r_[np.arange(30.0), 28 - np.arange(20.0), 9 + 0.2 * np.arange(1, 9)]
    lower = np.where(np.arange(58) >= 40, 1.2, 0.8)
    assert [(e.start, e.end, e.direction) for e in find_episodes(y, lower, 40, 4, 4)] == [(40, 49, "falling")]
    assert [e.direction for e in whole_runs(y, lower, 40, 4)] == ["falling", "rising"]


def test_no_spell_holds_a_year_in_which_prices_went_the_other_way():
    checked = 0
    for y in naive.arfima(120, 1.0, 0.7, seed=3, count=30).T:
        for episode in find_episodes(y, np.where(np.arange(120) >= 14, 1.2, np.nan), 15, 3, 1):
            assert ((np.diff(y[episode.start - 1 : episode.end + 1]) > 0) == episode.rising).all()
            checked += 1
    assert checked > 100


def test_an_estimate_that_momentum_could_mimic_is_not_identified():
    result = bd.long_memory(naive.arfima(120, 1.0, 0.85, seed=1, count=4), ar=1, **QUICK)
    assert (result.estimate.diff().abs() > 0.5).any(axis=None)
    assert not (result.estimate.where(result.identified).diff().abs() > 0.5).any(axis=None)
    assert any("jumps" in note for note in result.notes)
    rejected = result.statistic_at_1 > result.summary["window_critical_value"]
    assert rejected.equals(result.lower > 1)
    long = bd.long_memory(
        naive.arfima(1000, 1.0, -0.3, seed=1), ar=1, window=1000, d_min=0.5, d_max=1.5, **QUICK
    )
    assert long.identified.iloc[-1].all() and long.fits["identified"].all()


@pytest.mark.parametrize(
    ("prices", "frequency", "start", "signal"),
    [
        ([5, 4, 6, 7, 6.5, 9], "Y", 1, 4),
        ([5, 4, 6, 7, 6.5, 9], None, 1, 4),
        ([1, 2, 3, 4, 5, 4.5, 7, 8, 7, 4], "Q", 4, 9),
        (range(9), "Y", 2, None),
    ],
)
def test_crash_signal_is_the_first_fall_on_the_year(prices, frequency, start, signal):
    index = (
        pd.period_range("2000", periods=len(prices), freq=frequency)
        if frequency
        else pd.RangeIndex(len(prices))
    )
    episodes = pd.DataFrame({"series": ["A"], "start": [index[start]], "direction": ["rising"]})
    found = with_crash_signals(episodes, pd.DataFrame({"A": prices}, index))["crash_signal"].iloc[0]
    assert found == (signal and index[signal])


def test_gsadf_episodes_get_crash_signals_too():
    y = years(bd.simulate.one_bubble(100, c=2, sigma=1, seed=1))
    both = bd.long_memory(y, preset="paper", breaks=0).beside(bd.date_stamp(y, "monte-carlo", 99))
    first = both.query("direction == 'rising' and duration > 5").groupby("method")["crash_signal"].first()
    assert first.map(str).to_dict() == {"GSADF": "1955", "long memory": "1955"}


@pytest.mark.parametrize(
    ("preset", "n_obs", "per_year", "window"),
    [
        ("robust", 136, 1, 15),
        ("robust", 140, 4, 40),
        ("robust", 400, 12, 96),
        ("robust", 50, 4, 25),
        ("paper", 140, 4, 60),
    ],
)
def test_the_window_suits_the_frequency(preset, n_obs, per_year, window):
    assert MemorySettings(preset=preset).window_for(n_obs, per_year) == window


def test_a_ragged_panel_runs_each_series_alone_and_survives_the_cache():
    frame = pd.DataFrame(
        100 + naive.arfima(80, 1.3, 0.4, seed=8, count=5), years(range(80)).index, list("ABCDE")
    )
    frame.iloc[:20, 1], frame.iloc[:65, 2], frame["D"], frame.iloc[20:45, 4] = np.nan, np.nan, 3.0, 100.0
    result = bd.long_memory(frame, **QUICK)
    assert "at least 20" in result.skipped["C"] and "constant" in result.skipped["D"]
    assert result.summary.at["E", "windows_left_out"] == 11
    with runtime.using(runtime.Runtime(threads=1)):
        alone = bd.long_memory(frame["B"].dropna(), **QUICK)
    pd.testing.assert_series_equal(result.lower["B"].dropna(), alone.lower["B"].dropna())
    stored = codec.decode(codec.encode(result))
    for name, table in result.tables().items():
        pd.testing.assert_frame_equal(stored.tables()[name], table)
    assert "Long memory of 3 series" in repr(stored)


def test_white_noise_errors_on_momentum_are_warned_of():
    y = naive.arfima(150, 1.0, 0.6, seed=9)
    assert any("false alarms" in note for note in bd.long_memory(y, preset="paper", breaks=0).notes)
    assert not any("false alarms" in note for note in bd.long_memory(y, **QUICK).notes)


@pytest.mark.parametrize(
    ("settings", "error", "words"),
    [
        ({"window": 60}, bd.SampleTooShortError, "window of 60"),
        ({"breaks": 5}, bd.SampleTooShortError, "5 breaks needs at least 50"),
        ({"window": 12, "ar": 4}, bd.SampleTooShortError, "Lower the orders"),
        ({"level": 0.93}, bd.SettingsError, "0.9, 0.95 or 0.99"),
        ({"d_max": 1}, bd.SettingsError, "Highest d"),
    ],
)
def test_impossible_settings_are_refused(settings, error, words):
    with pytest.raises(error, match=words):
        bd.long_memory(naive.arfima(40, 1.0, seed=0), **settings)


def test_exact_lines_and_hopeless_work_are_refused():
    with pytest.raises(bd.InputError, match="straight lines"):
        bd.long_memory(np.abs(np.arange(60.0) - 25))
    with pytest.raises(bd.LimitError, match="limit on work"):
        bd.long_memory(bd.simulate.random_walk(5000, n_series=100), window=2000)


def test_can_be_cancelled():
    def stop(share):
        if share > 0.5:
            raise CancelledError

    with runtime.using(runtime.Runtime(stop)), pytest.raises(CancelledError):
        bd.long_memory(naive.arfima(60, 1.0, seed=0), **QUICK)


def test_validation_subset_agrees():
    for table in (validation.size_and_power(Study(0.02)), validation.against_naive(Study(0.02))):
        assert table.checks
        assert not [check.row for check in table.disagreements if not check.why]
