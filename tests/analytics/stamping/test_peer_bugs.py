"""Each of these has broken another implementation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import bubbledash as bd
from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.adf import Design
from bubbledash.analytics.stamping.null import NullModel, simulate
from bubbledash.analytics.stamping.settings import METHODS
from tests.analytics import naive


def boom(span=(0.5, 0.75), **options):
    return bd.simulate.one_bubble(100, span=span, sigma=1.0, **options)


@pytest.mark.parametrize("method", METHODS)
def test_a_panel_padded_with_blanks_at_both_ends(method):
    own = {"a": pd.Series(boom(), range(10, 110)), "b": pd.Series(boom(seed=1)[30:], range(45, 115))}
    padded = bd.date_stamp(pd.DataFrame(own, range(125)), method, 39)
    for name, series in own.items():
        alone = bd.date_stamp(series.rename(name), method, 39)
        assert len(alone.episodes)
        assert_frame_equal(padded.episodes_of(name).reset_index(drop=True), alone.episodes)
        assert_array_equal(padded.band[name].dropna(), alone.band[name].dropna())
        columns = ["gsadf", "p_value", "n_obs", "min_window", "first", "last"]
        assert_frame_equal(padded.summary.loc[[name], columns], alone.summary[columns])


def test_6500_daily_points_with_a_window_of_their_own():
    days = pd.bdate_range("2000-01-03", periods=6500)
    y = bd.simulate.one_bubble(6500, span=(0.9, 0.95), sigma=0.2)
    found = bd.date_stamp(pd.Series(y, days), "monte-carlo", 19, min_window=250)
    statistic = found.statistic.iloc[:, 0]
    assert statistic.first_valid_index() == found.band.first_valid_index() == days[250]
    assert statistic.iloc[300] == pytest.approx(max(naive.adf(y[start:301], 0) for start in range(51)))
    assert found.summary["adf"].iloc[0] == pytest.approx(naive.adf(y, 0))
    assert found.episodes.sort_values("duration")["end"].iloc[-1] == days[6174]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("test", [bd.date_stamp, bd.panel_gsadf])
@pytest.mark.parametrize("zone", [None, "Europe/London"])
def test_timestamps_as_the_index(test, method, zone):
    y, months = boom(n_series=2), pd.date_range("2001-01-31", periods=100, freq="ME", tz=zone)
    dated, plain = test(pd.DataFrame(y, months), method, 19), test(y, method, 19)
    assert len(plain.episodes)
    assert dated.episodes["start"].tolist() == months[plain.episodes["start"]].tolist()
    assert_array_equal(dated.band, plain.band)


def test_exactly_one_episode():
    (episode,) = bd.date_stamp(boom(), replications=99).episodes.itertuples()
    assert 49 <= episode.start <= 53
    assert (episode.end, episode.duration, episode.ongoing) == (74, 75 - episode.start, False)
    assert episode.root_low < 1 + 100**-0.6 < episode.root_high


def test_no_episode_at_all():
    none, some = (bd.date_stamp(y, replications=99) for y in (np.diff(bd.simulate.random_walk(101)), boom()))
    assert none.episodes.empty
    assert none.episodes_of("series").empty
    assert none.episodes.dtypes.equals(some.episodes.dtypes)
    assert "0 explosive, 0 episodes" in repr(none)


def test_an_episode_still_open_at_the_end():
    (episode,) = bd.date_stamp(boom(span=(0.75, 1.0)), replications=99).episodes.itertuples()
    assert (episode.end, episode.ongoing, episode.duration) == (99, True, 100 - episode.start)
    assert np.isnan(episode.drawdown)


@pytest.mark.parametrize("criterion", ["aic", "bic", "maic"])
@pytest.mark.parametrize("scope", ["window", "series"])
def test_lag_choice_is_unchanged_by_rescaling(criterion, scope):
    y = bd.simulate.random_walk(80, ar=(0.3, 0.3), n_series=4)
    plain, *scaled = (
        bd.date_stamp(y * scale, "monte-carlo", 19, lags=criterion, lag_scope=scope, max_lags=4)
        for scale in (1, 1e-6, 1e6)
    )
    for other in scaled:
        assert_array_equal(other.summary["lags"], plain.summary["lags"])
        assert_allclose(other.statistic, plain.statistic, atol=1e-9)


@pytest.mark.parametrize("method", ["sieve", "wild", "wild-sieve"])
def test_the_panel_bootstrap_responds_to_every_series(method):
    y = bd.simulate.random_walk(60, n_series=3)
    band = bd.panel_gsadf(y, method, 39, lags=0).band
    for column in range(3):
        changed = y.copy()
        changed[:, column] = bd.simulate.random_walk(60, ar=0.5, seed=9)
        assert (bd.panel_gsadf(changed, method, 39, lags=0).band - band).abs().mean().iloc[0] > 0.01


@pytest.mark.parametrize("method", ["wild", "wild-sieve"])
def test_multipliers_differ_between_replications(method):
    model = NullModel(Design.checked(50, 0, None), method, np.ones(49))
    multipliers = np.diff(model.paths(runtime.generator(0), 200))
    assert abs(multipliers.std(axis=0).mean() - 1) < 0.05
    assert abs(multipliers.std(axis=1).mean() - 1) < 0.05
    assert len(np.unique(simulate([model], 250, 0).bsadf[-1])) == 250


def test_sadf_dating_uses_its_own_band():
    y, values = boom(), bd.critical_values(100, replications=199)
    found = bd.date_stamp(y, "monte-carlo", 199, sequence="badf")
    assert_array_equal(found.statistic.iloc[:, 0], bd.badf(y))
    assert_array_equal(found.band.iloc[:, 0], values.badf[0.95])
    assert (values.badf[0.95][50:] < values.bsadf[0.95][50:]).all()


def test_sadf_dating_is_confirmed_by_its_own_test():
    y = bd.simulate.random_walk(60, ar=0.3, n_series=40)
    summary = bd.date_stamp(y, "monte-carlo", 99, sequence="badf").summary
    assert_array_equal(summary["explosive"], summary["sadf_p_value"] <= 0.05)
    assert (summary["explosive"] != (summary["p_value"] <= 0.05)).any()
