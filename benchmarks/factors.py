"""The factor decomposition, alone and with the date-stamping of its parts."""

from functools import partial

import numpy as np

import bubbledash as bd
from benchmarks.timing import Row, best_of, peak_memory_mb, show

N_OBS = 200


def _panel(n_series: int) -> np.ndarray:
    exposure = np.random.default_rng(0).uniform(0.05, 0.3, n_series)
    national = bd.simulate.one_bubble(N_OBS, seed=1)[:, None] * exposure
    return national + bd.simulate.random_walk(N_OBS, ar=0.4, n_series=n_series, seed=2)


def measure() -> list[Row]:
    cases = [
        ("Decomposition, PANIC", partial(bd.factor_components, method="panic"), (400, 4000), 3),
        ("Decomposition, CS2 with its sieve test", bd.factor_components, (400, 4000), 3),
        ("CS2 and dating, paper preset", partial(bd.decompose, preset="paper"), (400,), 1),
        ("CS2 and dating, sieve", bd.decompose, (51,), 1),
    ]
    rows: list[Row] = []
    for name, run, sizes, repeats in cases:
        for n_series in sizes:
            work = partial(run, _panel(n_series))
            memory = peak_memory_mb(work)
            timing = best_of(work, repeats, warm_up=False)
            rows.append(
                {
                    "Work": name,
                    "Series × periods": f"{n_series:,} × {N_OBS}",
                    "Seconds": timing.wall,
                    "CPU seconds": timing.cpu,
                    "Peak MB": memory,
                }
            )
    return rows


if __name__ == "__main__":
    show(measure())
