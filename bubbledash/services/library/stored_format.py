"""The library's stored format, shared safely by any number of threads and processes.

Each dataset is a folder of files named by their checksum, and a record that lists them. The record is
replaced last and in one step, so a reader sees the whole of the old dataset or the whole of the new.
"""

import contextlib
import json
import re
import secrets
import shutil
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from pydantic import TypeAdapter

from bubbledash.errors import InputError
from bubbledash.services import disk
from bubbledash.services.disk import StorageError
from bubbledash.services.library.datasets import Dataset, Inputs, Release, dataset_id
from bubbledash.services.library.deletion_marks import DeletionMarks

FORMAT = 3
_RECORD = "dataset.json"
_RECORDS = TypeAdapter(Dataset)
_INHERITED = TypeAdapter(dict[str, Inputs])
_ID = re.compile(r"[a-z0-9][a-z0-9-]{0,79}")
_LOCK_SECONDS = 60
# Marks a folder whose first save, or deletion, has begun. A folder that merely lost its record has no such file.
_UNFINISHED = ".unfinished.partial"
_PARTIAL, _OURS = (
    re.compile(r"\.\w+\.partial"),
    re.compile(r"[0-9a-f]{64}|\.\w+\.partial|dataset-\w+\.deleted"),
)


class Store:
    """The records and files under `root`. Every change is made inside `writing`.

    `inherit` works out the inputs of each dataset in a library of format 1 or 2, which stored none.
    """

    def __init__(self, root: Path, inherit: Callable[[], dict[str, Inputs]] = dict) -> None:
        self.root = root
        self._inherit, self._inheriting = inherit, threading.Lock()
        self._inherited: dict[str, Inputs] | None = None
        self._folder = root / "datasets"
        self._records: dict[str, tuple[Any, Dataset]] = {}
        self.changes = 0  # counts this process's writes
        self._check_format()

    def record(self, dataset: str) -> Dataset:
        path = self._path(dataset) / _RECORD
        try:
            status = path.stat()
            stamp = (status.st_ino, status.st_mtime_ns, status.st_size)
            known = self._records.get(dataset)
            if known is None or known[0] != stamp:
                text = path.read_bytes()
                record = _without_deleted(
                    replace(_RECORDS.validate_json(text), id=dataset), DeletionMarks(path)
                )
                if "inputs" not in json.loads(text):
                    record = replace(record, inputs=self._inherited_inputs().get(dataset, {}))
                known = self._records[dataset] = (stamp, record)
        except (FileNotFoundError, NotADirectoryError):
            raise unknown_dataset(dataset) from None
        except (OSError, ValueError):
            raise _damaged(dataset) from None
        return known[1]

    def ids(self) -> list[str]:
        try:
            return sorted(path.name for path in self._folder.iterdir() if _ID.fullmatch(path.name))
        except (FileNotFoundError, NotADirectoryError):
            return []

    def _path(self, dataset: str) -> Path:
        if not _ID.fullmatch(dataset):
            raise unknown_dataset(dataset)
        return self._folder / dataset

    def content(self, dataset: Dataset, sha256: str) -> bytes:
        with contextlib.suppress(OSError):
            data = (self._path(dataset.id) / sha256).read_bytes()
            if disk.digest(data) == sha256:
                return data
        raise _damaged(dataset.name, dataset.vintage if dataset.other_releases else None)

    def line_to_extend(self, dataset: str) -> Dataset | None:
        """Return the dataset to add a release to. One with a damaged record is set aside with all its files."""
        folder = self._path(dataset)
        if not (folder / _RECORD).exists():
            return None
        try:
            return self.record(dataset)
        except InputError:
            folder.rename(folder.with_name(f"{dataset[:60]}-damaged-{secrets.token_hex(4)}"))
            return None

    def has(self, dataset: str) -> bool:
        return (self._path(dataset) / _RECORD).exists()

    def size(self, dataset: str, checksums: Iterable[str]) -> int:
        """Return the bytes that these files of a dataset take on disk."""
        return disk.total_size(self._path(dataset) / name for name in set(checksums))

    def remove(self, dataset: str) -> None:
        """Delete the record first, so that a crash leaves no half of a dataset in view."""
        folder = self._path(dataset)
        with contextlib.suppress(FileNotFoundError):
            try:
                (folder / _RECORD).rename(folder / _UNFINISHED)
            except OSError:
                (folder / _RECORD).unlink()
        disk.sync_folder(folder)
        shutil.rmtree(folder, ignore_errors=True)

    def remove_release(self, dataset: Dataset) -> None:
        """Delete the release that a dataset is open at. Its files go before anything is written, to make room."""
        folder, rest = self._path(dataset.id), dataset.with_releases(dataset.other_releases)
        marks = DeletionMarks(folder / _RECORD)
        marks.add(_identity(dataset))
        self._records.pop(dataset.id, None)
        _sweep(folder, _files_of(rest) | {path.name for path in marks.paths()})
        with contextlib.suppress(OSError):
            self._migrate()
            self.commit(rest, {})

    def tidy(self) -> None:
        """Remove what killed saves left behind, unless another is saving now."""
        with contextlib.suppress(OSError, Timeout):
            if any(_litter(self._folder / dataset) for dataset in self.ids()):
                with FileLock(self.root / "library.lock", timeout=0):
                    self._remove_litter()

    def _remove_litter(self) -> None:
        """Every save holds the lock, so to its holder a partial file is one that will never be finished."""
        for dataset in self.ids():
            with contextlib.suppress(OSError):
                for path in _litter(self._folder / dataset):
                    if path.is_dir():
                        path.rmdir()
                    else:
                        path.unlink()

    def _check_format(self) -> int:
        """Return the stored format, or 0 if nothing has been saved yet."""
        path = self.root / "library.json"
        try:
            version = int(json.loads(path.read_bytes())["format"])
        except (FileNotFoundError, NotADirectoryError):
            return 0
        except (OSError, ValueError, LookupError, TypeError):
            raise StorageError(
                f"{path} cannot be read. Check its permissions, or restore it from a backup."
            ) from None
        if version > FORMAT:
            raise StorageError(
                f"The library at {self.root} has format {version}, from a newer Bubbledash; this one reads format "
                f"{FORMAT}. Nothing was changed. Upgrade, or set BUBBLEDASH_HOME to another folder."
            )
        return version

    def _inherited_inputs(self) -> dict[str, Inputs]:
        """Return the inputs of the datasets whose records are older than format 3. Nothing is written."""
        with self._inheriting:
            if self._inherited is None and self._check_format() < FORMAT:
                self._inherited = self._inherit()
            elif self._inherited is None:
                stored = json.loads((self.root / "library.json").read_bytes())
                self._inherited = _INHERITED.validate_python(stored.get("inputs", {}))
            return self._inherited

    def _migrate(self) -> None:
        """Bring the format up to date. Older records stay valid, so this is one atomic write."""
        if self._check_format() < FORMAT:
            stored: dict[str, Any] = {"format": FORMAT}
            if self._inherited_inputs():
                stored["inputs"] = _INHERITED.dump_python(self._inherited_inputs(), mode="json")
            disk.write_atomically(self.root / "library.json", json.dumps(stored).encode())

    @contextlib.contextmanager
    def writing(self, making_room: bool = False) -> Iterator[None]:
        """Hold the library's lock, and bring its format up to date.

        That comes before any other change, so that an older program never drops what it cannot see. Only a
        change that is `making_room` goes first if the disk is full.
        """
        with disk.explaining_disk_errors(self.root):
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                with FileLock(self.root / "library.lock", timeout=_LOCK_SECONDS):
                    self._remove_litter()
                    try:
                        self._migrate()
                    except OSError:
                        if not making_room:
                            raise
                    yield
                    with contextlib.suppress(OSError):
                        self._migrate()
            except Timeout:
                raise StorageError("Another process is holding the library. Try again in a minute.") from None
            finally:
                self.changes += 1

    def commit(self, dataset: Dataset, contents: Mapping[str, bytes]) -> None:
        folder = self._path(dataset.id)
        folder.mkdir(exist_ok=True)
        before = {path.name for path in folder.iterdir()}
        keep = before if _RECORD in before else set()
        try:
            if not before:
                (folder / _UNFINISHED).touch()
            for sha256, data in contents.items():
                disk.write_atomically(folder / sha256, data)
            disk.write_atomically(folder / _RECORD, json.dumps(asdict(dataset), indent=1).encode())
            disk.sync_folder(self._folder)
            keep = _files_of(dataset)
        except OSError:
            # Gives back the space that a failed write took.
            _sweep(folder, keep)
            raise
        _sweep(folder, keep)
        self._records.pop(dataset.id, None)


