"""Loads the publishers' files that a folder holds, and watches it for more. Each file is read once."""

import contextlib
import json
import logging
import os
import threading
import time
from collections.abc import Callable, Collection
from pathlib import Path

from bubbledash.errors import InputError
from bubbledash.panel import Panel
from bubbledash.readers import limits
from bubbledash.readers.publishers import catalogue
from bubbledash.readers.publishers.source import Files, Source
from bubbledash.services import disk
from bubbledash.services.library.arrivals import Arrivals, Outcome, unchanged
from bubbledash.services.library.datasets import last_period

_log = logging.getLogger(__name__)
_LOOK_SECONDS = 5.0
_STILL_SECONDS = 15.0
_GLANCE_SECONDS = 1.0
_RETRY_SECONDS = 300.0
# A shortage of space or memory passes, so the file is tried again.
_PASSING = (disk.StorageError, MemoryError)

# Each candidate release of a source: a hash of its files' paths, sizes and dates, and the paths.
_Candidates = dict[str, list[Path]]


class FirstReading:
    """How far the first reading of a folder has got. `ready` holds the datasets that can be shown before its end."""

    def __init__(self, running: bool = False) -> None:
        self.done = self.total = 0
        self.is_awaited = False
        self.ready: frozenset[str] = frozenset()
        self.finished = threading.Event()
        if not running:
            self.finished.set()


class Folder:
    """A folder of publishers' files. `memory` is the file that says which of them earlier runs took."""

    def __init__(
        self, path: Path, arrivals: Arrivals, memory: Path, report: Callable[[Outcome], None]
    ) -> None:
        if not path.is_dir():
            raise InputError(f"{path} is not a folder.")
        self._path, self._arrivals, self._memory, self._report = path.resolve(), arrivals, memory, report
        self._taken = _recall(memory)
        self._refused: set[tuple[str, str]] = set()
        self._first_seen: dict[str, float] = {}

    def load(
        self,
        first: Collection[str] = (),
        progress: Callable[[list[str], int], None] = lambda left, total: None,
    ) -> list[Outcome]:
        """Take what is there now, and return one outcome for each source found. A missing dataset is rebuilt.

        The sources with the keys in `first` go first. Before each, `progress` gets the keys left, and the total.
        """
        found = self._scan()
        if any(
            _age(path) < _STILL_SECONDS
            for each in found.values()
            for paths in each.values()
            for path in paths
        ):
            # A file that grows during this pause is left for `look`.
            time.sleep(_GLANCE_SECONDS)
            later = self._scan()
            found = {
                source: {stamp: paths for stamp, paths in each.items() if stamp in later.get(source, {})}
                for source, each in found.items()
            }
        outcomes, sources = [], sorted(found, key=lambda source: source.key not in first)
        for done, source in enumerate(sources):
            progress([each.key for each in sources[done:]], len(sources))
            candidates = found[source]
            if not (held := self._arrivals.held(source)):
                self._taken.pop(source.key, None)
            if fresh := self._fresh(source, candidates):
                outcomes.append(self._take(source, fresh, candidates))
            elif held:
                outcomes.append(unchanged(held))
                self._report(outcomes[-1])
        return outcomes

    def look(self, now: float) -> list[Outcome]:
        """Take the new files that have not changed for a while. `now` is a clock's reading in seconds."""
        found = self._scan()
        self._first_seen = {
            stamp: self._first_seen.get(stamp, now) for each in found.values() for stamp in each
        }
        outcomes = []
        for source, candidates in found.items():
            fresh = self._fresh(source, candidates).items()
            if still := {
                stamp: paths for stamp, paths in fresh if now - self._first_seen[stamp] >= _STILL_SECONDS
            }:
                outcomes.append(self._take(source, still, candidates))
                self._first_seen |= dict.fromkeys(still, now + _RETRY_SECONDS)
        return outcomes

    def watch(self, stop: threading.Event) -> None:
        """Look every few seconds until stopped. Polling also works on network shares, where events do not."""
        while not stop.wait(_LOOK_SECONDS):
            try:
                self.look(time.monotonic())
            except Exception:
                _log.exception("%s could not be searched for new files", self._path)

    def _scan(self) -> dict[Source, _Candidates]:
        paths, found = _files_in(self._path), {}
        for source in catalogue.SOURCES:
            if own := [path for path in paths if source.recognises(path.name)]:
                by_name = {path.name.casefold(): path for path in reversed(own)}
                groups = (
                    [[path for _, path in sorted(by_name.items())]]
                    if source.joined
                    else [[path] for path in own]
                )
                found[source] = {_stamp(group): group for group in groups}
        return found

    def _fresh(self, source: Source, candidates: _Candidates) -> _Candidates:
        taken = self._taken.get(source.key, [])
        return {
            stamp: paths
            for stamp, paths in candidates.items()
            if stamp not in taken and (source.key, stamp) not in self._refused
        }

    def _take(self, source: Source, fresh: _Candidates, present: _Candidates) -> Outcome:
        """Add a release for each last period among the files, and return the most telling outcome."""
        outcomes, readings = [], dict[str, list[tuple[str, Files, Panel]]]()
        for stamp, paths in fresh.items():
            try:
                files = [_content(path) for path in paths]
                if _stamp(paths) == stamp:
                    panel = source.read(files)
                    readings.setdefault(last_period(panel), []).append((stamp, files, panel))
            except Exception as error:
                outcomes.append(self._arrivals.failure(source, error))
                if not isinstance(error, _PASSING):
                    self._refused.add((source.key, stamp))
        taken = [stamp for stamp in self._taken.get(source.key, []) if stamp in present]
        for _, copies in sorted(readings.items()):
            _, chosen, panel = max(copies, key=lambda copy: (copy[2].frame.count().sum(), _size(copy[1])))
            try:
                outcomes.append(self._arrivals.take(source, chosen, "folder", panel))
                taken += [stamp for stamp, _, _ in copies]
            except Exception as error:
                outcomes.append(self._arrivals.failure(source, error))
                if not isinstance(error, _PASSING):
                    self._refused |= {(source.key, stamp) for stamp, _, _ in copies}
        self._taken[source.key] = taken
        with contextlib.suppress(OSError):
            disk.write_atomically(self._memory, json.dumps(self._taken).encode())
        outcome = _summary(source, outcomes)
        for each in [*(each for each in outcomes if each.state == "failed" and each is not outcome), outcome]:
            self._report(each)
        return outcome


