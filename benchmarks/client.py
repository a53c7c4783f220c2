"""A browser tab's requests without the browser, and FHFA's files in a server's library."""

import time
from pathlib import Path
from typing import Any

import requests

from tests.servers import drawing_request

FHFA = Path(__file__).resolve().parents[2] / "shared/data/prices/fhfa"
STATES, METROS = "HPI_EXP_state.txt", "hpi_at_metro.csv"


class Tab:
    def __init__(self, url: str, user: str = "") -> None:
        self.url, self.session = url, requests.Session()
        self.session.trust_env = False
        self.session.headers["X-Forwarded-User"] = user
        self.drawn: Any = None
        self.latencies: list[float] = []

    def post(self, path: str, **body: Any) -> Any:
        reply = self.session.post(self.url + path, timeout=120, **body)
        reply.raise_for_status()
        return reply.json()

    def upload(self, name: str) -> str:
        return self.post("/upload", files={"files": (name, (FHFA / name).read_bytes())})["view"]["dataset"]

    def draw(self, path: str, **query: Any) -> bool:
        """Make one request, and return whether the page is finished. Raise if it shows an error."""
        start = time.perf_counter()
        reply = self.post("/_dash-update-component", json=drawing_request(path, query, self.drawn))
        self.latencies.append(time.perf_counter() - start)
        self.drawn = reply["response"]["drawn"]["data"]
        errors = [section["state"] for section in self.drawn["sections"] if section["state"]]
        if errors and not self.drawn["polls"]:
            raise RuntimeError(errors[0])
        return not self.drawn["polls"]

    def wait_for(self, path: str, **query: Any) -> float:
        """Return the seconds until the server has sent the finished page."""
        start = time.perf_counter()
        while not self.draw(path, **query):
            time.sleep(self.drawn["pollAfter"] / 1000)
        return time.perf_counter() - start
