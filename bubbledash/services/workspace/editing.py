"""The changes that an owner makes to a dataset."""

from collections.abc import Mapping

from bubbledash.services.accounts.users import ForbiddenError
from bubbledash.services.library.datasets import Dataset, dataset_id
from bubbledash.services.library.owners import damaged_for, n_unclaimed
from bubbledash.services.wiring import Services
from bubbledash.services.workspace.rights import Rights


class DatasetEditor:
    def __init__(self, services: Services, rights: Rights) -> None:
        self._services, self._rights = services, rights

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
        return self._services.announced(
            self._services.library.update(
                dataset, name=name, kind=kind, corrections=corrections, traits=stated
            )
        )

    def set_traits(self, dataset: str, **traits: str | None) -> Dataset:
        """State facts about every release of a dataset, such as its country. None withdraws one."""
        merged = {**self._rights.need_ownership(dataset).traits, **traits}
        stated = {trait: value for trait, value in merged.items() if value is not None}
        return self._services.announced(self._services.library.update(dataset, traits=stated))

    def publish(self, dataset: str, shared: bool = True) -> Dataset:
        """Show one's own upload to the team, or hide it again."""
        if self._rights.need_ownership(dataset).owner is None:
            raise ForbiddenError("This dataset belongs to the whole team.")
        return self._services.announced(self._services.library.update(dataset, shared=shared))

    def delete(self, reference: str) -> None:
        """Delete a dataset with its saved views, or the one release that the reference names."""
        if reference in self.damaged():
            whole = True
        else:
            whole = not (self._rights.need_ownership(reference).other_releases and "@" in reference)
        self._services.library.delete(reference)
        if whole:
            self._services.views.forget(dataset_id(reference))

    def damaged(self) -> list[str]:
        """Return the ids whose record is unreadable, among those that this user could change."""
        return damaged_for(self._services.library, self._rights.user.name) if self._rights.is_analyst else []

    def n_unclaimed(self) -> int:
        """Return the number of damaged records that no analyst is shown, because their owner is unknown."""
        return (
            n_unclaimed(self._services.library) if self._rights.is_analyst and self._rights.user.name else 0
        )