def _summary(source: Source, outcomes: list[Outcome]) -> Outcome:
    """Return the last change as one outcome, or else the first failure, or else that nothing changed."""
    if changes := [each for each in outcomes if each.state in ("added", "updated")]:
        return Outcome(source.key, changes[-1].name, changes[0].state, changes[-1].message)
    waiting = Outcome(source.key, source.name, "waiting", "The file is still being copied.", 0.0)
    return min(outcomes, key=lambda each: each.state != "failed", default=waiting)


def _size(files: Files) -> int:
    return sum(len(data) for _, data in files)


def _files_in(folder: Path) -> list[Path]:
    """Return the files shallowest first, so that one outranks its namesake in an archive below it."""
    paths = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths += [Path(parent, name) for name in names]
    return sorted(paths, key=lambda path: (len(path.parts), path))


def _recall(memory: Path) -> dict[str, list[str]]:
    try:
        # Format 1 has one hash for all of a source's files. Those are read again, and add no release twice.
        return {
            key: stamps for key, stamps in json.loads(memory.read_bytes()).items() if isinstance(stamps, list)
        }
    except (OSError, ValueError, AttributeError):
        return {}


def _age(path: Path) -> float:
    try:
        return time.time() - path.stat().st_ctime
    except OSError:
        return 0.0


def _stamp(paths: list[Path]) -> str:
    facts = []
    for path in paths:
        with contextlib.suppress(OSError):
            status = path.stat()
            facts.append((str(path), status.st_size, status.st_mtime_ns))
    return disk.digest(json.dumps(facts).encode())


def _content(path: Path) -> tuple[str, bytes]:
    try:
        limits.check_bytes(path.stat().st_size, limits.MAX_UPLOAD_BYTES, f"{path.name} is")
        return path.name, path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {str(error.strerror).lower()}.") from None
