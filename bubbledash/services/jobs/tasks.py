"""A piece of long work, the record of its job, and how one is carried out."""

import contextlib
import io
import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass, replace
from functools import cached_property
from typing import IO, Any, Literal, Protocol, cast
from weakref import WeakKeyDictionary

from bubbledash.analytics.core import runtime
from bubbledash.errors import BubbledashError, CancelledError, InputError, LimitError, SettingsError
from bubbledash.geo.labels import spelt_out
from bubbledash.services.jobs import codec, priority
from bubbledash.services.jobs.cache import Cache, key_for
from bubbledash.services.jobs.files import JobFiles
from bubbledash.services.jobs.time_estimate import TimeEstimate
from bubbledash.services.resource_errors import explained

_log = logging.getLogger(__name__)
_BEAT_SECONDS = 0.25
_fingerprints: WeakKeyDictionary[Any, str] = WeakKeyDictionary()
UNEXPECTED = "The calculation failed unexpectedly. The server's log has the details."

State = Literal["running", "done", "failed", "cancelled"]


class UnavailableError(BubbledashError):
    """The place where jobs are recorded cannot be reached."""


@dataclass(frozen=True)
class Task:
    """A call of a module-level function of this package, with arguments that the codec can store."""

    function: Callable[..., Any]
    args: tuple[Any, ...]

    @cached_property
    def key(self) -> str:
        return key_for((codec.name_of(self.function), [_fingerprint(each) for each in self.args]))


def _fingerprint(argument: Any) -> str:
    """Return the hash of an argument. A frozen record that counts by identity, such as a panel, is hashed once."""
    if not is_dataclass(argument) or type(argument).__hash__ is not object.__hash__:
        return codec.fingerprint(argument)
    if argument not in _fingerprints:
        _fingerprints[argument] = codec.fingerprint(argument)
    return _fingerprints[argument]


@dataclass(frozen=True)
class FileTask(Task):
    """A task whose function returns a temporary file. Its key is of `identity`, which can leave out the time."""

    identity: Any

    @cached_property
    def key(self) -> str:
        return key_for((codec.name_of(self.function), self.identity))


@dataclass(frozen=True)
class Job:
    """One attempt at a task. It goes on while anyone in `wanted_by` still wants it.

    `beat` is when it last showed life, and `taken` whether a worker has begun it. A `refused` job
    failed on its input, so running it again cannot help.
    """

    attempt: str
    beat: float
    wanted_by: tuple[str, ...]
    cancelled_by: tuple[str, ...] = ()
    state: State = "running"
    taken: bool = False
    progress: float = 0.0
    message: str = ""
    refused: bool = False
    seconds_left: float | None = None


Change = Callable[[Job | None], Job | None]


class Board(Protocol):
    """Where jobs are recorded, and their files wait: in this process, or in Redis."""

    files: JobFiles

    def now(self) -> float: ...

    def get(self, key: str) -> Job | None: ...

    def jobs(self) -> dict[str, Job]: ...

    def change(self, key: str, change: Change) -> Job | None:
        """Replace a record in one step, and return the new one. None stands for no record."""


def change_running(board: Board, key: str, attempt: str, /, **changes: Any) -> bool:
    """Change the record only if this attempt is still running, and return whether it was changed."""
    applied = False

    def change(job: Job | None) -> Job | None:
        nonlocal applied
        applied = job is not None and (job.attempt, job.state) == (attempt, "running")
        applied = applied and not (job and job.taken and changes.get("taken"))
        return replace(job, **changes) if job and applied else job

    board.change(key, change)
    return applied


def carry_out(load: Callable[[], Task], key: str, attempt: str, board: Board, cache: Cache) -> None:
    """Run a job that no one has taken yet, and leave its result in the cache."""
    if not change_running(board, key, attempt, taken=True, beat=board.now()):
        return
    progress, over, pacer = 0.0, threading.Event(), priority.Pacer()

    def report(share: float) -> None:
        nonlocal progress
        pacer.give_way()
        if over.is_set():
            raise CancelledError
        progress = max(progress, share)

    def beat() -> None:
        estimate = TimeEstimate()
        while not over.wait(_BEAT_SECONDS):
            left = estimate.seconds_left(time.monotonic(), progress)
            with contextlib.suppress(UnavailableError):
                if not change_running(
                    board, key, attempt, progress=progress, seconds_left=left, beat=board.now()
                ):
                    over.set()

    try:
        threading.Thread(target=beat, name="heartbeat", daemon=True).start()
        outcome = _run(load(), key, cache, board.files, report)
    except Exception as error:
        outcome = _stopped_by(error, key)
    finally:
        over.set()
    with contextlib.suppress(UnavailableError):
        change_running(board, key, attempt, beat=board.now(), **outcome)


def _run(
    task: Task, key: str, cache: Cache, files: JobFiles, report: Callable[[float], None]
) -> dict[str, Any]:
    """Run the task, store its result, and return the job's final fields."""
    started = time.monotonic()
    with runtime.using(runtime.Runtime(report, cache.remember, checkpoint=lambda: report(0.0))):
        result = _naming_places(task)
    if isinstance(result, io.IOBase):
        files.keep(key, cast(IO[bytes], result))
    elif not cache.set(key, result) and cache.shared:
        return _failure(
            "The result could not be stored: Redis is full or cannot be reached. Tell the operator."
        )
    facts = {"task": task.function.__name__, "seconds": round(time.monotonic() - started, 2)}
    _log.info("Job done", extra={"facts": facts})
    return {"state": "done"}


def _naming_places(task: Task) -> Any:
    """Return the task's result. A refusal names places as pages do, and not by their codes."""
    try:
        return task.function(*task.args)
    except InputError as error:
        for provenance in (each.provenance for each in task.args if hasattr(each, "provenance")):
            error.args = (spelt_out(str(error), provenance),)
        raise


def _stopped_by(error: Exception, key: str) -> dict[str, Any]:
    """Return the final fields of a job that raised."""
    if isinstance(error, CancelledError):
        return {"state": "cancelled"}
    if known := explained(error):
        # A shortage may pass, so only the task's own refusal is final.
        return _failure(str(known), refused=isinstance(error, InputError | LimitError | SettingsError))
    _log.error("Job %s failed", key[:12], exc_info=error)
    return _failure(UNEXPECTED)


def _failure(message: str, refused: bool = False) -> dict[str, Any]:
    return {"state": "failed", "message": message, "refused": refused}
