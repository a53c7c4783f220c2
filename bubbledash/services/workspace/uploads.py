"""One user's uploads, from the draft that they check to a dataset or a release."""

import contextlib
import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from bubbledash.errors import BubbledashError, InputError
from bubbledash.panel import Panel
from bubbledash.readers import Reading, ReadOptions
from bubbledash.readers.publishers.source import Files
from bubbledash.services.library.datasets import Dataset, name_following
from bubbledash.services.library.owners import note_owner
from bubbledash.services.library.release_matching import Match, as_release, find_matches, uncredited
from bubbledash.services.wiring import Services
from bubbledash.services.workspace.choosing import InputChooser
from bubbledash.services.workspace.rights import Rights


class Uploads:
    def __init__(self, services: Services, rights: Rights, chooser: InputChooser) -> None:
        self._services, self._rights, self._chooser = services, rights, chooser

    def add(self, files: Files, options: ReadOptions | None = None, name: str | None = None) -> Dataset:
        """Read and save (name, content) pairs. Raises `AmbiguityError` if the user must be asked first."""
        self._rights.check_room(files)
        return self._saved(self._services.library.add(files, options, name, self._rights.user.name))

    def start(self, files: Files) -> str:
        """Hold an upload until it is saved or discarded, and return its id."""
        self._rights.check_room(files)
        return self._services.drafts.add(files, self._rights.user.name)

    def unsaved(self) -> dict[str, list[str]]:
        """Return the files' names in each upload that waits, by its id."""
        return self._services.drafts.of(self._rights.user.name)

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
        # Saved apart, a file made from a publisher's would still be credited to it by its labels.
        if panel.known_traits.publisher and any(match.doubt for match in self.matches(draft, options)):
            panel = uncredited(panel, files)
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
        return self._saved(dataset)

    def matches(self, draft: str, options: ReadOptions | None = None) -> list[Match]:
        """Return the datasets that an upload may be a release of. Without `options`, each one's own are tried."""
        own = [dataset for dataset in self._rights.datasets() if self._rights.may_change(dataset)]
        matches = self._matches(draft, own, options)
        # An upload never reaches the team unless its owner says so.
        return [
            replace(each, sure=False) if each.dataset.shared and self._rights.user.name else each
            for each in matches
        ]

    def colleagues_match(self, draft: str, options: ReadOptions | None = None) -> Match | None:
        """Return the likeliest dataset that an upload may be a release of, among those that only others can change."""
        theirs = [dataset for dataset in self._rights.datasets() if not self._rights.may_change(dataset)]
        return next((match for match in self._matches(draft, theirs, options) if not match.held), None)

    def save_release(self, draft: str, options: ReadOptions, dataset: str) -> Dataset:
        """Add an upload to a dataset, and return that open at the new release. The draft is kept."""
        line, library = self._rights.need_ownership(dataset), self._services.library
        files = self._services.drafts.files(draft, self._rights.user.name)
        panel, unverified = as_release(library, line, files, self._draft_reader(draft), options)
        arrival = replace(
            line,
            origin="upload",
            options=options.to_query(),
            added_by=self._rights.user.name,
            unverified=unverified,
        )
        return library.held_as(line, files, panel) or self._services.announced(
            library.put(arrival, files, panel)
        )

    def undo_joins(self, joins: Sequence[tuple[str, str]]) -> dict[str, Dataset]:
        """Take releases out of their datasets, and return them by the drafts that then hold their files.

        Each is given by its pinned reference and its panel's checksum, since a later release may have its name.
        """
        library, user = self._services.library, self._rights.user.name
        releases = [self._rights.need_ownership(reference) for reference, _ in joins]
        for release, (_, checksum) in zip(releases, joins, strict=True):
            if (release.panel_sha256, release.origin, release.added_by) != (checksum, "upload", user):
                raise InputError(
                    f"Release {release.vintage} of '{release.name}' is not the one that you added."
                )
        for release in releases:
            if len(release.releases) <= len({each.vintage for each in releases if each.id == release.id}):
                raise InputError(f"'{release.name}' would have no release left. Delete it on the Data page.")
        # One workbook may have joined several datasets.
        by_files = {release.originals: release for release in releases}
        drafts = {
            self._services.drafts.add(library.originals(release.pinned), user): release
            for release in by_files.values()
        }
        for release in releases:
            self._remove_release(library.get(release.pinned))
        return drafts

    def _remove_release(self, release: Dataset) -> None:
        """Delete a release, and give the dataset back any name that it had from the file before."""
        library = self._services.library
        file = library.as_read(release.pinned).provenance.name
        library.delete(release.pinned)
        if release.is_newest and not release.publisher_key:
            with contextlib.suppress(InputError):
                before = library.as_read(release.id).provenance.name
                library.update(release.id, name=name_following(release.name, file, before))
        self._services.announce(release.id)

    def discard(self, draft: str) -> None:
        self._services.drafts.discard(draft, self._rights.user.name)

    def _saved(self, dataset: Dataset) -> Dataset:
        note_owner(self._services.library, dataset)
        return self._chooser.fill_empty_roles(dataset)

    def _matches(self, draft: str, candidates: list[Dataset], options: ReadOptions | None) -> list[Match]:
        if not candidates:
            return []
        # Reading is cached, and doing it first keeps a large upload from being in memory twice.
        with contextlib.suppress(BubbledashError):
            self.read(draft, options or ReadOptions())
        files = self._services.drafts.files(draft, self._rights.user.name)
        return find_matches(self._services.library, candidates, files, self._draft_reader(draft), options)

    def _draft_reader(self, draft: str) -> Callable[[ReadOptions], Panel]:
        return functools.cache(lambda options: self.read(draft, options).panel)
