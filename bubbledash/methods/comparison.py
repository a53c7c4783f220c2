"""Asks every method about one series, each as its own job."""

import time
from dataclasses import replace

import numpy as np

from bubbledash.analytics.comparison import Comparison, Speaker, Voice
from bubbledash.analytics.stamping import StampSettings
from bubbledash.errors import BubbledashError
from bubbledash.methods import Request, all_methods
from bubbledash.services.jobs.scheduler import NotReadyError

_POLL_SECONDS = 0.05


def compare(request: Request, wait: float | None = None) -> Comparison:
    """Return what each method has said after `wait` seconds. None waits for all."""
    methods = {key: method for key, method in all_methods().items() if method.compared}
    deadline = np.inf if wait is None else time.monotonic() + wait
    workspace, panel, index = request.workspace, request.panel, request.panel.frame.index
    request = replace(request, compute=workspace.compute)
    found: dict[str, Voice] = {}
    jobs: dict[str, str] = {}

    def running(key: str) -> bool:
        status = workspace.job(jobs[key]) if key in jobs else None
        return status is not None and status.state == "running"

    while True:
        for key in (key for key in methods if key not in found and not running(key)):
            jobs.pop(key, None)
            try:
                found[key] = methods[key].voice(request)
            except NotReadyError as error:
                jobs[key] = error.status.key
                if error.status.state in ("failed", "cancelled"):
                    found[key] = Voice.silent(index, error.status.message or "Its calculation was cancelled.")
            except BubbledashError as error:
                found[key] = Voice.silent(index, str(error))
        if len(found) == len(methods) or time.monotonic() >= deadline:
            break
        time.sleep(_POLL_SECONDS)

    prices = panel.frame[request.series]
    own = prices.notna().to_numpy() | prices.isna().all()
    voices = {key: replace(found[key], marks=found[key].marks[own]) for key in methods if key in found}
    mute = (
        f"{methods[key].name} cannot speak. {each.limit}"
        for key, each in voices.items()
        if not each.speaks.any()
    )
    return Comparison(
        settings=next((each for each in request.chosen if isinstance(each, StampSettings)), StampSettings()),
        provenance=panel.provenance,
        notes=(*panel.notes, *mute),
        series=request.series,
        prices=prices[own],
        methods={
            key: Speaker(each.name, each.question, each.dates, each.misses_many)
            for key, each in methods.items()
        },
        voices=voices,
        jobs=jobs,
    )
