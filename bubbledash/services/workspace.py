"""One user's way in to datasets and results. Pages and commands use nothing else of the services."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

from bubbledash.analytics.example import example_panel
from bubbledash.panel import Panel
from bubbledash.panel.recipe import AS_GIVEN, US_CPI, Recipe, prepare
from bubbledash.services.cache import BoundedFiles, Cache
from bubbledash.services.config import Config
from bubbledash.services.jobs import Jobs, Status, Task
from bubbledash.services.library import Dataset, Library

Value = TypeVar("Value")
EXAMPLE = "simulated"


class Services:
    """What one process shares among all its users."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.library = Library(config.home / "library")
        self.cache = Cache(BoundedFiles(config.home / "cache", config.cache_mb * 2**20))
        self.jobs = Jobs(self.cache)
        self.prepared = lru_cache(maxsize=16)(self._prepare)

    def stored(self, dataset: str) -> Panel:
        return example_panel() if dataset == EXAMPLE else self.library.panel(dataset)

    def _prepare(self, dataset: str, recipe: Recipe, revisions: Any) -> Panel:
        return prepare(self.stored(dataset), recipe, self.stored, self.library.cpi())

    def close(self) -> None:
        self.jobs.close()


class Workspace:
    def __init__(self, services: Services) -> None:
        self._services = services

    def datasets(self) -> list[Dataset]:
        return self._services.library.datasets()

    def default_dataset(self) -> str:
        """Real prices where the library has them, and else the simulated panel."""
        return self._services.library.default_id(self.datasets()) or EXAMPLE

    def dataset(self, dataset: str) -> Dataset:
        return self._services.library.get(dataset)

    def stored_panel(self, dataset: str) -> Panel:
        """The data as they were read, before any transform."""
        if dataset != EXAMPLE:
            self.dataset(dataset)
        return self._services.stored(dataset)

    def panel(self, dataset: str, recipe: Recipe) -> Panel:
        """The data to analyse."""
        for used in {dataset, recipe.deflate, recipe.divide_by} - {None, EXAMPLE, US_CPI, AS_GIVEN}:
            self.dataset(str(used))
        # Any dataset may be the newest CPI, so a change to any of them prepares the panel again.
        revisions = tuple((d.id, d.revision, d.name) for d in self._services.library.datasets())
        return self._services.prepared(dataset, recipe, revisions)

    def compute(self, function: Callable[..., Value], *args: Any, wait: float | None = 0.0) -> Value:
        """`function(*args)` from the cache. Otherwise starts it as a job and raises `NotReadyError`."""
        return self._services.jobs.result(Task(function, args), wait)

    def job(self, key: str) -> Status | None:
        return self._services.jobs.status(key)

    def cancel_job(self, key: str) -> None:
        self._services.jobs.cancel(key)

    def retry_job(self, key: str) -> None:
        self._services.jobs.forget(key)
