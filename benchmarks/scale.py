"""Time and peak memory of date-stamping at ten times the series and ten times the periods."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import bubbledash as bd
from benchmarks.timing import Row, best_of, peak_memory_mb, show


def _row(n_series: int, n_obs: int) -> Row:
    prices = bd.simulate.random_walk(n_obs, ar=0.5, n_series=n_series, seed=0)
    bd.date_stamp(prices[:, :4], replications=19)
    row = {
        "Series": n_series,
        "Periods": n_obs,
        "Statistics alone, ms": 1000 * best_of(lambda: bd.bsadf(prices, 1)).wall,
    }

    def stamp() -> None:
        row["Default date-stamping, s"] = best_of(lambda: bd.date_stamp(prices), 1, warm_up=False).wall

    row["Peak memory, MB"] = peak_memory_mb(stamp)
    return row


def measure() -> list[Row]:
    """Return a row for each size, from a new process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        return list(pool.map(_row, (50, 500, 50), (130, 130, 1300)))


if __name__ == "__main__":
    show(measure())
