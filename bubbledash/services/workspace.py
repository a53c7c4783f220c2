"""One user's way in to datasets and results. Pages and commands use nothing else of the services."""

import logging
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from bubbledash.analytics.example import example_panel
from bubbledash.panel import Panel
from bubbledash.panel.recipe import AS_GIVEN, US_CPI, Recipe, prepare
from bubbledash.readers import Reading, ReadOptions, publishers
from bubbledash.readers.sources import Files
from bubbledash.services import folders
from bubbledash.services.arrivals import Arrivals, Outcome
from bubbledash.services.cache import BoundedFiles, Cache
from bubbledash.services.config import Config
from bubbledash.services.downloads import Downloads
from bubbledash.services.drafts import Drafts
from bubbledash.services.jobs import Jobs, Status, Task
from bubbledash.services.library import Dataset, Library

Value = TypeVar("Value")
EXAMPLE = "simulated"
_log = logging.getLogger(__name__)


class Services:
    """What one process shares among all its users.

    Each function in `on_arrival` is called with a dataset's id when it is added or its data change.
    """

    def __init__(self, config: Config) -> None:
        self.config = config
        self.library = Library(config.home / "library")
        self.cache = Cache(BoundedFiles(config.home / "cache", config.cache_mb * 2**20))
        self.jobs = Jobs(self.cache)
        self.prepared = lru_cache(maxsize=16)(self._prepare)
        self.on_arrival: list[Callable[[str], None]] = []
        self.drafts = Drafts(self.library.root / "drafts")
        self._arrivals = Arrivals(self.library, self.announce)
        self.downloads = Downloads(self._arrivals, config.mirror)

    def announce(self, dataset: str) -> None:
        for listener in self.on_arrival:
            try:
                listener(dataset)
            except Exception:
                _log.exception("The work that follows the arrival of %s failed", dataset)

    def load_folder(self, folder: Path, report: Callable[[Outcome], None] = lambda _: None) -> list[Outcome]:
        """Adds the publishers' files in a folder and its subfolders. One that fails does not stop the rest."""
        return folders.load_folder(folder, self._arrivals, self.library.root / "folders.json", report)

    def stored(self, dataset: str) -> Panel:
        return example_panel() if dataset == EXAMPLE else self.library.panel(dataset)

    def _prepare(self, dataset: str, recipe: Recipe, revisions: Any) -> Panel:
        return prepare(self.stored(dataset), recipe, self.stored, self.library.cpi())

    def close(self) -> None:
        self.downloads.cancel()
        self.jobs.close()


class Workspace:
    def __init__(self, services: Services, owner: str | None = None) -> None:
        self._services, self._owner = services, owner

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

    def add(self, files: Files, options: ReadOptions | None = None, name: str | None = None) -> Dataset:
        """Reads and saves (name, content) pairs. Raises `AmbiguityError` if the user must be asked first."""
        return self._arrived(self._services.library.add(files, options, name, self._owner))

    def start_draft(self, files: Files) -> str:
        """Holds an upload until it is saved or discarded, and gives its id."""
        return self._services.drafts.add(files, self._owner)

    def draft_names(self, draft: str) -> list[str]:
        return self._services.drafts.names(draft, self._owner)

    def read_draft(self, draft: str, options: ReadOptions) -> Reading:
        return self._services.drafts.read(draft, self._owner, options)

    def save_draft(
        self, draft: str, options: ReadOptions, name: str, kind: str, corrections: Mapping[str, str]
    ) -> Dataset:
        files, panel = self._services.drafts.files(draft, self._owner), self.read_draft(draft, options).panel
        dataset = self._services.library.add(
            files, options, name, self._owner, panel=panel, kind=kind, corrections=corrections
        )
        self.discard_draft(draft)
        return self._arrived(dataset)

    def discard_draft(self, draft: str) -> None:
        self._services.drafts.discard(draft, self._owner)

    def edit(self, dataset: str, name: str, kind: str, corrections: Mapping[str, str]) -> Dataset:
        """Sets a dataset's name, its kind and the regions that were corrected."""
        self.dataset(dataset)
        return self._arrived(
            self._services.library.update(dataset, name=name, kind=kind, corrections=corrections)
        )

    def delete(self, dataset: str) -> None:
        if dataset not in self.damaged_datasets():
            self.dataset(dataset)
        self._services.library.delete(dataset)

    def damaged_datasets(self) -> list[str]:
        return self._services.library.damaged()

    def panel_as_read(self, dataset: str) -> Panel:
        """The reader's panel, before the dataset's name, kind and regions are applied."""
        self.dataset(dataset)
        return self._services.library.as_read(dataset)

    def original_files(self, dataset: str) -> Files:
        self.dataset(dataset)
        return self._services.library.originals(dataset)

    def fetch(self, names: Iterable[str]) -> None:
        """Starts to download publishers' datasets, named by group or key. Follow them with `downloads`."""
        self._services.downloads.start(publishers.downloadable(names))

    def downloads(self, names: Iterable[str]) -> list[Outcome]:
        keys = {source.key for source in publishers.downloadable(names)}
        return [outcome for outcome in self._services.downloads.outcomes() if outcome.key in keys]

    def download_hosts(self, names: Iterable[str]) -> list[str]:
        return self._services.downloads.hosts(publishers.downloadable(names))

    def cancel_downloads(self) -> None:
        self._services.downloads.cancel()

    def _arrived(self, dataset: Dataset) -> Dataset:
        self._services.announce(dataset.id)
        return dataset

    def compute(self, function: Callable[..., Value], *args: Any, wait: float | None = 0.0) -> Value:
        """`function(*args)` from the cache. Otherwise starts it as a job and raises `NotReadyError`."""
        return self._services.jobs.result(Task(function, args), wait)

    def job(self, key: str) -> Status | None:
        return self._services.jobs.status(key)

    def cancel_job(self, key: str) -> None:
        self._services.jobs.cancel(key)

    def retry_job(self, key: str) -> None:
        self._services.jobs.forget(key)
