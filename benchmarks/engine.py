"""The engine beside pyexuber 0.1.0, in one run: `pip install -r benchmarks/requirements.txt` first."""

from collections.abc import Callable
from typing import NamedTuple

import exuber
import numpy as np
import pandas as pd

import bubbledash as bd
from benchmarks.timing import Row, Timing, best_of, show
from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.adf import Design, default_window

Work = Callable[[], object]
_ROUNDS = 20
# Multiplications, multiply-adds and divisions in the kernel for one window, by lag.
_OPERATIONS = {0: 9, 1: 17, 4: 59}


class Case(NamedTuple):
    ours: Work
    theirs: Work
    n_series: int
    n_obs: int
    lags: int


def _peak_rate() -> float:
    """The multiply-adds that one core does in a nanosecond, at its best: multiplying matrices."""
    matrix = np.ones((1000, 1000))
    return 1 / best_of(lambda: matrix @ matrix, 30).cpu


def _statistics(n_obs: int, n_series: int, lags: int) -> Case:
    panel, window = bd.simulate.random_walk(n_obs, n_series=n_series, seed=0), default_window(n_obs)
    theirs = exuber.radf(panel[:, :1], minw=window, lag=lags).bsadf[:, 0]
    np.testing.assert_allclose(bd.bsadf(panel[:, 0], lags)[window + lags :], theirs, atol=1e-7)
    return Case(
        lambda: bd.bsadf(panel, lags),
        lambda: exuber.radf(panel, minw=window, lag=lags),
        n_series,
        n_obs,
        lags,
    )


def _monte_carlo() -> Case:
    return Case(
        lambda: bd.critical_values(200), lambda: exuber.radf_mc_cv(200, nrep=2000, seed=0), 2000, 200, 0
    )


def _sieve() -> Case:
    """Ours is the whole of `date_stamp`, with its episodes and diagnostics. Both use one lag."""
    series = pd.DataFrame({"y": bd.simulate.random_walk(186, ar=0.5, seed=0)})
    return Case(
        lambda: bd.date_stamp(series, replications=499, lags=1),
        lambda: exuber.radf_sb_cv(series, lag=1, nboot=499, seed=0),
        *(499, 186, 1),
    )


def _in_turns(ours: Work, theirs: Work) -> list[Timing]:
    """Ours on one thread, ours on all, and theirs. Taking turns keeps a busy spell from favouring one side."""
    rounds = []
    for _ in range(_ROUNDS):
        with runtime.using(runtime.Runtime(threads=1)):
            one_core = best_of(ours, 1)
        rounds.append((one_core, best_of(ours, 1), best_of(theirs, 1)))
    return [
        Timing(min(run.wall for run in runs), min(run.cpu for run in runs))
        for runs in zip(*rounds, strict=True)
    ]


def measure() -> list[Row]:
    cases = {f"400 series of 200, lag {lags}": _statistics(200, 400, lags) for lags in (0, 1, 4)}
    cases["One series of 1,680, lag 0"] = _statistics(1680, 1, 0)
    cases["Monte Carlo, T=200, 2,000 replications"] = _monte_carlo()
    cases["Sieve, T=186, 499 replications"] = _sieve()
    rows = []
    rate = _peak_rate()
    for name, (ours, theirs, n_series, n_obs, lags) in cases.items():
        design = Design(n_obs, lags, default_window(n_obs))
        one_core, all_cores, peer = _in_turns(ours, theirs)
        rows.append(
            {
                "Case": name,
                "pyexuber, CPU ms": 1000 * peer.cpu,
                "Ours on one thread, CPU ms": 1000 * one_core.cpu,
                "Times faster": peer.cpu / one_core.cpu,
                "Times faster, CPU of all threads": peer.cpu / all_cores.cpu,
                "ns a window": 1e9 * one_core.cpu / (n_series * design.windows),
                "Arithmetic floor, ns": _OPERATIONS[lags] / rate,
                "Gain from all cores": one_core.wall / all_cores.wall,
            }
        )
    return rows


if __name__ == "__main__":
    show(measure())
