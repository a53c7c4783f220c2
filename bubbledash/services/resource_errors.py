"""Running out of memory or disk: noticing it, and saying so."""

import errno
import os
import tempfile
from pathlib import Path

from bubbledash.errors import BubbledashError, LimitError
from bubbledash.services.disk import StorageError

OUT_OF_MEMORY = (
    "Bubbledash ran out of memory. Nothing saved was lost. Use fewer series, periods or replications, "
    "or give it more memory."
)
_UNWRITABLE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)
_PROBE_BYTES = 2**20


def explained(error: BaseException) -> BubbledashError | None:
    """Return the error as the user should see it, or None if it is unexpected."""
    if isinstance(error, BubbledashError):
        return error
    code = error.errno if isinstance(error, OSError) else None
    # A thread's stack is memory too, and Python gives that failure no type of its own.
    no_thread = isinstance(error, RuntimeError) and "can't start new thread" in str(error)
    if isinstance(error, MemoryError) or code == errno.ENOMEM or no_thread:
        return LimitError(OUT_OF_MEMORY)
    if isinstance(error, OSError) and (code in _UNWRITABLE or "No usable temporary directory" in str(error)):
        return StorageError(
            f"The disk cannot be written: {_cause(error)}. Saved data are safe. Free some space."
        )
    return None


def disk_trouble(home: Path) -> str | None:
    """Return why the state folder or the temporary one cannot take another megabyte, if it cannot."""
    for name, folder in (("state", home), ("temporary", None)):
        try:
            if folder:
                folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=folder) as probe:
                probe.write(bytes(_PROBE_BYTES))
        except OSError as error:
            return f"The {name} folder cannot be written: {_cause(error)}."
    return None


def _cause(error: OSError) -> str:
    """Return the system's words for the error, without any path."""
    return (
        os.strerror(error.errno).lower()
        if error.errno and error.errno != errno.ENOENT
        else "it is full or missing"
    )
