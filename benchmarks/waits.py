"""What users wait for, until the server has sent the finished page. `benchmarks.map` times the browser."""

import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.client import METROS, STATES, Tab
from benchmarks.timing import Row, show
from tests.servers import running_server

_PAGE = "/date-stamping"


def measure() -> list[Row]:
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        home, kernels = Path(folder, "home"), str(Path(folder, "kernels"))
        for which in ("First", "Later"):
            start = time.perf_counter()
            with running_server(home, NUMBA_CACHE_DIR=kernels) as server:
                tab = Tab(server.url)
                tab.session.get(server.url).raise_for_status()
                seconds[f"{which} start, until it answers"] = time.perf_counter() - start
                tab.wait_for("/", dataset="simulated")
                seconds[f"{which} start, until the first map"] = time.perf_counter() - start
                if which == "First":
                    # Compiles the lags that real prices need, on other random numbers.
                    states, metros = tab.upload(STATES), tab.upload(METROS)
                    for dataset in (states, metros):
                        tab.wait_for(_PAGE, dataset=dataset, replications=19, seed=1)
                    continue
                seconds["Default analysis of 51 states"] = tab.wait_for(_PAGE, dataset=states)
                changes = [tab.wait_for(_PAGE, dataset=states, series=name) for name in ("FL", "CA", "ID")]
                seconds["A change of series"] = statistics.median(changes)
                changes = [tab.wait_for(_PAGE, dataset=states, level=level) for level in (0.9, 0.99)]
                seconds["A change of level"] = statistics.median(changes)
                seconds["Default analysis of 410 metros"] = tab.wait_for(_PAGE, dataset=metros)
    return [{"Wait": name, "Seconds": value} for name, value in seconds.items()]


if __name__ == "__main__":
    show(measure())
