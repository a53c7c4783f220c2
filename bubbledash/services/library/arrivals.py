"""Takes a publisher's files into the library, unless that would make a dataset worse."""

import contextlib
import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from bubbledash.errors import InputError
from bubbledash.panel import Panel
from bubbledash.readers.publishers.source import Files, Source
from bubbledash.services.library.cut_files import is_start_of, sign_of_cut
from bubbledash.services.library.datasets import Dataset, last_period
from bubbledash.services.library.library import Library
from bubbledash.services.library.release_matching import verified
from bubbledash.services.resource_errors import explained

_log = logging.getLogger(__name__)
# A new release with less than this share of the old one's values is taken for a file cut short.
_SMALLEST_SHARE = 0.8

State = Literal["waiting", "working", "added", "updated", "unchanged", "failed", "cancelled"]


@dataclass(frozen=True)
class Outcome:
    """How far one source has got. `progress` runs from 0 to 1."""

    key: str
    name: str
    state: State
    message: str = ""
    progress: float = 1.0

    @property
    def finished(self) -> bool:
        return self.state not in ("waiting", "working")


class Arrivals:
    def __init__(self, library: Library, announce: Callable[[str], None]) -> None:
        self._library, self._announce = library, announce

    def held(self, source: Source) -> Dataset | None:
        """Return the library's copy, if its newest release is sound."""
        try:
            self._library.as_read(source.key)
            return self._library.get(source.key)
        except InputError:
            return None

    def take(self, source: Source, files: Files, origin: str, panel: Panel | None = None) -> Outcome:
        """Add files as a release of their source. `panel` is their reading, if they have been read already."""
        held = self.held(source)
        # Someone's own figures, however late they run, must not keep the publisher's out.
        old = held and verified(held)
        if old and self._has(old, files):
            return unchanged(old)
        panel = panel or source.read(files)
        if old and self._has(old, files, panel):
            return unchanged(old)
        if origin == "folder":
            self._check_copied(files, panel, old)
        if old and last_period(panel) >= old.last:
            self._check_whole(panel, old, by_values="download" in (origin, old.origin))
        elif old and origin == "download":
            # What a publisher serves now cannot be an earlier release: it is stale or cut short.
            return replace(unchanged(old), message=f"The data to {old.last} are newer, and were kept.")
        options = source.options.to_query()
        arrival = Dataset(
            source.key,
            source.name,
            publisher_key=source.key,
            kind=source.kind,
            origin=origin,
            options=options,
        )
        new = self._library.put(arrival, files, panel)
        if origin == "folder":
            new = self._without_half_copies(new, files)
        self._announce(new.id)
        message = _extent(new) if new.is_newest else f"The earlier release {new.vintage} was added."
        return Outcome(new.id, new.name, "updated" if held else "added", message)

    def failure(self, source: Source, error: Exception) -> Outcome:
        message = str(known := explained(error))
        if not known:
            _log.error("%s could not be read", source.name, exc_info=error)
            message = "The file could not be read. The server's log has the details."
        if self.held(source):
            message += " The old data were kept."
        return Outcome(source.key, source.name, "failed", message)

    def _has(self, old: Dataset, files: Files, panel: Panel | None = None) -> bool:
        """Return whether these data are held. Figures that a publisher withdrew and then restored count as new."""
        twin = self._library.held_as(old, files, panel)
        return twin is not None and not any(
            other.last == twin.last and other.edition > twin.edition for other in twin.other_releases
        )

    def _check_copied(self, files: Files, panel: Panel, old: Dataset | None) -> None:
        """Refuse a file in a folder that was only partly copied."""
        nearest = None
        if old:
            before = [each for each in old.releases if each.last <= last_period(panel)]
            with contextlib.suppress(InputError):
                nearest = self._library.as_read((before or old.releases[-1:])[0].pinned)
        if sign := sign_of_cut(files, panel, nearest):
            raise InputError(
                f"{sign}, so it may be cut short. Copy it again or, to take it all the same, drop it on the Data page."
            )

    def _without_half_copies(self, new: Dataset, files: Files) -> Dataset:
        """Delete the releases that were only the start of these files, and return the dataset open at theirs."""
        halves = [each.release for each in new.releases if self._is_half_copy(each, new, files)]
        if not halves:
            return new
        edition = min([new.edition, *(half.edition for half in halves if half.last == new.last)])
        whole = replace(new.release, edition=edition)
        with self._library.store.writing():
            line = self._library.get(new.id)
            others = [each.release for each in line.releases if each.release not in (*halves, new.release)]
            self._library.store.commit(line.with_releases([whole, *others]), {})
        return self._library.get(f"{new.id}@{whole.vintage}")

    def _is_half_copy(self, release: Dataset, new: Dataset, files: Files) -> bool:
        if release.origin != "folder" or release.vintage == new.vintage:
            return False
        try:
            part = self._library.originals(release.pinned)
        except InputError:
            return False
        # A series that only grows at its end starts with each of its earlier releases.
        whole_rows = all(data.endswith(b"\n") for _, data in part)
        earlier = release.last < new.last and (
            len(part) > 1 or (whole_rows and release.n_series == new.n_series)
        )
        return not earlier and is_start_of(part, files)

    def _check_whole(self, panel: Panel, old: Dataset, by_values: bool) -> None:
        """Refuse a release that lost many values. In a folder only lost series count: an export may start late."""
        frames, unit = (panel.frame, self._library.as_read(old.id).frame), "values" if by_values else "series"
        now, before = (int(frame.count().sum()) if by_values else frame.shape[1] for frame in frames)
        if now < _SMALLEST_SHARE * before:
            raise InputError(
                f"The new file has {now:,} {unit} where the old had {before:,}, so it may be cut short. "
                "To take it all the same, drop the file on the Data page."
            )


def unchanged(dataset: Dataset) -> Outcome:
    return Outcome(dataset.id, dataset.name, "unchanged", _extent(dataset))


def _extent(dataset: Dataset) -> str:
    return f"{dataset.n_series:,} series, {dataset.first} to {dataset.last}."
