"""What one process shares among all its users."""

import logging
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bubbledash.analytics.example import example_panel
from bubbledash.errors import SettingsError
from bubbledash.panel import Panel
from bubbledash.services.accounts.saved_views import ViewStore
from bubbledash.services.accounts.users import Accounts
from bubbledash.services.config import Config
from bubbledash.services.inputs.resolver import Resolver
from bubbledash.services.inputs.roles import inputs_of_the_states_map
from bubbledash.services.inputs.suggestions import inherited_inputs
from bubbledash.services.jobs.cache import BoundedFiles, Cache
from bubbledash.services.jobs.embedded import EmbeddedRunner
from bubbledash.services.jobs.scheduler import Jobs, Runner
from bubbledash.services.library.arrivals import Arrivals, Outcome
from bubbledash.services.library.datasets import EXAMPLE, OPENS_FIRST, Dataset
from bubbledash.services.library.downloads import Downloads
from bubbledash.services.library.drafts import Drafts
from bubbledash.services.library.folders import FirstReading, Folder
from bubbledash.services.library.library import Library

_log = logging.getLogger(__name__)
# Reading files holds the interpreter, so a waiting reader's map goes before the rest of them.
_HEAD_START_SECONDS = 2.5


def distributed_runner(config: Config, is_worker: bool = False) -> Any:
    try:
        from bubbledash.services.jobs.distributed import DistributedRunner
    except ImportError:
        raise SettingsError(
            "BUBBLEDASH_REDIS_URL needs Celery: install Bubbledash with its [team] extra."
        ) from None
    return DistributedRunner(config, is_worker)


class Services:
    """Each function in `on_arrival` is called with a dataset's id when it is added or its data change."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.library: Library = Library(
            config.home / "library", lambda: inherited_inputs(Library(self.library.root))
        )
        self.library.store.tidy()
        self.resolver = Resolver(self.library)
        self.views = ViewStore(self.library)
        self.accounts = Accounts(config.home / "access")
        self.runner: Runner
        if config.redis_url:
            self.runner = distributed = distributed_runner(config)
            self.cache = distributed.cache
        else:
            self.cache = Cache(BoundedFiles(config.home / "cache", config.cache_mb * 2**20))
            self.runner = EmbeddedRunner(self.cache)
        self.jobs = Jobs(self.cache, self.runner, config.jobs_per_user)
        self.on_arrival: list[Callable[[str], None]] = []
        self.drafts = Drafts(self.library.root / "drafts")
        self._arrivals = Arrivals(self.library, self.announce)
        self.downloads = Downloads(self._arrivals, config.mirror, config.contact)
        self.first_reading = FirstReading()
        self._closed = threading.Event()

    def announce(self, dataset: str) -> None:
        for listener in self.on_arrival:
            try:
                listener(dataset)
            except Exception:
                _log.exception("The work that follows the arrival of %s failed", dataset)

    def announced(self, dataset: Dataset) -> Dataset:
        """Return a dataset that has just been saved, after telling the listeners."""
        self.announce(dataset.id)
        return dataset

    def load_folder(self, folder: Path, report: Callable[[Outcome], None] = lambda _: None) -> list[Outcome]:
        """Add the publishers' files in a folder and its subfolders. One that fails does not stop the rest."""
        return self._folder(folder, report).load()

    def _folder(self, path: Path, report: Callable[[Outcome], None]) -> Folder:
        return Folder(path, self._arrivals, self.library.root / "folders.json", report)

    def start_folder(self, folder: Path, report: Callable[[Outcome], None]) -> None:
        """Load and then watch a folder in the background, the opening map's data first. See `first_reading`."""
        opened = self._folder(folder, report)
        reading = self.first_reading = FirstReading(running=True)
        reading.ready = frozenset(each.id for each in self.library.datasets())
        first = {*OPENS_FIRST, *inputs_of_the_states_map()}

        def progress(left: list[str], total: int) -> None:
            if self._closed.is_set():
                raise SystemExit
            reading.done, reading.total = total - len(left), total
            if first.isdisjoint(left) and not reading.ready.issuperset(OPENS_FIRST):
                reading.ready = reading.ready.union(OPENS_FIRST)
                if reading.is_awaited:
                    self._closed.wait(_HEAD_START_SECONDS)

        def work() -> None:
            try:
                if not opened.load(first, progress):
                    _log.warning(
                        "No publisher's file was recognised in %s. Upload others on the Data page.", folder
                    )
            except Exception:
                _log.exception("%s could not be read", folder)
            finally:
                reading.finished.set()
            opened.watch(self._closed)

        threading.Thread(target=work, name="folder", daemon=True).start()

    def stored(self, dataset: str) -> Panel:
        return example_panel() if dataset == EXAMPLE else self.library.panel(dataset)

    def close(self) -> None:
        self._closed.set()
        self.downloads.cancel()
        self.jobs.close()
