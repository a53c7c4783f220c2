import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import bubbledash as bd

QUICK = {"replications": 99}


def walks(n_obs, n_series, n_factors=2, seed=0):
    random = np.random.default_rng(seed)
    common = random.normal(size=(n_obs, n_factors)) @ random.normal(size=(n_factors, n_series))
    return pd.DataFrame((common + random.normal(size=(n_obs, n_series))).cumsum(axis=0) + 50)


def naive(prices, n_factors, length):
    """The paper's steps one by one, with the cross-sectional regressions on changes."""
    changes = np.diff(prices, axis=0)
    x = changes[: length - 1]
    f = np.sqrt(len(x)) * np.linalg.svd(x, full_matrices=False)[0][:, :n_factors]
    loadings = x.T @ f / len(x)
    signs = np.where((loadings < 0).mean(axis=0) > 0.5, -1, 1)
    f, loadings = f * signs, loadings * signs
    f = np.vstack([f, *(np.linalg.lstsq(loadings, row)[0] for row in changes[length - 1 :])])
    return f.cumsum(axis=0), loadings, (changes - f @ loadings.T).cumsum(axis=0)


@pytest.mark.parametrize("shape", [(80, 21), (40, 91)])
@pytest.mark.parametrize("length", [25, None])
def test_equals_the_papers_steps(shape, length):
    prices = walks(*shape)
    settings = {"training_end": length - 1} if length else {"method": "panic"}
    found = bd.factor_components(prices, n_factors=3, **settings)
    factors, loadings, local = naive(prices.to_numpy(), 3, length or len(prices))
    np.testing.assert_allclose(found.factors[1:], factors, atol=1e-8)
    np.testing.assert_allclose(found.loadings, loadings, atol=1e-9)
    np.testing.assert_allclose(found.idiosyncratic[1:], local, atol=1e-8)
    rebuilt = prices.iloc[0] + found.factors @ found.loadings.T + found.idiosyncratic
    np.testing.assert_allclose(rebuilt, prices)
    np.testing.assert_allclose(found.common + found.idiosyncratic, prices)


def test_loading_tests_equal_statsmodels():
    prices = walks(90, 15)
    found = bd.factor_components(prices, n_factors=2, training_end=60)
    factors = found.factors.diff()[1:61]
    for series in (0, 7):
        fit = sm.OLS(prices[series].diff()[1:61], factors).fit(
            cov_type="HAC", cov_kwds={"maxlags": 3, "use_correction": True}, use_t=True
        )
        np.testing.assert_allclose(found.loading_t.loc[series], fit.tvalues)
        np.testing.assert_allclose(found.loading_p.loc[series], fit.pvalues)


def test_criteria_equal_statsmodels():
    prices = walks(90, 40)
    found = bd.factor_components(prices, "panic").criteria[["icp1", "icp2", "icp3"]]
    theirs = sm.PCA(np.diff(prices, axis=0), ncomp=8, standardize=False, demean=False).ic
    # statsmodels takes the log of the sum of squares, where Bai and Ng take that of the mean.
    np.testing.assert_allclose(found, theirs - np.log(89 * 40))


@pytest.mark.parametrize("n_factors", [1, 2, 4])
def test_finds_the_number_of_factors(n_factors):
    assert bd.factor_components(walks(120, 60, n_factors), "panic").n_factors == n_factors


def test_says_when_the_criterion_does_not_settle_the_number():
    none = bd.factor_components(walks(120, 60, 0), "panic")
    assert none.n_factors == 1
    assert any("finds no common factor" in note for note in none.notes)
    capped = bd.factor_components(walks(120, 60, 4), "panic", max_factors=2)
    assert any("still falling at 2" in note for note in capped.notes)


@pytest.mark.parametrize("method", ["cs1", "cs2"])
def test_training_ends_where_the_guide_turns_explosive(planted, method):
    panic = bd.factor_components(planted, "panic")
    guide = planted.mean(axis=1) if method == "cs1" else panic.factors["Factor 1"]
    expected = bd.date_stamp(guide, **QUICK).episodes["start"].iloc[0]
    assert bd.factor_components(planted, method, **QUICK).training_end == expected < planted.index[80]
    assert panic.training_end == planted.index[-1]


def test_with_nothing_explosive_training_is_the_whole_sample():
    prices = walks(80, 20)
    found = bd.factor_components(prices, preset="paper", **QUICK)
    assert found.training_end == 79
    assert any("whole sample" in note for note in found.notes)
    pd.testing.assert_frame_equal(found.factors, bd.factor_components(prices, "panic").factors)


@pytest.mark.parametrize("preset", [None, "paper"])
@pytest.mark.parametrize("root", [1.03, 1.06])
def test_a_bubble_from_the_very_start_is_refused(preset, root):
    prices = walks(100, 20, 0) + 200 * root ** np.arange(100)[:, None]
    with pytest.raises(bd.SampleTooShortError, match=r"no calm stretch.*by hand"):
        bd.factor_components(prices, preset=preset, **QUICK)


def test_a_ragged_panel_is_cut_to_a_block_and_lists_what_it_leaves_out(planted):
    ragged = planted.assign(flat=1.0, words="n/a")
    ragged.iloc[:70, 3] = ragged.iloc[60, 4] = np.nan
    ragged.iloc[:2, 5:20] = np.nan
    found = bd.factor_components(ragged, "panic")
    assert set(found.left_out) == {"R3", "R4", "flat", "words"}
    assert set(found.tables()["left_out"]["series"]) == set(found.left_out)
    np.testing.assert_array_equal(found.data, planted.drop(columns=["R3", "R4"])[2:])


@pytest.mark.parametrize(
    ("data", "settings", "message"),
    [
        (walks(60, 9)[0], {}, "at least 8 series, and there is only 1"),
        (walks(60, 7), {}, "at least 8 series"),
        (walks(15, 20), {}, "15 periods"),
        (pd.DataFrame(np.outer(walks(60, 9)[0], range(1, 11))), {"method": "panic"}, "multiples"),
        (walks(60, 9), {"method": "panic", "n_factors": 9}, "at most 8"),
        (walks(60, 9), {"training_end": 5}, "would have 6 periods"),
        (walks(60, 9), {"training_end": 99}, "not one of the data's periods"),
        (walks(60, 9), {"training_end": 30, "method": "panic"}, "PANIC has no training sample"),
        (walks(60, 9), {"method": "pca"}, "cs2"),
    ],
)
def test_bad_input_is_named(data, settings, message):
    with pytest.raises(bd.BubbledashError, match=message):
        bd.factor_components(data, **settings)


@pytest.mark.parametrize("end", ["1980", "2031Q1"])
def test_an_end_of_training_outside_the_sample_is_refused(planted, end):
    with pytest.raises(bd.InputError, match="outside the periods in use, 1990Q1 to 2019Q4"):
        bd.factor_components(planted, training_end=end)


def test_warns_of_a_series_in_other_units(planted):
    found = bd.factor_components(planted.assign(R9=planted["R9"] * 1000), "panic", n_factors=1)
    assert any("a single series (R9)" in note for note in found.notes)
