"""Computes what the home page opens on before anyone asks for it."""

import logging
import threading
import time
from functools import partial

from bubbledash.analytics.monitor import MonitorSettings, run_monitor
from bubbledash.analytics.stamping import StampSettings, run_stamping
from bubbledash.errors import BubbledashError
from bubbledash.methods import Request
from bubbledash.methods.comparison import LARGE_PANEL, compare
from bubbledash.panel import for_stages
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports.monitor.findings import stage_history
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.services.workspace import Services, Workspace

_log = logging.getLogger(__name__)
# Compiling the other methods holds the interpreter, so the first map gets a head start.
_HEAD_START_SECONDS = 3


class WarmUp:
    """Takes one dataset at a time, so that a reader's own request is never behind a whole library.

    The dataset that the page opens on comes first, with all that is one click from it; then the smallest.
    """

    def __init__(self, services: Services) -> None:
        self._workspace = Workspace(services)
        self._done: set[str] = set()
        self._guard = threading.Lock()
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        """Go through the whole library, since a new CPI changes every dataset. Cached results cost nothing."""
        with self._guard:
            self._done.clear()
            if self._thread is None:
                self._thread = threading.Thread(target=self._work, name="warm-up", daemon=True)
                self._thread.start()

    def _work(self) -> None:
        self._workspace.first_reading.finished.wait()
        while dataset := self._next():
            try:
                self._compute(dataset)
            except (BubbledashError, NotReadyError):
                pass  # The page gives the reason to whoever opens this dataset.
            except Exception as error:
                if "after shutdown" in str(error) or not threading.main_thread().is_alive():
                    return
                _log.exception("The default map of %s could not be computed", dataset)

    def _next(self) -> str | None:
        with self._guard:
            prices = sorted((d for d in self._workspace.datasets() if d.is_prices), key=lambda d: d.n_series)
            order = [self._workspace.default_dataset(), *(dataset.id for dataset in prices)]
            if chosen := next((dataset for dataset in order if dataset not in self._done), None):
                self._done.add(chosen)
            else:
                self._thread = None
            return chosen

    def _compute(self, dataset: str) -> None:
        workspace = self._workspace
        panel = workspace.panel(dataset, Recipe())
        compute = partial(workspace.jobs.compute, permit=workspace.permit(), wait=None)
        stages = compute(run_monitor, for_stages(panel), MonitorSettings(), workspace.inputs.economy(dataset))
        workspace.inputs.weights(dataset)
        if stages.has_stages and panel.frame.shape[1] > LARGE_PANEL:
            return
        is_default = dataset == workspace.default_dataset()
        if is_default:
            time.sleep(_HEAD_START_SECONDS)
        if is_default and stages.has_stages:
            leader = stages.data.columns[stage_history(stages, for_stages(panel)).at().leader]
            compare(Request(workspace, compute, panel, Recipe(), leader, dataset=dataset))
        if is_default or not stages.has_stages:
            compute(run_stamping, panel, StampSettings())
