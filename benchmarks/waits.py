"""What users wait for, until Chromium has painted the chart. CPU time is the server's and the browser's."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from benchmarks.client import FHFA, METROS, STATES, Tab
from benchmarks.timing import Row, show
from tests.browsing import User, chromium
from tests.servers import running_server

MAP, CHART = ".choroplethlocation[d]", ".plot .scatterlayer path"
_PAGE = "/date-stamping"
_PAINTED = "() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def painted(user: User, selector: str, title: str = "") -> None:
    """Wait until the page has an element, under a headline that holds `title`, and has been painted."""
    user.page.wait_for_function(
        """([selector, title]) => document.querySelector("main[aria-busy=false] h1")?.textContent.includes(title)
            && document.querySelector(selector)""",
        arg=[selector, title],
        polling=20,
    )
    user.page.evaluate(_PAINTED)


def _cpu_by_process() -> dict[int, float]:
    spent = {}
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            spent[process.pid] = sum(process.cpu_times()[:2])
    return spent


class Stopwatch:
    def __init__(self) -> None:
        self._cpu, self._start = _cpu_by_process(), time.perf_counter()

    def row(self, wait: str) -> Row:
        seconds = time.perf_counter() - self._start
        cpu = sum(spent - self._cpu.get(pid, 0) for pid, spent in _cpu_by_process().items())
        return {"Wait": wait, "Seconds": seconds, "CPU seconds": cpu}


def _start(user: User, which: str, home: Path, kernels: str) -> Iterator[Row]:
    watch = Stopwatch()
    with running_server(home, NUMBA_CACHE_DIR=kernels, BUBBLEDASH_PRECOMPUTE="yes") as server:
        yield watch.row(f"{which} start, until it answers")
        user.page.goto(server.url, wait_until="commit")
        painted(user, MAP)
        yield watch.row(f"{which} start, until the map")
        user.page.goto("about:blank")


def _folder(user: User, home: Path, kernels: str) -> Iterator[Row]:
    watch = Stopwatch()
    with running_server(home, "--data", FHFA.parents[1], NUMBA_CACHE_DIR=kernels) as server:
        Tab(server.url).session.get(f"{server.url}/healthz").raise_for_status()
        yield watch.row("With the shared folder, until it answers")
        user.page.goto(server.url, wait_until="commit")
        painted(user, MAP)
        yield watch.row("With the shared folder, until the map")
        user.settle()
        yield watch.row("With the shared folder, until all is read")
        user.page.goto("about:blank")


@contextmanager
def _timed(user: User, rows: list[Row], wait: str) -> Iterator[Stopwatch]:
    user.settle()
    watch = Stopwatch()
    yield watch
    rows.append(watch.row(wait))


def _analyses(user: User) -> list[Row]:
    """Return the waits inside the open app, with kernels compiled and only the stages kept."""
    rows: list[Row] = []
    tab = Tab(user.url)
    datasets = {"51 states": tab.upload(STATES), "410 metros": tab.upload(METROS)}
    for dataset in datasets.values():
        # Compiles the lags that real prices need, on other random numbers.
        tab.wait_for(_PAGE, dataset=dataset, seed=1)
    user.visit("/?dataset=simulated")

    for name, dataset in datasets.items():
        user.settle().open("/data")
        with _timed(user, rows, f"The map of {name}, from kept stages"):
            user.open("/", dataset=dataset)
            painted(user, MAP)
        user.settle().open("/data")
        with _timed(user, rows, f"Default date-stamping of {name}, whole page") as watch:
            user.open(_PAGE, dataset=dataset)
            painted(user, CHART)
            rows.append(watch.row(f"Default date-stamping of {name}, first chart"))
            user.page.get_by_text("Every series' test").wait_for()
            rows.append(watch.row(f"Default date-stamping of {name}, every series"))
            user.settle()
    user.open(_PAGE, dataset=datasets["51 states"])
    with _timed(user, rows, "A change of region"):
        user.open(_PAGE, series="OH")
        painted(user, CHART, "Ohio")
    with _timed(user, rows, "A change of level"):
        user.open(_PAGE, level="0.99")
        painted(user, CHART)
    return rows


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        home, kernels = Path(folder, "home"), str(Path(folder, "kernels"))
        rows = [
            row for which in ("First", "Later") for row in _start(User(browser, ""), which, home, kernels)
        ]
        rows += _folder(User(browser, ""), Path(folder, "with data"), kernels)
        with running_server(home, NUMBA_CACHE_DIR=kernels) as server:
            return rows + _analyses(User(browser, server.url))


if __name__ == "__main__":
    show(measure())
