"""Compiled kernels on disk, named by the content of all the source that they use.

numba's own cache watches one file for each kernel, and raises on a damaged entry or a full disk. This one
needs numba's private names. If they change, kernels are compiled at each start, with one warning in the log.
"""

import ast
import hashlib
import logging
import os
import pickle
import sys
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import numba
import numpy as np
from platformdirs import user_cache_path

log = logging.getLogger(__name__)

UNUSED_SECONDS = 30 * 24 * 3600
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_IMPORTED_AT = time.time()
# What a renamed or removed name, or a changed signature, raises.
_NUMBA_CHANGED = (AttributeError, ImportError, TypeError)
# Taken by the first warning, and never released.
_warned = threading.Lock()


class _Source(NamedTuple):
    digest: str
    imports: frozenset[str]


def folder() -> Path:
    """Return where kernels are cached. Any number of installations and processes may share it."""
    if numba.config.CACHE_DIR:
        return Path(numba.config.CACHE_DIR) / "bubbledash"
    return user_cache_path("bubbledash", appauthor=False) / "kernels"


def cache_on_disk(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Make numba's dispatcher of a function load and save its machine code in `folder()`, if numba allows."""
    try:
        dispatcher._cache = KernelCache(function, dispatcher._cache)
    except AttributeError as error:
        _warn_once(error)


def _warn_once(error: Exception) -> None:
    if _warned.acquire(blocking=False):
        text = "Compiled kernels cannot be cached with numba %s, so each start compiles them again: %s"
        log.warning(text, numba.__version__, error)


class KernelCache:
    """One checksummed file for each signature of a kernel. Any fault means compiling again.

    It stands in for `default`, numba's cache that stores nothing, which answers any other call. numba's
    private modules and arguments are touched only inside `try`, so that a change in them breaks no kernel.
    """

    def __init__(self, function: Callable[..., Any], default: Any) -> None:
        self._function = function
        self._default = default

    def __getattr__(self, name: str) -> Any:
        return getattr(self._default, name)

    def load_overload(self, *args: Any, **kwargs: Any) -> Any:
        try:
            return self._load(*args, **kwargs)
        except FileNotFoundError:
            pass
        except _NUMBA_CHANGED as error:
            _warn_once(error)
        except Exception as error:
            log.info("Compiling %s again: %s", self._function.__qualname__, error)
        return None

    def save_overload(self, *args: Any, **kwargs: Any) -> None:
        try:
            self._save(*args, **kwargs)
        except _NUMBA_CHANGED as error:
            _warn_once(error)
        except Exception as error:
            log.info("The compiled %s is kept in memory only: %s", self._function.__qualname__, error)

    def _load(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        context.refresh()
        path = self._path(signature, context.codegen())
        stored = path.read_bytes()
        checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if checksum != _checksum(path, payload):
            raise ValueError("its file is damaged")
        compiled = CompileResult._rebuild(context, *pickle.loads(payload))
        with suppress(OSError):
            os.utime(path)  # marks it as in use
        return compiled

    def _save(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that only this process has
            return
        path = self._path(signature, compiled.codegen)
        payload = _serialized(compiled._reduce())
        _drop_unused(path.parent)
        _write(path, _checksum(path, payload) + payload)

    def _path(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        key = (
            [(name, source.digest) for name, source in sorted(sources(function.__module__).items())],
            (function.__module__, function.__qualname__, function.__code__.co_firstlineno),
            _serialized([cell.cell_contents for cell in function.__closure__ or ()]),
            str(signature),
            (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__),
            (codegen.magic_tuple(), numba.config.BOUNDSCHECK, numba.config.OPT),
        )
        return folder() / f"{function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:32]}.nbc"


def _serialized(value: Any) -> bytes:
    from numba.core.serialize import dumps

    return dumps(value)


def sources(module: str) -> dict[str, _Source]:
    """Return a module and all that it imports from its own package, directly or not."""
    found: dict[str, _Source] = {}
    waiting = {module}
    while waiting:
        name = waiting.pop()
        found[name] = _read(name)
        waiting |= found[name].imports - found.keys()
    return found


def _file(module: str) -> Path | None:
    package, *parts = module.split(".")
    top = Path(str(sys.modules[package].__file__))
    if not parts:
        return top
    stem = top.parent.joinpath(*parts)
    # Compares names as text, for file systems on which the class `Panel` would match `panel`.
    if stem.parent.is_dir() and {stem.name, f"{stem.name}.py"} & {
        path.name for path in stem.parent.iterdir()
    }:
        return next(
            (path for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file()), None
        )
    return None


@cache
def _read(module: str) -> _Source:
    path = _file(module)
    if path is None:
        raise LookupError(f"{module} has no source file")
    text = path.read_bytes()
    # Otherwise the old code, which this process still runs, would be stored under the new code's name.
    if _IMPORTED_AT < path.stat().st_mtime <= time.time():
        raise LookupError(f"{module} changed after this process started")
    package = module.partition(".")[0]
    imports = set()
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            imports |= {alias.name for alias in node.names if alias.name.partition(".")[0] == package}
        elif isinstance(node, ast.ImportFrom) and node.level:
            raise LookupError(f"{module} has a relative import")
        elif isinstance(node, ast.ImportFrom) and node.module and node.module.partition(".")[0] == package:
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            imports |= {name if _file(name) else node.module for name in names}
    return _Source(hashlib.sha256(text).hexdigest(), frozenset(imports))


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{uuid.uuid4().hex}.nbc")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _drop_unused(place: Path) -> None:
    for path in place.glob("*.nbc"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - UNUSED_SECONDS:
                path.unlink()
