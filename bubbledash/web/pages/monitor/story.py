"""What the home page tells: the stages or exuberance. Both fill the same parts of the page."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import pandas as pd
import plotly.graph_objects as go
from dash import html

from bubbledash.analytics.core.result import Result
from bubbledash.methods import all_layers
from bubbledash.reports.briefing import Now
from bubbledash.reports.charts.map_frames import Film
from bubbledash.reports.charts.regions_over_time import Roster
from bubbledash.settings import Settings
from bubbledash.web.components.time_map import slider_position
from bubbledash.web.framework.view import View


@dataclass
class Story(ABC):
    """Its parts raise `NotReadyError` until the result is there."""

    view: View
    layer: str
    SETTINGS: ClassVar[type[Settings]]
    SLIDER_HINT: ClassVar[str] = ""

    @property
    @abstractmethod
    def roster(self) -> Roster: ...

    @property
    @abstractmethod
    def now(self) -> Now:
        """The findings at the URL's date."""

    @property
    @abstractmethod
    def method_line(self) -> str: ...

    @abstractmethod
    def headline(self) -> Any: ...

    @abstractmethod
    def beside_map(self) -> list[Any]:
        """Return the contents of the card beside the map, title first."""

    @abstractmethod
    def timeline(self) -> tuple[go.Figure, str]:
        """Return the figure that stands for the map where there is none, and its title."""

    @abstractmethod
    def over_time(self) -> dict[str, go.Figure]:
        """Return, by title, the count of regions through time and then every region's row."""

    @abstractmethod
    def table(self) -> list[Any]: ...

    @abstractmethod
    def guide(self) -> list[Any]: ...

    @property
    def index(self) -> pd.Index:
        """The slider's periods."""
        return self.roster.index[self.roster.first :]

    @property
    def latest(self) -> int:
        return self.roster.latest - self.roster.first

    @property
    def step(self) -> int:
        """The slider's position, for parts that follow it in the browser."""
        return slider_position(self.view, self.index, self.latest)

    def film(self) -> tuple[Film, Result]:
        """Return the chosen layer at the slider's periods, and the result that it shows."""
        method, layer = all_layers()[self.layer]
        result = method.result(self.view.request(self.view.settings(self.SETTINGS)))
        return layer.film(result, self.view.panel).over(self.index), result


def swatch(colour: str) -> html.I:
    return html.I(className="swatch", style={"background": colour})


def legend(meanings: list[tuple[str, str, str]]) -> html.Dl:
    """Return a list of each colour, its name and its meaning."""
    pairs = [(html.Dt([swatch(colour), name]), html.Dd(meaning)) for colour, name, meaning in meanings]
    return html.Dl([part for pair in pairs for part in pair], className="statuses")
