"""Saved views and watch lists: what people choose to come back to each quarter."""

import contextlib
import json
import re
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
from bubbledash.services.library.datasets import MAX_NAME, Dataset, clean_name, dataset_id, datasets_in
from bubbledash.services.library.deletion_marks import DeletionMarks
from bubbledash.services.library.library import Library
from bubbledash.wording import in_words

Audience = Literal["me", "team", "default"]
_MOST_VIEWS, _MOST_WATCHED, _LONGEST_QUERY, _LONGEST_KEY = 200, 500, 8_000, 300


@dataclass(frozen=True)
class SavedView:
    """A page and its settings for one dataset. The `default` one is what the dataset opens with, for everyone.

    `uses` has the datasets that its settings named when it was saved. `private_otherwise` says that the team sees it
    only while it is the default.
    """

    id: str
    dataset: str
    name: str
    path: str
    query: Mapping[str, str] = field(hash=False)
    owner: str | None = None
    shared: bool = False
    default: bool = False
    uses: tuple[str, ...] = ()
    private_otherwise: bool = False


@dataclass
class _Saved:
    views: list[SavedView] = field(default_factory=list)
    watched: dict[str, list[str]] = field(default_factory=dict)


_SAVED, _VIEW, _WATCHED = TypeAdapter(_Saved), TypeAdapter(SavedView), TypeAdapter(dict[str, list[str]])


class ViewStore:
    """Everyone's views and watch lists, in one file that is replaced in one step."""

    def __init__(self, library: Library) -> None:
        self._library, self._path = library, library.root / "views.json"
        self._deleted = DeletionMarks(self._path)
        self._known: tuple[Any, _Saved, bool] = (None, _Saved(), False)

    def read(self) -> _Saved:
        """Return what is saved. Of a damaged file, that is what can still be read."""
        return self._read()[0]

    def is_damaged(self) -> bool:
        return self._read()[1]

    def _read(self) -> tuple[_Saved, bool]:
        try:
            status = self._path.stat()
            stamp = (status.st_ino, status.st_mtime_ns, status.st_size)
            if stamp != self._known[0]:
                self._known = (stamp, *self._without_deleted(self._path.read_bytes()))
        except (FileNotFoundError, NotADirectoryError):
            return _Saved(), False
        except OSError:
            return _Saved(), True
        return self._known[1:]

    @contextlib.contextmanager
    def editing(self) -> Iterator[_Saved]:
        with self._library.store.writing():
            content = self._path.read_bytes() if self._path.exists() else b"{}"
            saved, damaged = self._without_deleted(content)
            yield saved
            if damaged:
                disk.write_atomically(
                    self._path.with_name(f"views-damaged-{secrets.token_hex(4)}.json"), content
                )
            disk.write_atomically(self._path, json.dumps(asdict(saved), indent=1).encode())
            self._deleted.clear()

    def _without_deleted(self, content: bytes) -> tuple[_Saved, bool]:
        saved, damaged = _parsed(content)
        saved.views = [view for view in saved.views if not self._deleted.has(view.id)]
        return saved, damaged

    def delete(self, views: list[SavedView]) -> None:
        """Delete views, even on a full disk."""
        with self._library.store.writing(making_room=True):
            for view in views:
                self._deleted.add(view.id)
        with contextlib.suppress(disk.StorageError), self.editing():
            pass  # The file is written again without them, if there is room.

    def named_in(self, query: Mapping[str, str]) -> set[str]:
        """Return the ids of the datasets that a query names, under any setting."""
        words = {word for value in query.values() for word in re.findall("[a-z0-9-]+", value)}
        # The id of a publisher's dataset may be a plain word, such as cpi, and is never private.
        uploads = {each.id for each in self._library.datasets() if not each.publisher_key}
        return (words & uploads) | {dataset_id(each) for each in datasets_in(Recipe.from_query(query))}

    def follow_regions(self, moved: Mapping[str, str]) -> None:
        """Put each new key on the watch lists that have its old one, which another dataset may still use."""
        if any(moved.keys() & keys for keys in self.read().watched.values()):
            with self.editing() as saved:
                for user, keys in saved.watched.items():
                    saved.watched[user] = list(dict.fromkeys([*keys, *(moved.get(key, key) for key in keys)]))

    def forget(self, dataset: str) -> None:
        """Drop a deleted dataset's views."""
        views = [view for view in self.read().views if view.dataset == dataset]
        if views:
            self.delete(views)


