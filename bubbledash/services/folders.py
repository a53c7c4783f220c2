"""Loads the publishers' files that a folder holds. A restart reads only what has changed."""

import contextlib
import json
import os
from collections.abc import Callable
from pathlib import Path

from bubbledash.errors import InputError
from bubbledash.panel import Panel
from bubbledash.readers import limits
from bubbledash.readers.publishers import catalogue
from bubbledash.readers.publishers.source import Files, Source
from bubbledash.services import storage
from bubbledash.services.arrivals import Arrivals, Outcome, latest_period, unchanged


def load_folder(
    folder: Path, arrivals: Arrivals, memory: Path, report: Callable[[Outcome], None]
) -> list[Outcome]:
    """One outcome for each source found. `memory` is the file that says what earlier calls saw."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    paths = _files_in(folder.resolve())
    seen = _recall(memory)
    earlier, outcomes = dict(seen), []
    for source in catalogue.SOURCES:
        if not (found := [path for path in paths if source.recognises(path.name)]):
            continue
        stamp = _stamp(found)
        if seen.get(source.key) == stamp and (held := arrivals.held(source)):
            outcome = unchanged(held)
        else:
            try:
                files, panel = _best(source, found)
                outcome = arrivals.take(source, files, "folder", panel)
                seen[source.key] = stamp
            except Exception as error:
                outcome = arrivals.failure(source, error)
        outcomes.append(outcome)
        report(outcome)
    if seen != earlier:
        with contextlib.suppress(OSError):
            storage.write_atomically(memory, json.dumps(seen).encode())
    return outcomes


def _files_in(folder: Path) -> list[Path]:
    """Shallowest first, so that a file outranks its namesake in an archive below it."""
    paths = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths += [Path(parent, name) for name in names]
    return sorted(paths, key=lambda path: (len(path.parts), path))


def _recall(memory: Path) -> dict[str, str]:
    try:
        return dict(json.loads(memory.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _stamp(paths: list[Path]) -> str:
    facts = []
    for path in paths:
        with contextlib.suppress(OSError):
            status = path.stat()
            facts.append((str(path), status.st_size, status.st_mtime_ns))
    return storage.digest(json.dumps(facts).encode())


def _content(path: Path) -> tuple[str, bytes]:
    try:
        limits.check_bytes(path.stat().st_size, limits.MAX_UPLOAD_BYTES, f"{path.name} is")
        return path.name, path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {str(error.strerror).lower()}.") from None


def _best(source: Source, paths: list[Path]) -> tuple[Files, Panel | None]:
    """The files to use, and their panel if choosing meant reading them."""
    if source.joined or len(paths) == 1:
        by_name = {path.name.casefold(): path for path in reversed(paths)}
        return [_content(path) for _, path in sorted(by_name.items())], None
    readings, errors = [], []
    for path in paths:
        try:
            files = [_content(path)]
            readings.append((files, source.read(files)))
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    return max(readings, key=lambda reading: (latest_period(reading[1]), reading[1].frame.size))
