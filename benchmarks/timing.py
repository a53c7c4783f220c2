"""Timing and printing that every benchmark shares."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import psutil

Row = Mapping[str, object]


@dataclass(frozen=True)
class Timing:
    wall: float
    cpu: float


def best_of(work: Callable[[], object], repeats: int = 3, warm_up: bool = True) -> Timing:
    """Return the least wall and CPU seconds over the repeats. The warm-up run takes the compilation."""
    if warm_up:
        work()
    runs = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        runs.append(Timing(time.perf_counter() - wall, time.process_time() - cpu))
    return Timing(min(run.wall for run in runs), min(run.cpu for run in runs))


def peak_memory_mb(work: Callable[[], object], pid: int | None = None) -> float:
    """Return the highest resident memory of a process (this one by default) while the work runs."""
    process, done = psutil.Process(pid), threading.Event()
    samples = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.005):
            samples.append(process.memory_info().rss)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        work()
    finally:
        done.set()
        watcher.join()
    return max(samples) / 2**20


def show(rows: Sequence[Row]) -> None:
    """Print rows as a Markdown table."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    lines = [columns, ["---"] * len(columns)]
    lines += [[_cell(row.get(column, "")) for column in columns] for row in rows]
    print("\n".join(f"| {' | '.join(line)} |" for line in lines), flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)
