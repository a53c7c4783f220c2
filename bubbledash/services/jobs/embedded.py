"""Jobs on threads of this process: the default, which needs nothing else to run."""

import contextlib
import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from bubbledash.services.jobs.cache import Cache
from bubbledash.services.jobs.files import JobFiles, OpenFiles
from bubbledash.services.jobs.tasks import Change, Job, Task, UnavailableError, carry_out
from bubbledash.services.resource_errors import explained

# These threads mostly wait: the arithmetic runs on the analytics pool, which has one thread a core.
_JOB_THREADS = 8


def _give_way() -> None:
    """Lower this thread's priority, so that pages come first. On Linux the pool's threads inherit it."""
    if sys.platform == "linux":
        os.nice(10)


class EmbeddedRunner:
    def __init__(self, cache: Cache) -> None:
        self._cache = cache
        self.files: JobFiles = OpenFiles()
        self._jobs: dict[str, Job] = {}
        self._guard = threading.Lock()
        self._threads = ThreadPoolExecutor(_JOB_THREADS, "job", _give_way)
        self._closed = False

    def now(self) -> float:
        return time.monotonic()

    def get(self, key: str) -> Job | None:
        return self._jobs.get(key)

    def jobs(self) -> dict[str, Job]:
        with self._guard:
            return dict(self._jobs)

    def change(self, key: str, change: Change) -> Job | None:
        with self._guard:
            job = change(self._jobs.get(key))
            if job is None:
                self._jobs.pop(key, None)
                return None
            self._jobs[key] = (
                replace(job, state="cancelled") if self._closed and job.state == "running" else job
            )
            return self._jobs[key]

    def submit(self, task: Task, attempt: str) -> None:
        try:
            self._threads.submit(carry_out, lambda: task, task.key, attempt, self, self._cache)
        except RuntimeError as error:
            if known := explained(error):
                raise UnavailableError(str(known)) from error
            raise

    def supervise(self, key: str, job: Job) -> Job:
        """Return the record unchanged: a thread cannot die without its process."""
        return job

    def trouble(self) -> str | None:
        return None

    def reaching(self) -> contextlib.AbstractContextManager[None]:
        return contextlib.nullcontext()

    def close(self) -> None:
        self._closed = True
        for key in self.jobs():
            self.change(key, lambda job: job)
        self._threads.shutdown(cancel_futures=True)
