"""What one user may see and change in the library."""

from bubbledash.errors import LimitError
from bubbledash.readers.publishers.source import Files
from bubbledash.services.accounts.users import ForbiddenError, User
from bubbledash.services.library.datasets import Dataset, dataset_id
from bubbledash.services.library.namesakes import told_apart
from bubbledash.services.library.stored_format import unknown_dataset
from bubbledash.services.wiring import Services


class Rights:
    """One user's rights. To everyone but its owner, a private dataset does not exist."""

    def __init__(self, services: Services, user: User) -> None:
        self._services, self.user = services, user

    @property
    def is_analyst(self) -> bool:
        return self.user.role == "analyst"

    def sees(self, dataset: Dataset) -> bool:
        return dataset.shared or dataset.owner == self.user.name

    def may_change(self, dataset: Dataset) -> bool:
        return self.is_analyst and dataset.owner in (None, self.user.name)

    def datasets(self) -> list[Dataset]:
        """Return the newest release of each dataset that the user sees."""
        return told_apart([dataset for dataset in self._services.library.datasets() if self.sees(dataset)])

    def dataset(self, reference: str) -> Dataset:
        """Return the newest release for an id, or the one that `id@vintage` names."""
        # Rights come first, so that an error about a release gives no private dataset away.
        if not self.sees(self._services.library.get(dataset_id(reference))):
            raise unknown_dataset(reference)
        return self._services.library.get(reference)

    def need_analyst(self, action: str) -> None:
        if not self.is_analyst:
            raise ForbiddenError(f"A viewer cannot {action}. Ask an analyst.")

    def need_ownership(self, dataset: str) -> Dataset:
        """Return the dataset, or raise `ForbiddenError` if the user may not change it."""
        found = self.dataset(dataset)
        self.need_analyst("change a dataset")
        if not self.may_change(found):
            raise ForbiddenError(f"Only {found.owner}, who uploaded this dataset, can change it.")
        return found

    def check_room(self, files: Files) -> None:
        """Refuse files that would take the user past their share of the disk."""
        self.need_analyst("upload")
        config = self._services.config
        if config.access == "local":
            return
        used = sum(map(self._own_bytes, self.datasets())) + self._services.drafts.size(self.user.name)
        if used + sum(len(data) for _, data in files) > config.storage_mb_per_user * 2**20:
            raise LimitError(
                f"Your uploads take {used / 2**20:,.1f} MB, and this one would pass your limit of "
                f"{config.storage_mb_per_user:,} MB. Delete a dataset or an earlier release first. "
                "Unsaved uploads count for a day."
            )

    def _own_bytes(self, dataset: Dataset) -> int:
        """Return the size of the releases that this user uploaded, and of their dataset's attachments."""
        uploads = [each for each in dataset.releases if each.origin == "upload"]
        own = [
            name
            for each in uploads
            if (each.added_by or each.owner) == self.user.name
            for name in each.checksums
        ]
        if dataset.owner == self.user.name:
            own += [file.sha256 for file in dataset.attachments.values()]
        return self._services.library.store.size(dataset.id, own)
