"""The home page in Chromium: opening it warm, and one step of the time slider. Prices are simulated."""

import statistics
import tempfile
import time
from pathlib import Path

import pandas as pd

import bubbledash as bd
from benchmarks.timing import Row, show
from bubbledash.geo.regions import all_regions, region
from tests.browsing import User, chromium
from tests.servers import running_server

N_PERIODS, N_STEPS = 204, 40
USABLE = (
    '() => document.querySelector(".time-slider input") && document.querySelector(".choroplethlocation[d]")'
)
# From the slider's event until the frame that shows its colours has been painted.
STEP = """async position => {
    const input = document.querySelector(".time-slider input"), start = performance.now();
    input.value = position;
    input.dispatchEvent(new Event("input"));
    await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    const spent = performance.now() - start;
    return [spent, [...document.querySelectorAll(".choroplethlocation")].map(path => path.style.fill).join()];
}"""


def _names(geography: str) -> list[str]:
    places = [region(code) for code in all_regions(geography)]
    split = {place.parent for place in places if place.kind == "division"}
    return [p.title for p in places if p.kind in ("state", "metro", "division") and p.code not in split][:410]


def _row(user: User, folder: Path, geography: str) -> Row:
    names = _names(geography)
    prices = 300 + bd.simulate.random_walk(N_PERIODS, ar=0.5, n_series=len(names))
    index = pd.period_range("1975Q1", periods=N_PERIODS, freq="Q")
    pd.DataFrame(prices, index, names).to_csv(folder / f"{geography}.csv")
    with (folder / f"{geography}.csv").open("rb") as file:
        upload = {"files": {"name": f"{geography}.csv", "mimeType": "text/csv", "buffer": file.read()}}
    dataset = user.context.request.post(f"{user.url}/upload", multipart=upload).json()["view"]["dataset"]
    address, page = f"/?dataset={dataset}&layer=stage", user.page
    user.visit(address)
    openings = []
    for _ in range(3):
        page.goto("about:blank")
        start = time.perf_counter()
        page.goto(user.url + address)
        page.wait_for_function(USABLE)
        openings.append(time.perf_counter() - start)
        user.settle()
    browser = user.context.new_cdp_session(page)
    browser.send("Performance.enable", {"timeDomain": "threadTicks"})
    steps, pictures = zip(*(page.evaluate(STEP, 60 + step) for step in range(N_STEPS)), strict=True)
    assert len(set(pictures)) > N_STEPS / 2, "The map did not follow the slider."
    spent = {metric["name"]: metric["value"] for metric in browser.send("Performance.getMetrics")["metrics"]}
    return {
        "Map": geography.capitalize(),
        "Regions × periods": f"{page.locator('.trace:first-child > .choroplethlocation').count()} × {N_PERIODS}",
        "Warm page usable, s": statistics.median(openings),
        "Slider step, median ms": statistics.median(steps),
        "Slider step, slowest ms": max(steps),
        "Slider step, CPU ms": 1000 * spent["TaskDuration"] / N_STEPS,
    }


def measure() -> list[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        running_server(Path(folder, "home")) as server,
        chromium() as browser,
    ):
        user = User(browser, server.url)
        return [_row(user, Path(folder), geography) for geography in ("states", "metros")]


if __name__ == "__main__":
    show(measure())
