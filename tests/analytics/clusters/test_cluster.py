import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.clusters import recent_window
from bubbledash.analytics.core import runtime
from bubbledash.analytics.example import example_panel
from bubbledash.errors import CancelledError
from bubbledash.geo.regions import with_regions
from bubbledash.services.jobs import codec


@pytest.fixture
def prices():
    values = 100 + bd.simulate.random_walk(80, ar=0.4, n_series=12, seed=3)
    values[:, :4] += 1.07 ** np.arange(80)[:, None]
    return pd.DataFrame(values, pd.period_range("2000Q1", periods=80, freq="Q"), list("ABCDEFGHIJKL"))


def run(data, n_groups=None, **settings):
    return bd.cluster(data, n_groups, **{"replications": 99, **settings})


def assert_same(first, second):
    for name in ("groups", "series", "hausman"):
        pd.testing.assert_frame_equal(*(getattr(r, name).sort_index() for r in (first, second)), rtol=1e-6)
    np.testing.assert_allclose(first.criterion.diff(), second.criterion.diff(), atol=1e-9)


def test_finds_the_planted_group(prices):
    result = run(prices, 2)
    assert result.groups["explosive"].tolist() == [True, False]
    assert sorted(result.members(1).index) == list("ABCD")
    assert set(result.members(1)["detected"]) == {"alone and pooled"}
    assert "p_bootstrap" in repr(result).splitlines()[1].split()


@pytest.mark.parametrize("algorithm", ["global", "iterative"])
@pytest.mark.parametrize("unit", [1e-100, 0.37, 1e6, 1e100])
def test_units_and_origin_do_not_matter(prices, unit, algorithm):
    assert_same(
        run(prices, algorithm=algorithm), run((prices + 40 * np.arange(12)) * unit, algorithm=algorithm)
    )


def test_each_series_own_units_matter_only_as_weights(prices):
    mixed = prices * 10.0 ** np.arange(12)
    assert_same(run(prices, standardise=True), run(mixed, standardise=True))
    own = ["group", "rho", "t", "j", "p_alone"]
    pd.testing.assert_frame_equal(run(prices, 2).series[own], run(mixed, 2).series[own])
    assert any("Standardise" in note for note in run(mixed, 2).notes)


@pytest.mark.parametrize("algorithm", ["global", "iterative"])
def test_column_order_does_not_matter(prices, algorithm):
    shuffled = prices.sample(frac=1, axis=1, random_state=1)
    assert_same(run(prices, algorithm=algorithm), run(shuffled, algorithm=algorithm))


def test_results_depend_on_the_seed_and_not_on_threads(prices):
    with runtime.using(runtime.Runtime(threads=1)):
        serial = run(prices, replications=250)
    assert_same(serial, run(prices, replications=250))
    assert not serial.series["p_alone"].equals(run(prices, replications=250, seed=1).series["p_alone"])


def test_progress_rises_and_work_can_be_cancelled(prices):
    shares = []
    with runtime.using(runtime.Runtime(report=shares.append, threads=1)):
        run(prices, replications=300)
    assert np.diff(shares).min() > -1e-12
    assert shares[-1] > 0.6

    def stop(share):
        if share > 0.3:
            raise CancelledError

    with runtime.using(runtime.Runtime(report=stop)), pytest.raises(CancelledError):
        run(prices, replications=900)


def test_p_drift_is_the_p_value_with_steady_growth_allowed():
    growing = bd.simulate.random_walk(40, drift=1.0, n_series=30, seed=4)
    plain, allowed = run(growing, drift=False), run(growing)
    assert plain.groups["p_drift"].tolist() == allowed.groups["p_bootstrap"].tolist()
    assert not allowed.groups["explosive"].any()


def test_a_verdict_under_rising_volatility_carries_a_warning(prices):
    noise = bd.simulate.random_walk(80, sigma=np.repeat([0.0, 4.0], 40), n_series=12, seed=8)
    warned = [
        any("volatile" in note for note in run(data, 2, wild=False).notes)
        for data in (prices, prices + noise)
    ]
    assert warned == [False, True]


def test_a_quickening_fall_is_explosive_but_down(prices):
    top = run(-prices, 2).members(1)
    assert set(zip(top["direction"], top["detected"], strict=True)) == {("down", "alone and pooled")}


