"""The record that declares a method, and the request that it answers."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.comparison import MethodSignals, from_their_start
from bubbledash.analytics.core.result import Result
from bubbledash.analytics.scenarios import ScenarioSettings
from bubbledash.geo.regions import display_names
from bubbledash.panel import Panel
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports.charts.map_frames import MapFrames
from bubbledash.reports.charts.signals import signal_frames
from bubbledash.services.workspace import Workspace
from bubbledash.settings import Settings

if TYPE_CHECKING:
    from bubbledash.methods.resolved_view import ResolvedView

AnySettings = TypeVar("AnySettings", bound=Settings)


@dataclass(frozen=True)
class Call:
    """The command and the public function that give a result from a dataset's files, and with what.

    `recent` is for a method whose sample is `recent_window`. `date` cuts the result off. The panel goes on
    by any `scenario`.
    """

    command: str
    function: str
    recipe: Recipe
    settings: Settings
    recent: bool = False
    date: str | None = None
    scenario: ScenarioSettings = field(default_factory=ScenarioSettings)


@dataclass(frozen=True)
class Download:
    """A result that a page shows and hands over. Without a `call`, only `bubbledash export` repeats it.

    `series` gives the one that its workbook charts, if that is not the view's own.
    """

    result: Callable[[ResolvedView], Any]
    call: Callable[[ResolvedView], Call | None] | None = None
    series: Callable[[ResolvedView], Any] | None = None

    def charted(self, view: ResolvedView) -> Any:
        """Return the series that the page is about."""
        return self.series(view) if self.series else view.series()


def plain_call(command: str, function: str, settings: type[Settings]) -> Callable[[ResolvedView], Call]:
    """Return the `Download.call` of a result that is of the view's whole panel."""
    return lambda view: Call(command, function, view.settings(Recipe), view.settings(settings))


def run_now(function: Callable[..., Any], *args: Any) -> Any:
    """Return `function(*args)`: the `compute` of a command, which needs no job."""
    return function(*args)


@lru_cache(maxsize=8)
def names_of(panel: Panel) -> dict[Any, str]:
    """Return the name to show for each series. Callers share the dictionary, and must not change it."""
    return display_names(panel.regions, panel.frame.columns.tolist())


@dataclass(frozen=True)
class Request:
    """The data that methods are asked about. `compute` gives a function's cached result, as a view's does.

    `series` is the one in question, if only one is. A method uses its defaults unless `chosen` has its settings.
    """

    workspace: Workspace
    compute: Callable[..., Any]
    panel: Panel
    recipe: Recipe
    series: Any = None
    chosen: Sequence[Settings] = ()
    dataset: str | None = None  # the panel's id, if it is from the library
    date: str | None = None  # nothing later is told, if it is given

    def settings(self, kind: type[AnySettings]) -> AnySettings:
        """Return the chosen settings of this kind, or else its defaults."""
        return next((each for each in self.chosen if type(each) is kind), kind())

    def without_waiting(self) -> Request:
        """Return the request with a `compute` that raises `NotReadyError` at once, so that jobs run side by side."""
        permit = self.workspace.permit(self.dataset, self.recipe)
        return replace(self, compute=partial(self.workspace.jobs.compute, permit=permit))

    @property
    def name(self) -> str:
        """The name to show for the series in question."""
        return names_of(self.panel)[self.series]

    @property
    def alone(self) -> Panel:
        """The series in question by itself, for a method that need not wait for the rest."""
        if self.series is None:
            return self.panel
        return replace(self.panel, frame=self.panel.frame[[self.series]], rejected={})


def _as_written(text: str, panel: Panel) -> str:
    return text


@dataclass(frozen=True)
class Layer:
    """A view of the map, at `/?layer=key`. `frames` takes the method's result and the panel."""

    key: str
    label: str
    title: str
    explanation: str
    frames: Callable[[Any, Panel], MapFrames]
    reword: Callable[[str, Panel], str] = _as_written

    def worded_for(self, panel: Panel) -> Layer:
        """Return the layer with its words fitted to a panel's kind of place."""
        label, title, explanation = (
            self.reword(text, panel) for text in (self.label, self.title, self.explanation)
        )
        return replace(self, label=label, title=title, explanation=explanation)


