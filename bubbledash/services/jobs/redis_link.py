"""The connection to Redis. After one timeout, every call fails at once until Redis answers again."""

import contextlib
import logging
import threading
from collections.abc import Iterator
from typing import Any

import redis
from kombu.exceptions import OperationalError
from redis.backoff import NoBackoff
from redis.retry import Retry

from bubbledash.services.config import Config
from bubbledash.services.jobs.tasks import UnavailableError

_log = logging.getLogger(__name__)
TIMEOUT_SECONDS = 2.0
_PATIENT_SECONDS = 20.0
_PROBE_SECONDS = 0.5
_LARGE_BYTES = 2**20
_DOWN = "Redis, which holds the calculations, cannot be reached. Saved data are safe. Try again in a moment."
_SILENT = "Redis, which holds the calculations, is not answering. Saved data are safe. Try again in a moment."
_FULL = "Redis, which holds the calculations, is full. Saved data are safe. Tell the operator."
_UNTRUSTED = "Redis's certificate cannot be verified. Check the host name, or set BUBBLEDASH_REDIS_CA_FILE."
FOR_HEALTH = {_DOWN: "Redis cannot be reached.", _SILENT: "Redis is not answering.", _FULL: "Redis is full."}


class RedisLink:
    """Use `client` inside `reaching`.

    A `patient` link is a worker's. No page waits on it, and giving up early would throw a finished result away.
    """

    def __init__(self, config: Config, patient: bool = False) -> None:
        self._patient = patient
        self.timeout = _PATIENT_SECONDS if patient else TIMEOUT_SECONDS
        self.client = _client(config, self.timeout)
        self._slow_client = _client(config, _PATIENT_SECONDS)
        self._silent, self._closed = threading.Lock(), threading.Event()

    @contextlib.contextmanager
    def reaching(self) -> Iterator[None]:
        """Raise `UnavailableError`, with the reason, for any failure of Redis or of Celery's broker."""
        if self._silent.locked():
            raise UnavailableError(_SILENT)
        try:
            yield
        except (redis.RedisError, OperationalError) as error:
            _log.warning("Redis failed: %s", error)
            reason = _reason(error)
            if reason == _SILENT and not self._patient:
                self._give_up()
            raise UnavailableError(reason) from error

    def set(self, key: str, value: bytes, seconds: int) -> None:
        """Store a value. A timeout covers the whole of sending, so a large one gets longer once Redis has answered."""
        with self.reaching():
            client = self.client
            if len(value) > _LARGE_BYTES:
                client.ping()
                client = self._slow_client
            client.set(key, value, ex=seconds)

    def try_write(self) -> None:
        """Raise Redis's own error unless it takes a write. It may answer a ping while it is full or paused."""
        self.client.set("bubbledash:health", b"", ex=60)

    def close(self) -> None:
        self._closed.set()
        self.client.close()
        self._slow_client.close()

    def _give_up(self) -> None:
        if self._silent.acquire(blocking=False):
            try:
                threading.Thread(target=self._await_answer, name="redis-probe", daemon=True).start()
            except RuntimeError:
                self._silent.release()

    def _await_answer(self) -> None:
        try:
            while not self._closed.wait(_PROBE_SECONDS):
                # Idle connections may have died unnoticed, and each would cost a timeout.
                for client in (self.client, self._slow_client):
                    client.connection_pool.disconnect(inuse_connections=False)
                with contextlib.suppress(redis.TimeoutError):
                    self.try_write()
                    _log.info("Redis answers again")
                    return
        except redis.RedisError as error:
            # Any other failure is quick, so callers may meet it themselves.
            _log.warning("Redis failed: %s", error)
        finally:
            self._silent.release()


def _client(config: Config, timeout: float) -> Any:
    url, tls = config.redis_connection()
    # A connection that a restart has closed is made again. A timeout is not waited for twice.
    retry = Retry(NoBackoff(), 1, supported_errors=(redis.ConnectionError,))
    return redis.Redis.from_url(
        url, socket_connect_timeout=TIMEOUT_SECONDS, socket_timeout=timeout, retry=retry, **tls
    )


def timed_out(error: Exception) -> bool:
    # Celery passes on only the text of the error.
    return "timeout" in str(error).lower() or "timed out" in str(error)


def _reason(error: Exception) -> str:
    if "certificate verify failed" in str(error):
        return _UNTRUSTED
    if "maxmemory" in str(error):
        return _FULL
    if timed_out(error):
        return _SILENT
    return _DOWN
