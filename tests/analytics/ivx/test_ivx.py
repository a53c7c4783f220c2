import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.services.jobs import codec
from tests.analytics.fundamentals.test_fundamentals import QUICK, economy
from validation import ivx


def three(**changes):
    data = economy() | changes
    return data["price"], data["rent"], data["rate"]


def test_the_observatorys_twelve_countries_are_reproduced(shared):
    result = ivx.observatory_result(shared, replications=19)
    errors = ivx.largest_errors(result, shared)
    assert len(errors) == 12
    assert errors.max(axis=None, skipna=False) < 2e-4
    printed = [0.027780, -0.138659, -0.004699]
    assert list(result.coefficients.loc["US", "intercept":"log_rent"]) == pytest.approx(printed, abs=1e-6)
    assert "no data on rents" in result.skipped["Croatia"]


def test_the_residual_equals_a_naive_version():
    price, rent, rate = three()
    y = np.log(100 * price["City"] / rent["City"]).to_numpy()
    g, x, y = np.diff(y), np.column_stack([rate / 100, np.log(rent["City"])])[1:], y[1:]
    n = len(price[:"2009Q4"]) - 2
    z, mean = [np.zeros(2)], x[:n].mean(axis=0)
    for t in range(1, n):
        z.append((1 - n**-0.95) * z[-1] + x[t] - x[t - 1])
    b = np.linalg.solve(
        sum(np.outer(z[t], x[t] - mean) for t in range(n)),
        sum(z[t] * (g[t + 1] - g[1 : n + 1].mean()) for t in range(n)),
    )
    expected = y[1:] - y[1] - np.cumsum(g[: n + 1].mean() + (x[:-1] - mean) @ b)
    result = bd.psy_ivx(price, rent, rate, training_end="2009Q4", **QUICK)
    assert result.residual["City"].dropna().to_numpy() == pytest.approx(expected)
    pd.testing.assert_frame_equal(codec.decode(codec.encode(result)).episodes, result.episodes)


def test_prices_after_training_never_move_the_fundamental():
    price, rent, rate = three()
    bubble = price.mul(np.exp(0.01 * (1.15 ** np.maximum(np.arange(180) - 150, 0) - 1)), axis=0)
    calm, hot = (bd.psy_ivx(each, rent, rate, "2009", replications=99) for each in (price, bubble))
    pd.testing.assert_frame_equal(calm.fundamental, hot.fundamental)
    assert hot.episodes_of("City").iloc[-1][["direction", "ongoing"]].tolist() == ["rising", True]


def test_monthly_prices_are_averaged_to_the_rents_quarters():
    assert bd.psy_ivx(*three(price=economy("M")["price"]), **QUICK).residual.index.freqstr.startswith("Q")


def test_a_rate_given_as_a_fraction_is_pointed_out():
    notes = bd.psy_ivx(*three(rate=economy()["rate"] / 100), **QUICK).notes
    assert [note.gravity for note in notes if note.kind == "units"] == ["grave"]


@pytest.mark.parametrize(
    ("changes", "end", "message"),
    [
        ({"rate": economy()["rate"] * 0 + 5}, None, "never changes"),
        ({"rent": -economy()["rent"]}, None, "positive level"),
        ({"rent": None}, None, "Missing: rents"),
        ({}, "1977", "the regression needs 20"),
    ],
)
def test_bad_input_is_refused_by_name(changes, end, message):
    with pytest.raises(bd.InputError, match=message):
        bd.psy_ivx(*three(**changes), training_end=end)
