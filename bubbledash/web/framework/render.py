"""The one callback that draws every page: the view in, the sections that it changes out."""

import logging
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from dash import html, no_update

from bubbledash.errors import BubbledashError, QuestionError
from bubbledash.services.accounts.users import ForbiddenError
from bubbledash.services.jobs.scheduler import NotReadyError, Status
from bubbledash.services.jobs.time_estimate import time_left
from bubbledash.services.resource_errors import explained
from bubbledash.services.workspace import EXAMPLE, Workspace
from bubbledash.web.components import alert, finding, job_status, view_button
from bubbledash.web.components.questions import question
from bubbledash.web.components.saved import context_lines, opening_settings
from bubbledash.web.components.tables import WATCHED
from bubbledash.web.components.text import flat
from bubbledash.web.framework import starting
from bubbledash.web.framework.page import MAX_SECTIONS, Page, Section, all_pages
from bubbledash.web.framework.protocol import PageRecord, RenderRequest, SectionRecord
from bubbledash.web.framework.section_cache import cached_section
from bubbledash.web.framework.unbroken_dates import unbroken
from bubbledash.web.framework.view import View

_log = logging.getLogger(__name__)
_UNEXPECTED = "This part of the page failed unexpectedly. The server's log has the details."
_SOON_MS, _POLL_MS = 60, 300
_NOT_FOUND = Page(
    "", "Not found", 0, [lambda view: finding("There is no such page", "Choose one from the menu.")]
)
_DEFERRED: SectionRecord = {"read": {}, "shown": {}, "cacheable": False, "state": "deferred", "polls": True}


@dataclass
class _Rendering:
    """One request's work. An error or a job that blocks several sections is shown in the first alone."""

    page: Page
    view: View
    library: tuple[str, ...]
    edited: str | None
    blockers: set[str] = field(default_factory=set)
    jobs: dict[str, float] = field(default_factory=dict)
    time_left: dict[str, str] = field(default_factory=dict)

    def sections(self, earlier: Mapping[int, SectionRecord]) -> tuple[list[Any], list[SectionRecord]]:
        """Return every slot's content, and each section's record, given the records of what the browser has."""
        outcomes = [
            self.update(section, earlier.get(slot)) for slot, section in enumerate(self.page.sections)
        ]
        records: list[SectionRecord] = [
            {**record, "shown": {name: self.view.query.get(name) for name in record["shown"]}}
            for _, record in outcomes
        ]
        contents = [content for content, _ in outcomes]
        return contents + [no_update if earlier else None] * (MAX_SECTIONS - len(contents)), records

    def update(self, section: Section, before: SectionRecord | None) -> tuple[Any, SectionRecord]:
        """Return the section's content, or `no_update` if the browser has it already, and its record."""
        if before is None and section in self.page.deferred:
            return None, _DEFERRED
        if before is None or self._changed(before):
            return self._content(section)
        if not before["state"] or self._is_running(before.get("awaits")):
            return no_update, before
        content, record = self._content(section)
        if record["state"] == before["state"]:
            return no_update, record
        return content, record

    def _is_running(self, job: str | None) -> bool:
        try:
            status = self.view.workspace.jobs.status(job) if job else None
        except BubbledashError:
            return False
        if status is None or status.state != "running":
            return False
        self._show_progress(status)
        return True

    def _show_progress(self, status: Status) -> None:
        self.jobs[status.key] = status.progress
        self.time_left[status.key] = time_left(status.seconds_left)

    def _content(self, section: Section) -> tuple[Any, SectionRecord]:
        if section not in self.page.cached:
            return self._draw(section, self.view.query)
        context = (self.library, self.view.dataset, self.view.workspace.user.role)
        return cached_section(section, context, self.view.query, lambda query: self._draw(section, query))

    def _draw(self, section: Section, query: Mapping[str, str]) -> tuple[Any, SectionRecord]:
        view = replace(self.view, query=query)
        above = context_lines(view) if section is self.page.sections[0] and self.page.shows_dataset else []
        watching = WATCHED.set(lambda: _watched(view))
        try:
            content = flat(section(view))
            record = view.record()
        except Exception as error:
            blocker, content, polls = self._obstacle(view, error)
            record = view.record()
            record["state"], record["polls"], record["awaits"] = blocker, polls, ""
            if blocker in self.blockers:
                content, record["state"] = None, "hidden"
            self.blockers.add(blocker)
        finally:
            WATCHED.reset(watching)
        return unbroken(flat(above, content) if above else content), record

    def _obstacle(self, view: View, error: Exception) -> tuple[str, Any, bool]:
        """Return a name for what blocks a section, what to show in its place, and whether to ask again."""
        if isinstance(error, NotReadyError):
            status = error.status
            self._show_progress(status)
            return f"{status.key} {status.state} {status.held}", job_status(status), status.state == "running"
        if isinstance(error, QuestionError):
            return str(error), question(view, error), False
        known = explained(error)
        if not known:
            _log.exception("A section of %s failed", view.path)
            return _UNEXPECTED, alert(_UNEXPECTED), False
        if isinstance(error, ForbiddenError):
            return str(known), alert([html.Span(str(known)), _reset(view)]), False
        return str(known), alert(str(known)), False

    def _changed(self, before: SectionRecord) -> bool:
        shown = {name: value for name, value in before["shown"].items() if name != self.edited}
        return any(self.view.query.get(name) != value for name, value in {**shown, **before["read"]}.items())


