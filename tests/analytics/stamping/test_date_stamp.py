import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal, assert_series_equal
from scipy.stats import false_discovery_control

import bubbledash as bd
from bubbledash.analytics.core import runtime
from bubbledash.analytics.stamping import plan
from bubbledash.analytics.stamping.settings import METHODS
from bubbledash.errors import CancelledError
from bubbledash.panel import Panel
from bubbledash.services.jobs import codec
from tests.analytics import naive

QUICK = {"replications": 99}


def quarterly(**columns):
    frame = pd.DataFrame(columns)
    return frame.set_axis(pd.period_range("1995Q1", periods=len(frame), freq="Q"))


def boom(n_obs=100, span=(0.5, 0.75), seed=0):
    return bd.simulate.one_bubble(n_obs, span=span, sigma=1.0, seed=seed)


@pytest.fixture(scope="module")
def prices():
    walk = bd.simulate.random_walk
    return quarterly(boom=boom(), calm=100 + walk(100, seed=2), momentum=100 + walk(100, ar=0.7, seed=3))


@pytest.fixture(scope="module")
def stamps(prices):
    return bd.date_stamp(prices, **QUICK)


def test_defaults_are_the_sieve_at_95_per_cent():
    found = bd.date_stamp(boom(60))
    assert (found.settings.method, found.settings.replications, found.settings.level) == ("sieve", None, 0.95)
    assert found.summary["p_value"].iloc[0] == 1 / (found.summary["replications"].iloc[0] + 1) < 0.001


def test_the_summary_holds_the_statistics_of_each_series_own_lags(prices, stamps):
    assert stamps.summary["lags"].tolist()[1:] == [0, 1]
    for name, test in stamps.summary.iterrows():
        y = prices[name].to_numpy()
        assert test["lags"] == naive.chosen_lags(y, 8, "bic")
        assert test["adf"] == pytest.approx(naive.adf(y, test["lags"]))
        assert test["sadf"] == np.nanmax(bd.badf(y, test["lags"]))
        assert test["gsadf"] == np.nanmax(bd.bsadf(y, test["lags"]))
        assert (test["min_window"], test["min_duration"]) == (19, 4)
    assert stamps.summary["explosive"].tolist() == [True, False, False]


@pytest.mark.parametrize("level", [0.9, 0.95, 0.99])
@pytest.mark.parametrize("replications", [99, 150])
def test_p_values_and_critical_values_always_agree(level, replications):
    y = bd.simulate.random_walk(40, ar=0.3, n_series=60)
    summary = bd.date_stamp(y, "monte-carlo", replications, level=level).summary
    assert_array_equal(summary["explosive"], summary["p_value"] <= 1 - level + 1e-12)
    assert_array_equal(summary["explosive"], summary["gsadf"] > summary["critical_value"])
    assert_array_equal(
        summary["sadf"] > summary["sadf_critical_value"], summary["sadf_p_value"] <= 1 - level + 1e-12
    )
    assert_allclose(summary["q_value"], false_discovery_control(summary["p_value"]))
    assert_allclose(summary["sadf_q_value"], false_discovery_control(summary["sadf_p_value"]))


def test_episodes_are_the_lasting_runs_above_the_band(prices):
    found = bd.date_stamp(prices, "monte-carlo", min_duration=2, **QUICK)
    expected = []
    for name in prices:
        above = found.statistic[name] > found.band[name]
        for _, run in found.statistic[name][above].groupby((~above).cumsum()):
            expected += [(name, run.index[0], run.idxmax(), run.index[-1], len(run))] * (len(run) >= 2)
    assert len(expected) > 2
    assert (
        list(found.episodes[["series", "start", "peak", "end", "duration"]].itertuples(False, None))
        == expected
    )


def test_evidence_follows_the_series_test_and_each_episode_has_its_own_p_value():
    found = bd.date_stamp(
        bd.simulate.random_walk(60, ar=0.3, n_series=30), "monte-carlo", min_duration=1, **QUICK
    )
    episodes, summary = found.episodes, found.summary
    assert set(episodes["evidence"]) == {"confirmed", "indicative"}
    assert_array_equal(episodes["evidence"] == "confirmed", summary["explosive"][episodes["series"]])
    strongest = episodes.groupby("series")["peak_p_value"].min()
    confirmed = summary["p_value"][summary["explosive"]]
    assert_array_equal(strongest[confirmed.index], confirmed)
    assert (episodes["peak_p_value"].to_numpy() >= summary["p_value"][episodes["series"]].to_numpy()).all()


