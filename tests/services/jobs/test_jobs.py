import threading
from collections import Counter
from contextlib import closing

import pytest

from bubbledash.analytics.core import runtime
from bubbledash.errors import CancelledError, InputError
from bubbledash.services.config import Config
from bubbledash.services.jobs.scheduler import UNEXPECTED, NotReadyError, Task
from bubbledash.services.resource_errors import OUT_OF_MEMORY
from bubbledash.services.workspace import Services
from bubbledash.web.app import create_app
from bubbledash.web.components import job_status
from tests.waiting import until

go, runs, stopped = threading.Event(), Counter(), set()


def work(name):
    runs[name] += 1
    try:
        while not go.wait(0.01):
            runtime.report(0.4)
    except CancelledError:
        stopped.add(name)
        raise
    return name.upper()


def fail(how):
    raise {
        "input": InputError("Ohio is constant."),
        "memory": MemoryError(),
        "bug": KeyError("/secret/path"),
    }[how]


@pytest.fixture
def jobs(tmp_path):
    for state in (go, runs, stopped):
        state.clear()
    services = Services(Config(home=tmp_path, jobs_per_user=2))
    yield services.jobs
    services.close()


def pending(jobs, task, who="", wait=0.0):
    with pytest.raises(NotReadyError) as raised:
        jobs.result(task, wait, who)
    return raised.value.status


def test_identical_requests_compute_once_and_show_progress(jobs):
    key = pending(jobs, Task(work, ("a",)), "ann").key
    assert pending(jobs, Task(work, ("a",)), "bob").key == key
    until(lambda: jobs.status(key, "bob").progress == 0.4)
    go.set()
    assert [jobs.result(Task(work, ("a",)), None, who) for who in ("ann", "bob", "cy")] == ["A"] * 3
    assert runs == {"a": 1}


def test_a_cancelled_job_stops_and_stays_stopped_until_it_is_run_again(jobs):
    task = Task(work, ("a",))
    pending(jobs, task)
    until(lambda: runs)
    jobs.cancel(task.key)
    until(lambda: stopped)
    assert pending(jobs, task).state == "cancelled"
    jobs.forget(task.key)
    go.set()
    assert jobs.result(task, None) == "A"


def test_no_one_can_see_or_stop_anothers_job(jobs):
    task = Task(work, ("a",))
    pending(jobs, task, "ann")
    assert jobs.status(task.key, "bob") is None
    jobs.cancel(task.key, "bob")
    pending(jobs, task, "bob")
    jobs.cancel(task.key, "bob")
    assert pending(jobs, task, "bob").state == "cancelled"
    go.set()
    assert jobs.result(task, None, "ann") == "A" and runs == {"a": 1}


def test_a_user_at_the_limit_waits_and_others_do_not(jobs):
    first, second, third = (Task(work, (name,)) for name in "abc")
    assert [pending(jobs, task, "ann").held for task in (first, second, third)] == [False, False, True]
    assert not pending(jobs, Task(work, ("d",)), "bob").held and "c" not in runs
    jobs.cancel_all("ann")
    assert not pending(jobs, third, "ann").held


@pytest.mark.parametrize(
    ("how", "message"), [("input", "Ohio is constant."), ("memory", OUT_OF_MEMORY), ("bug", UNEXPECTED)]
)
def test_a_failure_gives_its_cause_but_no_internals(jobs, how, message):
    status = pending(jobs, Task(fail, (how,)), wait=None)
    assert (status.state, status.message) == ("failed", message)


def test_a_result_that_left_the_cache_is_computed_again(jobs):
    go.set()
    jobs.result(Task(work, ("a",)), None)
    jobs._cache._recent.clear()
    jobs._cache._backend.clear()
    assert jobs.result(Task(work, ("a",)), None) == "A" and runs == {"a": 2}


def test_closing_stops_running_work(jobs):
    pending(jobs, Task(work, ("a",)))
    until(lambda: runs)
    jobs.close()
    assert stopped == {"a"}


def test_a_cancelled_job_stays_stopped_after_a_restart_for_its_user_alone(tmp_path):
    def restarted():
        return create_app(Services(Config(home=tmp_path))).server.extensions["bubbledash"].jobs

    go.clear()
    task = Task(work, ("restart",))
    with closing(restarted()) as jobs:
        pending(jobs, task, "ann")
        jobs.cancel(task.key, "ann")
        jobs.cancel(task.key, "bob")  # who never asked for it
    started = runs["restart"]
    with closing(restarted()) as jobs:
        assert pending(jobs, task, "ann").state == "cancelled" and runs["restart"] == started
        assert pending(jobs, task, "bob").state == "running"
        jobs.forget(task.key, "ann")
    with closing(restarted()) as jobs:
        assert pending(jobs, task, "ann").state == "running"


def climb():
    for step in range(900):
        runtime.report(step / 1000)
        go.wait(0.01)


def test_a_running_job_gives_its_time_left(jobs, monkeypatch):
    monkeypatch.setattr("bubbledash.services.jobs.time_estimate.WATCH_SECONDS", 0.3)
    key = pending(jobs, Task(climb, ())).key
    assert until(lambda: jobs.status(key).seconds_left) > 0
    assert "left" in str(job_status(jobs.status(key)))
