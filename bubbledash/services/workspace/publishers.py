"""One user's downloads from publishers."""

from collections.abc import Iterable

from bubbledash.readers.publishers import catalogue
from bubbledash.services.library.arrivals import Outcome
from bubbledash.services.wiring import Services
from bubbledash.services.workspace.rights import Rights


class PublisherDownloads:
    def __init__(self, services: Services, rights: Rights) -> None:
        self._services, self._rights = services, rights

    def start(self, names: Iterable[str]) -> None:
        """Start to download publishers' datasets, named by group or key. Follow them with `outcomes`."""
        self._rights.need_analyst("download from publishers")
        self._services.downloads.start(catalogue.downloadable(names))

    def outcomes(self, names: Iterable[str]) -> list[Outcome]:
        keys = {source.key for source in catalogue.downloadable(names)}
        return [outcome for outcome in self._services.downloads.outcomes() if outcome.key in keys]

    def hosts(self, names: Iterable[str]) -> list[str]:
        return self._services.downloads.hosts(catalogue.downloadable(names))

    def cancel(self) -> None:
        self._rights.need_analyst("stop a download")
        self._services.downloads.cancel()