def _files_of(dataset: Dataset) -> set[str]:
    attached = {file.sha256 for file in dataset.attachments.values()}
    return attached.union(
        [_RECORD], dataset.checksums, *(release.checksums for release in dataset.other_releases)
    )


def _identity(release: Release) -> str:
    return f"{release.vintage} {release.saved} {release.panel_sha256}"


def _without_deleted(dataset: Dataset, marks: DeletionMarks) -> Dataset:
    if not marks.paths():
        return dataset
    kept = [each for each in (dataset.release, *dataset.other_releases) if not marks.has(_identity(each))]
    return dataset.with_releases(kept) if kept else dataset


def _litter(folder: Path) -> list[Path]:
    """Return what an unfinished save or deletion left in a dataset's folder, in the order to remove it."""
    try:
        names = [path.name for path in folder.iterdir()]
    except OSError:
        return []
    partial = [folder / name for name in names if _PARTIAL.fullmatch(name)]
    if _RECORD in names:
        return partial
    if (partial or not names) and all(map(_OURS.fullmatch, names)):
        return [*(folder / name for name in names if not _PARTIAL.fullmatch(name)), *partial, folder]
    return []


def _sweep(folder: Path, keep: set[str]) -> None:
    with contextlib.suppress(OSError):
        for path in folder.iterdir():
            if path.name not in keep:
                path.unlink()
        if not keep:
            folder.rmdir()


def unknown_dataset(reference: str) -> InputError:
    """Return the one error for a dataset that is absent or private, so that no one can tell which."""
    return InputError(
        f"There is no dataset '{dataset_id(reference)[:80]}' that you can open: it is missing, or not shared with "
        "you. Ask whoever sent the link to publish it to the team on the Data page, or choose another."
    )


def _damaged(name: str, vintage: str | None = None) -> InputError:
    what = f"its release {vintage}" if vintage else "the dataset"
    return InputError(
        f"The stored copy of '{name}' is damaged. Restore the library from a backup, or delete {what} on the "
        "Data page and add it again."
    )
