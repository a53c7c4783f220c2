"""One user's uploads, from the draft that they check to a dataset or a release."""

import contextlib
import functools
from collections.abc import Callable, Mapping
from dataclasses import replace

from bubbledash.errors import BubbledashError
from bubbledash.panel import Panel
from bubbledash.readers import Reading, ReadOptions
from bubbledash.readers.publishers.source import Files
from bubbledash.services.library.datasets import Dataset
from bubbledash.services.library.release_matching import Match, as_release, find_matches
from bubbledash.services.wiring import Services
from bubbledash.services.workspace.rights import Rights


class Uploads:
    def __init__(self, services: Services, rights: Rights) -> None:
        self._services, self._rights = services, rights

    def add(self, files: Files, options: ReadOptions | None = None, name: str | None = None) -> Dataset:
        """Read and save (name, content) pairs. Raises `AmbiguityError` if the user must be asked first."""
        self._rights.check_room(files)
        return self._services.announced(
            self._services.library.add(files, options, name, self._rights.user.name)
        )

    def start(self, files: Files) -> str:
        """Hold an upload until it is saved or discarded, and return its id."""
        self._rights.check_room(files)
        return self._services.drafts.add(files, self._rights.user.name)

    def names(self, draft: str) -> list[str]:
        return self._services.drafts.names(draft, self._rights.user.name)

    def read(self, draft: str, options: ReadOptions) -> Reading:
        return self._services.drafts.read(draft, self._rights.user.name, options)

    def save(
        self,
        draft: str,
        options: ReadOptions,
        name: str | None = None,
        kind: str | None = None,
        corrections: Mapping[str, str] | None = None,
        traits: Mapping[str, str] | None = None,
    ) -> Dataset:
        self._rights.need_analyst("save data")
        files, panel = (
            self._services.drafts.files(draft, self._rights.user.name),
            self.read(draft, options).panel,
        )
        dataset = self._services.library.add(
            files,
            options,
            name,
            self._rights.user.name,
            panel=panel,
            kind=kind,
            corrections=corrections,
            traits=traits,
        )
        self.discard(draft)
        return self._services.announced(dataset)

    def matches(self, draft: str, options: ReadOptions | None = None) -> list[Match]:
        """Return the datasets that an upload may be a release of. Without `options`, each one's own are tried."""
        if not (
            candidates := [dataset for dataset in self._rights.datasets() if self._rights.may_change(dataset)]
        ):
            return []
        # Reading is cached, and doing it first keeps a large upload from being in memory twice.
        with contextlib.suppress(BubbledashError):
            self.read(draft, options or ReadOptions())
        files = self._services.drafts.files(draft, self._rights.user.name)
        matches = find_matches(self._services.library, candidates, files, self._draft_reader(draft), options)
        # An upload never reaches the team unless its owner says so.
        return [
            replace(each, sure=False) if each.dataset.shared and self._rights.user.name else each
            for each in matches
        ]

    def save_release(self, draft: str, options: ReadOptions, dataset: str) -> Dataset:
        """Add an upload to a dataset, and return that open at the new release. The draft is kept."""
        line, library = self._rights.need_ownership(dataset), self._services.library
        files = self._services.drafts.files(draft, self._rights.user.name)
        panel = as_release(line, files, self._draft_reader(draft), options)
        arrival = replace(line, origin="upload", options=options.to_query(), added_by=self._rights.user.name)
        return library.held_as(line, files, panel) or self._services.announced(
            library.put(arrival, files, panel)
        )

    def discard(self, draft: str) -> None:
        self._services.drafts.discard(draft, self._rights.user.name)

    def _draft_reader(self, draft: str) -> Callable[[ReadOptions], Panel]:
        return functools.cache(lambda options: self.read(draft, options).panel)
