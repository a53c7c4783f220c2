"""The datasets on disk, shared safely by any number of threads and processes.

Each dataset is a folder of files named by their checksum, and a record that lists them. The record is
replaced last and in one step, so a reader sees the whole of the old dataset or the whole of the new.
"""

import contextlib
import datetime
import itertools
import json
import re
import secrets
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from filelock import FileLock, Timeout
from pydantic import TypeAdapter

from bubbledash.errors import InputError
from bubbledash.panel import Panel, as_panel
from bubbledash.readers import ReadOptions, read_files
from bubbledash.readers.publishers.source import Files
from bubbledash.readers.vocabulary import fold
from bubbledash.services import storage
from bubbledash.services.datasets import (
    MAX_NAME,
    Dataset,
    Original,
    as_chosen,
    clean_name,
    described,
    kind_of,
)
from bubbledash.services.storage import StorageError

__all__ = ["CPI", "FORMAT", "Dataset", "Library"]

FORMAT = 1
CPI = "cpi"
Value = TypeVar("Value")

_RECORD = "dataset.json"
_RECORDS = TypeAdapter(Dataset)
_ID = re.compile(r"[a-z0-9][a-z0-9-]{0,79}")
_LOCK_SECONDS = 60
_OPENS_FIRST = ("fhfa-states-expanded", "fhfa-states-purchase", "fhfa-states-all")


