"""`bubbledash serve` as a real process on loopback, for tests and benchmarks."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from bubbledash.web.framework.page import MAX_SECTIONS


@dataclass
class Server:
    url: str
    home: Path
    log: Path
    process: subprocess.Popen


@contextmanager
def running_server(home, *arguments, log=None, **environment):
    home = Path(home)
    home.parent.mkdir(parents=True, exist_ok=True)
    log = log or home.with_suffix(".log")
    command = [sys.executable, "-m", "bubbledash", "serve", "--port", "0", *map(str, arguments)]
    variables = {**os.environ, "BUBBLEDASH_HOME": str(home), "BUBBLEDASH_PRECOMPUTE": "no", **environment}
    with (
        log.open("a") as errors,
        subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, stderr=errors, text=True) as process,
    ):
        try:
            address = re.search(r"http://[\w.]+:\d+", process.stdout.readline())
            assert address, log.read_text()
            yield Server(address[0], home, log, process)
        finally:
            process.terminate()
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()


def drawing_request(path, query, drawn=None):
    """Return the body that a browser posts to `/_dash-update-component` to draw a page."""
    slots = [{"id": {"slot": slot}, "property": "children"} for slot in range(MAX_SECTIONS)]
    return {
        "output": '..{"slot":["ALL"]}.children...drawn.data..',
        "outputs": [slots, {"id": "drawn", "property": "data"}],
        "inputs": [{"id": "view", "property": "data", "value": {"path": path, "query": query}}],
        "state": [{"id": "drawn", "property": "data", "value": drawn}],
        "changedPropIds": ["view.data"],
    }