def _parsed(content: bytes) -> tuple[_Saved, bool]:
    """Return all that can be read of the file, and whether it is damaged."""
    with contextlib.suppress(ValueError):
        return _SAVED.validate_json(content), False
    saved = _Saved()
    with contextlib.suppress(ValueError, LookupError, TypeError):
        remains = TypeAdapter(dict[str, Any]).validate_json(content, experimental_allow_partial=True)
        for view in remains["views"]:
            with contextlib.suppress(ValueError, TypeError):
                # A view that is cut before this key has lost who may see it.
                if "default" in view:
                    saved.views.append(_VIEW.validate_python(view))
        saved.watched = _WATCHED.validate_python(remains["watched"])
    return saved, True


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
        saved += ["damaged"] if self.are_damaged() else []
        return (disk.digest(json.dumps(saved).encode()),) if saved else ()

    def are_damaged(self) -> bool:
        return self._store.is_damaged()

    def lacks_input(self, view: SavedView) -> bool:
        """Return whether a dataset that the view names is gone, or is hidden from some who see the view."""
        try:
            used = [self._open(each) for each in {*view.uses, *self._store.named_in(view.query)}]
        except InputError:
            return True
        return view.shared and self._open(view.dataset).shared and not all(each.shared for each in used)

    def save(
        self, reference: str, name: str, path: str, query: Mapping[str, str], audience: Audience
    ) -> SavedView:
        """Save a view, in place of the user's own of that name. One for themselves never replaces the team's."""
        dataset = self._open(reference)
        if len(json.dumps(dict(query))) > _LONGEST_QUERY:
            raise LimitError("These settings are too long to save. Select fewer series by name.")
        name, user = clean_name(name, "view"), self._user.name
        uses = tuple(sorted(self._store.named_in(query)))
        if (
            user
            and audience == "me"
            and any(each.shared and each.name == name for each in self.of(dataset.id))
        ):
            name = f"{name[: MAX_NAME - 7]} (mine)"
        view = SavedView(secrets.token_hex(4), dataset.id, name, path, dict(query), user, uses=uses)
        if audience != "me":
            self._check_shareable(view)
            view = replace(view, shared=True, default=audience == "default")
        with self._store.editing() as saved:
            own = [each for each in saved.views if each.owner == user]
            old = next((each for each in own if (each.dataset, each.name) == (view.dataset, name)), None)
            if old and old.shared and user and audience == "me":
                raise InputError(f"The team has a view called '{name}'. Choose another name for your own.")
            if old:
                view = replace(
                    view, id=old.id, shared=view.shared or old.shared, default=view.default or old.default
                )
            elif len(own) >= _MOST_VIEWS:
                raise LimitError(f"You have {_MOST_VIEWS} saved views, which is the limit. Delete one first.")
            _put(saved, view)
        return view

    def set_default(self, identifier: str, default: bool) -> SavedView:
        """Make a view the one that its dataset opens with, or stop that. A private view is shared only meanwhile."""
        view = self._get(identifier)
        if default:
            self._check_shareable(view)
            private = view.private_otherwise or not view.shared
            view = replace(view, shared=True, default=True, private_otherwise=private)
        else:
            self._need_analyst()
            view = _not_default(view)
        with self._store.editing() as saved:
            _put(saved, view)
        return view

    def delete(self, identifier: str) -> SavedView:
        view = self._get(identifier)
        if not self.may_delete(view):
            raise ForbiddenError(f"Only {view.owner or 'an analyst'}, who saved this view, can delete it.")
        self._store.delete([view])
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

    def follow_regions(self, before: Panel, after: Panel) -> None:
        """Keep everyone's watched series when a dataset's regions change."""
        moved = {watch_key(before, name): watch_key(after, name) for name in before.frame}
        self._store.follow_regions({old: new for old, new in moved.items() if old != new})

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

    def _need_analyst(self) -> None:
        if self._user.role != "analyst":
            raise ForbiddenError("A viewer can save views only for themselves. Ask an analyst.")

    def _check_shareable(self, view: SavedView) -> None:
        """Refuse to give the team a view that it could not open."""
        self._need_analyst()
        named = {view.dataset, *view.uses, *self._store.named_in(view.query)}
        private = sorted(each.name for each in map(self._open, named) if not each.shared)
        if private:
            raise InputError(
                f"This view uses {in_words(private, quote=True)}, which only you can see. "
                "Publish that first on the Data page, or save the view for yourself."
            )


def _not_default(view: SavedView) -> SavedView:
    return replace(
        view, default=False, shared=view.shared and not view.private_otherwise, private_otherwise=False
    )


def _put(saved: _Saved, view: SavedView) -> None:
    others = [each for each in saved.views if each.id != view.id]
    if view.default:
        others = [_not_default(each) if each.dataset == view.dataset else each for each in others]
    saved.views = [*others, view]


def watch_key(panel: Panel, series: Any) -> str:
    """Return what a watch list holds for a series. A region's code finds it in every dataset."""
    return panel.regions.get(series) or f"series:{series}"
