"""Reading FHFA's all-transactions metro file, and the same file with ten times the metros."""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import psutil

from benchmarks.timing import Row, best_of, peak_memory_mb, show
from bubbledash.readers import read_files, read_panel

METROS = Path(__file__).resolve().parents[2] / "shared/data/prices/fhfa/hpi_at_metro.csv"


def _enlarged(data: bytes, times: int) -> bytes:
    """Copies of every metro under new names, and with new digits so that values are not shared."""
    lines = [line.rsplit(b",", 1) for line in data.splitlines()]
    return b"".join(
        b'"%d %s%s,%s\n' % (copy, start[1:], b"%d" % copy * start[-1:].isdigit(), error)
        for copy in range(times)
        for start, error in lines
    )


def _read(path: Path) -> Row:
    read_files([("warm-up", b"date,A\n2020,1\n2021,2\n")])
    before, shapes = psutil.Process().memory_info().rss / 2**20, []
    peak = peak_memory_mb(lambda: shapes.append(read_panel(path).frame.shape))
    timing = best_of(lambda: read_panel(path), repeats=2, warm_up=False)
    return {
        "file, MB": path.stat().st_size / 2**20,
        "series": shapes[0][1],
        "wall, s": timing.wall,
        "CPU, s": timing.cpu,
        "added memory, MB": peak - before,
    }


def measure(path: Path = METROS) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        larger = Path(folder) / path.name
        larger.write_bytes(_enlarged(path.read_bytes(), 10))
        # A new process for each, so that one's freed memory does not hide the other's peak.
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            files = {"FHFA metros": path, "ten times": larger}
            return [{"case": case, **pool.submit(_read, file).result()} for case, file in files.items()]


if __name__ == "__main__":
    show(measure(*map(Path, sys.argv[1:2])))
