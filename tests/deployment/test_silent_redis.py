"""A Redis that accepts connections and never answers. test_redis.py has a real one that is paused and recovers."""

import socket
import time
from contextlib import closing, contextmanager

import pytest

from bubbledash.services.config import Config
from bubbledash.services.jobs import redis_link
from bubbledash.services.jobs.tasks import UnavailableError
from bubbledash.services.workspace import Services
from bubbledash.web.app import create_app
from tests.servers import drawing_request

TIMEOUT = 0.3


@pytest.fixture
def silent(tmp_path, monkeypatch):
    """Opens services on a socket that only listens. `connections` gives how many were made since last asked."""
    monkeypatch.setattr(redis_link, "TIMEOUT_SECONDS", TIMEOUT)
    monkeypatch.setattr(redis_link, "_PROBE_SECONDS", 600)

    @contextmanager
    def opened(scheme="redis", **settings):
        with socket.create_server(("127.0.0.1", 0)) as listener:
            listener.setblocking(False)

            def connections():
                try:
                    listener.accept()[0].close()
                except BlockingIOError:
                    return 0
                return 1 + connections()

            url = f"{scheme}://127.0.0.1:{listener.getsockname()[1]}/0"
            with closing(Services(Config(home=tmp_path, redis_url=url, **settings))) as services:
                yield services, connections

    return opened


def test_pages_wait_once_and_then_say_why_or_do_without(silent):
    with silent() as (services, connections):
        client = create_app(services).server.test_client()

        def page(path):
            return client.post("/_dash-update-component", json=drawing_request(path, {})).text

        assert "is not answering" in page("/") and "is not answering" in page("/date-stamping")
        assert "Redis" not in page("/data")
        assert client.get("/download/prepared.csv").status_code == 200
        assert "is not answering" in client.get("/download/stages.csv").json["error"]
        assert connections() == 1


@pytest.mark.parametrize("scheme", ["redis", "rediss"])
def test_health_is_told_after_one_timeout(silent, scheme):
    with silent(scheme) as (services, connections):
        client, start = create_app(services).server.test_client(), time.monotonic()
        for _ in range(3):
            assert client.get("/healthz").json == {"status": "degraded", "reason": "Redis is not answering."}
        assert connections() == 1 and time.monotonic() - start < 5


def test_a_silent_broker_is_given_up_on_too(silent):
    with silent() as (services, connections):
        for _ in range(2):
            with pytest.raises(UnavailableError, match="is not answering"):
                services.runner._enqueue("key", "attempt")
        assert connections() == 1


def test_signing_in_waits_once(silent):
    with silent(access="users") as (services, connections):
        client = create_app(services).server.test_client()
        services.accounts.set("ann", "viewer", "a long enough password")
        for password, status in (("wrong", 401), ("a long enough password", 303)):
            assert client.post("/login", data={"name": "ann", "password": password}).status_code == status
        assert connections() == 1
