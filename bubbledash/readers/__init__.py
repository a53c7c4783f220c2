"""Reads files as people have them: bytes, then a grid of cells, then dates, labels and numbers."""

from bubbledash.readers.limits import MAX_CELLS, MAX_FILES, MAX_UNPACKED_BYTES, MAX_UPLOAD_BYTES
from bubbledash.readers.options import AmbiguityError, ReadOptions
from bubbledash.readers.reading import Reading, read_files, read_panel

__all__ = [
    "MAX_CELLS",
    "MAX_FILES",
    "MAX_UNPACKED_BYTES",
    "MAX_UPLOAD_BYTES",
    "AmbiguityError",
    "ReadOptions",
    "Reading",
    "read_files",
    "read_panel",
]