def test_a_mirrored_boom_is_a_falling_episode(prices, stamps):
    up, down = stamps.episodes_of("boom"), bd.date_stamp(1000 - prices["boom"], **QUICK).episodes
    assert (up["direction"].tolist(), down["direction"].tolist()) == (["rising"], ["falling"])
    assert down["price_change"].iloc[0] < 0 < up["price_change"].iloc[0]


def test_price_change_and_drawdown_are_of_prices_even_where_logs_are_tested(prices):
    y = prices["boom"]
    for data in (y, Panel(np.log(y).to_frame(), traits={"scale": "log"})):
        episode = bd.date_stamp(data, **QUICK).episodes.iloc[0]
        assert episode["price_change"] == pytest.approx(y[episode["end"]] / y[episode["start"] - 1] - 1)
        assert episode["drawdown"] == pytest.approx(y[episode["end"] + 1 :].min() / y.max() - 1)
    assert bd.date_stamp(y - 150, **QUICK).episodes[["price_change", "drawdown"]].isna().all(axis=None)


@pytest.mark.parametrize("method", METHODS)
def test_results_depend_on_the_seed_alone(prices, method):
    many = pd.concat([prices.add_suffix(f" {copy}") * copy for copy in (1, 2, 4)], axis=1).iloc[:60]
    together = bd.date_stamp(many, method, 120, seed=4)
    with runtime.using(runtime.Runtime(threads=1)):
        alone = bd.date_stamp(many["momentum 1"], method, 120, seed=4)
    assert_series_equal(alone.band["momentum 1"], together.band["momentum 1"], check_exact=True)
    assert alone.summary["p_value"].iloc[0] == together.summary["p_value"]["momentum 1"]
    assert not alone.band.equals(bd.date_stamp(many["momentum 1"], method, 120, seed=5).band)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("scale", "level"), [(1e-200, 0), (1e200, 0), (1, 1e8)])
def test_units_change_no_verdict(prices, method, scale, level):
    plain, moved = (bd.date_stamp(y, method, 19, drift=True) for y in (prices, prices * scale + level))
    assert_frame_equal(moved.summary, plain.summary, atol=1e-5)
    assert_frame_equal(moved.diagnostics, plain.diagnostics, atol=1e-5)
    columns = ["start", "end", "root"]
    assert_frame_equal(moved.episodes[columns], plain.episodes[columns], atol=1e-5)


def test_a_change_of_level_or_duration_reuses_the_simulation(prices):
    store = {}

    def remember(key, compute):
        return store.setdefault(codec.fingerprint(key), compute())

    with runtime.using(runtime.Runtime(remember=remember)):
        bd.date_stamp(prices, **QUICK)
        kept = bd.date_stamp(prices, level=0.9, min_duration=2, **QUICK)
        # Each series has its test's draws and its recheck's.
        assert len(store) == 6
        for count, change in enumerate(
            ({"drift": True}, {"band": "sadf"}, {"seed": 1}, {"sequence": "badf"}), 4
        ):
            bd.date_stamp(prices["calm"], **change, **QUICK)
            assert len(store) == 2 * count
    assert_frame_equal(kept.band, bd.date_stamp(prices, level=0.9, **QUICK).band)


def test_work_can_be_cancelled(prices):
    def report(share):
        if share > 0.3:
            raise CancelledError("Stopped.")

    with runtime.using(runtime.Runtime(report=report)), pytest.raises(CancelledError):
        bd.date_stamp(prices, replications=199)


def test_bad_series_are_named_and_the_others_still_run(prices, stamps):
    data = prices.assign(
        short=prices["calm"].iloc[-19:],
        flat=5.0,
        line=np.arange(100.0),
        blank=np.nan,
        words="n/a",
        infinite=np.inf,
    )
    found = bd.date_stamp(data, **QUICK)
    assert_frame_equal(found.summary, stamps.summary, check_index_type=False)
    reasons = {
        "short": "at least 20",
        "flat": "constant",
        "line": "straight line",
        "blank": "0 observations",
        "words": "not numeric",
        "infinite": "finite number",
    }
    assert set(found.skipped) == set(reasons)
    for name, reason in reasons.items():
        assert found.skipped[name].startswith(name)
        assert reason in found.skipped[name]
        assert found.skipped[name] in found.notes


def test_with_no_usable_series_the_error_names_the_cause():
    with pytest.raises(bd.SampleTooShortError, match="at least 20") as raised:
        bd.date_stamp(boom()[:12])
    assert raised.value.minimum == 20
    with pytest.raises(bd.InputError, match=r"a is constant.* b is constant.* No series can be tested"):
        bd.date_stamp(quarterly(a=[1.0] * 30, b=[2.0] * 30))
    with pytest.raises(bd.InputError, match=r"^a is constant[^.]*\. None of the other 4 series"):
        bd.date_stamp(quarterly(**dict.fromkeys("abcde", (1.0,) * 30)))
    with pytest.raises(bd.SampleTooShortError, match="needs at least 201"):
        bd.date_stamp(boom(), min_window=200)


