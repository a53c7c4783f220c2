"""The one callback that draws every page: the view in, the sections that it changes out."""

import logging
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from dash import no_update

from bubbledash.errors import BubbledashError
from bubbledash.services.jobs import NotReadyError
from bubbledash.services.workspace import EXAMPLE, Workspace
from bubbledash.web.components import alert, finding, job_status
from bubbledash.web.components.text import flat
from bubbledash.web.page import MAX_SECTIONS, Page, Section, all_pages
from bubbledash.web.view import View

_log = logging.getLogger(__name__)
_UNEXPECTED = "This part of the page failed unexpectedly. The server's log has the details."
_NOT_FOUND = Page(
    "", "Not found", 0, [lambda view: finding("There is no such page", "Choose one from the menu.")]
)


@dataclass
class _Pass:
    """One request's work. An error or a job that blocks several sections is shown in the first alone."""

    view: View
    edited: str | None
    blockers: set[str] = field(default_factory=set)
    jobs: dict[str, float] = field(default_factory=dict)

    def draw(self, section: Section, before: Mapping[str, Any] | None) -> tuple[Any, Mapping[str, Any]]:
        if before and not before["state"] and not self._changed(before):
            return no_update, before
        view = replace(self.view)
        try:
            content, state, polls = flat(section(view)), view.waiting, view.waiting is not None
        except NotReadyError as pending:
            status = pending.status
            self.jobs[status.key] = status.progress
            content, state = self._once(f"{status.key} {status.state} {status.held}", job_status(status))
            polls = status.state == "running"
        except Exception as error:
            known = isinstance(error, BubbledashError)
            if not known:
                _log.exception("A section of %s failed", view.path)
            message = str(error) if known else _UNEXPECTED
            (content, state), polls = self._once(message, alert(message)), False
        same = before and state and state == before["state"] and not self._changed(before)
        return no_update if same else content, {
            "read": view.read,
            "shown": view.shown,
            "state": state,
            "polls": polls,
        }

    def _changed(self, before: Mapping[str, Any]) -> bool:
        shown = {name: value for name, value in before["shown"].items() if name != self.edited}
        return any(self.view.query.get(name) != value for name, value in {**shown, **before["read"]}.items())

    def _once(self, blocker: str, content: Any) -> tuple[Any, str]:
        if blocker in self.blockers:
            return None, "hidden"
        self.blockers.add(blocker)
        return content, blocker


def render(
    asked: Mapping[str, Any], drawn: Mapping[str, Any] | None, workspace: Workspace
) -> tuple[list[Any], dict[str, Any]]:
    """Each slot's content (`no_update` where it stands), and the record that the next call gets as `drawn`."""
    page = all_pages().get(asked["path"], _NOT_FOUND)
    query = {str(name): str(value) for name, value in asked["query"].items()}
    library = [f"{dataset.id} {dataset.revision} {dataset.name}" for dataset in workspace.datasets()]
    basis = [asked["path"], asked.get("refreshes", 0), *library]
    earlier = dict(enumerate(drawn["sections"])) if drawn and drawn["basis"] == basis else {}
    work = _Pass(View(page.path, query, workspace), asked.get("edited"))
    outcomes = [work.draw(section, earlier.get(slot)) for slot, section in enumerate(page.sections)]
    records = [
        {**record, "shown": {name: query.get(name) for name in record["shown"]}} for _, record in outcomes
    ]
    contents = [content for content, _ in outcomes]
    contents += [no_update if earlier else None] * (MAX_SECTIONS - len(contents))
    dataset = work.view.dataset
    return contents, {
        "basis": basis,
        "sections": records,
        "jobs": work.jobs,
        "polls": any(record["polls"] for record in records),
        "serial": asked.get("serial"),
        "title": page.title,
        "user": asdict(workspace.user),
        "dataset": None if dataset == EXAMPLE else dataset,
    }
