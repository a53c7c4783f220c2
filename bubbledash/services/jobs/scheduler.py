"""Long work in the background, with progress and cancelling. Identical requests share one job."""

import math
import secrets
import time
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import IO, Any, Protocol

from bubbledash.services.jobs import priority
from bubbledash.services.jobs.cache import Cache
from bubbledash.services.jobs.cancellations import Cancellations
from bubbledash.services.jobs.tasks import (
    UNEXPECTED,
    Board,
    FileTask,
    Job,
    State,
    Task,
    UnavailableError,
    change_running,
)

__all__ = ["UNEXPECTED", "Jobs", "NotReadyError", "Runner", "Status", "Task"]

_FINISHED_KEPT = 300
_PAUSE = 0.02


@dataclass(frozen=True)
class Status:
    """A job that is `held` has not begun, because its user is at the limit on jobs."""

    key: str
    state: State
    progress: float = 0.0
    message: str = ""
    held: bool = False
    refused: bool = False
    seconds_left: float | None = None


class NotReadyError(Exception):
    """There is no result yet: its job is running, has failed or was cancelled."""

    def __init__(self, status: Status) -> None:
        super().__init__(status.message or status.state)
        self.status = status


class Runner(Board, Protocol):
    def submit(self, task: Task, attempt: str) -> None: ...

    def supervise(self, key: str, job: Job) -> Job:
        """Return the record, marked as failed if nothing is left to run it."""

    def trouble(self) -> str | None:
        """Return why jobs cannot run, or None if they can."""

    def reaching(self) -> AbstractContextManager[None]:
        """Guard another use of the place where jobs are recorded. A failure raises `UnavailableError`."""

    def close(self) -> None: ...


class Jobs:
    """Starts, shares and cancels jobs. Each user, named by `who`, sees only those that they asked for.

    The web app sets `cancellations`, so that a restart does not undo one. A command always runs what it is asked.
    """

    def __init__(self, cache: Cache, runner: Runner, most_each: int) -> None:
        self._cache, self._runner, self._most_each = cache, runner, most_each
        self.cancellations: Cancellations | None = None

    def cached(self, task: Task) -> Any:
        """Return the task's result, or None. For a file that is ready, return True."""
        if isinstance(task, FileTask):
            return self._runner.files.has(task.key) or None
        return self._cache.get(task.key)

    def file(self, task: FileTask, wait: float | None, who: str = "") -> IO[bytes]:
        """Return the task's file, as `result` would. Asking again starts a job that failed or was cancelled."""
        self.forget(task.key, who)
        while True:
            self.result(task, wait, who)
            file = self._runner.files.take(task.key)
            if file:
                return file

    def result(self, task: Task, wait: float | None = 0.0, who: str = "") -> Any:
        """Return the task's result, starting it if need be. Raise `NotReadyError` after `wait` seconds."""
        deadline = math.inf if wait is None else time.monotonic() + wait
        while (value := self.cached(task)) is None:
            try:
                status = self._join(task, who)
                while status.state == "running" and not status.held and time.monotonic() < deadline:
                    priority.sleep(_PAUSE)
                    status = self.status(task.key, who) or self._join(task, who)
            except UnavailableError as error:
                status = Status(task.key, "failed", message=str(error))
            if status.state != "done":
                if not status.held or time.monotonic() >= deadline:
                    raise NotReadyError(status)
                priority.sleep(10 * _PAUSE)
        return value

    def status(self, key: str, who: str = "") -> Status | None:
        if self.cancellations and self.cancellations.has(key, who):
            return Status(key, "cancelled")
        job = self._runner.get(key)
        if job is None or who not in (*job.wanted_by, *job.cancelled_by):
            return None
        if who in job.cancelled_by:
            return Status(key, "cancelled")
        job = self._runner.supervise(key, job)
        return Status(
            key, job.state, job.progress, job.message, refused=job.refused, seconds_left=job.seconds_left
        )

    def cancel(self, key: str, who: str = "") -> None:
        """Withdraw a user from a job, which stops when no one else wants it."""

        def withdraw(job: Job | None) -> Job | None:
            if job is None or job.state != "running" or who not in job.wanted_by:
                return job
            others = _without(job.wanted_by, who)
            state: State = "running" if others else "cancelled"
            return replace(job, wanted_by=others, cancelled_by=(*job.cancelled_by, who), state=state)

        job = self._runner.change(key, withdraw)
        if self.cancellations and job and who in job.cancelled_by:
            self.cancellations.add(key, who)

    def cancel_all(self, who: str = "") -> None:
        for key in self._running(who):
            self.cancel(key, who)

    def forget(self, key: str, who: str = "") -> None:
        """Let a task that failed, or that this user cancelled, start again."""

        def clear(job: Job | None) -> Job | None:
            if job is None or (job.state == "failed" and who in job.wanted_by):
                return None
            return replace(job, cancelled_by=_without(job.cancelled_by, who))

        self._runner.change(key, clear)
        if self.cancellations:
            self.cancellations.remove(key, who)

    def close(self) -> None:
        self._runner.close()

    def _running(self, who: str) -> list[str]:
        own = {key: job for key, job in self._runner.jobs().items() if who in job.wanted_by}
        return [key for key, job in own.items() if self._runner.supervise(key, job).state == "running"]

    def _join(self, task: Task, who: str) -> Status:
        known = self.status(task.key, who)
        if known and (known.state != "done" or self.cached(task) is not None):
            return known
        if len(self._running(who)) >= self._most_each:
            message = (
                f"You have {self._most_each} calculations running, which is the limit. This one is next."
            )
            return Status(task.key, "running", message=message, held=True)
        fresh, lost = Job(secrets.token_hex(8), self._runner.now(), (who,)), self.cached(task) is None

        def join(job: Job | None) -> Job:
            if (
                job is None
                or job.state in ("cancelled", "failed")
                or (job.state == "done" and known and lost)
            ):
                return replace(fresh, cancelled_by=_without(job.cancelled_by, who) if job else ())
            return replace(job, wanted_by=(*_without(job.wanted_by, who), who))

        job = self._runner.change(task.key, join) or fresh
        if job.attempt == fresh.attempt:
            self._submit(task, fresh.attempt)
        return Status(task.key, job.state, job.progress)

    def _submit(self, task: Task, attempt: str) -> None:
        try:
            self._runner.submit(task, attempt)
        except UnavailableError as error:
            change_running(self._runner, task.key, attempt, state="failed", message=str(error))
            raise
        finished = sorted(
            (job.beat, key) for key, job in self._runner.jobs().items() if job.state != "running"
        )
        for _, key in finished[:-_FINISHED_KEPT]:
            self._runner.change(key, lambda job: job if job and job.state == "running" else None)


def _without(names: tuple[str, ...], name: str) -> tuple[str, ...]:
    return tuple(other for other in names if other != name)
