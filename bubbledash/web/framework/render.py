"""The one callback that draws every page: the view in, the sections that it changes out."""

import logging
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from dash import html, no_update

from bubbledash.errors import BubbledashError, QuestionError
from bubbledash.services.accounts.users import ForbiddenError
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.services.jobs.time_estimate import time_left
from bubbledash.services.resource_errors import explained
from bubbledash.services.workspace import EXAMPLE, Workspace
from bubbledash.web.components import alert, finding, job_status, view_button
from bubbledash.web.components.questions import question
from bubbledash.web.components.saved import context_lines, opening_settings
from bubbledash.web.components.tables import WATCHED
from bubbledash.web.components.text import flat
from bubbledash.web.framework.page import MAX_SECTIONS, Page, Section, all_pages
from bubbledash.web.framework.section_cache import recall
from bubbledash.web.framework.unbroken_dates import unbroken
from bubbledash.web.framework.view import View

Record = Mapping[str, Any]
_log = logging.getLogger(__name__)
_UNEXPECTED = "This part of the page failed unexpectedly. The server's log has the details."
_NOT_FOUND = Page(
    "", "Not found", 0, [lambda view: finding("There is no such page", "Choose one from the menu.")]
)
_DATA = "/data"
_LATE = {"read": {}, "shown": {}, "state": "late", "polls": True}


@dataclass
class _Pass:
    """One request's work. An error or a job that blocks several sections is shown in the first alone."""

    page: Page
    view: View
    library: tuple[str, ...]
    edited: str | None
    blockers: set[str] = field(default_factory=set)
    jobs: dict[str, float] = field(default_factory=dict)
    time_left: dict[str, str] = field(default_factory=dict)

    def update(self, section: Section, before: Record | None) -> tuple[Any, Record]:
        if before is None and section in self.page.late:
            return None, _LATE
        stands = before is not None and not self._changed(before)
        if before and stands and not before["state"]:
            return no_update, before
        is_kept = section in self.page.kept
        content, record = self._recall(section) if is_kept else self._draw(section, self.view.query)
        return no_update if before and stands and record["state"] == before["state"] else content, record

    def _recall(self, section: Section) -> tuple[Any, Record]:
        workspace = self.view.workspace
        context = (self.library, self.view.dataset, workspace.user.role)
        return recall(section, context, self.view.query, lambda query: self._draw(section, query))

    def _draw(self, section: Section, query: Mapping[str, str]) -> tuple[Any, Record]:
        view = replace(self.view, query=query)
        above = context_lines(view) if section is self.page.sections[0] and view.path != _DATA else []
        watching = WATCHED.set(lambda: _watched(view))
        try:
            content, state, polls = flat(section(view)), view.waiting, view.waiting is not None
        except NotReadyError as pending:
            status = pending.status
            self.jobs[status.key] = status.progress
            self.time_left[status.key] = time_left(status.seconds_left)
            content, state = self._once(f"{status.key} {status.state} {status.held}", job_status(status))
            polls = status.state == "running"
        except QuestionError as error:
            (content, state), polls = self._once(str(error), question(view, error)), False
        except Exception as error:
            known = explained(error)
            if not known:
                _log.exception("A section of %s failed", view.path)
            message = str(known) if known else _UNEXPECTED
            shown = [html.Span(message), _reset(view)] if isinstance(error, ForbiddenError) else message
            (content, state), polls = self._once(message, alert(shown)), False
        finally:
            WATCHED.reset(watching)
        return unbroken(flat(above, content) if above else content), {
            "read": view.read,
            "shown": view.shown,
            "complete": view.complete,
            "state": state,
            "polls": polls,
        }

    def _changed(self, before: Record) -> bool:
        shown = {name: value for name, value in before["shown"].items() if name != self.edited}
        return any(self.view.query.get(name) != value for name, value in {**shown, **before["read"]}.items())

    def _once(self, blocker: str, content: Any) -> tuple[Any, str]:
        if blocker in self.blockers:
            return None, "hidden"
        self.blockers.add(blocker)
        return content, blocker


def _watched(view: View) -> list[Any]:
    try:
        return view.workspace.views.watched_in(view.panel) if view.workspace.views.watched() else []
    except BubbledashError:  # A page with inputs of its own needs no sound dataset.
        return []


def _reset(view: View) -> Any:
    return view_button(
        "Reset the settings", dict.fromkeys(view.query.keys() - {"dataset", "series", "date", "view"})
    )


def render(asked: Record, drawn: Record | None, workspace: Workspace) -> tuple[list[Any], Record]:
    """Each slot's content (`no_update` where it stands), and the record that the next call gets as `drawn`."""
    page = all_pages().get(asked["path"], _NOT_FOUND)
    query = {str(name): str(value) for name, value in asked["query"].items()}
    library = tuple(f"{dataset.id} {dataset.revision} {dataset.name}" for dataset in workspace.datasets())
    library += workspace.views.fingerprint()
    view = View(page.path, query, workspace)
    opens = opening_settings(view, bool(asked.get("entered"))) if page.path != _DATA else {}
    query |= opens
    basis = [asked["path"], asked.get("refreshes", 0), *library]
    earlier = dict(enumerate(drawn["sections"])) if drawn and drawn["basis"] == basis else {}
    work = _Pass(page, view, library, asked.get("edited"))
    outcomes = [work.update(section, earlier.get(slot)) for slot, section in enumerate(page.sections)]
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
        "timeLeft": work.time_left,
        "polls": any(record["polls"] for record in records),
        "serial": asked.get("serial"),
        "title": page.title,
        "opens": opens,
        "user": asdict(workspace.user),
        "dataset": None if dataset == EXAMPLE else dataset,
    }
