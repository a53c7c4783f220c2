"""Tunes a process that serves pages for days."""

import ctypes
import gc
import platform
import sys

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def tune_for_serving() -> None:
    """Call this once everything is imported."""
    gc.freeze()  # Or each full collection walks every imported module, and stalls all requests.
    # A request gives up the interpreter at each read of the disk, and waits this long to get it back from a job.
    sys.setswitchinterval(0.0005)
    if platform.libc_ver()[0] == "glibc":
        # Left to itself, glibc soon keeps freed arrays of up to 32 MB, apart for each thread.
        library = ctypes.CDLL(None)
        library.mallopt(_M_MMAP_THRESHOLD, 2 * 2**20)
        library.mallopt(_M_TRIM_THRESHOLD, 8 * 2**20)
