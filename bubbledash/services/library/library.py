"""The datasets and their releases. A reference is an id for the newest release, or `id@vintage` for any."""

import contextlib
import itertools
import re
import secrets
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from bubbledash.errors import InputError
from bubbledash.panel import Panel, as_panel
from bubbledash.readers import ReadOptions, read_files
from bubbledash.readers.cells.vocabulary import fold
from bubbledash.readers.publishers.source import Files
from bubbledash.services import disk
from bubbledash.services.library.datasets import (
    MAX_NAME,
    Choice,
    Dataset,
    Inputs,
    Original,
    as_chosen,
    clean_name,
    dataset_id,
    described,
    kind_of,
    last_period,
    name_following,
    utc_now,
)
from bubbledash.services.library.namesakes import check_name
from bubbledash.services.library.stored_format import Store, unknown_dataset

Value = TypeVar("Value")
_listings: ContextVar[dict[Hashable, list[Dataset]] | None] = ContextVar("listings", default=None)


@contextlib.contextmanager
def listed_once() -> Iterator[None]:
    """Read a library's list from disk once within this block, unless this process changes the library."""
    token = _listings.set({})
    try:
        yield
    finally:
        _listings.reset(token)


class Library:
    """Setting `as_of` to a time in UTC hides later releases and choices of inputs, to repeat an earlier result."""

    def __init__(self, root: Path, inherit: Callable[[], dict[str, Inputs]] = dict) -> None:
        self.root = root
        self.store = Store(root, inherit)
        self.as_of: str | None = None
        self._panels = lru_cache(maxsize=8)(self._load_panel)

    def datasets(self) -> list[Dataset]:
        """Return every readable dataset at its newest release, by name."""
        listings, key = _listings.get(), (self, self.store.changes, self.as_of)
        if listings is None:
            return self._listed()
        if key not in listings:
            listings[key] = self._listed()
        return list(listings[key])

    def _listed(self) -> list[Dataset]:
        found = []
        for dataset in self.store.ids():
            with contextlib.suppress(InputError):
                found.append(self.get(dataset))
        return sorted(found, key=lambda dataset: (dataset.name.casefold(), dataset.id))

    def damaged(self) -> list[str]:
        """Return the ids whose record cannot be read. Their files are left as they are until they are deleted."""
        readable = {dataset.id for dataset in self.datasets()}
        return [each for each in self.store.ids() if each not in readable and self.store.has(each)]

    def get(self, reference: str) -> Dataset:
        dataset, _, vintage = reference.partition("@")
        record = self.store.record(dataset)
        if self.as_of:
            if not (held := [each.release for each in record.releases if each.saved <= self.as_of]):
                raise InputError(f"The library has no release of '{record.name}' from before {self.as_of}.")
            inputs = {
                role: tuple(choice for choice in choices if choice.made <= self.as_of)
                for role, choices in record.inputs.items()
            }
            record = replace(record.with_releases(held), inputs=inputs)
        if not vintage:
            return record
        for release in record.releases:
            if release.vintage == vintage:
                return release
        raise InputError(
            f"'{record.name}' has no release '{vintage[:40]}'. It may have been deleted. "
            f"The newest is {record.vintage}, and the Data page lists the rest."
        )

    def panel(self, reference: str) -> Panel:
        """Return the values as they were read, with the dataset's name, kind and regions."""
        return self._consistently(reference, self._panels)

    def as_read(self, reference: str) -> Panel:
        """Return the panel exactly as the reader gave it."""
        return self._consistently(reference, self._as_read)

    def originals(self, reference: str) -> list[tuple[str, bytes]]:
        return self._consistently(
            reference, lambda d: [(f.name, self.store.content(d, f.sha256)) for f in d.originals]
        )

    def attachment(self, reference: str, role: str) -> tuple[str, bytes] | None:
        def read(dataset: Dataset) -> tuple[str, bytes] | None:
            file = dataset.attachments.get(role)
            return (file.name, self.store.content(dataset, file.sha256)) if file else None

        return self._consistently(reference, read)

    def held_as(self, dataset: Dataset, files: Files, panel: Panel | None = None) -> Dataset | None:
        """Return the sound release that came from these files, or that has this panel's values.

        The stored panel's checksum cannot tell: it also covers notes, which change from version to version.
        """
        checksums, releases = sorted(disk.digest(data) for _, data in files), dataset.releases
        for release in releases:
            with contextlib.suppress(InputError):
                if panel is None:
                    same = sorted(file.sha256 for file in release.originals) == checksums
                else:
                    same = release.last == last_period(panel) and _same_values(self._as_read(release), panel)
                if same and all(self.store.content(release, name) for name in release.checksums):
                    return release
        return None

    def add(
        self,
        files: Files,
        options: ReadOptions | None = None,
        name: str | None = None,
        owner: str | None = None,
        *,
        panel: Panel | None = None,
        kind: str | None = None,
        corrections: Mapping[str, str] | None = None,
        traits: Mapping[str, str] | None = None,
    ) -> Dataset:
        """Save files as a new dataset. `panel` is their reading, if they have been read already.

        Files that the owner has added before in the same way give that dataset again, unless they are named.
        """
        query = options.to_query() if options else {}
        visible = [other for other in self.datasets() if other.shared or other.owner == owner]
        upload = (owner, None, query, _listed(files))
        for other in visible if name is None else ():
            if (other.owner, other.publisher_key, other.options, other.originals) == upload:
                with contextlib.suppress(InputError):
                    self.as_read(other.id)
                    return other
        panel = panel or read_files(files, options, to_analyse=True).panel
        name = clean_name(name if name is not None else panel.provenance.name[:MAX_NAME].strip() or "Upload")
        taken = {other.name for other in visible}
        numbered = (f"{name[: MAX_NAME - 8]} ({number})" for number in itertools.count(2))
        name = next(each for each in itertools.chain([name], numbered) if each not in taken)
        # The random part keeps one user from guessing, or colliding with, another's ids.
        words = re.findall("[a-z0-9]+", fold(name))
        dataset = Dataset(
            f"{'-'.join(words)[:30].strip('-') or 'data'}-{secrets.token_hex(4)}",
            name,
            owner,
            shared=owner is None,
            kind=kind or kind_of(panel),
            options=query,
            added_by=owner,
            corrections=dict(corrections or {}),
            traits=dict(traits or {}),
        )
        return self.put(dataset, files, panel)

    def put(self, dataset: Dataset, files: Files, panel: Panel) -> Dataset:
        """Save files as a release of a dataset, and return the dataset open at that release.

        If the library has the id already, only the origin, the options and `added_by` are taken from `dataset`.
        """
        as_panel(panel)
        packed, originals = disk.pack_panel(panel), _listed(files)
        arrival = replace(
            dataset.release, originals=originals, panel_sha256=disk.digest(packed), saved=utc_now(), edition=1
        )
        contents = {file.sha256: data for file, (_, data) in zip(originals, files, strict=True)}
        with self.store.writing():
            line = self.store.line_to_extend(dataset.id)
            new = (line or dataset).with_releases([arrival])
            new = described(new, panel, self._stated(new))
            if line:
                new = self._joined(line, new, panel)
            self.store.commit(new.releases[0], contents | {new.panel_sha256: packed})
        return new

    def update(self, reference: str, **changes: Any) -> Dataset:
        """Change any of `name`, `kind`, `corrections`, `traits`, `owner` and `shared`, for every release."""
        if "name" in changes:
            changes["name"] = clean_name(changes["name"])
        with self.store.writing():
            check_name(self.get(reference), replace(self.get(reference), **changes), self.datasets())
            self.store.commit(self._redescribed(replace(self.get(reference), **changes), {}), {})
            return self.get(reference)

    def share(self, dataset: str, shared: bool) -> Dataset:
        """Show a dataset to the team, or hide it."""
        record = self.get(dataset)
        return record if record.shared == shared else self.update(dataset, shared=shared, published=utc_now())

    def choose(self, dataset: str, role: str, choice: Choice) -> Dataset:
        """Fill a role from the time of the choice. Earlier choices are kept, for `as_of`."""
        with self.store.writing():
            record = self.get(dataset_id(dataset))
            choices = (*record.inputs.get(role, ()), choice)
            self.store.commit(replace(record, inputs={**record.inputs, role: choices}), {})
            return self.get(dataset)

    def attach(self, reference: str, role: str, file: tuple[str, bytes] | None, **changes: Any) -> Dataset:
        """Keep a UTF-8 text file with a dataset, in place of any that had this role. None removes it.

        `changes` are made in the same step, as by `update`.
        """
        with self.store.writing():
            record = replace(self.get(reference), **changes)
            attachments = {each: kept for each, kept in record.attachments.items() if each != role}
            contents = {}
            if file:
                [attachments[role]] = _listed([file])
                contents[attachments[role].sha256] = file[1]
            self.store.commit(self._redescribed(replace(record, attachments=attachments), contents), contents)
            return self.get(reference)

    def delete(self, reference: str) -> None:
        """Delete a dataset, or the one release that the reference names."""
        if not self.store.has(dataset_id(reference)):
            raise unknown_dataset(reference)
        with self.store.writing(making_room=True):
            if "@" not in reference:
                self.store.remove(reference)
                return
            record = self.get(reference)
            if not record.other_releases:
                raise InputError(
                    f"{record.vintage} is the only release left of '{record.name}', so nothing was deleted. "
                    "To remove it, delete the dataset."
                )
            self.store.remove_release(record)

    def _redescribed(self, record: Dataset, unsaved: Mapping[str, bytes]) -> Dataset:
        """Return the record with each release described under the dataset's present choices."""
        stated, releases = self._stated(record, unsaved), []
        for each in record.releases:
            try:
                releases.append(described(each, self._as_read(each), stated).release)
            except InputError:
                # Damage to another release must not block the change.
                if each.vintage == record.vintage:
                    raise
                releases.append(each.release)
        return record.with_releases(releases)

    def _joined(self, line: Dataset, new: Dataset, panel: Panel) -> Dataset:
        """Return the line with one more release, open at it. A copy of the same files is replaced in place."""
        if new.frequency != line.frequency:
            raise InputError(
                f"'{line.name}' is {line.frequency or 'unevenly dated'} and this file is "
                f"{new.frequency or 'unevenly dated'}, so it cannot be a release of it. "
                "Save it as a dataset of its own."
            )
        releases = [each.release for each in line.releases]
        if rival := next((each for each in releases if each.last == new.last), None):
            mended = (rival.originals, rival.options) == (new.originals, new.options)
            new = replace(new, edition=rival.edition if mended else rival.edition + 1)
        new = replace(new, other_releases=tuple(each for each in releases if each.vintage != new.vintage))
        if new.is_newest and not line.publisher_key:
            with contextlib.suppress(InputError):
                old_file = self._as_read(line).provenance.name
                renamed = replace(new, name=name_following(line.name, old_file, panel.provenance.name))
                check_name(line, renamed, self.datasets())
                new = renamed
        return new

    def _consistently(self, reference: str, read: Callable[[Dataset], Value]) -> Value:
        """Read without a lock, and start again if a writer replaced the dataset meanwhile."""
        while True:
            record = self.get(reference)
            try:
                return read(record)
            except InputError:
                if self.get(reference) == record:
                    raise

    def _as_read(self, dataset: Dataset) -> Panel:
        return disk.unpack_panel(self.store.content(dataset, dataset.panel_sha256))

    def _load_panel(self, dataset: Dataset) -> Panel:
        return as_chosen(
            self._as_read(dataset), dataset.name, dataset.kind, dataset.corrections, self._stated(dataset)
        )

    def _stated(self, dataset: Dataset, unsaved: Mapping[str, bytes] | None = None) -> dict[str, str]:
        """Return the traits that the user stated, with the text of each attachment under its role."""
        attached = {
            role: ((unsaved or {}).get(file.sha256) or self.store.content(dataset, file.sha256)).decode()
            for role, file in dataset.attachments.items()
        }
        return {**dataset.traits, **attached}


def _listed(files: Files) -> tuple[Original, ...]:
    return tuple(Original(name, disk.digest(data), len(data)) for name, data in files)


def _same_values(one: Panel, other: Panel) -> bool:
    return one.frame.sort_index(axis=1).equals(other.frame.sort_index(axis=1))
