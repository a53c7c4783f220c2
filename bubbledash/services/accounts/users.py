"""Who is asking, and the accounts that sign in with a password."""

import contextlib
import json
import re
import secrets
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from filelock import FileLock
from werkzeug.security import check_password_hash, generate_password_hash

from bubbledash.errors import BubbledashError, InputError
from bubbledash.services import disk

Role = Literal["viewer", "analyst"]
MIN_PASSWORD = 12
SESSION_SECONDS = 12 * 3600
_FORMAT = 1
_NAME = re.compile(r"[\w.@+-]{1,80}")


class ForbiddenError(BubbledashError):
    """The user's role does not allow this."""


@dataclass(frozen=True)
class User:
    """A user and their role. `name` is None when the app has no sign-in."""

    name: str | None = None
    role: Role = "analyst"


ANYONE = User()


class Accounts:
    """The password accounts. They are read at each use, so that a change applies at once in every process."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._path = folder, folder / "users.json"
        self._ended, self._ended_here = folder / "signed-out", set[str]()

    def users(self) -> list[User]:
        return [User(name, record["role"]) for name, record in sorted(self._read().items())]

    def set(self, name: str, role: Role | None = None, password: str | None = None) -> None:
        """Add or change an account. A new password signs the user out everywhere."""
        if not _NAME.fullmatch(name):
            raise InputError("A user name has 1 to 80 letters, digits or the signs . @ + - _")
        if password is not None and len(password) < MIN_PASSWORD:
            raise InputError(f"A password needs at least {MIN_PASSWORD} characters.")
        with self._changing() as records:
            record = (
                self._known(name, records)
                if password is None
                else records.setdefault(name, {"role": "viewer"})
            )
            record["role"] = role or record["role"]
            if password is not None:
                record |= {"password": generate_password_hash(password), "token": secrets.token_hex(16)}

    def remove(self, name: str) -> None:
        with self._changing() as records:
            self._known(name, records)
            del records[name]

    def sign_in(self, name: str, password: str) -> str | None:
        """Return a session token, or None. An unknown name takes as long as a wrong password."""
        record = self._read().get(name)
        right = check_password_hash(record["password"] if record else _decoy(), password)
        return record["token"] if record and right else None

    def signed_in(self, name: str, token: str) -> User | None:
        record = self._read().get(name)
        return (
            User(name, record["role"]) if record and secrets.compare_digest(record["token"], token) else None
        )

    def end_session(self, session: str) -> None:
        """Refuse a session's cookie from now on, in every process. Without room on disk, in this one alone."""
        self._ended_here.add(session)
        with disk.explaining_disk_errors(self._folder):
            self._ended.mkdir(exist_ok=True)
            (self._ended / disk.digest(session.encode())).touch()
        with contextlib.suppress(OSError):
            for path in self._ended.iterdir():
                if time.time() - path.stat().st_mtime > SESSION_SECONDS:
                    path.unlink()

    def has_ended(self, session: str) -> bool:
        return session in self._ended_here or (self._ended / disk.digest(session.encode())).exists()

    def cookie_key(self) -> bytes:
        """Return the key that signs session cookies, made on first use and shared by all processes."""
        path = self._folder / "cookie.key"
        with contextlib.suppress(OSError):  # Without the lock, so that a start needs no writing.
            return path.read_bytes()
        with self._locked():
            if not path.exists():
                disk.write_atomically(path, secrets.token_bytes(32))
            return path.read_bytes()

    def _known(self, name: str, records: dict[str, dict]) -> dict:
        if name not in records:
            raise InputError(f"There is no user '{name}'.")
        return records[name]

    def _read(self) -> dict[str, dict]:
        try:
            stored = json.loads(self._path.read_bytes())
            if stored["format"] <= _FORMAT:
                return stored["users"]
        except FileNotFoundError:
            return {}
        except (OSError, ValueError, LookupError, TypeError):
            pass
        raise disk.StorageError(
            "The list of users is damaged, or from a newer Bubbledash. Restore users.json."
        )

    @contextlib.contextmanager
    def _locked(self) -> Iterator[None]:
        with disk.explaining_disk_errors(self._folder):
            self._folder.mkdir(parents=True, exist_ok=True)
            self._folder.chmod(0o700)
            with FileLock(self._folder / "users.lock"):
                yield

    @contextlib.contextmanager
    def _changing(self) -> Iterator[dict[str, dict]]:
        with self._locked():
            records = self._read()
            yield records
            disk.write_atomically(
                self._path, json.dumps({"format": _FORMAT, "users": records}, indent=1).encode()
            )


@cache
def _decoy() -> str:
    return generate_password_hash(secrets.token_hex())
