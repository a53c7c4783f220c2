"""A real Redis, two real workers and two web apps on one library, all on loopback."""

import io
import os
import shutil
import socket
import subprocess
import sys

import pandas as pd
import pytest
import redis

import bubbledash as bd
from bubbledash.analytics.stamping import run_stamping
from bubbledash.panel.recipe import Recipe
from bubbledash.services.config import Config
from bubbledash.services.jobs import NotReadyError
from bubbledash.services.workspace import EXAMPLE, Services, Workspace
from bubbledash.web.app import create_app
from tests.panels import boom_csv
from tests.waiting import until

TIMEOUT = 6
FEW = Recipe(only="CA;FL;NV;TX;NY;OH")
ENDLESS = bd.StampSettings(lags=4, replications=100_000)


class Cluster:
    def __init__(self, home):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.config = Config(
            home=home, redis_url=f"redis://127.0.0.1:{self.port}/0", worker_timeout=TIMEOUT, precompute=False
        )
        self.workers, self.redis = [], None
        self.start_redis()
        self.webs = [Services(self.config) for _ in range(2)]

    def start_redis(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.redis = subprocess.Popen(command, cwd=self.config.home, stdout=subprocess.DEVNULL)

        def answers():
            with socket.socket() as client:
                return client.connect_ex(("127.0.0.1", self.port)) == 0

        until(answers)

    def ensure_workers(self, count):
        variables = {"BUBBLEDASH_REDIS_URL": self.config.redis_url, "BUBBLEDASH_WORKER_TIMEOUT": str(TIMEOUT)}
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
    if not shutil.which("redis-server"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("redis-server is not on PATH")
    made = Cluster(tmp_path_factory.mktemp("team"))
    yield made
    made.kill(made.redis, *made.workers)


def status_of(workspace, settings, wait=0.0):
    with pytest.raises(NotReadyError) as raised:
        workspace.compute(run_stamping, workspace.panel(EXAMPLE, FEW), settings, wait=wait)
    return raised.value.status


def wait_for_progress(workspace, key):
    until(lambda: (job := workspace.job(key)).progress > 0 or job.state != "running")
    assert workspace.job(key).state == "running", workspace.job(key)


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

    expected, address = embedded.get(uploaded(embedded)).data, uploaded(first)
    monkeypatch.setattr(
        "bubbledash.analytics.stamping.stamp.plan_all", lambda *_: pytest.fail("ran in the web app")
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
    second.cancel_jobs()
    assert {first.job(key).state for key in keys} == {"cancelled"}
    # Each worker has one place, so this runs only because a cancelled job gave its up.
    assert len(first.compute(*quick(first, 1), wait=120).summary) == 1


def test_while_redis_is_down_users_are_told_and_afterwards_all_works_again(cluster):
    cluster.ensure_workers(2)
    workspace, client = Workspace(cluster.webs[0]), create_app(cluster.webs[0]).server.test_client()
    cluster.kill(cluster.redis)
    status = status_of(workspace, ENDLESS)
    assert status.state == "failed" and "Redis" in status.message
    assert client.get("/healthz").json["status"] == "degraded"
    saved = workspace.add([("meanwhile.csv", boom_csv(seed=2))])

    cluster.start_redis()
    cluster.ensure_workers(2)
    function, *arguments = quick(workspace, 2)
    pd.testing.assert_frame_equal(
        workspace.compute(function, *arguments, wait=120).summary, function(*arguments).summary
    )
    assert Workspace(cluster.webs[1]).original_files(saved.id) == [("meanwhile.csv", boom_csv(seed=2))]


def test_a_full_redis_fails_the_job_with_the_reason(cluster):
    workspace, server = Workspace(cluster.webs[0]), redis.Redis("127.0.0.1", cluster.port)
    server.config_set("maxmemory", 1)
    try:
        status = status_of(workspace, ENDLESS.replace(seed=5), wait=120)
    finally:
        server.config_set("maxmemory", 0)
    assert status.state == "failed" and "full" in status.message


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
    workspace.retry_job(queued)
    assert status_of(workspace, ENDLESS.replace(seed=4)).state == "running"
    wait_for_progress(workspace, queued)
    workspace.cancel_jobs()
