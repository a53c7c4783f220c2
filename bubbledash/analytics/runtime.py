"""Parallel work, progress, cancellation and reuse of simulations, without I/O of its own.

Work runs as nogil chunks on one bounded pool. numba's `prange` is not used: it returns garbage after a
fork and aborts under concurrent threads.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar

import numpy as np

Item = TypeVar("Item")
Value = TypeVar("Value")
Arrays = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Runtime:
    """What the caller lends to an analysis.

    `report` gets the share done, and raises `CancelledError` to stop the work.
    `remember` returns the arrays stored under a key, computing them if need be.
    """

    report: Callable[[float], None] = lambda share: None
    remember: Callable[[Any, Callable[[], Arrays]], Arrays] = lambda key, compute: compute()
    threads: int | None = None


_DEFAULT = Runtime()
_current: ContextVar[Runtime] = ContextVar("runtime", default=_DEFAULT)
_in_pool = threading.local()


@contextmanager
def using(runtime: Runtime) -> Iterator[None]:
    token = _current.set(runtime)
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def stage(start: float, stop: float) -> Iterator[None]:
    """Maps the progress of the enclosed work onto one part of the whole."""
    outer = _current.get()
    with using(replace(outer, report=lambda share: outer.report(start + share * (stop - start)))):
        yield


def report(share: float) -> None:
    _current.get().report(share)


def remember(key: Any, compute: Callable[[], Arrays]) -> Arrays:
    """A simulation's arrays, from the caller's cache if it has one. `key` holds all they depend on."""
    return _current.get().remember(key, compute)


def thread_count() -> int:
    return _current.get().threads or _cores()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(_cores(), "bubbledash", initializer=lambda: setattr(_in_pool, "yes", True))


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # a child inherits the pool without its threads


def serial_map(work: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """`work` on each item in turn, each taking an equal part of the progress."""
    queue, results = list(items), []
    for done, item in enumerate(queue):
        with stage(done / len(queue), (done + 1) / len(queue)):
            report(0.0)
            results.append(work(item))
    return results


def nested_map(work: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """For work that is itself parallel: shares out the items if there are enough, and else their insides."""
    queue = list(items)
    return (parallel_map if len(queue) >= 4 * thread_count() else serial_map)(work, queue)


def parallel_map(work: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """`work` on each item, in order, on all cores, with progress. Inside a chunk it runs in place."""
    queue = list(items)
    threads = thread_count()
    results: list[Value] = []
    if len(queue) < 2 or threads == 1 or getattr(_in_pool, "yes", False):
        return serial_map(work, queue)

    def chunk(item: Item) -> Value:
        # Reporting from inside a chunk repeats the share done, so that it can still be cancelled.
        share = len(results) / len(queue)
        with stage(share, share):
            return work(item)

    # Few chunks wait at a time, so that a short job never queues behind the whole of a long one.
    waiting: deque[Future[Value]] = deque()
    try:
        while len(results) < len(queue):
            while len(waiting) < 2 * threads and len(results) + len(waiting) < len(queue):
                waiting.append(_pool().submit(copy_context().run, chunk, queue[len(results) + len(waiting)]))
            results.append(waiting.popleft().result())
            report(len(results) / len(queue))
    finally:
        for future in waiting:
            future.cancel()
    return results


def blocks(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def generator(seed: int | None, *stream: int) -> np.random.Generator:
    """Random numbers that depend on the seed and the stream's number alone, never on threads."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=stream)))
