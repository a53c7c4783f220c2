"""The record that lets an auditor find a result's inputs and repeat it."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version

from bubbledash.panel import Provenance
from bubbledash.services.library.datasets import Dataset


def now() -> str:
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")


@dataclass(frozen=True)
class InputFile:
    """A file as its publisher saved it. `release` is the last period that it holds, where that is known."""

    name: str
    sha256: str
    release: str = ""

    def __str__(self) -> str:
        release = f", release {self.release}" if self.release else ""
        return f"{self.name}{release}, SHA-256 {self.sha256}"


def files_of(releases: Iterable[Dataset]) -> list[InputFile]:
    return [InputFile(file.name, file.sha256, each.vintage) for each in releases for file in each.originals]


@dataclass(frozen=True)
class Audit:
    """The files that were read, the command that repeats the result, and the time in UTC."""

    inputs: Sequence[InputFile] = ()
    command: str = ""
    date: str = field(default_factory=now)

    def rows(self, provenance: Provenance) -> list[tuple[str, str]]:
        """Return the record as (name, text) pairs."""
        return [
            *(("input", str(file)) for file in self.inputs),
            *(("deflator", text) for text in provenance.deflators or ["none applied to the input"]),
            ("bubbledash", version("bubbledash")),
            ("exported", self.date),
            *([("command", self.command)] if self.command else []),
        ]
