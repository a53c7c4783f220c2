"""The map of 3,000 counties over 312 months, in Chromium, from the upload on. Prices are simulated."""

import statistics
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.client import Tab
from benchmarks.map import STEP, USABLE
from benchmarks.monitor import prices
from benchmarks.timing import Row, peak_memory_mb, show
from bubbledash.geo.regions import all_regions
from tests.browsing import User, chromium
from tests.servers import running_server

N_COUNTIES, N_MONTHS, N_STEPS = 3000, 312, 40
_BYTES = """kind => performance.getEntriesByType("resource")
    .filter(entry => /_dash-update-component|assets.geo/.test(entry.name))
    .reduce((total, entry) => total + entry[kind], 0)"""


def county_file() -> tuple[str, bytes]:
    """Return a file in Zillow's layout."""
    codes = [code.partition(":")[2] for code in all_regions("counties") if not code.startswith("county:091")]
    table = (2e5 * prices(N_COUNTIES, N_MONTHS, "M").frame.T).round()
    table.columns = table.columns.to_timestamp(how="end").date
    labels = [(f"County {code}", "county", code[:2], code[2:]) for code in codes[:N_COUNTIES]]
    for at, name in enumerate(("RegionName", "RegionType", "StateCodeFIPS", "MunicipalCodeFIPS")):
        table.insert(at, name, [label[at] for label in labels])
    return "County_zhvi_simulated.csv", table.to_csv(index=False).encode()


def _use(user: User, process: psutil.Process, row: dict[str, object]) -> None:
    tab, page = Tab(user.url), user.page
    dataset = tab.post("/upload", files={"files": county_file()})["view"]["dataset"]
    before = sum(process.cpu_times()[:2])
    row["Until the whole page is sent, s"] = tab.wait_for("/", dataset=dataset)
    row["Server's CPU for that, s"] = sum(process.cpu_times()[:2]) - before

    start = time.perf_counter()
    page.goto(f"{user.url}/?dataset={dataset}")
    page.wait_for_function(USABLE)
    row["Warm page usable, s"] = time.perf_counter() - start
    user.settle()
    row["Data and shapes sent, MB"] = page.evaluate(_BYTES, "encodedBodySize") / 1e6
    row["Unpacked, MB"] = page.evaluate(_BYTES, "decodedBodySize") / 1e6
    steps, pictures = zip(*(page.evaluate(STEP, 60 + step) for step in range(N_STEPS)), strict=True)
    assert len(set(pictures)) > N_STEPS / 2, "The map did not follow the slider."
    row["Slider step, median ms"], row["Slowest, ms"] = statistics.median(steps), max(steps)
    waits = [tab.wait_for("/", dataset=dataset, date=f"{year}-06") for year in range(2010, 2020)]
    row["The tables at a new date, s"] = statistics.median(waits)
    tab.wait_for("/", dataset=dataset, layer="stage")


def measure() -> list[Row]:
    row: dict[str, object] = {}
    with (
        tempfile.TemporaryDirectory() as folder,
        running_server(Path(folder, "home")) as server,
        chromium() as browser,
    ):
        user, process = User(browser, server.url), psutil.Process(server.process.pid)
        row["Server's peak, MB"] = peak_memory_mb(lambda: _use(user, process, row), process.pid)
    return [row]


if __name__ == "__main__":
    show(measure())
