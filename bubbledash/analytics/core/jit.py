"""How every numba kernel is compiled."""

from collections.abc import Callable
from typing import Any

import numba

from bubbledash.analytics.core.kernel_cache import cache_on_disk

# Fused multiply-add only: the other fast-math flags would change how NaN and rounding behave.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, release the GIL, and keep the machine code on disk where possible.

    Give each closure of one function its own `__qualname__`, from which numba names the machine code.
    """
    compiled = numba.njit(**_OPTIONS)(function)
    cache_on_disk(compiled, function)
    return compiled


def inline(function: Callable[..., Any]) -> Any:
    """Compile a step into each kernel that calls it."""
    return numba.njit(inline="always", **_OPTIONS)(function)
