from contextlib import suppress

import numpy as np
import pytest

import bubbledash as bd
from bubbledash.analytics.factors.carriers import without_carriers
from validation.factors import simulations

QUICK = {"n_factors": 1, "test_method": "monte-carlo", "lags": 0, "replications": 99, "training_end": 70}


@pytest.fixture(scope="module")
def few():
    # The chosen test calls this factor strong, which leaves the check on its carriers something to lower.
    return bd.decompose(simulations.few_bubbles(4, 0), refit_momentum=False, **QUICK)


def best(episodes):
    return episodes.loc[episodes["peak_statistic"].idxmax()]


def test_a_factor_that_four_regions_carry_is_confirmed_but_weak(few):
    episode = best(few.factor_episodes)
    assert (episode["evidence"], episode["own_grade"], episode["grade"]) == ("confirmed", "strong", "weak")
    assert set(episode["carriers"].split("; ")[:4]) == {"0", "1", "2", "3"}
    strong = few.boom_sources(grade="strong")
    assert not strong.isin(["national", "both"]).any(axis=None)
    assert (strong.loc[115, :3] == "local").all()
    assert not (few.signals.loc[115, 4:] == "confirmed").any()
    assert not ((few.booms()["kind"] == "national") & (few.booms()["grade"] != "weak")).any()


def test_a_bubble_that_all_share_stays_strong():
    bubble = np.r_[np.zeros(80), 5 * (1.09 ** np.arange(40) - 1), np.zeros(30)]
    result = bd.decompose(simulations.few_bubbles(0, 0) + bubble[:, None], **QUICK)
    episode = best(result.factor_episodes)
    assert episode["grade"] == "strong"
    assert episode["move_left"] == pytest.approx(1, abs=0.15)
    assert ("national", "strong") in set(zip(result.booms()["kind"], result.booms()["grade"], strict=True))


def test_the_factor_without_its_carriers_is_a_regression_on_the_rest():
    parts = bd.factor_components(simulations.few_bubbles(4, 0), "panic", 3)
    dropped, path, _ = without_carriers(parts, "Factor 2", 115, 20)
    rest = (parts.data - parts.data.iloc[0]).drop(columns=dropped)
    assert len(dropped) == 7
    assert path == pytest.approx(np.linalg.lstsq(parts.loadings.drop(dropped), rest.T)[0][1])


def test_strong_local_bubbles_seldom_give_a_strong_national_one():
    found = []
    for sample in range(10):
        with suppress(bd.SampleTooShortError):
            panel = simulations.draw(simulations.ONE_BUBBLE, (0, 2), sample)[0]
            found.append(simulations.default_episodes(panel)["F"])
    before, after = (sum((e[column] == "strong").any() for e in found) for column in ("own_grade", "grade"))
    assert after <= 1 < before


def test_an_unknown_grade_is_refused(few):
    with pytest.raises(bd.SettingsError, match="strong, moderate or weak"):
        few.boom_sources(grade="firm")