def _rising_episodes(result: Any, series: Any) -> pd.DataFrame | None:
    if not hasattr(result, "episodes_of"):
        return None
    episodes = result.episodes_of(series)
    return episodes[episodes["direction"] == "rising"]


@dataclass(frozen=True, kw_only=True)
class Method:
    """All that the menu, the command line, the comparison, the briefing, the map and `/methods` know of a method."""

    key: str  # its route, and its column in the comparison's export
    name: str
    order: int
    question: str
    explanation: str  # Markdown, for `/methods`
    settings: type[Settings]
    run: Callable[[Any, Any], Result]  # from the sample and the settings
    sample: Callable[[Request], Any] = lambda request: request.panel

    command: str = ""  # by default, `key`
    summary: str = ""  # for `--help`; by default, `question`
    tables_shown: int = 1
    address: str = ""  # of its page; by default, `/key`

    # The figure of each class of result, from it and a series or None. The default shades the signals.
    figures: Mapping[type, Callable[[Any, Any], go.Figure]] = field(default_factory=dict)
    # A sentence from the result, a series and its name. The default is the result's heading.
    finding: Callable[[Any, Any, str], str] | None = None
    # Fits its question and remarks to a panel's kind of place.
    reword: Callable[[str, Panel], str] = _as_written
    method_line: Callable[[Any], str] = lambda result: ""
    own_layers: Sequence[Layer] | None = None  # by default, one of its signals
    # Its results by the names of their downloads. By default, `result_of` under `key`.
    downloads: Mapping[str, Download] = field(default_factory=dict)
    following: Sequence[str] = ()  # names in the address that follow the user between its pages
    # The series in order of importance. Pages open on the first, by the first method that has a ranking.
    ranking: Callable[[ResolvedView], list[Any]] | None = None

    compared: bool = True
    dates: bool = True  # False if it gives one verdict for its whole sample
    misses_many: bool = False  # whether its silence is weak evidence
    # Why it is silent where it is, and what else it found, from the result and a series.
    remarks: Callable[[Any, Any], tuple[str, str]] = lambda result, series: ("", "")
    # A series' rising episodes, with `start`, `end` and any `grade`. By default, those of the result's `episodes_of`.
    episodes: Callable[[Any, Any], pd.DataFrame | None] = _rising_episodes
    # Where its page shows it, if `address` alone opens another method.
    link_query: Mapping[str, str] = field(default_factory=dict)
    # Replacements for the usual `result` and `signals`, such as for a method with inputs of its own.
    own_result: Callable[[Request], Result] | None = None
    own_signals: Callable[[Request], MethodSignals] | None = None

    @property
    def path(self) -> str:
        return self.address or f"/{self.key}"

    @property
    def layers(self) -> Sequence[Layer]:
        if self.own_layers is not None:
            return self.own_layers
        return [Layer(self.key, self.name, self.name, self.question, signal_frames)]

    def result(self, request: Request) -> Any:
        """Return the cached result. Otherwise start its job, and raise `NotReadyError`."""
        if self.own_result:
            return self.own_result(request)
        return request.compute(self.run, self.sample(request), request.settings(self.settings))

    def result_of(self, view: ResolvedView) -> Any:
        """Return the result for a view's data and settings."""
        return self.result(view.request(view.settings(self.settings)))

    def signals(self, request: Request) -> MethodSignals:
        """Return what the method says of the request's series, in each of the panel's periods."""
        if self.own_signals:
            return self.own_signals(request)
        result, index = self.result(request), request.panel.frame.index
        # Methods with inputs of their own know each series by its name as text.
        series = request.series if request.series in result.signal_codes else str(request.series)
        if series not in result.signal_codes or series in result.skipped:
            return MethodSignals.silent(
                index, result.skipped.get(series, "This series is not in the method's sample.")
            )
        texts = (
            *self.remarks(result, series),
            self.finding(result, series, request.name) if self.finding else "",
        )
        limit, detail, finding = (self.reword(text, request.panel) for text in texts)
        episodes = self.episodes(result, series)
        codes = from_their_start(result.signal_codes[series], episodes)
        return replace(MethodSignals.placed(codes, index, limit, detail), finding=finding, episodes=episodes)
