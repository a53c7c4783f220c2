"""Saved views and watch lists: what people choose to come back to each quarter."""

import contextlib
import json
import secrets
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from pydantic import TypeAdapter

from bubbledash.errors import InputError, LimitError
from bubbledash.panel import Panel
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.services import disk
from bubbledash.services.accounts.users import ForbiddenError, User
from bubbledash.services.library.datasets import Dataset, clean_name, dataset_id, datasets_in
from bubbledash.services.library.library import Library

Audience = Literal["me", "team", "default"]
_MOST_VIEWS, _MOST_WATCHED, _LONGEST_QUERY, _LONGEST_KEY = 200, 500, 8_000, 300


@dataclass(frozen=True)
class SavedView:
    """A page and its settings for one dataset. The `default` one is what the dataset opens with, for everyone."""

    id: str
    dataset: str
    name: str
    path: str
    query: Mapping[str, str] = field(hash=False)
    owner: str | None = None
    shared: bool = False
    default: bool = False


@dataclass
class _Saved:
    views: list[SavedView] = field(default_factory=list)
    watched: dict[str, list[str]] = field(default_factory=dict)


_SAVED = TypeAdapter(_Saved)


class ViewStore:
    """Everyone's views and watch lists, in one file that is replaced in one step."""

    def __init__(self, library: Library) -> None:
        self._library, self._path = library, library.root / "views.json"
        self._known: tuple[Any, _Saved] = (None, _Saved())

    def read(self) -> _Saved:
        """Return what is saved. A damaged file counts as empty, so that it breaks no page."""
        try:
            status = self._path.stat()
            if (stamp := (status.st_ino, status.st_mtime_ns, status.st_size)) != self._known[0]:
                self._known = stamp, _SAVED.validate_json(self._path.read_bytes())
        except (OSError, ValueError):
            return _Saved()
        return self._known[1]

    @contextlib.contextmanager
    def editing(self) -> Iterator[_Saved]:
        with self._library.store.writing():
            try:
                saved = _SAVED.validate_json(self._path.read_bytes())
            except FileNotFoundError:
                saved = _Saved()
            except ValueError:
                self._path.rename(self._path.with_name(f"views-damaged-{secrets.token_hex(4)}.json"))
                saved = _Saved()
            yield saved
            disk.write_atomically(self._path, json.dumps(asdict(saved), indent=1).encode())

    def forget(self, dataset: str) -> None:
        """Drop a deleted dataset's views. A full disk must not fail the deletion that makes room."""
        if any(view.dataset == dataset for view in self.read().views):
            with contextlib.suppress(disk.StorageError), self.editing() as saved:
                saved.views = [view for view in saved.views if view.dataset != dataset]


