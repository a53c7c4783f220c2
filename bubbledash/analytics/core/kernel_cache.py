"""Compiled kernels on disk, named by the content of all the source that they use.

numba's own cache watches one file for each kernel, and raises on a damaged entry or a full disk.
"""

import ast
import hashlib
import logging
import os
import pickle
import sys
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
from numba.core import caching, compiler, config, serialize
from platformdirs import user_cache_path

log = logging.getLogger(__name__)

UNUSED_SECONDS = 30 * 24 * 3600
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_IMPORTED_AT = time.time()


class _Source(NamedTuple):
    digest: str
    imports: frozenset[str]


def folder() -> Path:
    """Return where kernels are kept. Any number of installations and processes may share it."""
    if config.CACHE_DIR:
        return Path(config.CACHE_DIR) / "bubbledash"
    return user_cache_path("bubbledash", appauthor=False) / "kernels"


class KernelCache(caching.NullCache):
    """One checksummed file for each signature of a kernel. Any fault means compiling again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            path = self._path(signature, context.codegen())
            stored = path.read_bytes()
            checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum != _checksum(path, payload):
                raise ValueError("its file is damaged")
            compiled = compiler.CompileResult._rebuild(context, *pickle.loads(payload))
        except FileNotFoundError:
            return None
        except Exception as error:
            log.info("Compiling %s again: %s", self._function.__qualname__, error)
            return None
        with suppress(OSError):
            os.utime(path)  # marks it as in use
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that only this process has
            return
        try:
            path = self._path(signature, compiled.codegen)
            payload = serialize.dumps(compiled._reduce())
            _drop_unused(path.parent)
            _write(path, _checksum(path, payload) + payload)
        except Exception as error:
            log.info("The compiled %s is kept in memory only: %s", self._function.__qualname__, error)

    def _path(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        key = (
            [(name, source.digest) for name, source in sorted(sources(function.__module__).items())],
            (function.__module__, function.__qualname__, function.__code__.co_firstlineno),
            serialize.dumps([cell.cell_contents for cell in function.__closure__ or ()]),
            str(signature),
            (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__),
            (codegen.magic_tuple(), config.BOUNDSCHECK, config.OPT),
        )
        return folder() / f"{function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:32]}.nbc"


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
