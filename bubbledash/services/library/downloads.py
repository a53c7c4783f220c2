"""Downloads publishers' files on a background thread, one source after another."""

import threading
from collections import deque
from collections.abc import Iterable, Mapping
from urllib.parse import quote, urlsplit

from bubbledash.errors import BubbledashError, CancelledError
from bubbledash.readers.publishers.fetcher import Fetcher
from bubbledash.readers.publishers.source import Source
from bubbledash.services.library.arrivals import Arrivals, Outcome

_DOWNLOAD_SHARE = 0.9


class Downloads:
    """The queue of downloads. `mirror` is the address of a folder that has every file under its usual name."""

    def __init__(self, arrivals: Arrivals, mirror: str | None, contact: str | None = None) -> None:
        self._arrivals, self._mirror, self._contact = arrivals, mirror, contact
        self._guard = threading.Lock()
        self._queue: deque[Source] = deque()
        self._outcomes: dict[str, Outcome] = {}
        self._cancelled: threading.Event | None = None

    def start(self, sources: Iterable[Source]) -> None:
        """Queue the sources that are not on their way already."""
        with self._guard:
            for source in sources:
                known = self._outcomes.get(source.key)
                if known is None or known.finished:
                    self._outcomes[source.key] = Outcome(source.key, source.name, "waiting", progress=0.0)
                    self._queue.append(source)
            if self._cancelled is None:
                self._cancelled = threading.Event()
                threading.Thread(
                    target=self._work, args=(self._cancelled,), name="download", daemon=True
                ).start()

    def outcomes(self) -> list[Outcome]:
        """Return the latest outcome of each source that this process was asked for."""
        with self._guard:
            return list(self._outcomes.values())

    def hosts(self, sources: Iterable[Source]) -> list[str]:
        """Return the hosts that a download would contact."""
        urls = (self._mirror or url for source in sources for url in source.urls.values())
        return list(dict.fromkeys(str(urlsplit(url).hostname) for url in urls))

    def cancel(self) -> None:
        with self._guard:
            if self._cancelled:
                self._cancelled.set()
            self._cancelled = None
            self._queue.clear()
            for key, outcome in self._outcomes.items():
                if not outcome.finished:
                    self._outcomes[key] = Outcome(key, outcome.name, "cancelled")

    def _work(self, cancelled: threading.Event) -> None:
        fetcher = Fetcher(cancelled, self._contact)
        while source := self._next(cancelled):
            try:
                outcome = self._get(source, fetcher, cancelled)
            except CancelledError:
                return
            except Exception as error:
                outcome = self._arrivals.failure(source, error)
            self._tell(outcome, cancelled)

    def _next(self, cancelled: threading.Event) -> Source | None:
        with self._guard:
            if cancelled.is_set():
                return None
            if not self._queue:
                self._cancelled = None
            return self._queue.popleft() if self._queue else None

    def _tell(self, outcome: Outcome, cancelled: threading.Event) -> None:
        with self._guard:
            if not cancelled.is_set():
                self._outcomes[outcome.key] = outcome

    def _get(self, source: Source, fetcher: Fetcher, cancelled: threading.Event) -> Outcome:
        try:
            return self._get_from(source.urls, source, fetcher, cancelled)
        except BubbledashError as error:
            if cancelled.is_set() or not source.spare_urls:
                raise
            try:
                return self._get_from(source.spare_urls, source, fetcher, cancelled)
            except BubbledashError:
                raise error from None

    def _get_from(
        self, urls: Mapping[str, str], source: Source, fetcher: Fetcher, cancelled: threading.Event
    ) -> Outcome:
        files: list[tuple[str, bytes]] = []

        def tell(message: str, share: float) -> None:
            progress = _DOWNLOAD_SHARE * (len(files) + share) / len(urls)
            self._tell(Outcome(source.key, source.name, "working", message, progress), cancelled)

        def received(size: int, total: int | None) -> None:
            tell(f"Downloading: {size / 2**20:.1f} MB", size / total if total else 0.5)

        for name, url in urls.items():
            tell("Connecting", 0)
            address = f"{self._mirror.rstrip('/')}/{quote(name)}" if self._mirror else url
            files.append((name, fetcher.get(address, received)))
        tell("Reading", 0)
        return self._arrivals.take(source, files, "download")
