"""How every numba kernel is compiled."""

from collections.abc import Callable
from typing import Any

import numba

# Fused multiply-add only: the other fast-math flags would change how NaN and rounding behave.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: Callable[..., Any]) -> Any:
    """Compiles on first use, releases the GIL, and keeps the machine code on disk where it can."""
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # numba found no writable folder
        return numba.njit(**_OPTIONS)(function)


def inline(function: Callable[..., Any]) -> Any:
    """A step of a kernel. Keep it in the kernel's file: numba's disk cache watches only that file."""
    return numba.njit(inline="always", **_OPTIONS)(function)
