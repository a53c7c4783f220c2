"""Who cancelled which job, kept on disk, because job records end with their process or their Redis."""

import contextlib
import hashlib
import time
from pathlib import Path

_KEPT_SECONDS = 30 * 24 * 3600


class Cancellations:
    """An empty file for each, which needs no lock and fits on a full disk."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def has(self, key: str, who: str) -> bool:
        try:
            return not _expired(self._path(key, who))
        except OSError:
            return False

    def add(self, key: str, who: str) -> None:
        with contextlib.suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            self._path(key, who).touch()
            for path in filter(_expired, self._folder.iterdir()):
                path.unlink()

    def remove(self, key: str, who: str) -> None:
        with contextlib.suppress(OSError):
            self._path(key, who).unlink()

    def _path(self, key: str, who: str) -> Path:
        return self._folder / hashlib.sha256(repr((key, who)).encode()).hexdigest()


def _expired(path: Path) -> bool:
    return path.stat().st_mtime < time.time() - _KEPT_SECONDS
