"""A real Redis with TLS, two real workers and two web apps on one library, all on loopback."""

import io
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing, nullcontext

import pandas as pd
import pytest
from kombu.exceptions import OperationalError

import bubbledash as bd
from bubbledash.analytics.stamping import run_stamping
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.services.config import Config
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.services.workspace import EXAMPLE, Services, Workspace
from bubbledash.web.app import create_app
from bubbledash.web.server import download_routes
from tests.panels import boom_csv
from tests.programs import need
from tests.waiting import until

TIMEOUT = 6
FEW = Recipe(only="CA;FL;NV;TX;NY;OH")
ENDLESS = bd.StampSettings(lags=4, replications=100_000)


def certificate(stem):
    """A certificate for 127.0.0.1 that is its own authority."""
    command = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=test"
    files = ["-keyout", stem.with_suffix(".key"), "-out", stem.with_suffix(".crt")]
    subprocess.run(
        [need("openssl"), *command.split(), "-addext", "subjectAltName=IP:127.0.0.1", *files],
        check=True,
        capture_output=True,
    )
    return stem.with_suffix(".crt")


class Cluster:
    def __init__(self, home):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.authority = certificate(home / "redis")
        self.config = Config(
            home=home,
            redis_url=f"rediss://127.0.0.1:{self.port}/0",
            redis_ca_file=self.authority,
            worker_timeout=TIMEOUT,
            precompute=False,
        )
        self.workers, self.redis = [], None
        self.start_redis()
        self.webs = [Services(self.config) for _ in range(2)]

    def start_redis(self):
        command = [
            need("redis-server"),
            "--bind",
            "127.0.0.1",
            "--port",
            "0",
            "--tls-port",
            str(self.port),
            "--save",
            "",
        ]
        command += ["--tls-cert-file", "redis.crt", "--tls-key-file", "redis.key", "--tls-auth-clients", "no"]
        self.redis = subprocess.Popen(command, cwd=self.config.home, stdout=subprocess.DEVNULL)

        def answers():
            with socket.socket() as client:
                return client.connect_ex(("127.0.0.1", self.port)) == 0

        until(answers)

    def ensure_workers(self, count):
        variables = {
            "BUBBLEDASH_REDIS_URL": self.config.redis_url,
            "BUBBLEDASH_REDIS_CA_FILE": str(self.authority),
            "BUBBLEDASH_WORKER_TIMEOUT": str(TIMEOUT),
            "BUBBLEDASH_WORKER_GRACE": "1",
        }
        while len(self.workers) < count:
            command = [sys.executable, "-m", "bubbledash", "worker", "--jobs", "1"]
            self.workers.append(subprocess.Popen(command, env=os.environ | variables))
        until(lambda: self.webs[0].runner._workers() >= count)

    def kill(self, *processes):
        for process in processes:
            process.kill()
            process.wait()
        self.workers = [worker for worker in self.workers if worker not in processes]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    made = Cluster(tmp_path_factory.mktemp("team"))
    yield made
    made.kill(made.redis, *made.workers)


def status_of(workspace, settings, wait=0.0):
    with pytest.raises(NotReadyError) as raised:
        workspace.jobs.compute(
            run_stamping, workspace.panel(EXAMPLE, FEW), settings, permit=workspace.permit(), wait=wait
        )
    return raised.value.status


def wait_for_progress(workspace, key):
    until(lambda: (job := workspace.jobs.status(key)).progress > 0 or job.state != "running")
    assert workspace.jobs.status(key).state == "running", workspace.jobs.status(key)


def quick(workspace, seed):
    return (
        run_stamping,
        workspace.panel(EXAMPLE, Recipe(only="CA")),
        bd.StampSettings(replications=99, seed=seed),
    )


