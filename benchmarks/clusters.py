"""Clustering, its bootstrap and its rolling windows, at the size of US metros and at ten times that."""

from functools import partial

import numpy as np

import bubbledash as bd
from benchmarks.timing import Row, best_of, peak_memory_mb, show

N_PERIODS = 200


def _panel(n_series: int) -> np.ndarray:
    prices = bd.simulate.random_walk(N_PERIODS, ar=0.5, n_series=n_series)
    prices[:, ::4] += 1.025 ** np.arange(N_PERIODS)[:, None]
    return prices


def _row(task: str, work: partial, repeats: int) -> Row:
    timings = []
    memory = peak_memory_mb(lambda: timings.append(best_of(work, repeats, warm_up=False)))
    size = f"{work.args[0].shape[1]:,} × {N_PERIODS}"
    wall, cpu = timings[0].wall, timings[0].cpu
    return {"Task": task, "Series × periods": size, "Seconds": wall, "CPU seconds": cpu, "Peak MB": memory}


def measure() -> list[Row]:
    bd.cluster(_panel(8), replications=19)
    bd.rolling_clusters(_panel(8), window=40)
    rows = []
    for prices in (_panel(400), _panel(4000)):
        rows += [
            _row("Choose and test the groups", partial(bd.cluster, prices, replications=0), 5),
            _row("Rolling groups, 161 windows of 40", partial(bd.rolling_clusters, prices, window=40), 1),
            _row("Groups with 999 bootstrap replications", partial(bd.cluster, prices), 1),
        ]
    return rows


if __name__ == "__main__":
    show(measure())
