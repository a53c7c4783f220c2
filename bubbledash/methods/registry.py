"""The record that declares a method, and the request that it answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import plotly.graph_objects as go

from bubbledash.analytics.comparison import Voice
from bubbledash.analytics.core.result import Result
from bubbledash.panel import Panel
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports.charts.map_frames import Film
from bubbledash.reports.charts.signals import signal_film
from bubbledash.services.workspace import Workspace
from bubbledash.settings import Settings


@dataclass(frozen=True)
class Request:
    """The data that methods are asked about. `compute` is `Workspace.compute`, or a page's own.

    `series` is the one in question, if only one is. A method uses its defaults unless `chosen` has its settings.
    """

    workspace: Workspace
    compute: Callable[..., Any]
    panel: Panel
    recipe: Recipe
    series: Any = None
    chosen: Sequence[Settings] = ()
    dataset: str | None = None  # the panel's id, if it is from the library

    @property
    def alone(self) -> Panel:
        """The series in question by itself, for a method that need not wait for the rest."""
        if self.series is None:
            return self.panel
        return replace(self.panel, frame=self.panel.frame[[self.series]], rejected={})


@dataclass(frozen=True)
class Layer:
    """A view of the map, at `/?layer=key`. `film` takes the method's result and the panel."""

    key: str
    label: str
    title: str
    explanation: str
    film: Callable[[Any, Panel], Film]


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
    method_line: Callable[[Any], str] = lambda result: ""
    own_layers: Sequence[Layer] | None = None  # by default, one of its signals

    compared: bool = True
    dates: bool = True  # False if it gives one verdict for its whole sample
    misses_many: bool = False  # whether its silence is weak evidence
    # Why it is silent where it is, and what else it found, from the result and a series.
    remarks: Callable[[Any, Any], tuple[str, str]] = lambda result, series: ("", "")
    # Replacements for the usual `result` and `voice`, such as for a method with inputs of its own.
    own_result: Callable[[Request], Result] | None = None
    own_voice: Callable[[Request], Voice] | None = None

    @property
    def path(self) -> str:
        return self.address or f"/{self.key}"

    @property
    def layers(self) -> Sequence[Layer]:
        if self.own_layers is not None:
            return self.own_layers
        return [Layer(self.key, self.name, self.name, self.question, signal_film)]

    def result(self, request: Request) -> Any:
        """Return the cached result. Otherwise start its job, and raise `NotReadyError`."""
        if self.own_result:
            return self.own_result(request)
        settings = next((each for each in request.chosen if type(each) is self.settings), self.settings())
        return request.compute(self.run, self.sample(request), settings)

    def voice(self, request: Request) -> Voice:
        """Return what the method says of the request's series, in each of the panel's periods."""
        if self.own_voice:
            return self.own_voice(request)
        result, series, index = self.result(request), request.series, request.panel.frame.index
        if series not in result.signal_codes:
            return Voice.silent(
                index, result.skipped.get(series, "This series is not in the method's sample.")
            )
        return Voice.placed(result.signal_codes[series], index, *self.remarks(result, series))
