"""Uploads that wait for their user to check how they were read. They are kept for a day."""

import contextlib
import copy
import json
import re
import secrets
import shutil
import time
from functools import lru_cache
from pathlib import Path

from bubbledash.errors import BubbledashError, InputError
from bubbledash.panel import as_panel
from bubbledash.readers import Reading, ReadOptions, limits, read_files
from bubbledash.readers.publishers.source import Files
from bubbledash.services import disk

_KEPT_SECONDS = 24 * 3600
_RECORD = "draft.json"
_GONE = "This upload has been saved or discarded, or is over a day old. Drop the file again."


class Drafts:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._readings = lru_cache(maxsize=4)(self._read)

    def add(self, files: Files, owner: str | None) -> str:
        if not files:
            raise InputError("No file was given.")
        limits.check_files(len(files))
        limits.check_bytes(sum(len(data) for _, data in files), limits.MAX_UPLOAD_BYTES, "The upload is")
        self._expire()
        draft = secrets.token_hex(16)
        folder = self._folder / draft
        with disk.explaining_disk_errors(self._folder.parent):
            try:
                folder.mkdir(parents=True)
                for number, (_, data) in enumerate(files):
                    (folder / str(number)).write_bytes(data)
                record = {"owner": owner, "names": [name for name, _ in files]}
                disk.write_atomically(folder / _RECORD, json.dumps(record).encode())
            except OSError:
                shutil.rmtree(folder, ignore_errors=True)
                raise
        return draft

    def names(self, draft: str, owner: str | None) -> list[str]:
        """Return the files' names. To anyone but its owner a draft does not exist."""
        with contextlib.suppress(OSError, ValueError):
            if re.fullmatch("[0-9a-f]{32}", draft):
                record = json.loads((self._folder / draft / _RECORD).read_bytes())
                if record["owner"] == owner:
                    return record["names"]
        raise InputError(_GONE)

    def files(self, draft: str, owner: str | None) -> Files:
        names = self.names(draft, owner)
        try:
            return [(name, (self._folder / draft / str(n)).read_bytes()) for n, name in enumerate(names)]
        except OSError:
            raise InputError(_GONE) from None

    def read(self, draft: str, owner: str | None, options: ReadOptions) -> Reading:
        self.names(draft, owner)
        if isinstance(reading := self._readings(draft, owner, options), BubbledashError):
            # A raised error keeps its callers' frames, and with them the upload; the cached one must not.
            raise copy.copy(reading)
        return reading

    def of(self, owner: str | None) -> dict[str, list[str]]:
        """Return the files' names in each of this owner's drafts, by its id."""
        self._expire()
        found = {}
        for folder in self._folder.glob("*"):
            with contextlib.suppress(InputError):
                found[folder.name] = self.names(folder.name, owner)
        return found

    def size(self, owner: str | None) -> int:
        """Return the bytes that this owner's drafts take."""
        return sum(disk.total_size((self._folder / draft).glob("*")) for draft in self.of(owner))

    def discard(self, draft: str, owner: str | None) -> None:
        with contextlib.suppress(InputError):
            self.names(draft, owner)
            shutil.rmtree(self._folder / draft, ignore_errors=True)

    def _read(self, draft: str, owner: str | None, options: ReadOptions) -> Reading | BubbledashError:
        """Return the reading or the refusal, so that both are cached: a refusal can take as long to reach."""
        try:
            reading = read_files(self.files(draft, owner), options, to_analyse=True)
            as_panel(reading.panel)
        except BubbledashError as error:
            return copy.copy(error)
        return reading

    def _expire(self) -> None:
        with contextlib.suppress(OSError):
            for folder in self._folder.iterdir():
                if time.time() - folder.stat().st_mtime > _KEPT_SECONDS:
                    shutil.rmtree(folder, ignore_errors=True)
