"""The waitress server, made to keep answering when its temporary folder is full."""

import contextlib
import io
import sys
from typing import Any

import waitress
from flask import Flask
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser

from bubbledash.errors import SettingsError
from bubbledash.services.resource_errors import explained

_THREADS, _CONNECTIONS = 12, 500


class _LostBody(io.RawIOBase):
    def __init__(self, error: BaseException) -> None:
        self._error = error

    def readinto(self, buffer: Any) -> int:
        raise self._error


class _Body:
    """A request's buffer. If it cannot grow it discards the rest, so that the app can answer with the reason.

    waitress itself would drop the connection.
    """

    def __init__(self, buffer: Any) -> None:
        self._buffer, self._size = buffer, 0
        self._error: BaseException | None = None

    def __len__(self) -> int:
        return self._size

    def append(self, data: bytes) -> None:
        self._size += len(data)
        if self._error is None:
            try:
                self._buffer.append(data)
            except (OSError, MemoryError) as error:
                self._error = explained(error) or error
                self.close()

    def getfile(self) -> Any:
        return _LostBody(self._error) if self._error else self._buffer.getfile()

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._buffer.close()


class _Parser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = _Body(self.body_rcv.buf)


class _Channel(HTTPChannel):
    parser_class = _Parser


def listen(app: Flask, host: str, port: int) -> tuple[Any, int]:
    """Return a server that is ready to run, and the port that it took."""
    sockets: dict[int, Any] = {}
    try:
        server = waitress.create_server(
            app,
            map=sockets,
            host=host,
            port=port,
            threads=_THREADS,
            connection_limit=_CONNECTIONS,
            max_request_body_size=app.config["MAX_CONTENT_LENGTH"],
            # Answers are made in memory, so they need never wait in a file.
            outbuf_overflow=sys.maxsize,
            # The app decides for itself which proxies to believe.
            clear_untrusted_proxy_headers=False,
            ident="bubbledash",
        )
    except (OSError, ValueError, OverflowError) as error:
        raise SettingsError(f"Cannot listen on {host}:{port}: {error}. Try another --port.") from None
    # A name such as localhost may stand for several addresses.
    listeners = [each for each in sockets.values() if hasattr(each, "channel_class")]
    for listener in listeners:
        listener.channel_class = _Channel
    return server, listeners[0].effective_port
