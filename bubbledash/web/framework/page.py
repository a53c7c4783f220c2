"""What a page is made of, and the list of pages."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

from bubbledash.analytics.core.result import Result
from bubbledash.web import pages
from bubbledash.web.framework.view import View

Section = Callable[[View], Any]
MAX_SECTIONS = 14


@dataclass(frozen=True)
class Page:
    """A route and its sections, top to bottom.

    `menu` and `order` place it in the menu, where a method's page is anyway.
    `results` are what it offers for download, by a name unique in the app.
    `register` adds any callbacks or routes of its own to the Dash app. `late` sections are sent after the rest has
    been drawn. `kept` ones depend only on the query and the data, and are drawn once for all who ask.
    """

    path: str
    title: str
    order: int
    sections: Sequence[Section]
    results: Mapping[str, Callable[[View], Result]] = field(default_factory=dict)
    register: Callable[[Any], None] | None = None
    late: Sequence[Section] = ()
    kept: Sequence[Section] = ()
    menu: Literal["main", "methods"] | None = None

    def __post_init__(self) -> None:
        if len(self.sections) > MAX_SECTIONS:
            raise ValueError(f"{self.path} has more than {MAX_SECTIONS} sections")


@cache
def all_pages() -> dict[str, Page]:
    """Return the pages by path. A module's `PAGE` replaces any of the `fallbacks` that has its path."""
    below = pkgutil.walk_packages(pages.__path__, f"{pages.__name__}.")
    modules = [importlib.import_module(each.name) for each in below]
    found = {page.path: page for module in modules for page in getattr(module, "fallbacks", list)()}
    found |= {module.PAGE.path: module.PAGE for module in modules if hasattr(module, "PAGE")}
    return dict(sorted(found.items(), key=lambda item: item[1].order))