def test_without_replications_there_is_no_verdict(prices):
    result = run(prices, replications=0)
    assert result.groups[["p_bootstrap", "explosive"]].isna().all(axis=None)
    assert "no verdict" in repr(result)


def test_groups_of_one_are_tested_and_noted(prices):
    result = run(prices.iloc[:, 3:6], 3)
    assert result.groups["size"].tolist() == [1, 1, 1]
    assert np.isfinite(result.groups[["t", "j", "p_bootstrap"]]).all(axis=None)
    assert any("one series" in note for note in result.notes)


def test_identical_series_stay_together(prices):
    copies = pd.DataFrame({"a": prices["E"], "b": prices["E"], "c": 3 * prices["E"]})
    result = run(copies)
    assert result.n_groups == 1
    assert any("copies" in note for note in result.notes)
    with pytest.raises(bd.InputError, match="only 1 different root"):
        run(copies, 2)


def test_copies_add_no_evidence_to_the_bootstrap(prices):
    two, twenty = (run(np.tile(prices[["E"]], count)).groups for count in (2, 20))
    assert twenty["t"][1] == pytest.approx(two["t"][1] * np.sqrt(10))
    assert twenty["p_bootstrap"][1] == two["p_bootstrap"][1]


def test_algorithm_1_drops_empty_groups(prices):
    result = run(prices[list("AEEEEEEF")].to_numpy(), 3, algorithm="iterative")
    assert result.n_groups < 3
    assert any("empty" in note for note in result.notes)


def test_unusable_series_are_left_out_with_a_reason(prices):
    ragged = prices.assign(flat=5.0, line=np.arange(80.0), text="n/a", late=prices["E"].shift(70))
    result = run(ragged)
    assert set(result.skipped) == {"flat", "line", "text", "late"}
    assert "4 more left out" in repr(result)
    assert_same(result, run(prices))


def test_noiseless_growth_gives_finite_statistics(prices):
    result = run(prices.assign(exact=1.2 ** np.arange(80)), 3)
    assert result.groups["rho"][1] == pytest.approx(1.2)
    assert np.isfinite(result.groups[["t", "j"]]).all(axis=None)
    assert any("exactly" in note for note in result.notes)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda p: run(p["A"]), bd.InputError, "at least two series"),
        (lambda p: run(p.iloc[:, :3], 4), bd.InputError, "4 groups cannot be made from 3 series"),
        (lambda p: run(p.iloc[:9]), bd.SampleTooShortError, "at least 10 periods"),
        (lambda p: run(p * 0), bd.InputError, "Every series has a flat"),
        (lambda p: run(p, 0), bd.SettingsError, "n_groups"),
        (lambda p: run(p, replications=5), bd.SettingsError, "at least 19 replications"),
        (lambda p: run(p, bandwidth=79), bd.SettingsError, "at most 78"),
        (lambda p: run(np.tile(p, 200), replications=100_000), bd.LimitError, "fewer series"),
        (lambda p: bd.rolling_clusters(p, window=81), bd.SampleTooShortError, "longer than"),
        (lambda p: bd.rolling_clusters(p, window=3), bd.SettingsError, "at least 10"),
        (lambda p: bd.rolling_clusters(p.iloc[:, :2], 3), bd.InputError, "3 complete series"),
    ],
)
def test_bad_requests_name_their_cause(prices, call, error, message):
    with pytest.raises(error, match=message):
        call(prices)


def test_results_survive_the_cache(prices):
    for result in (run(prices.assign(flat=1.0)), run(prices, replications=0), bd.rolling_clusters(prices)):
        restored = codec.decode(codec.encode(result))
        for name, table in result.tables().items():
            pd.testing.assert_frame_equal(restored.tables()[name], table)


def test_the_default_window_is_recent_and_stated():
    recent = recent_window(example_panel())
    assert len(recent.frame) == 40
    assert "2016Q1 to 2025Q4" in recent.notes[-1]
    assert str(recent_window(example_panel(), "2001").frame.index[0]) == "2001Q1"


def test_national_totals_are_not_markets(prices):
    named = prices.iloc[:, :4].set_axis(["Texas", "Ohio", "Utah", "United States"], axis=1)
    sample = recent_window(with_regions(bd.Panel(named)))
    assert list(sample.rejected) == ["United States"]
    assert sample.frame.shape[1] == 3
