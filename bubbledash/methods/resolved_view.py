"""An address's query, resolved to its dataset, region and settings, with every default filled in."""

import time
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from bubbledash.errors import BubbledashError, SettingsError
from bubbledash.geo.own_shapes import own_shapes
from bubbledash.geo.regions import series_named
from bubbledash.methods import Request, all_methods
from bubbledash.methods.registry import names_of
from bubbledash.panel import Panel
from bubbledash.panel.growth import largest_run_up
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.services.workspace import Permit, Workspace
from bubbledash.settings import Settings

Value = TypeVar("Value")
AnySettings = TypeVar("AnySettings", bound=Settings)

# Quick work is waited for, so that no progress bar flashes.
_PATIENCE = 0.6


@dataclass
class ResolvedView:
    """What a page, its downloads and `bubbledash export` all read.

    `read` holds the names that were asked for, and `defaults` the values that the data decided where it gave none.
    """

    query: Mapping[str, str]
    workspace: Workspace
    deadline: float = field(default_factory=lambda: time.monotonic() + _PATIENCE)
    # Shared by the sections of one request.
    _memo: dict[Hashable, Any] = field(default_factory=dict)
    read: dict[str, str | None] = field(default_factory=dict, init=False)
    defaults: dict[str, str] = field(default_factory=dict, init=False)

    def get(self, name: str, default: Any = None) -> Any:
        self.read[name] = self.query.get(name)
        return self.query.get(name) or default

    def choice(self, name: str, allowed: Collection[str]) -> str:
        """Return the value of a name, which must be one of `allowed` and is the first by default."""
        value = self.get(name, next(iter(allowed)))
        if value not in allowed:
            raise SettingsError(f"'{value}' is not a choice for {name}. Choose from: {', '.join(allowed)}.")
        return value

    def settings(self, kind: type[AnySettings]) -> AnySettings:
        return kind.from_query({name: self.get(name) for name in kind.model_fields})

    @property
    def dataset(self) -> str:
        return self.get("dataset") or self.remember("default dataset", self.workspace.default_dataset)

    @property
    def panel(self) -> Panel:
        """The chosen dataset, after the chosen transforms."""
        return self._prepared(self.dataset, self.settings(Recipe))

    def prepared(self, recipe: Recipe) -> Panel:
        """Return the chosen dataset after these transforms."""
        return self._prepared(self.dataset, recipe)

    def _prepared(self, dataset: str, recipe: Recipe) -> Panel:
        return self.remember(("panel", dataset, recipe), lambda: self.workspace.panel(dataset, recipe))

    @property
    def names(self) -> dict[Any, str]:
        """The name to show for each series."""
        return names_of(self.panel)

    def asked_series(self, among: Iterable[Any] | None = None) -> Any:
        """Return the series that the URL gives by its key or by any name of its place, or None."""
        asked = self.get("series")
        if not asked:
            return None
        panel = self.panel
        known = panel.frame.columns if among is None else among
        return series_named(asked, known, self.names, panel.regions, own_shapes(panel.traits))

    def series(self, among: Iterable[Any] | None = None) -> Any:
        """Return the chosen series: by default the one that the map leads with, so that all pages agree."""
        frame = self.panel.frame
        known = list(frame.columns.tolist() if among is None else among)
        asked = self.asked_series(known)
        if asked is not None:
            return asked
        allowed = set(known)
        ranked = [series for series in self._ranking() if series in allowed] if len(known) > 1 else []
        if not ranked:
            prices = frame[[series for series in known if series in frame]]
            ranked = [largest_run_up(prices)] if prices.shape[1] else known
        self.defaults["series"] = str(ranked[0])
        return ranked[0]

    def _ranking(self) -> list[Any]:
        """Return the series in the order of the first method that ranks them, or none if it cannot."""
        rank = next(method.ranking for method in all_methods().values() if method.ranking)
        try:
            return rank(self)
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

    @property
    def seconds_left(self) -> float:
        """How much longer this request may wait for results."""
        return max(0.0, self.deadline - time.monotonic())

    def compute(self, function: Callable[..., Value], *args: Any, permit: Permit | None = None) -> Value:
        """Return the cached result, or start its job and raise `NotReadyError`.

        The `permit` is by default that of the view's own dataset and transforms.
        """

        def computed() -> tuple[Value, Any]:
            allowed = permit or self.workspace.permit(self.dataset, self.settings(Recipe))
            # Panels count by identity, and holding the arguments keeps theirs from being reused.
            return self.workspace.jobs.compute(function, *args, permit=allowed, wait=self.seconds_left), args

        key = (function, *(arg if isinstance(arg, str | Settings) else id(arg) for arg in args))
        return self.remember(key, computed)[0]

    def remember(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """Return what `make` gives, calling it once in a request. Read the query for `key`, not inside `make`."""
        if key not in self._memo:
            self._memo[key] = make()
        return self._memo[key]
