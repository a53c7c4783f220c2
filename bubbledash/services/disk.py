"""Files that survive a crash or a full disk, and the panel's stored form."""

import contextlib
import hashlib
import io
import json
import os
import secrets
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.errors import BubbledashError, InputError
from bubbledash.notes import Note, as_notes, grave
from bubbledash.panel import Panel, Provenance, periods


class StorageError(BubbledashError):
    """The library's folder cannot be read or written."""


@contextlib.contextmanager
def explaining_disk_errors(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(
            f"The library at {folder} cannot be written: {(error.strerror or str(error)).lower()}. "
            "The data it already holds are safe. Free some space, or set BUBBLEDASH_HOME to a writable folder."
        ) from error


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def write_atomically(path: Path, data: bytes) -> None:
    """Replace a file in one step, so that even a power cut leaves all of its old content or all of its new."""
    partial = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    sync_folder(path.parent)


def total_size(paths: Iterable[Path]) -> int:
    """Return the bytes in these files, passing over any that were deleted meanwhile."""
    total = 0
    for path in paths:
        with contextlib.suppress(OSError):
            total += path.stat().st_size
    return total


def sync_folder(folder: Path) -> None:
    # Windows and some network file systems cannot sync a folder.
    with contextlib.suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def pack_panel(panel: Panel) -> bytes:
    """Return a zip of `panel.json` and `values.npy`. The same panel always gives the same bytes."""
    if panel.provenance.scenario:
        raise InputError("A scenario is supposed, not observed, so it cannot be saved as data.")
    index = panel.frame.index
    description = {
        "periods": periods.labels(index),
        "period_type": index.freqstr if isinstance(index, pd.PeriodIndex) else None,
        "timestamps": isinstance(index, pd.DatetimeIndex),
        "series": [str(name) for name in panel.frame.columns],
        "provenance": {
            name: fact for name, fact in asdict(panel.provenance).items() if "scenario" not in name
        },
        "notes": panel.notes,
        "note_labels": [note.labels for note in as_notes(panel.notes)],
        "rejected": {str(name): reason for name, reason in panel.rejected.items()},
        "regions": {str(name): code for name, code in panel.regions.items()},
        "traits": dict(panel.traits),
    }
    values, packed = io.BytesIO(), io.BytesIO()
    np.save(values, np.ascontiguousarray(panel.frame.to_numpy(np.float64)))
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo("panel.json"), json.dumps(description))
        archive.writestr(zipfile.ZipInfo("values.npy"), values.getvalue())
    return packed.getvalue()


def unpack_panel(data: bytes) -> Panel:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        stored = json.loads(archive.read("panel.json"))
        values = np.load(io.BytesIO(archive.read("values.npy")), allow_pickle=False)
    index = pd.Index(stored["periods"])
    if stored["period_type"]:
        index = pd.PeriodIndex(index, freq=stored["period_type"])
    elif stored["timestamps"]:
        index = pd.to_datetime(index, format="ISO8601")
    provenance: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in stored["provenance"].items()
    }
    return Panel(
        pd.DataFrame(values, index, stored["series"]),
        Provenance(**provenance),
        _stored_notes(stored),
        stored["rejected"],
        stored["regions"],
        stored["traits"],
    )


def _stored_notes(stored: dict[str, Any]) -> tuple[Note, ...]:
    if "note_labels" in stored:
        pairs = zip(stored["notes"], stored["note_labels"], strict=True)
        return tuple(Note(text, *labels) for text, labels in pairs)
    # Format 1 has the text alone. These words mark the only grave notes that its reader wrote.
    return tuple(
        grave(text, "not-prices", "value") if "price levels" in text else Note(text)
        for text in stored["notes"]
    )
