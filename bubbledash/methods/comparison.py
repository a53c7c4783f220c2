"""Asks every method about one series, each as its own job."""

import math
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from cachetools import LRUCache

from bubbledash.analytics.comparison import Comparison, MethodInfo, MethodSignals
from bubbledash.analytics.stamping import StampSettings
from bubbledash.errors import BubbledashError, LimitError
from bubbledash.methods import Method, Request, all_methods
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.panel import Panel, periods
from bubbledash.services.jobs import priority
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.services.library.datasets import Dataset

LARGE_PANEL = 1000
_POLL_SECONDS = 0.05
# Each answer, with the releases that it read, for the audit record.
_answers: LRUCache[Hashable, tuple[MethodSignals, dict[str, Dataset]]] = LRUCache(256)
_guard = threading.Lock()


def _answer(method: Method, request: Request) -> MethodSignals:
    """Return the method's signals, which are kept: readers ask again at each date, and while others are running."""
    # The panel counts by identity, and is a new one whenever the library changes.
    date = request.date if method.own_signals else None
    key = (
        method.key,
        request.panel,
        request.dataset,
        request.recipe,
        request.series,
        tuple(request.chosen),
        date,
    )
    with _guard:
        kept = _answers.get(key)
    used = request.workspace.used
    if kept is None:
        earlier = dict(used)
        used.clear()
        try:
            kept = method.signals(request), dict(used)
        finally:
            used.update(earlier)
        with _guard:
            _answers[key] = kept
    used.update(kept[1])
    return kept[0]


def _ask_all(
    methods: Mapping[str, Method], request: Request, wait: float | None
) -> tuple[dict[str, MethodSignals], dict[str, str]]:
    """Return the answers that came within `wait` seconds, and the key of each job that gave no result."""
    deadline = np.inf if wait is None else time.monotonic() + wait
    index = request.panel.frame.index
    found: dict[str, MethodSignals] = {}
    jobs: dict[str, str] = {}

    def running(key: str) -> bool:
        status = request.workspace.jobs.status(jobs[key]) if key in jobs else None
        return status is not None and status.state == "running"

    while True:
        for key, method in methods.items():
            if key in found or running(key):
                continue
            jobs.pop(key, None)
            try:
                found[key] = _answer(method, request)
            except NotReadyError as error:
                jobs[key] = error.status.key
                if error.status.state in ("failed", "cancelled"):
                    reason = error.status.message or "Its calculation was cancelled."
                    found[key] = MethodSignals.silent(index, reason)
            except BubbledashError as error:
                found[key] = MethodSignals.silent(index, str(error))
        if len(found) == len(methods) or time.monotonic() >= deadline:
            return found, jobs
        priority.sleep(_POLL_SECONDS)


def _sparing(request: Request) -> Request:
    """Return the request, made to start no job on a whole large panel. One reader's click should not take minutes."""
    at_once = request.without_waiting()

    def compute(function: Callable[..., Any], sample: Any, *others: Any) -> Any:
        n_series = sample.frame.shape[1] if isinstance(sample, Panel) else 0
        if n_series > LARGE_PANEL and not request.workspace.jobs.has(function, sample, *others):
            raise LimitError(f"It has not been run on these {n_series:,} series. Its own page runs it.")
        return at_once.compute(function, sample, *others)

    return replace(at_once, compute=compute)


def _info(method: Method, panel: Panel) -> MethodInfo:
    return MethodInfo(method.name, method.reword(method.question, panel), method.dates, method.misses_many)


def _cut(answer: MethodSignals, method: Method, shown: np.ndarray, stop: int) -> MethodSignals:
    """Return a method's answer in the periods shown. One verdict on a window that runs past `stop` is left out."""
    if not method.dates and answer.has_verdict[stop:].any():
        return MethodSignals.silent(pd.RangeIndex(int(shown.sum())), "Its window ends after this date.")
    return replace(answer, marks=answer.marks[shown])


def compare(request: Request, wait: float | None = None) -> Comparison:
    """Return what each method has said after `wait` seconds, up to the request's date. None waits for all."""
    panel, prices = request.panel, request.panel.frame[request.series]
    methods = {key: method for key, method in all_methods().items() if method.compared or method.finding}
    found, jobs = _ask_all(methods, request.without_waiting() if wait is None else _sparing(request), wait)
    own = prices.notna().to_numpy(copy=True) | prices.isna().all()
    # A date before the series' first price still leaves two periods to draw.
    stop = max(periods.between(prices.index, None, request.date).stop, int(own.argmax()) + 2)
    past = bool(own[stop:].any())
    own[stop:] = False
    infos = {key: _info(method, panel) for key, method in methods.items()}
    answers = {key: _cut(found[key], methods[key], own, stop) for key in methods if key in found}
    counted = [key for key, method in methods.items() if method.compared]
    silent = [key for key in counted if key in answers and not answers[key].has_verdict.any()]
    return Comparison(
        settings=request.settings(StampSettings),
        provenance=panel.provenance,
        notes=(*panel.notes, *(f"{infos[key].name} cannot speak. {answers[key].limit}" for key in silent)),
        series=request.series,
        prices=prices[own],
        methods={key: infos[key] for key in counted},
        answers={key: answers[key] for key in counted if key in answers},
        jobs=jobs,
        beside={key: (infos[key], answers[key]) for key in answers if key not in counted},
        past=past,
    )


def comparison_so_far(view: ResolvedView, most: float = math.inf) -> Comparison:
    return compare(
        replace(view.request(series=view.series()), date=view.get("date")), min(view.seconds_left, most)
    )


def finished_comparison(view: ResolvedView) -> Comparison:
    found = comparison_so_far(view)
    if found.pending and (status := view.workspace.jobs.status(found.jobs[found.pending[0]])):
        raise NotReadyError(status)
    return found
