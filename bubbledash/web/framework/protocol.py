"""The messages between the browser (assets/app.js) and the callback that draws pages."""

from typing import NotRequired, TypedDict


class RenderRequest(TypedDict):
    """The address that the browser is at."""

    path: str
    query: dict[str, str]
    edited: NotRequired[str | None]  # the name whose own control has just been changed
    entered: NotRequired[bool]  # whether the user came from another page
    refreshes: NotRequired[int]  # rises when everything must be drawn again
    serial: NotRequired[int]  # echoed, so that a reply that was overtaken can be ignored


class SectionRecord(TypedDict):
    """What one drawn section depends on."""

    read: dict[str, str | None]  # the query's values that it read
    shown: dict[str, str | None]  # those that only its own controls show
    cacheable: bool
    state: str | None  # the job or error that it shows in place of a result
    polls: bool
    awaits: NotRequired[str]  # the job before whose end it need not be drawn again


class PageRecord(TypedDict):
    """What was drawn. The browser sends it back with its next request."""

    basis: list[str | int]  # the path and the library: if these change, every section is drawn again
    sections: list[SectionRecord]
    jobs: dict[str, float]  # progress, by the job's key
    timeLeft: dict[str, str]
    polls: bool
    pollAfter: int  # milliseconds
    status: str  # a line above the page
    serial: int | None
    title: str
    opens: dict[str, str]  # what a saved view adds to the address
    user: dict[str, str | None]
    dataset: str | None
