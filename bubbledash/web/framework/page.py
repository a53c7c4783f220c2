"""What a page is made of, and the list of pages."""

import importlib
import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from bubbledash.web import pages
from bubbledash.web.framework.view import View

Section = Callable[[View], Any]
MAX_SECTIONS = 14


@dataclass(frozen=True)
class Page:
    """A route and its sections, top to bottom.

    `menu` and `order` place it in the menu, where a method's page is anyway. `register` adds any callbacks or
    routes of its own to the Dash app. `deferred` sections are sent after the rest has been drawn. `cached` ones
    depend only on the query and the data, and are drawn once for all who ask. Saved views apply to a page that
    `shows_dataset`.
    """

    path: str
    title: str
    order: int
    sections: Sequence[Section]
    register: Callable[[Any], None] | None = None
    deferred: Sequence[Section] = ()
    cached: Sequence[Section] = ()
    menu: Literal["main", "methods"] | None = None
    shows_dataset: bool = True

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
