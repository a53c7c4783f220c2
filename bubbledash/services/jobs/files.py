"""The files that jobs make. Each is handed over once, or dropped if no one comes for it."""

import threading
from typing import IO, Protocol

KEPT_SECONDS = 15 * 60


class JobFiles(Protocol):
    def keep(self, key: str, file: IO[bytes]) -> None:
        """Take charge of a temporary file, and of closing it."""

    def has(self, key: str) -> bool: ...

    def take(self, key: str) -> IO[bytes] | None:
        """Return the file, which the caller must close, or None if it has gone."""


class OpenFiles:
    """Holds the temporary files open. They have no name on disk, so even a killed process leaves none."""

    def __init__(self) -> None:
        self._files: dict[str, tuple[IO[bytes], threading.Timer]] = {}

    def keep(self, key: str, file: IO[bytes]) -> None:
        self._drop(key)
        expiry = threading.Timer(KEPT_SECONDS, self._drop, [key])
        expiry.daemon = True
        expiry.start()
        self._files[key] = (file, expiry)

    def has(self, key: str) -> bool:
        return key in self._files

    def take(self, key: str) -> IO[bytes] | None:
        held = self._files.pop(key, None)
        if held is None:
            return None
        file, expiry = held
        expiry.cancel()
        return file

    def _drop(self, key: str) -> None:
        file = self.take(key)
        if file:
            file.close()
