"""The stages of 3,000 monthly series as a download: the server's time and memory, and what it gives back."""

import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.client import Tab
from benchmarks.monitor import CASES, prices
from benchmarks.timing import Row, peak_memory_mb, show
from bubbledash.services.library.library import Library
from tests.servers import Server, running_server

_DOWNLOADS = {"Workbook": "stages.xlsx?", "CSV of all dates": "stages.csv?table=history&"}


def _row(server: Server, name: str, address: str) -> Row:
    process, sizes = psutil.Process(server.process.pid), []

    def fetch() -> None:
        with Tab(server.url).session.get(server.url + address, stream=True) as reply:
            reply.raise_for_status()
            sizes.extend(map(len, reply.iter_content(2**20)))

    before, cpu, start = process.memory_info().rss, sum(process.cpu_times()[:2]), time.perf_counter()
    peak = peak_memory_mb(fetch, process.pid)
    return {
        "Download": name,
        "Seconds": time.perf_counter() - start,
        "CPU seconds": sum(process.cpu_times()[:2]) - cpu,
        "File, MB": sum(sizes) / 2**20,
        "Server before, MB": before / 2**20,
        "Peak, MB": peak,
        "After, MB": process.memory_info().rss / 2**20,
    }


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder, "home")
        dataset = Library(home / "library").add([("counties.csv", b"")], panel=prices(*CASES["Counties"])).id
        with running_server(home) as server:
            Tab(server.url).wait_for("/", dataset=dataset)
            return [
                _row(server, name, f"/download/{address}dataset={dataset}")
                for name, address in _DOWNLOADS.items()
            ]


if __name__ == "__main__":
    show(measure())
