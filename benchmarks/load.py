"""Fifty map readers while two analysts run metro bootstraps, on one server on loopback, for 40 seconds."""

import itertools
import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.client import METROS, STATES, Tab
from benchmarks.timing import Row, peak_memory_mb, show
from tests.servers import running_server

_READERS, _SECONDS, _MEAN_PAUSE = 50, 40, 8
_REGIONS = ("FL", "CA", "NV", "ID", "TX", "NY", "AZ", "OH", "WA", "ME")
_PROXY = {
    "BUBBLEDASH_ACCESS": "proxy",
    "BUBBLEDASH_TRUSTED_PROXIES": "127.0.0.1",
    "BUBBLEDASH_ANALYSTS": "0,1",
}


def _read(url: str, number: int, end: float) -> list[float]:
    """Return the waits of a reader who opens the map, moves the date, opens a region, and goes back."""
    tab, dice = Tab(url, f"reader {number}"), random.Random(number)
    time.sleep(dice.uniform(0, _MEAN_PAUSE))
    for step in itertools.count():
        if time.monotonic() > end:
            break
        if step % 4 == 0:
            tab.drawn, query = None, {}
        elif step % 4 == 1:
            query["date"] = f"{dice.randint(2000, 2022)}Q{dice.randint(1, 4)}"
        elif step % 4 == 2:
            query["series"] = dice.choice(_REGIONS)
        tab.wait_for("/region" if step % 4 == 2 else "/", **query)
        time.sleep(min(dice.uniform(0, 2 * _MEAN_PAUSE), max(end - time.monotonic(), 0)))
    return tab.latencies


def _analyse(tab: Tab, dataset: str, seed: int, end: float) -> None:
    while time.monotonic() < end:
        seed += 2 * tab.draw("/date-stamping", dataset=dataset, seed=seed)
        time.sleep(0.4)


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder, running_server(Path(folder, "home"), **_PROXY) as server:
        analysts = [Tab(server.url, str(number)) for number in range(2)]
        analysts[0].post(f"/data/{analysts[0].upload(STATES)}/publish")
        metros = [analyst.upload(METROS) for analyst in analysts]
        Tab(server.url, "first reader").wait_for("/region")
        waits: list[float] = []
        errors = []

        def load() -> None:
            end = time.monotonic() + _SECONDS
            with ThreadPoolExecutor(_READERS + 2) as pool:
                users = [
                    pool.submit(_analyse, *own, end) for own in zip(analysts, metros, (1, 2), strict=True)
                ]
                users += [pool.submit(_read, server.url, number, end) for number in range(_READERS)]
            errors.extend(filter(None, (user.exception() for user in users)))
            waits.extend(wait for user in users if not user.exception() for wait in user.result() or ())

        memory = peak_memory_mb(load, server.process.pid)
    median, slow = np.percentile(waits, [50, 95]) * 1000
    return [
        {
            "Readers' requests": len(waits),
            "Errors": len(errors),
            "Median, ms": median,
            "95th percentile, ms": slow,
            "Server's peak memory, MB": memory,
        }
    ]


if __name__ == "__main__":
    show(measure())