def test_a_gap_is_noted_and_an_episode_that_runs_into_it_is_not_ongoing(prices):
    y = prices["boom"].copy()
    y.iloc[70] = np.nan
    found = bd.date_stamp(y, **QUICK)
    assert any("gap at 2012Q3" in note for note in found.notes)
    assert found.episodes[["end", "ongoing"]].to_numpy().tolist() == [[pd.Period("2012Q2"), False]]


def test_a_series_that_stops_during_an_episode_is_noted(prices):
    found = bd.date_stamp(prices.assign(boom=prices["boom"].iloc[:70]), **QUICK)
    assert found.episodes_of("boom")["ongoing"].tolist() == [True]
    assert any(note.startswith("The data of boom stop before 2019Q4") for note in found.notes)


def test_flat_windows_are_counted_in_the_notes(prices):
    y = prices["calm"].copy()
    y.iloc[30:60] = y.iloc[30]
    found = bd.date_stamp(y, "monte-carlo", **QUICK)
    left_out = found.summary["windows_left_out"].iloc[0]
    assert left_out >= math.comb(12, 2)
    assert any(note.startswith(f"{left_out} windows") for note in found.notes)


@pytest.mark.parametrize(
    ("shape", "settings"),
    [
        ((10_001, 1), {}),
        ((30, 5_001), {}),
        ((10_000, 60), {"replications": 9999}),
        ((10_000, 30), {"lags": 36, "replications": 19}),
    ],
)
def test_limits_are_refused_before_any_statistic(shape, settings, monkeypatch):
    monkeypatch.setattr(plan, "sequences", lambda *_: pytest.fail("work began"))
    with pytest.raises(bd.LimitError, match=r"fewer series|[Ss]horten"):
        bd.date_stamp(np.random.default_rng(0).random(shape), **settings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": "magic"}, "Method"),
        ({"level": 0.97}, "0.9, 0.95 or 0.99"),
        ({"level": 0.99, "replications": 50}, "at least 99 replications"),
        ({"lags": -1}, "Lags"),
        ({"lags": 8, "min_window": 9}, "at least 11 rows"),
        ({"window": 20}, "no setting 'window'"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(bd.SettingsError, match=message):
        bd.date_stamp(boom(), **settings)


def test_a_preset_gives_way_to_a_setting_given_by_name():
    settings = bd.date_stamp(boom(), preset="psy2015", replications=99).settings
    assert (settings.method, settings.lags, settings.band, settings.replications) == (
        "monte-carlo",
        0,
        "sadf",
        99,
    )


@pytest.mark.parametrize("criterion", ["aic", "bic", "maic"])
def test_a_criterion_picks_lags_in_each_window_or_once(prices, criterion):
    y = prices["momentum"].to_numpy()
    each = bd.date_stamp(y, "monte-carlo", 99, lags=criterion)
    assert_array_equal(each.statistic.iloc[:, 0], bd.bsadf(y, 4, criterion=criterion))
    assert_array_equal(each.band.iloc[:, 0], bd.critical_values(100, 4, 99, criterion=criterion).bsadf[0.95])
    once = bd.date_stamp(y, replications=19, lags=criterion, lag_scope="series", max_lags=4)
    assert_array_equal(once.statistic.iloc[:, 0], bd.bsadf(y, naive.chosen_lags(y, 4, criterion)))


@pytest.mark.parametrize(
    "index", [list("ab"), pd.MultiIndex.from_tuples([("US", "CA"), ("US", "TX")]), [7, 3]]
)
def test_any_series_names_and_ordered_labels_are_kept(index):
    data = pd.DataFrame(np.column_stack([boom(), boom(seed=1)]), [f"week {n}" for n in range(100)], index)
    episodes = bd.date_stamp(data, replications=19).episodes_of(index[1])
    assert episodes["series"].tolist() == [index[1]]
    assert episodes["end"].tolist() == ["week 74"]


def test_a_result_prints_exports_and_survives_the_cache(stamps):
    assert repr(stamps).startswith("Date-stamping of 3 series (Sieve bootstrap, 95%): 1 explosive")
    restored = codec.decode(codec.encode(stamps))
    assert restored.settings == stamps.settings
    for name, table in stamps.tables().items():
        assert_frame_equal(restored.tables()[name], table)
    rows = stamps.tables()["sequences"].query("series == 'calm'")
    assert_array_equal(rows["bsadf"], stamps.statistic["calm"])
    assert_array_equal(rows["band_99"], stamps.bands[0.99]["calm"])
