"""The URL's query, as a page reads it. A section is drawn again only when something it read has changed."""

import time
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar
from urllib.parse import urlencode

from bubbledash.analytics.monitor import MonitorSettings, run_monitor
from bubbledash.errors import BubbledashError, SettingsError
from bubbledash.geo.regions import display_names
from bubbledash.methods import Request
from bubbledash.panel import Panel
from bubbledash.panel.growth import largest_run_up
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports.monitor.findings import cycle_of
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.services.workspace import Workspace
from bubbledash.settings import Settings

Value = TypeVar("Value")
AnySettings = TypeVar("AnySettings", bound=Settings)

# What follows the user from page to page. The sample range does not: each method has its own default.
FOLLOWING = (
    "dataset",
    "series",
    "date",
    *(name for name in Recipe.model_fields if name not in ("start", "end")),
)
# Quick work is waited for, so that no progress bar flashes.
_PATIENCE = 0.6


@dataclass
class View:
    path: str
    query: Mapping[str, str]
    workspace: Workspace
    deadline: float = field(default_factory=lambda: time.monotonic() + _PATIENCE)
    # Shared by the sections of one request.
    memo: dict[Any, Any] = field(default_factory=dict)
    complete: bool = field(default=True, init=False)
    read: dict[str, str | None] = field(default_factory=dict, init=False)
    shown: dict[str, str | None] = field(default_factory=dict, init=False)
    waiting: str | None = field(default=None, init=False)

    def get(self, name: str, default: Any = None) -> Any:
        self.read[name] = self.query.get(name)
        return self.query.get(name) or default

    def for_control(self, name: str) -> str | None:
        """A value that only its own control shows, so that editing it does not redraw the control."""
        self.shown[name] = self.query.get(name)
        return self.query.get(name)

    def choice(self, name: str, allowed: Collection[str]) -> str:
        """One of `allowed`, the first by default."""
        value = self.get(name, next(iter(allowed)))
        if value not in allowed:
            raise SettingsError(f"'{value}' is not a choice for {name}. Choose from: {', '.join(allowed)}.")
        return value

    def settings(self, kind: type[AnySettings]) -> AnySettings:
        return kind.from_query({name: self.get(name) for name in kind.model_fields})

    @property
    def dataset(self) -> str:
        return self.get("dataset") or self._once(self.workspace.default_dataset)

    @property
    def panel(self) -> Panel:
        """The chosen dataset, after the chosen transforms."""
        return self._once(self.workspace.panel, self.dataset, self.settings(Recipe))

    @property
    def names(self) -> dict[Any, str]:
        """The name to show for each series."""
        panel = self.panel
        return display_names(panel.regions, panel.frame.columns)

    def asked_series(self, among: Iterable[Any] | None = None) -> Any:
        """Return the series that the URL gives by its key or its name, or None."""
        if not (asked := self.get("series")):
            return None
        known = list(self.panel.frame.columns if among is None else among)
        exact = {str(series): series for series in known}
        if asked in exact:
            return exact[asked]
        names = self.names
        loose = {str(text).casefold(): each for each in known for text in (names.get(each, each), each)}
        return loose.get(asked.strip().casefold())

    def series(self, among: Iterable[Any] | None = None) -> Any:
        """Return the chosen series: by default the one that the map leads with, so that all pages agree."""
        frame = self.panel.frame
        known = list(frame.columns if among is None else among)
        if (asked := self.asked_series(known)) is not None:
            return asked
        if len(known) > 1 and (ranked := [series for series in self._by_stake() if series in known]):
            return ranked[0]
        prices = frame[[series for series in known if series in frame]]
        return largest_run_up(prices) if prices.shape[1] else known[0]

    def _by_stake(self) -> list[Any]:
        """Return the series in the map's order, or none where there are no stages."""
        whole = self.settings(Recipe).model_copy(update={"start": None, "end": None})
        try:
            panel = self._once(self.workspace.panel, self.dataset, whole)
            result = self.compute(run_monitor, panel, MonitorSettings())
            if not result.has_stages:
                return []
            return [result.data.columns[at] for at in cycle_of(result, panel).at(self.get("date")).ranking]
        except BubbledashError:
            return []
        except NotReadyError as pending:
            if pending.status.state == "running":
                raise
            return []

    def request(self, *chosen: Settings, series: Any = None) -> Request:
        """Return the request that asks a method's record about this view's data."""
        return Request(
            self.workspace, self.compute, self.panel, self.settings(Recipe), series, chosen, self.dataset
        )

    def compute(self, function: Callable[..., Value], *args: Any) -> Value:
        """The cached result, or `NotReadyError`, which the shell shows as progress with a cancel button."""
        was_complete, self.complete = self.complete, False
        result = self._once(self._compute, function, *args)
        self.complete = was_complete
        return result

    def _compute(self, function: Callable[..., Value], *args: Any) -> Value:
        return self.workspace.compute(function, *args, wait=max(0.0, self.deadline - time.monotonic()))

    def _once(self, method: Callable[..., Value], *args: Any) -> Value:
        # Panels count by identity, and holding the arguments keeps theirs from being reused.
        key = (method.__name__, *(arg if isinstance(arg, str | Settings) else id(arg) for arg in args))
        if key not in self.memo:
            self.memo[key] = method(*args), args
        return self.memo[key][0]

    def poll(self, state: str) -> None:
        """Asks for this section again shortly. It is redrawn when `state` differs, or is no longer given."""
        self.waiting = state

    def link(self, path: str, **changes: Any) -> str:
        """The address of another page, with what follows the user."""
        # Not recorded as read: a click adds the latest values, so only opening a new tab relies on these.
        kept = {name: self.query.get(name) for name in FOLLOWING if name not in ("series", "date")}
        return with_query(path, kept | changes)


def with_query(path: str, query: Mapping[str, Any]) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}{'&' if '?' in path else '?'}{urlencode(given)}" if given else path
