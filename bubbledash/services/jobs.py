"""Long work in the background, with progress and cancelling. Identical requests share one job."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from bubbledash.analytics import runtime
from bubbledash.errors import BubbledashError, CancelledError
from bubbledash.services import codec
from bubbledash.services.cache import Cache, key_for

_log = logging.getLogger(__name__)
# These threads mostly wait: the arithmetic runs on the analytics pool, which has one thread a core.
_JOB_THREADS = 8
_FINISHED_KEPT = 500
UNEXPECTED = "The calculation failed unexpectedly. The server's log has the details."

State = Literal["running", "done", "failed", "cancelled"]


@dataclass(frozen=True)
class Task:
    """A call of a module-level function of this package, with arguments that the codec can store."""

    function: Callable[..., Any]
    args: tuple[Any, ...]

    @cached_property
    def key(self) -> str:
        return key_for((codec.name_of(self.function), self.args))

    def run(self, cache: Cache, report: Callable[[float], None]) -> Any:
        with runtime.using(runtime.Runtime(report, cache.remember)):
            return self.function(*self.args)


@dataclass(frozen=True)
class Status:
    key: str
    state: State
    progress: float = 0.0
    message: str = ""
    seconds: float = 0.0


class NotReadyError(Exception):
    """There is no result yet: its job is running, has failed or was cancelled."""

    def __init__(self, status: Status) -> None:
        super().__init__(status.message or status.state)
        self.status = status


@dataclass
class _Job:
    state: State = "running"
    progress: float = 0.0
    message: str = ""
    started: float = field(default_factory=time.monotonic)
    ended: threading.Event = field(default_factory=threading.Event)

    def report(self, share: float) -> None:
        if self.state == "cancelled":
            raise CancelledError
        self.progress = max(self.progress, share)


class Jobs:
    """Runs tasks on threads of this process, and leaves their results in the cache."""

    def __init__(self, cache: Cache) -> None:
        self._cache = cache
        self._threads = ThreadPoolExecutor(_JOB_THREADS, "job")
        self._jobs: dict[str, _Job] = {}
        self._guard = threading.Lock()

    def result(self, task: Task, wait: float | None = 0.0) -> Any:
        """The task's result, starting it if need be. Raises `NotReadyError` after `wait` seconds without one."""
        if (value := self._cache.get(task.key)) is not None:
            return value
        job = self._start(task)
        job.ended.wait(wait)
        if job.state == "done" and (value := self._cache.get(task.key)) is not None:
            return value
        raise NotReadyError(self._describe(task.key, job))

    def status(self, key: str) -> Status | None:
        job = self._jobs.get(key)
        return self._describe(key, job) if job else None

    def cancel(self, key: str) -> None:
        with self._guard:
            if (job := self._jobs.get(key)) and job.state == "running":
                job.state = "cancelled"

    def forget(self, key: str) -> None:
        """Lets a failed or cancelled task start again."""
        with self._guard:
            if (job := self._jobs.get(key)) and job.state != "running":
                del self._jobs[key]

    def close(self) -> None:
        for key in list(self._jobs):
            self.cancel(key)
        self._threads.shutdown()

    def _describe(self, key: str, job: _Job) -> Status:
        return Status(key, job.state, job.progress, job.message, time.monotonic() - job.started)

    def _start(self, task: Task) -> _Job:
        with self._guard:
            job = self._jobs.get(task.key)
            # A finished job is asked for again only if its result has left the cache.
            if job is None or job.state == "done":
                finished = [key for key, other in self._jobs.items() if other.state != "running"]
                for key in finished[:-_FINISHED_KEPT]:
                    del self._jobs[key]
                job = self._jobs[task.key] = _Job()
                self._threads.submit(self._run, task, job)
            return job

    def _run(self, task: Task, job: _Job) -> None:
        try:
            job.report(0.0)
            if self._cache.get(task.key) is None:
                self._cache.set(task.key, task.run(self._cache, job.report))
            job.state = "done"
        except CancelledError:
            job.state = "cancelled"
        except BubbledashError as error:
            job.message, job.state = str(error), "failed"
        except Exception:
            _log.exception("%s failed", codec.name_of(task.function))
            job.message, job.state = UNEXPECTED, "failed"
        finally:
            job.ended.set()
