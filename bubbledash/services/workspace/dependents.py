"""The datasets and saved views that an action on a dataset would change, whoever owns them."""

import contextlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace

from bubbledash.errors import BubbledashError, InputError
from bubbledash.services import disk
from bubbledash.services.accounts.saved_views import SavedView
from bubbledash.services.inputs.roles import ROLES, Role
from bubbledash.services.inputs.suggestions import takes_inputs
from bubbledash.services.library.datasets import Dataset, dataset_id, datasets_named
from bubbledash.services.wiring import Services
from bubbledash.services.workspace.rights import Rights
from bubbledash.wording import count, in_words


class UnconfirmedError(BubbledashError):
    """An action would change other things, and the user has not been shown them."""


@dataclass(frozen=True)
class Use:
    """A dataset that takes another as an input, and in which roles."""

    dataset: Dataset
    roles: tuple[Role, ...]


@dataclass(frozen=True)
class Consequences:
    """What an action would change. `lines` name it for this user, and only count what they may not see.

    `token` confirms the action. It differs once the consequences do, so a stale page confirms nothing.
    """

    uses: Sequence[Use]
    views: Sequence[SavedView]
    lines: Sequence[str]
    token: str

    def need_confirmation(self, token: str | None) -> None:
        if token is None and self.lines:
            raise UnconfirmedError(
                f"Nothing was changed, because this would affect: {'; '.join(self.lines)}. Confirm it on the Data page."
            )
        if token not in (None, self.token):
            raise UnconfirmedError(
                "Nothing was changed, because this page is out of date. Reload it, and look again."
            )


class Dependents:
    def __init__(self, services: Services, rights: Rights) -> None:
        self._services, self._library, self._rights = services, services.library, rights

    def of(self, reference: str) -> Consequences:
        """Return the other datasets that use a dataset, and the views that name it as an input."""
        dataset = self._rights.dataset(reference)
        views = [view for view in self._views() if dataset.id in _inputs_of(view)]
        return self._described(dataset.id, self._uses(dataset), views)

    def of_deleting(self, reference: str) -> Consequences:
        """Return what deleting a dataset would change, or deleting the release that the reference names."""
        dataset = self._rights.dataset(reference)
        uses = self._uses(dataset) if dataset.is_newest else []
        views = self._views_of(dataset, uses) if dataset.is_newest else []
        if "@" in reference:
            views += [view for view in self._views() if view not in views and _names_release(view, dataset)]
            return self._described(dataset.pinned, uses, views)
        return self._described(" ".join(each.pinned for each in dataset.releases), uses, views)

    def of_hiding(self, reference: str) -> Consequences:
        """Return what would stop working, for anyone, if a dataset were private."""
        dataset = self._rights.dataset(reference)
        hidden = replace(dataset, shared=False)
        uses = [use for use in self._uses(dataset) if _loses(use, hidden)] if dataset.shared else []
        broken = {use.dataset.id for use in uses}
        views = [
            view
            for view in self._views_of(dataset, uses)
            if dataset.shared and (view.shared or view.owner != dataset.owner or view.dataset in broken)
        ]
        return self._described(dataset.id, uses, views)

    def of_changing_inputs(self, reference: str) -> Consequences:
        """Return the saved views of a dataset, whose numbers follow its inputs."""
        dataset = self._rights.dataset(reference)
        return self._described(dataset.id, [], [view for view in self._views() if view.dataset == dataset.id])

    def private_inputs(self, reference: str) -> list[Dataset]:
        """Return the user's private datasets that must be published with this one, those that it needs first."""
        found: dict[str, Dataset] = {}
        seen = {dataset_id(reference)}

        def visit(dataset: Dataset) -> None:
            needed = {chosen.id for role in dataset.inputs for chosen in dataset.choice(role).datasets}
            for view in self._views():
                if view.shared and view.dataset == dataset.id:
                    needed |= _inputs_of(view)
            for each in self._rights.datasets():
                if each.id in needed and each.id not in seen and not each.shared:
                    seen.add(each.id)
                    visit(each)
                    found[each.id] = each

        visit(self._rights.dataset(reference))
        return list(found.values())

    def _uses(self, dataset: Dataset) -> list[Use]:
        others = [each for each in self._library.datasets() if each.id != dataset.id]
        uses = [
            Use(each, tuple(r for r in ROLES.values() if self._fills(dataset, r, each))) for each in others
        ]
        return [use for use in uses if use.roles]

    def _fills(self, dataset: Dataset, role: Role, prices: Dataset) -> bool:
        choice = prices.choice(role.key)
        if any(chosen.id == dataset.id for chosen in choice.datasets):
            return True
        if choice.with_default and dataset.publisher_key in role.defaults and takes_inputs(prices):
            with contextlib.suppress(InputError):
                supplies = self._services.resolver.supplies(prices, role)
                return any(each.dataset and each.dataset.id == dataset.id for each in supplies)
        return False

    def _views(self) -> list[SavedView]:
        return self._services.views.read().views

    def _views_of(self, dataset: Dataset, uses: Sequence[Use]) -> list[SavedView]:
        changed = {dataset.id, *(use.dataset.id for use in uses)}
        return [view for view in self._views() if view.dataset in changed or dataset.id in _inputs_of(view)]

    def _described(self, subject: str, uses: Sequence[Use], views: Sequence[SavedView]) -> Consequences:
        seen = {each.id: each.name for each in self._rights.datasets()}
        named_uses = [use for use in uses if use.dataset.id in seen]
        user = self._rights.user.name
        named_views = [view for view in views if view.dataset in seen and (view.shared or view.owner == user)]
        lines = [f"'{use.dataset.name}', for its {in_words(r.noun for r in use.roles)}" for use in named_uses]
        for view in named_views:
            lines.append(
                f"The {'default ' if view.default else ''}view '{view.name}' of '{seen[view.dataset]}'"
            )
        for thing, n_unseen in (
            ("dataset", len(uses) - len(named_uses)),
            ("view", len(views) - len(named_views)),
        ):
            if n_unseen:
                lines.append(f"{count(n_unseen, f'private {thing}')} of other people's")
        facts = [subject, sorted(use.dataset.id for use in uses), sorted(view.id for view in views)]
        return Consequences(uses, views, lines, disk.digest(json.dumps(facts).encode())[:12])


def _inputs_of(view: SavedView) -> set[str]:
    return set(map(dataset_id, [*view.uses, *datasets_named(view.query)]))


def _names_release(view: SavedView, release: Dataset) -> bool:
    compared = view.dataset == release.id and view.query.get("since") == release.vintage
    return compared or release.pinned in view.query.values()


def _loses(use: Use, hidden: Dataset) -> bool:
    """Return whether a dataset could not go on using an input that was made private."""
    chosen = [
        each for role in use.roles for each in use.dataset.choice(role.key).datasets if each.id == hidden.id
    ]
    return not (use.dataset.may_use(hidden) or all(each.unlisted for each in chosen))
