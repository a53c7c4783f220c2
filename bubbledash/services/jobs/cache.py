"""Simulations and results, kept by content. Losing an entry costs time and nothing else."""

import contextlib
import hashlib
import logging
import os
import secrets
import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import cache
from pathlib import Path
from typing import IO, Any
from weakref import WeakValueDictionary

import numpy as np
from flask_caching.backends import FileSystemCache

from bubbledash.resources import DATA
from bubbledash.services.jobs import codec

_log = logging.getLogger(__name__)
_MEMORY_BYTES = 128 * 2**20
_NO_EXPIRY = bytes(4)


@cache
def algorithm_version() -> str:
    """Return a hash of the package's code and shipped data, so that no entry outlives a change to them."""
    package = Path(__file__).resolve().parents[1]
    digest = hashlib.sha256(np.__version__.encode())
    for path in sorted([*package.glob("**/*.py"), *DATA.glob("*.*")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def key_for(content: Any) -> str:
    return codec.fingerprint((algorithm_version(), content))


class RawBytes:
    """Replaces flask-caching's pickle serializer."""

    def dump(self, value: bytes, file: IO[bytes]) -> None:
        file.write(value)

    def load(self, file: IO[bytes]) -> bytes:
        return file.read()


class BoundedFiles(FileSystemCache):
    """flask-caching's file cache, bounded by bytes instead of entries. The least recently used go first."""

    serializer: Any = RawBytes()

    def __init__(self, folder: Path, max_bytes: int) -> None:
        with contextlib.suppress(OSError):  # Its last step makes the folder, which `set` tries again.
            super().__init__(str(folder), threshold=0, default_timeout=0)
        self._folder, self._max_bytes = folder, max_bytes
        self._room = 0

    def get(self, key: str) -> Any:
        with contextlib.suppress(OSError):
            os.utime(self._get_filename(key))
        return super().get(key)

    def set(self, key: str, value: Any, timeout: Any = None, mgmt_element: bool = False) -> bool:
        self._folder.mkdir(parents=True, exist_ok=True)
        # The inherited method leaves its partial file on a full disk, where it takes the last free space.
        partial = self._folder / f"{secrets.token_hex(8)}.partial"
        try:
            partial.touch(0o600)
            with partial.open("wb") as file:
                file.write(_NO_EXPIRY)
                self.serializer.dump(value, file)
            partial.replace(self._get_filename(key))
        finally:
            partial.unlink(missing_ok=True)
        self._room -= len(_NO_EXPIRY) + len(value)
        if self._room < 0:
            self._evict()
        return True

    def _evict(self) -> None:
        entries = []
        for path in self._folder.iterdir():
            with contextlib.suppress(FileNotFoundError):
                status = path.stat()
                entries.append((status.st_mtime_ns, status.st_size, path))
        # A tenth is kept free, so that the folder is not listed at every write.
        self._room = self._max_bytes // 10
        used = 0
        for _, size, path in sorted(entries, reverse=True):
            used += size
            if used > self._max_bytes - self._room:
                path.unlink(missing_ok=True)


class Cache:
    """A flask-caching backend of bytes, with the latest values also kept decoded in memory.

    A `shared` cache carries results between processes, so a job fails if the backend cannot store its result.
    """

    def __init__(self, backend: Any, shared: bool = False) -> None:
        algorithm_version()  # Fixed now, before an upgrade can change the files under a running process.
        self._backend, self.shared = backend, shared
        self._recent: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        # A value that left `_recent` but is still in use elsewhere is not decoded into a second copy.
        self._in_use: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self._used = 0
        self._guard = threading.Lock()
        self._computing: WeakValueDictionary[str, Any] = WeakValueDictionary()

    def get(self, key: str) -> Any:
        """Return the value, or None if it is absent or corrupt."""
        with self._guard:
            if key in self._recent:
                self._recent.move_to_end(key)
                return self._recent[key][0]
            value = self._in_use.get(key)
        if value is not None:
            return value
        data = self._backend.get(key)
        if data is None:
            return None
        try:
            value = codec.decode(data)
        except codec.CorruptError as error:
            _log.warning("Cache entry %s is corrupt (%s) and will be computed again", key[:12], error)
            return None
        self._keep(key, value, len(data))
        return value

    def set(self, key: str, value: Any) -> bool:
        """Keep the value in memory, and return whether the backend stored it too."""
        data = codec.encode(value)
        self._keep(key, value, len(data))
        try:
            return bool(self._backend.set(key, data))
        except OSError as error:
            _log.warning("Cache entry %s could not be stored: %s", key[:12], error)
            return False

    def remember(self, content: Any, compute: Callable[[], Any]) -> Any:
        """Return the value for this content, computed once however many threads ask at the same time."""
        key = key_for(content)
        with self._guard:
            lock = self._computing.setdefault(key, threading.Lock())
        # A waiter cannot be cancelled, so after a while it gives up and computes too.
        acquired = lock.acquire(timeout=2)
        try:
            value = self.get(key)
            if value is None:
                value = compute()
                self.set(key, value)
            return value
        finally:
            if acquired:
                lock.release()

    def _keep(self, key: str, value: Any, size: int) -> None:
        with self._guard:
            self._used += size - self._recent.pop(key, (None, 0))[1]
            self._recent[key] = (value, size)
            if is_dataclass(value):
                self._in_use[key] = value
            while self._used > _MEMORY_BYTES and len(self._recent) > 1:
                self._used -= self._recent.popitem(last=False)[1][1]