def _watched(view: View) -> list[Any]:
    try:
        return view.workspace.views.watched_in(view.panel) if view.workspace.views.watched() else []
    except BubbledashError:  # A page with inputs of its own needs no sound dataset.
        return []


def _reset(view: View) -> Any:
    return view_button(
        "Reset the settings", dict.fromkeys(view.query.keys() - {"dataset", "series", "date", "view"})
    )


def render(
    asked: RenderRequest, drawn: PageRecord | None, workspace: Workspace
) -> tuple[list[Any], PageRecord]:
    """Return each slot's content (`no_update` where it stands), and what the next call gets as `drawn`."""
    # Read before the library, so that a page is never taken for complete on less than the whole folder.
    reading = starting.Reading.of(workspace.first_reading)
    query = {str(name): str(value) for name, value in asked["query"].items()}
    library = tuple(f"{dataset.id} {dataset.revision} {dataset.name}" for dataset in workspace.datasets())
    library += workspace.views.fingerprint() + workspace.inputs.fingerprint()
    page = all_pages().get(asked["path"], _NOT_FOUND)
    view = View(query, workspace, path=page.path)
    is_held = reading.holds(view)
    if is_held:
        page = starting.READING
    opens = opening_settings(view, bool(asked.get("entered"))) if page.shows_dataset else {}
    query |= opens
    basis: list[str | int] = [asked["path"], asked.get("refreshes", 0)]
    # Drawing the page again for each file that arrives would make it flicker.
    basis += [page.title] if reading.status else library
    earlier = dict(enumerate(drawn["sections"])) if drawn and drawn["basis"] == basis else {}
    work = _Rendering(page, view, library, asked.get("edited"))
    contents, records = work.sections(earlier)
    return contents, {
        "basis": basis,
        "sections": records,
        "jobs": work.jobs,
        "timeLeft": work.time_left,
        "polls": bool(reading.status) or any(record["polls"] for record in records),
        "pollAfter": _poll_after(view, records),
        "status": "" if is_held else reading.status,
        "serial": asked.get("serial"),
        "title": page.title,
        "opens": opens,
        "user": asdict(workspace.user),
        "dataset": None if is_held or view.dataset == EXAMPLE else view.dataset,
    }


def _poll_after(view: View, records: list[SectionRecord]) -> int:
    """Return the pause before the next request: short for deferred sections, or a job that this one waited for."""
    is_urgent = not view.seconds_left or any(record["state"] == "deferred" for record in records)
    return _SOON_MS if is_urgent else _POLL_MS