class Views:
    """One user's way in to saved views and their watch list. `open_dataset` checks their right to a dataset."""

    def __init__(self, store: ViewStore, user: User, open_dataset: Callable[[str], Dataset]) -> None:
        self._store, self._user, self._open = store, user, open_dataset

    def of(self, reference: str) -> list[SavedView]:
        """Return the user's own and the team's views of a dataset, the default first."""
        views = [view for view in self._visible() if view.dataset == dataset_id(reference)]
        return sorted(views, key=lambda view: (not view.default, view.name.casefold()))

    def defaults(self) -> list[SavedView]:
        """Return each dataset's default view, the most recently chosen first."""
        return [view for view in reversed(self._visible()) if view.default]

    def fingerprint(self) -> tuple[str, ...]:
        """Return a hash of the views and the watch list as this user sees them, or nothing if there are none."""
        saved = [*([asdict(view), self.may_delete(view)] for view in self._visible()), *self.watched()]
        return (disk.digest(json.dumps(saved).encode()),) if saved else ()

    def save(
        self, reference: str, name: str, path: str, query: Mapping[str, str], audience: Audience
    ) -> SavedView:
        """Save a view, in place of the user's own of that name."""
        dataset = self._open(reference)
        if len(json.dumps(dict(query))) > _LONGEST_QUERY:
            raise LimitError("These settings are too long to save. Select fewer series by name.")
        Recipe.from_query(query)
        view = SavedView(
            secrets.token_hex(4), dataset.id, clean_name(name, "view"), path, dict(query), self._user.name
        )
        view = self._offered(view, audience)
        with self._store.editing() as saved:
            own = [each for each in saved.views if each.owner == view.owner]
            if old := next(
                (each for each in own if (each.dataset, each.name) == (view.dataset, view.name)), None
            ):
                view = replace(view, id=old.id)
            elif len(own) >= _MOST_VIEWS:
                raise LimitError(f"You have {_MOST_VIEWS} saved views, which is the limit. Delete one first.")
            _put(saved, view)
        return view

    def set_default(self, identifier: str, default: bool) -> SavedView:
        """Make a view the one that its dataset opens with, or stop that. The team can see it either way."""
        view = self._offered(self._get(identifier), "default" if default else "team")
        with self._store.editing() as saved:
            _put(saved, view)
        return view

    def delete(self, identifier: str) -> SavedView:
        view = self._get(identifier)
        if not self.may_delete(view):
            raise ForbiddenError(f"Only {view.owner or 'an analyst'}, who saved this view, can delete it.")
        with self._store.editing() as saved:
            saved.views = [each for each in saved.views if each.id != identifier]
        return view

    def may_delete(self, view: SavedView) -> bool:
        return view.owner == self._user.name or (view.owner is None and self._user.role == "analyst")

    def watched(self) -> tuple[str, ...]:
        """Return the user's watch list: region codes, and the names of series that have no region."""
        return tuple(self._store.read().watched.get(self._user.name or "", ()))

    def watched_in(self, panel: Panel) -> list[Any]:
        """Return the panel's series that are on the watch list."""
        watched = set(self.watched())
        return [name for name in panel.frame.columns if watch_key(panel, name) in watched]

    def watch(self, key: str, watching: bool = True) -> None:
        with self._store.editing() as saved:
            keys = [each for each in saved.watched.get(self._user.name or "", ()) if each != key]
            if watching and (len(keys) >= _MOST_WATCHED or len(key) > _LONGEST_KEY):
                raise LimitError(
                    f"A watch list holds up to {_MOST_WATCHED} regions, with names of up to {_LONGEST_KEY} characters."
                )
            saved.watched[self._user.name or ""] = [*keys, key] if watching else keys

    def _visible(self) -> list[SavedView]:
        views = []
        for view in self._store.read().views:
            if view.shared or view.owner == self._user.name:
                with contextlib.suppress(InputError):
                    self._open(view.dataset)
                    views.append(view)
        return views

    def _get(self, identifier: str) -> SavedView:
        if view := next((view for view in self._visible() if view.id == identifier), None):
            return view
        raise InputError("That view is missing, or not shared with you.")

    def _offered(self, view: SavedView, audience: Audience) -> SavedView:
        if audience == "me":
            return view
        if self._user.role != "analyst":
            raise ForbiddenError("A viewer can save views only for themselves. Ask an analyst.")
        if self._open(view.dataset).shared:
            for reference in datasets_in(Recipe.from_query(view.query)):
                if not (used := self._open(reference)).shared:
                    raise InputError(
                        f"This view uses '{used.name}', which only you can see. Publish that first."
                    )
        return replace(view, shared=True, default=audience == "default")


def _put(saved: _Saved, view: SavedView) -> None:
    others = [each for each in saved.views if each.id != view.id]
    if view.default:
        others = [replace(each, default=False) if each.dataset == view.dataset else each for each in others]
    saved.views = [*others, view]


def watch_key(panel: Panel, series: Any) -> str:
    """Return what a watch list holds for a series. A region's code finds it in every dataset."""
    return panel.regions.get(series) or f"series:{series}"
