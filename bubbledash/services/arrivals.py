"""Takes a publisher's files into the library, unless that would make a dataset worse."""

import contextlib
import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from bubbledash.errors import BubbledashError, InputError
from bubbledash.panel import Panel
from bubbledash.readers.publishers.source import Files, Source
from bubbledash.services import storage
from bubbledash.services.datasets import Dataset
from bubbledash.services.library import Library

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
        """The library's copy, if it is sound."""
        try:
            self._library.as_read(source.key)
            return self._library.get(source.key)
        except InputError:
            return None

    def take(self, source: Source, files: Files, origin: str, panel: Panel | None = None) -> Outcome:
        """`panel` is the files' reading, if they have been read already."""
        old = self.held(source)
        if old and self._has_same_files(old, files):
            return unchanged(old)
        panel = panel or source.read(files)
        # An operator who points at another folder means its files, even older ones.
        if old and "download" in (origin, old.origin):
            if latest_period(panel) < old.last:
                return replace(unchanged(old), message=f"The data to {old.last} are newer, and were kept.")
            self._check_whole(panel, old)
        fresh = Dataset(source.key, source.name, publisher_key=source.key, kind=source.kind)
        new = self._library.put(
            replace(old or fresh, origin=origin, options=source.options.to_query()), files, panel
        )
        self._announce(new.id)
        return Outcome(new.id, new.name, "updated" if old else "added", _extent(new))

    def failure(self, source: Source, error: Exception) -> Outcome:
        message = str(error)
        if not isinstance(error, BubbledashError):
            _log.error("%s could not be read", source.name, exc_info=error)
            message = "The file could not be read. The server's log has the details."
        if self.held(source):
            message += " The old data were kept."
        return Outcome(source.key, source.name, "failed", message)

    def _has_same_files(self, old: Dataset, files: Files) -> bool:
        if sorted(file.sha256 for file in old.originals) == sorted(storage.digest(data) for _, data in files):
            with contextlib.suppress(InputError):
                return bool(self._library.originals(old.id))
        return False

    def _check_whole(self, panel: Panel, old: Dataset) -> None:
        now, before = (int(each.frame.count().sum()) for each in (panel, self._library.as_read(old.id)))
        if now < _SMALLEST_SHARE * before:
            raise InputError(
                f"The new file has {now:,} values where the old had {before:,}, so it may be cut short. "
                "To take it all the same, delete the dataset first."
            )


def latest_period(panel: Panel) -> str:
    """Labels of one frequency sort in time order."""
    return str(panel.frame.last_valid_index())


def unchanged(dataset: Dataset) -> Outcome:
    return Outcome(dataset.id, dataset.name, "unchanged", _extent(dataset))


def _extent(dataset: Dataset) -> str:
    return f"{dataset.n_series:,} series, {dataset.first} to {dataset.last}."
