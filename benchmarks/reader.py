"""Reading FHFA's all-transactions metro file, the same with more metros, and a file of too many series."""

import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.timing import Row, peak_memory_mb, show
from bubbledash.errors import LimitError
from bubbledash.readers.reading import contents, read_files

METROS = Path(__file__).resolve().parents[2] / "shared/data/prices/fhfa/hpi_at_metro.csv"


def _enlarged(data: bytes, times: int) -> bytes:
    """Return copies of every metro under new names, and with new digits so that values are not shared."""
    lines = [line.rsplit(b",", 1) for line in data.splitlines()]
    return b"".join(
        b'"%d %s%s,%s\n' % (copy, start[1:], b"%d" % copy * start[-1:].isdigit(), error)
        for copy in range(times)
        for start, error in lines
    )


def _wide(n_series: int) -> bytes:
    months = pd.period_range("1960-01", periods=720, freq="M")
    steps = np.random.default_rng(0).normal(0.002, 0.01, (len(months), n_series))
    prices = (100 * np.exp(steps.cumsum(axis=0))).round(4)
    lines = (",".join(map(str, [month, *row.tolist()])) for month, row in zip(months, prices, strict=True))
    return "\n".join([",".join(["date", *(f"Town {n}" for n in range(n_series))]), *lines]).encode()


def _read(path: Path) -> Row:
    read_files([("warm-up", b"date,A\n2020,1\n2021,2\n")])
    row: dict[str, object] = {"file, MB": path.stat().st_size / 2**20}

    def read() -> None:
        start = time.thread_time()
        try:
            row["series"] = read_files(contents(path), to_analyse=True).panel.frame.shape[1]
        except LimitError:
            row["series"] = "refused"
        row["CPU, s"] = time.thread_time() - start

    before = psutil.Process().memory_info().rss / 2**20
    peak = peak_memory_mb(read)
    return row | {"added memory, MB": peak - before, "peak, MB": peak}


def measure(path: Path = METROS) -> list[Row]:
    metros, rows = path.read_bytes(), []
    cases = {
        "FHFA metros": lambda: metros,
        "five times": lambda: _enlarged(metros, 5),
        "ten times": lambda: _enlarged(metros, 10),
        "forty times": lambda: _enlarged(metros, 40),
        "25,000 columns": lambda: _wide(25_000),
    }
    # A new process for each, so that one's freed memory does not hide the other's peak.
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        for case, make in cases.items():
            (file := Path(folder, path.name)).write_bytes(make())
            rows.append({"case": case, **pool.submit(_read, file).result()})
    return rows


if __name__ == "__main__":
    show(measure(*map(Path, sys.argv[1:2])))
