"""Long memory on one series, as the page runs it, and on a panel the size of the US states."""

from functools import partial

import numpy as np

import bubbledash as bd
from benchmarks.timing import Row, best_of, peak_memory_mb, show

N_PERIODS = 200
_WHITE = {"ar": 0, "ma": 0}
_ONE_SERIES = {
    "Rolling, white noise, normal quantiles": {**_WHITE, "breaks": 0, "quantiles": "normal"},
    "Rolling, white noise, simulated quantiles": {**_WHITE, "breaks": 0},
    "Rolling, ARMA(1, 1), simulated quantiles": {"ar": 1, "ma": 1, "breaks": 0},
    "Defaults: errors and breaks by BIC": {},
    "Defaults, with two breaks": {"breaks": 2},
}


def _row(task: str, prices: np.ndarray, settings: dict, repeats: int) -> Row:
    # A new seed for each run, so that none reuses simulated quantiles.
    runs = (partial(bd.long_memory, prices, seed=seed, **settings) for seed in range(1, repeats + 1))
    timings = []
    memory = peak_memory_mb(lambda: timings.append(best_of(lambda: next(runs)(), repeats, warm_up=False)))
    wall, cpu = timings[0].wall, timings[0].cpu
    size = f"{prices.shape[1]} × {N_PERIODS}"
    return {"Task": task, "Series × periods": size, "Seconds": wall, "CPU seconds": cpu, "Peak MB": memory}


def measure() -> list[Row]:
    prices = bd.simulate.random_walk(N_PERIODS, ar=0.5, n_series=51)
    bd.long_memory(prices[:40, 0], ar=1, ma=1, replications=99)
    rows = [_row(task, prices[:, :1], settings, 3) for task, settings in _ONE_SERIES.items()]
    return [
        *rows,
        _row("Panel, rolling, white noise", prices, {**_WHITE, "breaks": 0}, 1),
        _row("Panel, defaults", prices, {}, 1),
    ]


if __name__ == "__main__":
    show(measure())