class Library:
    def __init__(self, root: Path) -> None:
        self.root = root
        self._folder = root / "datasets"
        self._records: dict[str, tuple[Any, Dataset]] = {}
        self._panels = lru_cache(maxsize=8)(self._load_panel)
        self._check_format()

    def datasets(self) -> list[Dataset]:
        """Every readable dataset, by name."""
        found = []
        for dataset in self._ids():
            with contextlib.suppress(InputError):
                found.append(self.get(dataset))
        return sorted(found, key=lambda dataset: (dataset.name.casefold(), dataset.id))

    def damaged(self) -> list[str]:
        """The ids whose record cannot be read. Their files are left as they are until they are deleted."""
        readable = {dataset.id for dataset in self.datasets()}
        return [
            each for each in self._ids() if each not in readable and (self._path(each) / _RECORD).exists()
        ]

    def get(self, dataset: str) -> Dataset:
        path = self._path(dataset) / _RECORD
        try:
            status = path.stat()
            stamp = (status.st_ino, status.st_mtime_ns, status.st_size)
            known = self._records.get(dataset)
            if known is None or known[0] != stamp:
                record = replace(_RECORDS.validate_json(path.read_bytes()), id=dataset)
                known = self._records[dataset] = (stamp, record)
        except (FileNotFoundError, NotADirectoryError):
            raise unknown_dataset(dataset) from None
        except (OSError, ValueError):
            raise _damaged(dataset) from None
        return known[1]

    def panel(self, dataset: str) -> Panel:
        """The values as they were read, with the dataset's name, kind and regions."""
        return self._consistently(dataset, self._panels)

    def as_read(self, dataset: str) -> Panel:
        """The panel exactly as the reader gave it."""
        return self._consistently(dataset, self._as_read)

    def originals(self, dataset: str) -> list[tuple[str, bytes]]:
        return self._consistently(
            dataset, lambda d: [(f.name, self._content(d, f.sha256)) for f in d.originals]
        )

    def size(self, dataset: str) -> int:
        """The bytes that it takes on disk."""
        return storage.folder_size(self._path(dataset))

    def cpi(self) -> Panel | None:
        """The downloaded US CPI. Without a readable one, the CPI that ships is used."""
        try:
            return self.panel(CPI)
        except InputError:
            return None

    @staticmethod
    def default_id(datasets: Sequence[Dataset]) -> str | None:
        """The latest of FHFA's state indexes, or else the house prices that make the best map."""
        latest = max((each.last for each in datasets if each.publisher_key in _OPENS_FIRST), default=None)

        def rank(dataset: Dataset) -> tuple[Any, ...]:
            key, current = dataset.publisher_key, dataset.last == latest
            preferred = _OPENS_FIRST.index(key) if key in _OPENS_FIRST and current else len(_OPENS_FIRST)
            unsure = dataset.kind not in ("nominal", "real")
            return preferred, dataset.n_mapped < 2, dataset.geography != "states", unsure, -dataset.n_series

        best = min((dataset for dataset in datasets if dataset.is_prices), key=rank, default=None)
        return best.id if best else None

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
    ) -> Dataset:
        """Saves files as a new dataset. `panel` is their reading, if they have been read already.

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
        panel = panel or read_files(files, options).panel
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
            corrections=dict(corrections or {}),
        )
        return self.put(dataset, files, panel)

    def put(self, dataset: Dataset, files: Files, panel: Panel) -> Dataset:
        """Saves a dataset under its id, in place of any that had it."""
        as_panel(panel)
        packed = storage.pack_panel(panel)
        originals = _listed(files)
        now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
        dataset = replace(dataset, originals=originals, panel_sha256=storage.digest(packed), saved=now)
        dataset = described(dataset, panel)
        contents = {file.sha256: data for file, (_, data) in zip(originals, files, strict=True)}
        with self._writing():
            self._commit(dataset, contents | {dataset.panel_sha256: packed})
        return dataset

    def update(self, dataset: str, **changes: Any) -> Dataset:
        """Changes any of `name`, `kind`, `corrections`, `owner` and `shared`."""
        if "name" in changes:
            changes["name"] = clean_name(changes["name"])
        with self._writing():
            record = replace(self.get(dataset), **changes)
            record = described(record, self._as_read(record))
            self._commit(record, {})
        return record

    def delete(self, dataset: str) -> None:
        folder = self._path(dataset)
        if not (folder / _RECORD).exists():
            raise unknown_dataset(dataset)
        with self._writing():
            (folder / _RECORD).unlink(missing_ok=True)
            storage.sync_folder(folder)
            shutil.rmtree(folder, ignore_errors=True)

    def _ids(self) -> list[str]:
        try:
            return sorted(path.name for path in self._folder.iterdir() if _ID.fullmatch(path.name))
        except (FileNotFoundError, NotADirectoryError):
            return []

    def _path(self, dataset: str) -> Path:
        if not _ID.fullmatch(dataset):
            raise unknown_dataset(dataset)
        return self._folder / dataset

    def _consistently(self, dataset: str, read: Callable[[Dataset], Value]) -> Value:
        """Reads without a lock, and starts again if a writer replaced the dataset meanwhile."""
        while True:
            record = self.get(dataset)
            try:
                return read(record)
            except InputError:
                if self.get(dataset) == record:
                    raise

    def _content(self, dataset: Dataset, sha256: str) -> bytes:
        with contextlib.suppress(OSError):
            data = (self._path(dataset.id) / sha256).read_bytes()
            if storage.digest(data) == sha256:
                return data
        raise _damaged(dataset.name)

    def _as_read(self, dataset: Dataset) -> Panel:
        return storage.unpack_panel(self._content(dataset, dataset.panel_sha256))

    def _load_panel(self, dataset: Dataset) -> Panel:
        return as_chosen(self._as_read(dataset), dataset.name, dataset.kind, dataset.corrections)

    def _check_format(self) -> bool:
        """Whether the library has been started."""
        path = self.root / "library.json"
        try:
            version = int(json.loads(path.read_bytes())["format"])
        except (FileNotFoundError, NotADirectoryError):
            return False
        except (OSError, ValueError, LookupError, TypeError):
            raise StorageError(
                f"{path} cannot be read. Check its permissions, or restore it from a backup."
            ) from None
        if version > FORMAT:
            raise StorageError(
                f"The library at {self.root} has format {version}, from a newer Bubbledash; this one reads format "
                f"{FORMAT}. Nothing was changed. Upgrade, or set BUBBLEDASH_HOME to another folder."
            )
        return True

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        with storage.explaining_disk_errors(self.root):
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                with FileLock(self.root / "library.lock", timeout=_LOCK_SECONDS):
                    if not self._check_format():
                        storage.write_atomically(
                            self.root / "library.json", json.dumps({"format": FORMAT}).encode()
                        )
                    yield
            except Timeout:
                raise StorageError("Another process is holding the library. Try again in a minute.") from None

    def _commit(self, dataset: Dataset, contents: Mapping[str, bytes]) -> None:
        folder = self._path(dataset.id)
        folder.mkdir(exist_ok=True)
        before = {path.name for path in folder.iterdir()}
        keep = before if _RECORD in before else set()
        try:
            for sha256, data in contents.items():
                storage.write_atomically(folder / sha256, data)
            storage.write_atomically(folder / _RECORD, json.dumps(asdict(dataset), indent=1).encode())
            storage.sync_folder(self._folder)
            keep = {_RECORD, dataset.panel_sha256, *(file.sha256 for file in dataset.originals)}
        except OSError:
            # Gives back the space that a failed write took.
            _sweep(folder, keep)
            raise
        _sweep(folder, keep)
        self._records.pop(dataset.id, None)


def _listed(files: Files) -> tuple[Original, ...]:
    return tuple(Original(name, storage.digest(data), len(data)) for name, data in files)


def _sweep(folder: Path, keep: set[str]) -> None:
    with contextlib.suppress(OSError):
        for path in folder.iterdir():
            if path.name not in keep:
                path.unlink()
        if not keep:
            folder.rmdir()


def unknown_dataset(dataset: str) -> InputError:
    return InputError(f"There is no dataset '{dataset[:80]}'. It may have been deleted: choose another.")


def _damaged(name: str) -> InputError:
    return InputError(
        f"The stored copy of '{name}' is damaged. Restore the library from a backup, or delete the dataset on the "
        "Data page and add it again."
    )
