"""The changes that an owner makes to a dataset."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from bubbledash.services.accounts.users import ForbiddenError
from bubbledash.services.disk import StorageError
from bubbledash.services.inputs.roles import NEWER_US_CPI
from bubbledash.services.library.datasets import Choice, ChosenInput, Dataset
from bubbledash.services.library.owners import damaged_for, n_unclaimed
from bubbledash.services.wiring import Services
from bubbledash.services.workspace.choosing import InputChooser, names_of
from bubbledash.services.workspace.dependents import Consequences, Dependents, UnconfirmedError
from bubbledash.services.workspace.rights import Rights

# A dataset's id, a role, and what fills it.
_NewChoice = tuple[str, str, Choice]


def _naming_default(deleted: Dataset, consequences: Consequences) -> list[_NewChoice]:
    """Return choices that name a publisher's dataset where it serves by default, so that nothing stands in unnoticed.

    A downloaded US CPI only lengthens the one that ships.
    """
    if deleted.id == NEWER_US_CPI:
        return []
    choices = []
    for use in consequences.uses:
        for role in use.roles:
            choice = use.dataset.choice(role.key)
            if all(each.id != deleted.id for each in choice.datasets):
                named = replace(choice, datasets=(*choice.datasets, ChosenInput(deleted.id, deleted.name)))
                choices.append((use.dataset.id, role.key, named))
    return choices


class DatasetEditor:
    def __init__(
        self, services: Services, rights: Rights, dependents: Dependents, chooser: InputChooser
    ) -> None:
        self._services, self._rights = services, rights
        self._dependents, self._chooser = dependents, chooser

    def edit(
        self,
        dataset: str,
        name: str,
        kind: str,
        corrections: Mapping[str, str],
        traits: Mapping[str, str] | None = None,
    ) -> Dataset:
        """Set a dataset's name, its kind, the regions that were corrected and, if given, its stated traits."""
        found = self._rights.need_ownership(dataset)
        stated = dict(found.traits if traits is None else traits)
        return self._chooser.fill_empty_roles(
            self._services.library.update(
                dataset, name=name, kind=kind, corrections=corrections, traits=stated
            )
        )

    def set_traits(self, dataset: str, **traits: str | None) -> Dataset:
        """State facts about every release of a dataset, such as its country. None withdraws one."""
        merged = {**self._rights.need_ownership(dataset).traits, **traits}
        stated = {trait: value for trait, value in merged.items() if value is not None}
        return self._chooser.fill_empty_roles(self._services.library.update(dataset, traits=stated))

    def publish(
        self,
        dataset: str,
        shared: bool = True,
        *,
        with_inputs: Collection[str] = (),
        confirmed: str | None = None,
    ) -> Dataset:
        """Show one's own upload to the team, or hide it again.

        Private inputs are published first if `with_inputs` has their ids. Hiding what others depend on must
        be `confirmed` with the token of its consequences.
        """
        found = self._rights.need_ownership(dataset)
        if found.owner is None:
            raise ForbiddenError("This dataset belongs to the whole team.")
        private = self._dependents.private_inputs(dataset) if shared and not found.shared else []
        if any(each.id not in with_inputs for each in private):
            raise UnconfirmedError(
                f"'{found.name}' uses {names_of(private)}, which only you can see. Publish them together on the "
                "Data page, or change its inputs."
            )
        if not shared:
            self._dependents.of_hiding(dataset).need_confirmation(confirmed)
        for each in private:
            self._services.library.share(each.id, True)
        return self._services.announced(self._services.library.share(dataset, shared))

    def delete(self, reference: str, confirmed: str | None = None) -> None:
        """Delete a dataset with its saved views, or the one release that the reference names.

        If anything depends on it, this must be `confirmed` with the token of its consequences.
        """
        whole = "@" not in reference
        unsaved: list[_NewChoice] = []
        if reference not in self.damaged():
            found = self._rights.need_ownership(reference)
            consequences = self._dependents.of_deleting(reference)
            # The library refuses to delete the last release, and says why.
            if whole or found.other_releases:
                consequences.need_confirmation(confirmed)
            if whole:
                unsaved = self._try_to_save(_naming_default(found, consequences))
        self._services.library.delete(reference)
        if whole:
            self._services.views.forget(reference)
        # The deletion may have made the room.
        self._try_to_save(unsaved)

    def _try_to_save(self, choices: Sequence[_NewChoice]) -> list[_NewChoice]:
        """Return those that could not be saved. A full disk must not fail a deletion."""
        unsaved = []
        for choice in choices:
            try:
                self._services.library.choose(*choice)
            except StorageError:
                unsaved.append(choice)
        return unsaved

    def damaged(self) -> list[str]:
        """Return the ids whose record is unreadable, among those that this user could change."""
        return damaged_for(self._services.library, self._rights.user.name) if self._rights.is_analyst else []

    def n_unclaimed(self) -> int:
        """Return the number of damaged records that no analyst is shown, because their owner is unknown."""
        return (
            n_unclaimed(self._services.library) if self._rights.is_analyst and self._rights.user.name else 0
        )
