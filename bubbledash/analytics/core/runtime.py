"""Parallel work, progress, cancellation and reuse of simulations, without I/O of its own.

Work runs as nogil chunks on one bounded pool. numba's `prange` is not used: it returns garbage after a
fork and aborts under concurrent threads.
"""

import math
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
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
    """The caller's hooks and limits for an analysis, such as progress reports and the simulation cache.

    `report` gets the share done, and raises `CancelledError` to stop the work.
    `remember` returns the arrays stored under a key, computing them if need be. `checkpoint` may pause or
    stop the work, like `report`, where there is no progress to tell.
    """

    report: Callable[[float], None] = lambda share: None
    remember: Callable[[Any, Callable[[], Arrays]], Arrays] = lambda key, compute: compute()
    threads: int | None = None
    checkpoint: Callable[[], None] = lambda: None


_DEFAULT = Runtime()
_current: ContextVar[Runtime] = ContextVar("runtime", default=_DEFAULT)
_in_chunk = ContextVar("in_chunk", default=False)


@contextmanager
def using(runtime: Runtime) -> Iterator[None]:
    token = _current.set(runtime)
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def stage(start: float, stop: float) -> Iterator[None]:
    """Map the progress of the enclosed work onto one part of the whole."""
    outer = _current.get()
    with using(replace(outer, report=lambda share: outer.report(start + share * (stop - start)))):
        yield


def report(share: float) -> None:
    _current.get().report(share)


def checkpoint() -> None:
    _current.get().checkpoint()


def remember(key: Any, compute: Callable[[], Arrays]) -> Arrays:
    """Return a simulation's arrays, from the caller's cache if it has one. `key` holds all they depend on."""
    return _current.get().remember(key, compute)


def thread_count() -> int:
    return _current.get().threads or _cores()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(_cores(), "bubbledash")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # a child inherits the pool without its threads


def serial_map(work: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """Return `work` of each item, run in turn, each with an equal part of the progress."""
    queue, results = list(items), []
    for done, item in enumerate(queue):
        with stage(done / len(queue), (done + 1) / len(queue)):
            report(0.0)
            results.append(work(item))
    return results


def nested_map(work: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """Return `work` of each item, for work that is itself parallel.

    Many items are shared among the threads. A few run in turn, each on all threads.
    """
    queue = list(items)
    return (parallel_map if len(queue) >= 4 * thread_count() else serial_map)(work, queue)


def parallel_map(work: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """Return `work` of each item, in order, run on all cores with progress. A nested call uses one thread.

    The caller works too, so a short job never waits for a long one to leave the pool.
    """
    queue = list(items)
    threads = min(thread_count(), len(queue))
    if threads < 2 or _in_chunk.get():
        return serial_map(work, queue)
    waiting = deque(enumerate(queue))
    results: dict[int, Value] = {}
    errors: dict[int, BaseException] = {}

    def take_chunks() -> None:
        _in_chunk.set(True)
        while not errors:
            try:
                position, item = waiting.popleft()
            except IndexError:
                return
            # Reporting from inside a chunk repeats the share done, so that it can still be cancelled.
            share = len(results) / len(queue)
            try:
                with stage(share, share):
                    report(0.0)
                    results[position] = work(item)
            except BaseException as error:
                errors[position] = error

    helpers = [_pool().submit(copy_context().run, take_chunks) for _ in range(threads - 1)]
    copy_context().run(take_chunks)
    wait([helper for helper in helpers if not helper.cancel()])
    if errors:
        raise errors[min(errors)]
    report(1.0)
    return [results[position] for position in range(len(queue))]


def blocks(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def even_blocks(count: int, largest: int) -> list[slice]:
    """Return slices of about equal size, as many for each thread. The result must not depend on the split."""
    needed, threads = -(-count // largest), 1 if _in_chunk.get() else thread_count()
    if needed > 1:
        needed += -needed % threads
    return blocks(count, max(1, -(-count // max(needed, 1))))


def generator(seed: int | None, *stream: int) -> np.random.Generator:
    """Return a generator whose numbers depend on the seed and the stream's number alone, never on threads."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=stream)))


def over_the_limit(ratio: float) -> str:
    """Return how far work is over its limit, rounded up so that it never reads as within it.

    >>> over_the_limit(1.004), over_the_limit(1.5), over_the_limit(12.31)
    ('1% over the limit on work', '50% over the limit on work', '12.4 times the limit on work')
    """
    if ratio < 2:
        return f"{math.ceil(100 * (ratio - 1))}% over the limit on work"
    return f"{math.ceil(10 * ratio) / 10:,.1f} times the limit on work"
