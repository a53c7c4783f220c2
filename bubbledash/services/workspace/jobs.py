"""One user's calculations: which they may start, and their progress."""

import contextlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import IO, Any, TypeVar

from bubbledash.errors import SettingsError
from bubbledash.services.accounts.users import ForbiddenError
from bubbledash.services.jobs.scheduler import Jobs, Status, Task
from bubbledash.services.jobs.tasks import FileTask
from bubbledash.settings import Settings

Value = TypeVar("Value")
# A viewer may start a method with its defaults, and the map's textbook test.
_VIEWERS_SETTINGS: tuple[dict[str, str], ...] = ({}, {"method": "monte-carlo"})
_SET_BY_THE_APP = ("windows_searched",)


@dataclass(frozen=True)
class Permit:
    """What a user may start on one dataset under one recipe. Anyone may read a result that is there already.

    A viewer needs `usual_data`, and settings that are the defaults or those of one of the team's `saved_queries`.
    """

    is_analyst: bool
    usual_data: bool = True
    saved_queries: Sequence[Mapping[str, str]] = ()

    def allows(self, arguments: Iterable[Any]) -> bool:
        if self.is_analyst:
            return True
        settings = [each for each in arguments if isinstance(each, Settings)]
        return self.usual_data and all(map(self._is_usual, settings))

    def _is_usual(self, settings: Settings) -> bool:
        for query in self.saved_queries:
            with contextlib.suppress(SettingsError):
                if type(settings).from_query(query) == settings:
                    return True
        changes = {name: value for name, value in settings.changes().items() if name not in _SET_BY_THE_APP}
        return changes in _VIEWERS_SETTINGS


class UserJobs:
    def __init__(self, jobs: Jobs, user: str) -> None:
        self._jobs, self._user = jobs, user

    def compute(
        self, function: Callable[..., Value], *args: Any, permit: Permit, wait: float | None = 0.0
    ) -> Value:
        """Return `function(*args)` from the cache. Otherwise start it as a job and raise `NotReadyError`.

        A result is found by the content of its arguments, so only someone who can read the data can get it.
        """
        task = Task(function, args)
        if not permit.allows(args) and self._jobs.cached(task) is None:
            raise ForbiddenError(
                "No one has run these settings yet, and a viewer can run only the defaults. Reset the settings, "
                "or ask an analyst to open this address once."
            )
        return self._jobs.result(task, wait, self._user)

    def has(self, function: Callable[..., Any], *args: Any) -> bool:
        """Return whether the result of `function(*args)` is there already."""
        return self._jobs.cached(Task(function, args)) is not None

    def file(
        self, function: Callable[..., IO[bytes]], *args: Any, identity: Any, wait: float | None
    ) -> IO[bytes]:
        """Return the temporary file that `function(*args)` makes as a job, or raise `NotReadyError`.

        Requests with the same `identity` share the job. Anyone may have a file of a result that they can read.
        """
        return self._jobs.file(FileTask(function, args, identity), wait, self._user)

    def status(self, key: str) -> Status | None:
        return self._jobs.status(key, self._user)

    def cancel(self, key: str) -> None:
        self._jobs.cancel(key, self._user)

    def cancel_all(self) -> None:
        self._jobs.cancel_all(self._user)

    def retry(self, key: str) -> None:
        self._jobs.forget(key, self._user)
