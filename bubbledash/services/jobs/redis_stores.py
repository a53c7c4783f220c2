"""Cached results, and the files that jobs make, in Redis."""

import contextlib
import secrets
import tempfile
from functools import partial
from typing import IO

from bubbledash.services.jobs.files import KEPT_SECONDS
from bubbledash.services.jobs.redis_link import RedisLink
from bubbledash.services.jobs.tasks import UnavailableError

_CACHE, _FILE = "bubbledash:cache:", "bubbledash:file:"
# With an expiry, Redis's volatile-lru policy evicts cache entries and never the job records.
_CACHED_SECONDS = 90 * 24 * 3600
_PIECE_BYTES = 2**20


class RedisBytes:
    """A cache backend that fails as the file cache does: `get` misses, and `set` raises `OSError`."""

    def __init__(self, link: RedisLink) -> None:
        self._link = link

    def get(self, key: str) -> bytes | None:
        with contextlib.suppress(UnavailableError), self._link.reaching():
            return self._link.client.get(_CACHE + key)
        return None

    def set(self, key: str, value: bytes) -> bool:
        try:
            self._link.set(_CACHE + key, value, _CACHED_SECONDS)
        except UnavailableError as error:
            raise OSError(str(error)) from error
        return True


class RedisFiles:
    """Carries a file from a worker to a web process, which share no disk, as a list of pieces."""

    def __init__(self, link: RedisLink) -> None:
        self._link, self._redis = link, link.client

    def keep(self, key: str, file: IO[bytes]) -> None:
        unfinished = _FILE + secrets.token_hex(8)
        with file, self._link.reaching():
            file.seek(0)
            try:
                for count, piece in enumerate(iter(partial(file.read, _PIECE_BYTES), b""), 1):
                    adding = self._redis.pipeline().rpush(unfinished, piece).expire(unfinished, KEPT_SECONDS)
                    if adding.execute()[0] != count:
                        raise UnavailableError("Redis has no room for this file. Select fewer series.")
                self._redis.rename(unfinished, _FILE + key)
            finally:
                self._redis.unlink(unfinished)

    def has(self, key: str) -> bool:
        with contextlib.suppress(UnavailableError), self._link.reaching():
            return bool(self._redis.exists(_FILE + key))
        return False

    def take(self, key: str) -> IO[bytes] | None:
        taken = _FILE + secrets.token_hex(8)
        with contextlib.ExitStack() as unless_whole, self._link.reaching():
            # Renaming makes it this caller's alone.
            claim = self._redis.pipeline().llen(_FILE + key).rename(_FILE + key, taken)
            n_pieces = claim.execute(raise_on_error=False)[0]
            if not n_pieces:
                return None
            file = unless_whole.enter_context(tempfile.TemporaryFile())
            for _ in range(n_pieces):
                piece = self._redis.lpop(taken)
                if piece is None:
                    return None
                file.write(piece)
            unless_whole.pop_all()
            return file
