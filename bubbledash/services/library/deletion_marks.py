"""Deleting an entry of a file that cannot be rewritten, because the disk is full.

An empty file beside it, which needs no free byte, marks the entry as deleted. Readers leave such entries out,
and the next rewrite drops the marks.
"""

import contextlib
import os
from pathlib import Path

from bubbledash.services import disk


class DeletionMarks:
    """The marks of one file. Change them only inside `Store.writing`."""

    def __init__(self, file: Path) -> None:
        self._file = file

    def has(self, entry: str) -> bool:
        return self._path(entry).exists()

    def add(self, entry: str) -> None:
        self._path(entry).touch()
        disk.sync_folder(self._file.parent)
        # Every process reads the file again once its time has changed, which a coarse clock might not do.
        status = self._file.stat()
        try:
            os.utime(self._file, ns=(status.st_atime_ns, status.st_mtime_ns + 2 * 10**9))
        except PermissionError:
            os.utime(self._file)  # Only its owner may choose the time.

    def paths(self) -> list[Path]:
        return list(self._file.parent.glob(f"{self._file.stem}-*.deleted"))

    def clear(self) -> None:
        with contextlib.suppress(OSError):
            for path in self.paths():
                path.unlink()

    def _path(self, entry: str) -> Path:
        return self._file.with_name(f"{self._file.stem}-{disk.digest(entry.encode())[:16]}.deleted")