def test_two_web_apps_share_a_library_and_get_the_embedded_numbers(cluster, monkeypatch):
    cluster.ensure_workers(2)
    first, second = (create_app(services).server.test_client() for services in cluster.webs)
    embedded = create_app().server.test_client()

    def uploaded(client):
        reply = client.post("/upload", data={"path": "/", "files": (io.BytesIO(boom_csv()), "towns.csv")})
        return f"/download/date-stamping.csv?table=sequences&replications=199&dataset={reply.json['view']['dataset']}"

    alone, address = uploaded(embedded), uploaded(first)
    until(lambda: embedded.get(alone).status_code == 200)
    expected = embedded.get(alone).data
    monkeypatch.setattr(
        "bubbledash.analytics.stamping.run.plan_all", lambda *_: pytest.fail("ran in the web app")
    )
    until(lambda: second.get(address).status_code == 200)
    assert b"Boomtown" in expected and first.get(address).data == second.get(address).data == expected
    assert first.get("/healthz").json == {"status": "ok"}
    assert not (cluster.config.home / "cache").exists()


def test_both_workers_work_and_either_web_app_can_follow_and_cancel(cluster):
    cluster.ensure_workers(2)
    first, second = map(Workspace, cluster.webs)
    keys = [status_of(first, ENDLESS.replace(seed=seed)).key for seed in (1, 2)]
    for key in keys:
        wait_for_progress(second, key)
    second.jobs.cancel_all()
    assert {first.jobs.status(key).state for key in keys} == {"cancelled"}
    # Each worker has one place, so this runs only because a cancelled job gave its up.
    assert len(first.jobs.compute(*quick(first, 1), permit=first.permit(), wait=120).summary) == 1


def test_while_redis_is_down_users_are_told_and_afterwards_all_works_again(cluster):
    cluster.ensure_workers(2)
    workspace, client = Workspace(cluster.webs[0]), create_app(cluster.webs[0]).server.test_client()
    cluster.kill(cluster.redis)
    status = status_of(workspace, ENDLESS)
    assert status.state == "failed" and "Redis" in status.message
    assert client.get("/healthz").json["status"] == "degraded"
    saved = workspace.uploads.add([("meanwhile.csv", boom_csv(seed=2))])

    cluster.start_redis()
    cluster.ensure_workers(2)
    function, *arguments = quick(workspace, 2)
    pd.testing.assert_frame_equal(
        workspace.jobs.compute(function, *arguments, permit=workspace.permit(), wait=120).summary,
        function(*arguments).summary,
    )
    assert Workspace(cluster.webs[1]).original_files(saved.id) == [("meanwhile.csv", boom_csv(seed=2))]


def test_a_redis_that_stops_answering_costs_one_wait_and_is_used_again_unaided(cluster):
    cluster.ensure_workers(2)
    workspace, runner = Workspace(cluster.webs[0]), cluster.webs[0].runner
    known = workspace.jobs.compute(*quick(workspace, 8), permit=workspace.permit(), wait=120)
    cluster.redis.send_signal(signal.SIGSTOP)
    try:
        start = time.monotonic()
        for _ in range(10):
            assert "is not answering" in status_of(workspace, ENDLESS.replace(seed=8)).message
        assert time.monotonic() - start < 10
        assert workspace.jobs.compute(*quick(workspace, 8), permit=workspace.permit()) is known
    finally:
        cluster.redis.send_signal(signal.SIGCONT)
    until(lambda: runner.trouble() is None)
    assert len(workspace.jobs.compute(*quick(workspace, 9), permit=workspace.permit(), wait=120).summary) == 1


def test_a_worker_makes_a_large_download_and_either_web_app_hands_it_over(cluster, monkeypatch):
    cluster.ensure_workers(2)
    first, second = (create_app(services).server.test_client() for services in cluster.webs)
    address = "/download/stages.csv?table=history&dataset=simulated"
    expected = until(lambda: first.get(address).status_code == 200) and first.get(address).data
    assert len(expected) > 2**20
    monkeypatch.setattr(download_routes, "_AT_ONCE_CELLS", 0)
    monkeypatch.setattr(
        "bubbledash.reports.exports.formats._write_csv", lambda *_: pytest.fail("not a worker")
    )
    key = first.get(address, headers={"Prefer": "respond-async"}).json["job"]["key"]
    until(lambda: second.get(f"/jobs/{key}").json["job"]["state"] == "done")
    assert second.get(address).data == expected
    assert cluster.webs[0].runner._redis.keys("bubbledash:file:*") == []


