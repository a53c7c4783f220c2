"""Stages and risk, and their track record, at the sizes of FHFA's files and far beyond."""

import numpy as np
import pandas as pd

import bubbledash as bd
from benchmarks.timing import Row, best_of, peak_memory_mb, show

CASES = {
    "States": (51, 140, "Q"),
    "Metros": (410, 204, "Q"),
    "Ten times the series": (510, 140, "Q"),
    "Ten times the periods": (51, 1400, "M"),
    "Counties": (3000, 312, "M"),
}


def prices(n_series: int, n_obs: int, frequency: str) -> bd.Panel:
    """Return prices that grow by 1.5% a year with momentum, and so need testing as often as FHFA's."""
    per_year = {"Q": 4, "M": 12}[frequency]
    walks = bd.simulate.random_walk(n_obs, ar=0.7 ** (4 / per_year), n_series=n_series, seed=1)
    logs = walks * 0.05 / np.std(walks[per_year:] - walks[:-per_year])
    logs += 0.015 * np.arange(n_obs)[:, None] / per_year
    index = pd.period_range(end="2025-12", periods=n_obs, freq=frequency)
    return bd.Panel(pd.DataFrame(np.exp(logs), index), traits={"prices": "real"})


def _row(name: str, n_series: int, n_obs: int, frequency: str) -> Row:
    panel, results, timings = prices(n_series, n_obs, frequency), [], []

    def work() -> None:
        timings.append(best_of(lambda: results.append(bd.monitor(panel)), 1, warm_up=False))
        timings.append(best_of(lambda: bd.track_record(results[0]), 1, warm_up=False))

    memory = peak_memory_mb(work)
    return {
        "Panel": name,
        "Series × periods": f"{n_series:,} × {n_obs:,}",
        "Seconds": timings[0].wall,
        "CPU seconds": timings[0].cpu,
        "Track record, CPU seconds": timings[1].cpu,
        "Peak MB": memory,
    }


def measure() -> list[Row]:
    bd.monitor(prices(2, 100, "Q"))
    return [_row(name, *size) for name, size in CASES.items()]


if __name__ == "__main__":
    show(measure())
