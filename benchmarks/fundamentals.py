"""The present-value decomposition, and building its US inputs where the publishers' files are at hand."""

from dataclasses import replace
from functools import partial

import pandas as pd

import bubbledash as bd
from benchmarks.timing import Row, best_of, peak_memory_mb, show
from validation.frame import DATA


def _regions(copies: int) -> bd.FundamentalsInputs:
    """Return the example's nation, with ten metros from each of several draws."""
    draws = [bd.fundamentals_example(seed) for seed in range(copies)]
    frames = dict(draws[0].frames)
    for variable in frames.keys() - {"rate"}:
        more = [draw.frames[variable].iloc[:, 1:].add_suffix(f" {n}") for n, draw in enumerate(draws[1:])]
        frames[variable] = pd.concat([frames[variable], *more], axis=1)
    return replace(draws[0], frames=frames)


def measure() -> list[Row]:
    bd.fundamentals(_regions(1), replications=19)
    cases = {f"Simulated, {10 * n + 1} regions × 112": partial(bd.fundamentals, _regions(n)) for n in (1, 5)}
    if DATA.is_dir():
        us = bd.read_fundamentals(DATA)
        cases["Reading and joining the US files"] = partial(bd.read_fundamentals, DATA)
        cases["US and 29 metros, default"] = partial(bd.fundamentals, us)
        cases["US and 29 metros, paper preset"] = partial(bd.fundamentals, us, preset="paper")
    rows: list[Row] = []
    for name, work in cases.items():
        memory = peak_memory_mb(work)
        timing = best_of(work, 1, warm_up=False)
        rows.append({"Work": name, "Seconds": timing.wall, "CPU seconds": timing.cpu, "Peak MB": memory})
    return rows


if __name__ == "__main__":
    show(measure())
