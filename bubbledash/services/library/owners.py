"""Who owns each upload, kept apart from its record so that a damaged one stays private."""

import contextlib
import json
import re

from bubbledash.readers.publishers import catalogue
from bubbledash.services import disk
from bubbledash.services.library.datasets import Dataset
from bubbledash.services.library.library import Library

_OWNER = re.compile(rb'"owner": (null|"(?:[^"\\]|\\.)*")')
_UPLOADER = re.compile(rb'"added_by": ("(?:[^"\\]|\\.)*")')


def note_owner(library: Library, dataset: Dataset) -> None:
    """Write down the owner, and forget those of deleted datasets. A full disk must not fail a saved upload."""
    folder = library.root / "owners"
    with contextlib.suppress(OSError):
        folder.mkdir(exist_ok=True)
        disk.write_atomically(folder / f"{dataset.id}.json", json.dumps({"owner": dataset.owner}).encode())
        for path in folder.glob("[a-z0-9]*.json"):
            if not (library.root / "datasets" / path.stem).exists():
                path.unlink()


def damaged_for(library: Library, user: str | None) -> list[str]:
    """Return the ids of the damaged records that are known to be this user's or the whole team's.

    Where no one signs in, that is all of them.
    """
    return [each for each in library.damaged() if user is None or _owners(library, each) & {user, None}]


def n_unclaimed(library: Library) -> int:
    """Return the number of damaged records whose owner is not known."""
    return sum(not _owners(library, each) for each in library.damaged())


def _owners(library: Library, dataset: str) -> set[str | None]:
    """Return the owner, with None for the whole team, or an empty set if nothing readable says."""
    if any(dataset.partition("-damaged-")[0] == source.key for source in catalogue.SOURCES):
        return {None}
    note = library.root / "owners" / f"{dataset}.json"
    record = library.root / "datasets" / dataset / "dataset.json"
    for path, pattern in ((note, _OWNER), (record, _OWNER), (record, _UPLOADER)):
        with contextlib.suppress(OSError, ValueError):
            found = pattern.search(path.read_bytes())
            if found:
                return {json.loads(found[1])}
    return set()
