"""Uploads beyond the limits, sent to a server on loopback that may take little more memory. Linux only."""

import http.client
import io
import tempfile
import time
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.client import Tab
from benchmarks.timing import Row, peak_memory_mb, show
from bubbledash.readers import MAX_UPLOAD_BYTES
from tests.servers import Server, running_server

_MEGABYTE = b"1,2\n" * 2**18
_SIZE_MB = 5 * MAX_UPLOAD_BYTES // len(_MEGABYTE)
_HEADROOM = 128 * 2**20


def _form(name: str, parts: Iterable[bytes]) -> list[bytes]:
    head = f'--x\r\nContent-Disposition: form-data; name="files"; filename="{name}"\r\n\r\n'
    return [head.encode(), *parts, b"\r\n--x--\r\n"]


def _packed() -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("a.csv", "w") as member:
        for _ in range(_SIZE_MB):
            member.write(_MEGABYTE)
    return packed.getvalue()


def _row(server: Server, case: str, body: list[bytes], declared: bool) -> Row:
    headers = {"Content-Type": "multipart/form-data; boundary=x"}
    if declared:
        headers["Content-Length"] = str(sum(map(len, body)))
    row: dict[str, object] = {"Upload": case}

    def send() -> None:
        connection = http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=60)
        start = time.perf_counter()
        with suppress(ConnectionError):  # The server answers and hangs up before the body ends.
            connection.request("POST", "/upload", body, headers)
        reply = connection.getresponse()
        row.update({"Status": reply.status, "Seconds": time.perf_counter() - start})
        row["Answer"] = " ".join(reply.read().decode().split())[:110]

    before = psutil.Process(server.process.pid).memory_info().rss / 2**20
    added = peak_memory_mb(send, server.process.pid) - before
    return row | {"Added memory, MB": added}


def measure() -> list[Row]:
    large, packed = _form("a.csv", [_MEGABYTE] * _SIZE_MB), _form("a.zip", [_packed()])
    with tempfile.TemporaryDirectory() as folder, running_server(Path(folder, "home")) as server:
        Tab(server.url).wait_for("/data")
        process = psutil.Process(server.process.pid)
        process.rlimit(psutil.RLIMIT_DATA, (process.memory_info().data + _HEADROOM,) * 2)
        rows = [
            _row(server, f"{_SIZE_MB:,} MB, size declared", large, declared=True),
            _row(server, f"{_SIZE_MB:,} MB, size not declared", large, declared=False),
            _row(server, f"A zip that unpacks to {_SIZE_MB:,} MB", packed, declared=True),
        ]
        Tab(server.url).wait_for("/data")
    return rows


if __name__ == "__main__":
    show(measure())
