"""The view as a section of a page reads it. A section is drawn again only when something it read has changed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar
from urllib.parse import urlencode

from bubbledash.methods import following_settings
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.services.jobs.scheduler import Status
from bubbledash.services.workspace import Permit
from bubbledash.web.framework.protocol import SectionRecord

Value = TypeVar("Value")

# What follows the user from page to page. The sample range does not: each method has its own default.
FOLLOWING = (
    "dataset",
    "series",
    "date",
    *(name for name in Recipe.model_fields if name not in ("start", "end")),
    *following_settings(),
)
# What is dropped when the user picks another dataset. The rule for gaps suits any.
DATASET_SPECIFIC = (
    "view",
    "zoom",
    "among",
    "column",
    "since",
    *(name for name in Recipe.model_fields if name != "gaps"),
)


@dataclass
class View(ResolvedView):
    path: str = field(kw_only=True)
    _shown: dict[str, str | None] = field(default_factory=dict, init=False)
    _waiting: list[str] = field(default_factory=list, init=False)
    _awaits: str = field(default="", init=False)
    _cacheable: bool = field(default=True, init=False)

    def for_control(self, name: str) -> str | None:
        """Return a value that only its own control shows, so that editing it does not redraw the control."""
        self._shown[name] = self.query.get(name)
        return self.query.get(name)

    def shown_by_control(self, name: str) -> None:
        """Say that a name which the section has read only sets its own control, as with `for_control`."""
        self._shown[name] = self.read.pop(name)

    def compute(self, function: Callable[..., Value], *args: Any, permit: Permit | None = None) -> Value:
        """As `ResolvedView.compute`. The shell shows a `NotReadyError` as progress, with a cancel button."""
        try:
            return super().compute(function, *args, permit=permit)
        except Exception:
            self.do_not_cache()
            raise

    def poll(self, state: str) -> None:
        """Ask for this section again shortly. It is redrawn when the states given differ, or none is given."""
        self._waiting.append(state)

    def until_done(self, job: Status) -> None:
        """Ask for this section again when a job has ended, if it is running."""
        if job.state == "running":
            self.poll(f"{job.key} {job.held}")
            self._awaits = job.key

    def do_not_cache(self) -> None:
        """Keep this drawing from other readers, since it holds for this user or this moment alone."""
        self._cacheable = False

    def record(self) -> SectionRecord:
        """Return what the section that was given this view depends on."""
        return {
            "read": self.read,
            "shown": self._shown,
            "cacheable": self._cacheable,
            "state": " ".join(self._waiting) or None,
            "polls": bool(self._waiting),
            "awaits": self._awaits if len(set(self._waiting)) == 1 else "",
        }

    def link(self, path: str, **changes: Any) -> str:
        """Return the address of another page, with what follows the user."""
        # Not recorded as read: a click adds the latest values, so only opening a new tab relies on these.
        following = {name: self.query.get(name) for name in FOLLOWING if name not in ("series", "date")}
        return with_query(path, following | changes)


def with_query(path: str, query: Mapping[str, Any]) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}{'&' if '?' in path else '?'}{urlencode(given)}" if given else path
