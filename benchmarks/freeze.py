"""The longest task of the tab's main thread while a page opens on 500 simulated series that match no place."""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

import bubbledash as bd
from benchmarks.client import Tab
from benchmarks.timing import Row, show
from bubbledash.web.framework.page import all_pages
from tests.browsing import User, chromium
from tests.servers import running_server

N_SERIES, N_PERIODS = 500, 200


def unmapped_csv() -> bytes:
    growth = bd.simulate.random_walk(N_PERIODS, ar=0.7, n_series=N_SERIES, seed=0)
    index = pd.period_range("1975Q1", periods=N_PERIODS, freq="Q")
    names = [f"Parish {number}" for number in range(N_SERIES)]
    return pd.DataFrame(100 * 1.01**growth, index, names).to_csv().encode()


def _row(browser: Any, user: User, path: str, query: dict[str, str]) -> Row:
    Tab(user.url).wait_for(path, **query)
    user.visit("/methods")
    browser.start_tracing(page=user.page, categories=["disabled-by-default-devtools.timeline"])
    user.open(path, **query).settle()
    events = json.loads(browser.stop_tracing())["traceEvents"]
    tabs = {(e["pid"], e["tid"]) for e in events if e.get("args", {}).get("name") == "CrRendererMain"}
    tasks = [e for e in events if e["name"] == "RunTask" and (e["pid"], e["tid"]) in tabs]
    return {
        "Page": path,
        "Longest freeze, s": max(task.get("dur", 0) for task in tasks) / 1e6,
        "In CPU time, s": max(task.get("tdur", 0) for task in tasks) / 1e6,
        "All tasks, CPU s": sum(task.get("tdur", 0) for task in tasks) / 1e6,
    }


def measure(paths: list[str]) -> list[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        running_server(Path(folder, "home")) as server,
        chromium() as browser,
    ):
        reply = Tab(server.url).post("/upload", files={"files": ("parishes.csv", unmapped_csv())})
        # Few replications give a page of the same size, sooner.
        query = {"dataset": reply["view"]["dataset"], "replications": "39"}
        user = User(browser, server.url)
        return [_row(browser, user, path, query) for path in paths]


if __name__ == "__main__":
    show(measure(sys.argv[1:] or [path for path in all_pages() if path not in ("/methods", "/fundamentals")]))
