"""One user's way in to datasets and results. Pages use nothing else of the services, so access is checked here."""

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from bubbledash.errors import BubbledashError, InputError, LimitError, SettingsError
from bubbledash.panel import Panel
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers import Reading, ReadOptions
from bubbledash.readers.publishers import catalogue
from bubbledash.readers.publishers.source import Files
from bubbledash.services.accounts.saved_views import SavedView, Views
from bubbledash.services.accounts.users import ANYONE, ForbiddenError, User
from bubbledash.services.jobs.scheduler import Status, Task
from bubbledash.services.library.arrivals import Outcome
from bubbledash.services.library.datasets import EXAMPLE, Dataset, best_first, dataset_id, datasets_in
from bubbledash.services.library.release_matching import Match, as_release, find_matches
from bubbledash.services.library.stored_format import unknown_dataset
from bubbledash.services.wiring import Services
from bubbledash.settings import Settings

__all__ = ["EXAMPLE", "Services", "Workspace"]

Value = TypeVar("Value")
# A viewer may start a method with its defaults, and the map's textbook test.
_VIEWERS_SETTINGS: tuple[dict[str, str], ...] = ({}, {"method": "monte-carlo"})


class Workspace:
    """To everyone but its owner, a private dataset does not exist. Make one for each request.

    `used` holds each release whose values have been read, for the audit record.
    """

    def __init__(self, services: Services, user: User = ANYONE) -> None:
        self._services, self.user = services, user
        self.used: dict[str, Dataset] = {}
        self._who = user.name or ""
        self._transformed = False
        self._endorsed: list[SavedView] = []
        self.views = Views(services.views, user, self.dataset)

    @property
    def is_analyst(self) -> bool:
        return self.user.role == "analyst"

    def datasets(self) -> list[Dataset]:
        return [dataset for dataset in self._services.library.datasets() if self._sees(dataset)]

    def default_dataset(self) -> str:
        """Return the first sound dataset among those with a default view, then the best prices, then the example."""
        return self._opening()[0]

    def damaged_defaults(self) -> list[str]:
        """Return the names of the damaged datasets that would otherwise have been the default."""
        return self._opening()[1]

    def dataset(self, reference: str) -> Dataset:
        """Return the newest release for an id, or the one that `id@vintage` names."""
        # Rights come first, so that an error about a release gives no private dataset away.
        if not self._sees(self._services.library.get(dataset_id(reference))):
            raise unknown_dataset(reference)
        return self._services.library.get(reference)

    def stored_panel(self, dataset: str) -> Panel:
        """Return the data as they were read, before any transform."""
        self._use(dataset)
        return self._services.stored(dataset)

    def panel(self, dataset: str, recipe: Recipe) -> Panel:
        """Return the data to analyse, after the recipe's transforms."""
        for reference in [dataset, *sorted(datasets_in(recipe))]:
            self._use(reference)
        # What an analyst saved for the team, a viewer may run: on each new release too.
        endorsed = [v for v in self.views.of(dataset) if v.shared and Recipe.from_query(v.query) == recipe]
        self._endorsed += endorsed
        self._transformed |= bool(recipe.changes()) and not endorsed
        # Any dataset may be the newest CPI, so a change to any of them prepares the panel again.
        revisions = tuple((d.id, d.revision, d.name) for d in self._services.library.datasets())
        return self._services.prepared(dataset, recipe, self.consumer_prices(), revisions)

    def consumer_prices(self) -> tuple[str, ...]:
        """Return the ids of the tables of countries' consumer prices that this user can see."""
        return tuple(dataset.id for dataset in self.datasets() if dataset.consumer_prices)

    def panel_as_read(self, dataset: str) -> Panel:
        """Return the reader's panel, before the dataset's name, kind and regions are applied."""
        return self._services.library.as_read(self.dataset(dataset).pinned)

    def original_files(self, dataset: str) -> Files:
        return self._services.library.originals(self.dataset(dataset).pinned)

    def add(self, files: Files, options: ReadOptions | None = None, name: str | None = None) -> Dataset:
        """Read and save (name, content) pairs. Raises `AmbiguityError` if the user must be asked first."""
        self._check_room(files)
        return self._arrived(self._services.library.add(files, options, name, self.user.name))

    def start_draft(self, files: Files) -> str:
        """Hold an upload until it is saved or discarded, and return its id."""
        self._check_room(files)
        return self._services.drafts.add(files, self.user.name)

    def draft_names(self, draft: str) -> list[str]:
        return self._services.drafts.names(draft, self.user.name)

    def read_draft(self, draft: str, options: ReadOptions) -> Reading:
        return self._services.drafts.read(draft, self.user.name, options)

    def save_draft(
        self,
        draft: str,
        options: ReadOptions,
        name: str | None = None,
        kind: str | None = None,
        corrections: Mapping[str, str] | None = None,
        traits: Mapping[str, str] | None = None,
    ) -> Dataset:
        self._need_analyst("save data")
        files, panel = (
            self._services.drafts.files(draft, self.user.name),
            self.read_draft(draft, options).panel,
        )
        dataset = self._services.library.add(
            files,
            options,
            name,
            self.user.name,
            panel=panel,
            kind=kind,
            corrections=corrections,
            traits=traits,
        )
        self.discard_draft(draft)
        return self._arrived(dataset)

    def draft_matches(self, draft: str, options: ReadOptions | None = None) -> list[Match]:
        """Return the datasets that an upload may be a release of. Without `options`, each one's own are tried."""
        if not (candidates := [dataset for dataset in self.datasets() if self.may_change(dataset)]):
            return []
        # Reading is cached, and doing it first keeps a large upload from being in memory twice.
        with contextlib.suppress(BubbledashError):
            self.read_draft(draft, options or ReadOptions())
        files = self._services.drafts.files(draft, self.user.name)
        matches = find_matches(self._services.library, candidates, files, self._draft_reader(draft), options)
        # An upload never reaches the team unless its owner says so.
        return [
            replace(each, sure=False) if each.dataset.shared and self.user.name else each for each in matches
        ]

    def save_release(self, draft: str, options: ReadOptions, dataset: str) -> Dataset:
        """Add an upload to a dataset, and return that open at the new release. The draft is kept."""
        line, library = self._need_ownership(dataset), self._services.library
        files = self._services.drafts.files(draft, self.user.name)
        panel = as_release(line, files, self._draft_reader(draft), options)
        arrival = replace(line, origin="upload", options=options.to_query(), added_by=self.user.name)
        return library.held_as(line, files, panel) or self._arrived(library.put(arrival, files, panel))

    def discard_draft(self, draft: str) -> None:
        self._services.drafts.discard(draft, self.user.name)

    def may_change(self, dataset: Dataset) -> bool:
        return self.is_analyst and dataset.owner in (None, self.user.name)

    def edit(
        self,
        dataset: str,
        name: str,
        kind: str,
        corrections: Mapping[str, str],
        traits: Mapping[str, str] | None = None,
    ) -> Dataset:
        """Set a dataset's name, its kind, the regions that were corrected and, if given, its stated traits."""
        found = self._need_ownership(dataset)
        stated = dict(found.traits if traits is None else traits)
        return self._arrived(
            self._services.library.update(
                dataset, name=name, kind=kind, corrections=corrections, traits=stated
            )
        )

    def set_traits(self, dataset: str, **traits: str | None) -> Dataset:
        """State facts about every release of a dataset, such as its country. None withdraws one."""
        merged = {**self._need_ownership(dataset).traits, **traits}
        stated = {trait: value for trait, value in merged.items() if value is not None}
        return self._arrived(self._services.library.update(dataset, traits=stated))

    def attach(self, dataset: str, role: str, file: tuple[str, bytes] | None) -> Dataset:
        """Keep a (name, content) pair with every release of a dataset. None removes it."""
        self._need_ownership(dataset)
        if file:
            self._check_room([file])
        return self._arrived(self._services.library.attach(dataset, role, file))

    def attachment(self, dataset: str, role: str) -> tuple[str, bytes] | None:
        return self._services.library.attachment(self.dataset(dataset).id, role)

    def publish(self, dataset: str, shared: bool = True) -> Dataset:
        """Show one's own upload to the team, or hide it again."""
        if self._need_ownership(dataset).owner is None:
            raise ForbiddenError("This dataset belongs to the whole team.")
        return self._arrived(self._services.library.update(dataset, shared=shared))

    def delete(self, reference: str) -> None:
        """Delete a dataset with its saved views, or the one release that the reference names."""
        if reference in self.damaged_datasets():
            whole = True
        else:
            whole = not (self._need_ownership(reference).other_releases and "@" in reference)
        self._services.library.delete(reference)
        if whole:
            self._services.views.forget(dataset_id(reference))

    def damaged_datasets(self) -> list[str]:
        """Return the ids whose record is unreadable. Their owners are unknown, so every analyst sees them."""
        return self._services.library.damaged() if self.is_analyst else []

    def fetch(self, names: Iterable[str]) -> None:
        """Start to download publishers' datasets, named by group or key. Follow them with `downloads`."""
        self._need_analyst("download from publishers")
        self._services.downloads.start(catalogue.downloadable(names))

    def downloads(self, names: Iterable[str]) -> list[Outcome]:
        keys = {source.key for source in catalogue.downloadable(names)}
        return [outcome for outcome in self._services.downloads.outcomes() if outcome.key in keys]

    def download_hosts(self, names: Iterable[str]) -> list[str]:
        return self._services.downloads.hosts(catalogue.downloadable(names))

    def cancel_downloads(self) -> None:
        self._need_analyst("stop a download")
        self._services.downloads.cancel()

    def compute(self, function: Callable[..., Value], *args: Any, wait: float | None = 0.0) -> Value:
        """Return `function(*args)` from the cache. Otherwise start it as a job and raise `NotReadyError`.

        A result is found by the content of its arguments, so only someone who can read the data can get it.
        """
        task, jobs = Task(function, args), self._services.jobs
        usual = all(self._open_to_viewers(arg) for arg in args if isinstance(arg, Settings))
        if not self.is_analyst and (self._transformed or not usual) and jobs.kept(task) is None:
            raise ForbiddenError(
                "No one has run these settings yet, and a viewer can run only the defaults. Reset the settings, "
                "or ask an analyst to open this address once."
            )
        return jobs.result(task, wait, self._who)

    def job(self, key: str) -> Status | None:
        return self._services.jobs.status(key, self._who)

    def cancel_job(self, key: str) -> None:
        self._services.jobs.cancel(key, self._who)

    def cancel_jobs(self) -> None:
        self._services.jobs.cancel_all(self._who)

    def retry_job(self, key: str) -> None:
        self._services.jobs.forget(key, self._who)

    def _open_to_viewers(self, settings: Settings) -> bool:
        for view in self._endorsed:
            with contextlib.suppress(SettingsError):
                if type(settings).from_query(view.query) == settings:
                    return True
        return settings.changes() in _VIEWERS_SETTINGS

    def _draft_reader(self, draft: str) -> Callable[[ReadOptions], Panel]:
        return functools.cache(lambda options: self.read_draft(draft, options).panel)

    def _opening(self) -> tuple[str, list[str]]:
        library = self._services.library
        chosen = [each for view in self.views.defaults() if (each := self.dataset(view.dataset)).is_prices]
        ranked = [*chosen, *best_first(self.datasets())]
        damaged: list[str] = []
        for dataset in itertools.chain(ranked, (release for each in ranked for release in each.releases[1:])):
            try:
                library.panel(dataset.reference)
                return dataset.reference, damaged
            except InputError:
                if dataset.name not in damaged:
                    damaged.append(dataset.name)
        return EXAMPLE, damaged

    def _use(self, reference: str) -> None:
        if reference != EXAMPLE:
            release = self.dataset(reference)
            self.used[release.pinned] = release

    def _sees(self, dataset: Dataset) -> bool:
        return dataset.shared or dataset.owner == self.user.name

    def _arrived(self, dataset: Dataset) -> Dataset:
        self._services.announce(dataset.id)
        return dataset

    def _need_analyst(self, action: str) -> None:
        if not self.is_analyst:
            raise ForbiddenError(f"A viewer cannot {action}. Ask an analyst.")

    def _need_ownership(self, dataset: str) -> Dataset:
        found = self.dataset(dataset)
        self._need_analyst("change a dataset")
        if not self.may_change(found):
            raise ForbiddenError(f"Only {found.owner}, who uploaded this dataset, can change it.")
        return found

    def _check_room(self, files: Files) -> None:
        self._need_analyst("upload")
        config = self._services.config
        if config.access == "local":
            return
        used = sum(map(self._own_bytes, self.datasets())) + self._services.drafts.size(self.user.name)
        if used + sum(len(data) for _, data in files) > config.storage_mb_per_user * 2**20:
            raise LimitError(
                f"Your uploads take {used / 2**20:,.1f} MB, and this one would pass your limit of "
                f"{config.storage_mb_per_user:,} MB. Delete a dataset or an earlier release first. "
                "Unsaved uploads count for a day."
            )

    def _own_bytes(self, dataset: Dataset) -> int:
        """Return the size of the releases that this user uploaded, and of their dataset's attachments."""
        uploads = [each for each in dataset.releases if each.origin == "upload"]
        own = [
            name
            for each in uploads
            if (each.added_by or each.owner) == self.user.name
            for name in each.checksums
        ]
        if dataset.owner == self.user.name:
            own += [file.sha256 for file in dataset.attachments.values()]
        return self._services.library.store.size(dataset.id, own)