def test_a_full_redis_fails_the_job_with_the_reason(cluster):
    workspace, server = Workspace(cluster.webs[0]), cluster.webs[0].runner._redis
    server.config_set("maxmemory", 1)
    try:
        status = status_of(workspace, ENDLESS.replace(seed=5), wait=120)
        assert cluster.webs[0].runner.trouble() == "Redis is full."
    finally:
        server.config_set("maxmemory", 0)
    assert status.state == "failed" and "full" in status.message


@pytest.mark.parametrize(
    ("host", "authority", "query", "trusted"),
    [
        ("127.0.0.1", "own", "", True),
        ("127.0.0.1", None, "", False),
        ("127.0.0.1", "other", "", False),
        ("localhost", "own", "", False),
        ("127.0.0.1", None, "?ssl_cert_reqs=required&ssl_ca_certs={}", True),
        ("localhost", None, "?ssl_cert_reqs=none", True),
    ],
)
def test_every_connection_checks_the_certificate(cluster, tmp_path, host, authority, query, trusted):
    config = Config(
        home=tmp_path,
        access="users",
        redis_url=f"rediss://{host}:{cluster.port}/0{query.format(cluster.authority)}",
        redis_ca_file={"own": cluster.authority, "other": certificate(tmp_path / "other")}.get(authority),
    )
    with closing(Services(config)) as services:
        server = create_app(services).server
        assert ("certificate" not in server.test_client().get("/healthz").text) == trusted
        assert server.extensions["login_limits"][1].storage.check() == trusted
        refused = nullcontext() if trusted else pytest.raises(OperationalError, match="certificate")
        with refused, services.runner._celery.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)


def test_failed_sign_ins_are_counted_across_web_apps(cluster):
    config = cluster.config.model_copy(update={"access": "users"})
    clients = [create_app(Services(config)).server.test_client() for _ in range(2)]
    tries = [clients[n % 2].post("/login", data={"name": "ann", "password": "wrong"}) for n in range(11)]
    assert [reply.status_code for reply in tries] == [401] * 10 + [429]


def test_a_worker_that_is_told_to_stop_hands_its_job_to_another(cluster):
    cluster.ensure_workers(2)
    workspace, runner = Workspace(cluster.webs[0]), cluster.webs[0].runner
    keys = [status_of(workspace, ENDLESS.replace(seed=seed)).key for seed in (6, 7)]
    for key in keys:
        wait_for_progress(workspace, key)
    leaving = cluster.workers.pop()
    leaving.terminate()
    try:
        assert leaving.wait(60) == 0
    finally:
        leaving.kill()
    kept, handed = sorted(keys, key=lambda key: not runner.get(key).taken)
    assert not runner.get(handed).taken
    workspace.jobs.cancel(kept)
    wait_for_progress(workspace, handed)
    workspace.jobs.cancel_all()


def test_no_job_spins_for_ever_when_the_workers_are_killed(cluster):
    cluster.ensure_workers(2)
    workspace = Workspace(cluster.webs[0])
    key = status_of(workspace, ENDLESS.replace(seed=3)).key
    wait_for_progress(workspace, key)
    cluster.kill(*cluster.workers)
    queued = status_of(workspace, ENDLESS.replace(seed=4)).key
    assert "has stopped" in status_of(workspace, ENDLESS.replace(seed=3), wait=120).message
    assert "No worker is running" in status_of(workspace, ENDLESS.replace(seed=4), wait=120).message

    cluster.ensure_workers(1)
    workspace.jobs.retry(queued)
    assert status_of(workspace, ENDLESS.replace(seed=4)).state == "running"
    wait_for_progress(workspace, queued)
    workspace.jobs.cancel_all()
