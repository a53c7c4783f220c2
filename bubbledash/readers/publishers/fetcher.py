"""Gets a publisher's file over HTTP. This is the only code that reaches the network for data."""

import re
import threading
import time
from collections.abc import Callable
from urllib.parse import urlsplit

import requests

from bubbledash.errors import BubbledashError, CancelledError
from bubbledash.readers.limits import MAX_UPLOAD_BYTES

TIMEOUT_SECONDS = (10.0, 60.0)  # To connect, and between two pieces of the answer.
DEADLINE_SECONDS = 600.0
RETRY_PAUSES = (1.0, 3.0)

_BLS, _FRED = "bls.gov", "stlouisfed.org"
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)
_WEB_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|script|!--)", re.I
)

Progress = Callable[[int, int | None], None]


class DownloadError(BubbledashError):
    """A file could not be downloaded."""


class _PassingError(DownloadError):
    """A failure that another try may get past."""


class _UnreachableError(_PassingError):
    """No answer came at all."""


def user_agent(host: str, contact: str | None) -> str:
    """Return the User-Agent in the form that this host accepts. Only the BLS is given the contact address."""
    if _belongs(host, _BLS):
        return f"Bubbledash ({contact or 'house-price research'})"
    if _belongs(host, _FRED):  # It is reported to stall agents that look like browsers.
        return f"{requests.utils.default_user_agent()} Bubbledash"
    # FHFA is reported to turn away agents that do not.
    return "Mozilla/5.0 (compatible; Bubbledash; house-price research)"


def _belongs(host: str, domain: str) -> bool:
    return f".{host}".endswith(f".{domain}")


def _forbidden(host: str, contact: str | None) -> DownloadError:
    if _belongs(host, _BLS) and not contact:
        advice = "The BLS asks programs for a contact address: set BUBBLEDASH_CONTACT to an email address."
    else:
        advice = "It, or a proxy on the way, blocks this program or network. Save the file in a browser and upload it."
    return DownloadError(f"{host} answered 403 Forbidden. {advice}")


class Fetcher:
    """One round of downloads. It asks for an address once, and gives up on a host that does not answer."""

    def __init__(self, cancelled: threading.Event, contact: str | None = None) -> None:
        self._cancelled, self._contact = cancelled, contact
        self._answers: dict[str, bytes | DownloadError] = {}
        self._unreachable: dict[str, DownloadError] = {}

    def get(self, url: str, progress: Progress) -> bytes:
        host = urlsplit(url).netloc
        if url not in self._answers:
            try:
                self._answers[url] = self._unreachable.get(host) or self._with_retries(url, progress)
            except DownloadError as error:
                self._answers[url] = error
                if isinstance(error, _UnreachableError):
                    self._unreachable[host] = error
        answer = self._answers[url]
        if isinstance(answer, DownloadError):
            raise answer
        return answer

    def _with_retries(self, url: str, progress: Progress) -> bytes:
        for pause in RETRY_PAUSES:
            try:
                return self._once(url, progress)
            except _PassingError:
                if self._cancelled.wait(pause):
                    raise CancelledError from None
        return self._once(url, progress)

    def _once(self, url: str, progress: Progress) -> bytes:
        # Messages name only the host: a mirror's address may hold a password.
        host = urlsplit(url).hostname or "The address"
        headers = {"User-Agent": user_agent(host, self._contact)}
        try:
            response = requests.get(url, headers=headers, timeout=TIMEOUT_SECONDS, stream=True)
        except requests.exceptions.SSLError:
            raise DownloadError(
                f"{host}'s certificate could not be verified. Behind a company proxy, set REQUESTS_CA_BUNDLE."
            ) from None
        except requests.Timeout:
            raise _UnreachableError(f"{host} did not answer in time.") from None
        except requests.ConnectionError:
            raise _UnreachableError(
                f"{host} could not be reached. Check the connection or the proxy."
            ) from None
        except requests.RequestException as error:
            raise DownloadError(
                f"{host} could not be asked ({type(error).__name__}). Check the address."
            ) from None
        with response:
            if response.status_code == 403:
                raise _forbidden(host, self._contact)
            if response.status_code != 200:
                failure = _PassingError if response.status_code in _WORTH_RETRYING else DownloadError
                raise failure(f"{host} answered {response.status_code} {response.reason}.")
            try:
                data = self._body(response, host, progress)
            except requests.RequestException:
                raise _PassingError(f"{host} broke off before the end of the file.") from None
        if not data.strip():
            raise _PassingError(f"{host} sent an empty file.")
        if _WEB_PAGE.match(data[:1000]):
            raise _PassingError(f"{host} sent a web page instead of the file. It may be under maintenance.")
        return data

    def _body(self, response: requests.Response, host: str, progress: Progress) -> bytes:
        stated = response.headers.get("Content-Length", "")
        total = int(stated) if stated.isdigit() and "Content-Encoding" not in response.headers else None
        deadline = time.monotonic() + DEADLINE_SECONDS
        data = bytearray()
        for piece in response.iter_content(2**15):
            data += piece
            if self._cancelled.is_set():
                raise CancelledError
            if max(len(data), total or 0) > MAX_UPLOAD_BYTES:
                raise DownloadError(f"{host} sent a file over the limit of {MAX_UPLOAD_BYTES // 2**20} MB.")
            if time.monotonic() > deadline:
                raise DownloadError(f"{host} took over {DEADLINE_SECONDS / 60:.0f} minutes to send the file.")
            progress(len(data), total)
        return bytes(data)
