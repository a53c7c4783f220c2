"""One user's way in to datasets and results. Pages use nothing else of the services, so access is checked here."""

import itertools

from bubbledash.errors import BubbledashError, InputError
from bubbledash.panel import Panel
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers.publishers.source import Files
from bubbledash.services.accounts.saved_views import Views
from bubbledash.services.accounts.users import ANYONE, User
from bubbledash.services.inputs.missing import UnavailableInputError
from bubbledash.services.library.datasets import EXAMPLE, Dataset, best_first
from bubbledash.services.library.folders import FirstReading
from bubbledash.services.wiring import Services
from bubbledash.services.workspace.choosing import InputChooser
from bubbledash.services.workspace.dependents import Dependents
from bubbledash.services.workspace.editing import DatasetEditor
from bubbledash.services.workspace.inputs import UserInputs
from bubbledash.services.workspace.jobs import Permit, UserJobs
from bubbledash.services.workspace.publishers import PublisherDownloads
from bubbledash.services.workspace.rights import Rights
from bubbledash.services.workspace.shapes import ShapeEditor
from bubbledash.services.workspace.uploads import Uploads

__all__ = ["EXAMPLE", "Permit", "Services", "Workspace"]


class Workspace:
    """Reads the datasets that a user sees. Make one for each request.

    `used` holds each release whose values have been read, for the audit record. Its parts do the other jobs:
    `inputs`, `chooser`, `dependents`, `uploads`, `editor`, `downloads`, `views`, `shapes` and `jobs`.
    """

    def __init__(self, services: Services, user: User = ANYONE) -> None:
        self._services, self.user = services, user
        self.used: dict[str, Dataset] = {}
        self.rights = Rights(services, user)
        self.inputs = UserInputs(services, self.rights, self.used)
        self.dependents = Dependents(services, self.rights)
        self.chooser = InputChooser(services, self.rights, self.dependents)
        self.uploads = Uploads(services, self.rights, self.chooser)
        self.editor = DatasetEditor(services, self.rights, self.dependents, self.chooser)
        self.downloads = PublisherDownloads(services, self.rights)
        self.views = Views(services.views, user, self.dataset)
        self.shapes = ShapeEditor(services, self.rights, self.views)
        self.jobs = UserJobs(services.jobs, user.name or "")

    @property
    def first_reading(self) -> FirstReading:
        return self._services.first_reading

    def datasets(self) -> list[Dataset]:
        return self.rights.datasets()

    def dataset(self, reference: str) -> Dataset:
        """Return the newest release for an id, or the one that `id@vintage` names."""
        return self.rights.dataset(reference)

    def default_dataset(self) -> str:
        """Return the first sound dataset among those with a default view, then the best prices, then the example."""
        return self._opening()[0]

    def default_obstacle(self) -> str | None:
        """Return why the dataset that would have been the default cannot be shown, if one cannot."""
        return self._opening()[1]

    def stored_panel(self, dataset: str) -> Panel:
        """Return the data as they were read, before any transform."""
        self._use(dataset)
        return self._services.stored(dataset)

    def panel(self, dataset: str, recipe: Recipe) -> Panel:
        """Return the data to analyse, after the recipe's transforms."""
        return self.inputs.panel(dataset, recipe)

    def permit(self, dataset: str | None = None, recipe: Recipe | None = None) -> Permit:
        """Return what the user may start on a dataset under a recipe, or on data that are not the library's."""
        if self.rights.is_analyst or dataset is None or recipe is None:
            return Permit(self.rights.is_analyst)
        # What an analyst saved for the team, a viewer may run: on each new release too.
        team = [view.query for view in self.views.of(dataset) if view.shared]
        saved = [query for query in team if Recipe.from_query(query) == recipe]
        # Changes cannot be tested until someone says whether to chain them, so a viewer may say. The map's
        # switch between levels of place is for everyone.
        return Permit(False, bool(saved) or recipe.changes().keys() <= {"chain", "place_level"}, saved)

    def panel_as_read(self, dataset: str) -> Panel:
        """Return the reader's panel, before the dataset's name, kind and regions are applied."""
        return self._services.library.as_read(self.dataset(dataset).pinned)

    def original_files(self, dataset: str) -> Files:
        return self._services.library.originals(self.dataset(dataset).pinned)

    def attachment(self, dataset: str, role: str) -> tuple[str, bytes] | None:
        return self._services.library.attachment(self.dataset(dataset).id, role)

    def _opening(self) -> tuple[str, str | None]:
        library = self._services.library
        chosen = [each for view in self.views.defaults() if (each := self.dataset(view.dataset)).is_prices]
        ranked = [*chosen, *best_first(self.datasets())]
        obstacle = None
        for dataset in itertools.chain(ranked, (release for each in ranked for release in each.releases[1:])):
            try:
                library.panel(dataset.reference)
                self._check_inputs(dataset)
                return dataset.reference, obstacle
            except UnavailableInputError as error:
                obstacle = obstacle or error.cause
            except InputError:
                obstacle = obstacle or f"The stored copy of '{dataset.name}' is damaged"
        return EXAMPLE, obstacle

    def _check_inputs(self, dataset: Dataset) -> None:
        """Raise `UnavailableInputError` if a dataset cannot be shown for want of its deflator."""
        try:
            self._services.resolver.panel(dataset.reference, Recipe())
        except UnavailableInputError:
            raise
        except BubbledashError:
            pass  # The page asks its question, or gives its error.

    def _use(self, reference: str) -> None:
        if reference != EXAMPLE:
            release = self.dataset(reference)
            self.used[release.pinned] = release
