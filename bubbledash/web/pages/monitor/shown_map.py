"""Which map an address asks for: the stages, or exuberance where it names that or there are no stages."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from bubbledash.analytics.core.result import Result
from bubbledash.analytics.monitor import MonitorSettings
from bubbledash.analytics.stamping import StampSettings
from bubbledash.errors import SettingsError
from bubbledash.methods import all_layers, stamping
from bubbledash.methods.briefing import STAMPING_ONLY
from bubbledash.methods.monitor import monitored, stages_of
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.panel import Panel
from bubbledash.reports.charts.map_frames import MapFrames
from bubbledash.reports.map_model import MapAtDate, MapHistory
from bubbledash.settings import Settings
from bubbledash.web.components.time_map import HINDSIGHT

SCENARIO_LAYER = "scenario"
STAGE_LAYERS = ("risk", "stage")
MAIN_LAYERS = (*STAGE_LAYERS, "status")
EXUBERANCE_LAYERS = {*(layer.key for layer in stamping.METHOD.layers), "source"}


@dataclass(frozen=True)
class Subject:
    """What the page must know of a `MapHistory` before there is one, and which of its own parts apply."""

    history: Callable[[ResolvedView], MapHistory]
    settings: type[Settings]
    download: str
    report_flags: tuple[str, ...] = ()
    slider_hint: str = ""
    has_track_record: bool = False
    offers_tests: bool = False
    has_command: bool = False


STAGES = Subject(stages_of, MonitorSettings, "stages", has_track_record=True, has_command=True)
EXUBERANCE = Subject(
    stamping.exuberance_of, StampSettings, "map", ("--exuberance",), HINDSIGHT, offers_tests=True
)


@dataclass(frozen=True)
class ShownMap:
    """The map that an address asks for. Its parts raise `NotReadyError` until the result is there."""

    view: ResolvedView
    subject: Subject
    layer: str

    @property
    def history(self) -> MapHistory:
        return self.subject.history(self.view)

    @property
    def now(self) -> MapAtDate[MapHistory]:
        """The findings at the address's date."""
        return self.history.at(self.view.get("date"))

    @property
    def index(self) -> pd.Index:
        """The slider's periods."""
        return self.history.index[self.history.first :]

    @property
    def latest(self) -> int:
        """The slider's position at the latest date."""
        return self.history.latest - self.history.first

    def frames(self) -> tuple[MapFrames, Result]:
        """Return the chosen layer at the slider's periods, and the result that it shows."""
        method = all_layers()[self.layer][0]
        if self.layer in (*STAGE_LAYERS, SCENARIO_LAYER):
            result = self.history.result
            return _frames(self.layer, result, self.history.panel, self.history), result
        result = method.result(self.view.request(self.view.settings(self.subject.settings)))
        return _frames(self.layer, result, self.view.panel, self.history), result


@lru_cache(maxsize=2)
def _frames(layer: str, result: Result, panel: Panel, history: MapHistory) -> MapFrames:
    return all_layers()[layer][1].frames(result, panel).over(history.index[history.first :])


def asked_layer(view: ResolvedView) -> str:
    """Return the layer that the address names or implies, or "" if it leaves that open."""
    if view.get("layer"):
        return view.choice("layer", all_layers())
    try:
        MonitorSettings.from_query({name: view.get(name) for name in StampSettings.model_fields})
    except SettingsError:
        return "status"  # such as more replications than the stages take
    return "status" if any(view.get(name) for name in STAMPING_ONLY) else ""


def shown_map(view: ResolvedView) -> ShownMap:
    layer = asked_layer(view)
    if layer in EXUBERANCE_LAYERS:
        return ShownMap(view, EXUBERANCE, layer)
    if monitored(view).has_stages:
        return ShownMap(view, STAGES, layer or stages_of(view).opening_layer)
    return ShownMap(view, EXUBERANCE, "status" if layer in ("", *MAIN_LAYERS) else layer)
