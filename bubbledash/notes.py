"""Notes: sentences about data or a result, which say what they are about and how much they matter."""

import re
from collections.abc import Iterable
from typing import Literal, Self

Gravity = Literal["info", "caution", "grave"]
Audience = Literal["everyone", "analyst"]

# More notes than this that differ only in their names and numbers are said as one.
MOST_ALIKE = 2
_PARTICULARS = re.compile(r"(?<=: ).*|\([^()]*\)|(?<!\w)'[^']*'|\S*\d\S*|(?<=[a-z,] )[A-Z][^\s,]*")


class Note(str):
    """A sentence for the user. Programs can treat it as the `str` that it is.

    Attributes
    ----------
    kind : str
        What it is about, such as "inflation", "not-prices", "left-out" or "false-alarms".
    gravity : {"info", "caution", "grave"}
        A caution weakens some findings. A grave note puts all of them in doubt, and stands beside the finding.
    audience : {"everyone", "analyst"}
        Notes for everyone use no term of art, and go into the briefing.
    setting : str or None
        The name of the setting that answers it.

    Examples
    --------
    >>> note = Note("Prices look seasonal.", "seasonal", "caution", setting="seasonal")
    >>> note.upper(), note.gravity
    ('PRICES LOOK SEASONAL.', 'caution')
    """

    kind: str
    gravity: Gravity
    audience: Audience
    setting: str | None

    def __new__(
        cls,
        text: str,
        kind: str = "general",
        gravity: Gravity = "info",
        audience: Audience = "analyst",
        setting: str | None = None,
    ) -> Self:
        note = super().__new__(cls, text)
        note.kind, note.gravity, note.audience, note.setting = kind, gravity, audience, setting
        return note

    @property
    def labels(self) -> tuple[str, Gravity, Audience, str | None]:
        """The arguments after the text that rebuild this note."""
        return self.kind, self.gravity, self.audience, self.setting

    def reworded(self, text: str) -> "Note":
        """Return other text with this note's labels."""
        return Note(text, *self.labels)


def grave(text: str, kind: str, setting: str | None = None) -> Note:
    """Return a note that every reader must see beside every finding."""
    return Note(text, kind, "grave", "everyone", setting)


def as_notes(texts: Iterable[str]) -> tuple[Note, ...]:
    """Return the texts as notes, each once. Plain text becomes information for analysts."""
    return tuple(dict.fromkeys(text if isinstance(text, Note) else Note(text) for text in texts))


def alike_notes(notes: Iterable[Note]) -> list[list[Note]]:
    """Return the notes in groups that differ only in names, numbers and examples. What others said stays apart."""
    groups: dict[tuple[object, ...], list[Note]] = {}
    for note in notes:
        wording = note if '"' in note else _PARTICULARS.sub("", note)
        groups.setdefault((wording, *note.labels), []).append(note)
    return list(groups.values())


def condensed(notes: Iterable[str]) -> list[Note]:
    """Return the notes, with the first standing for each large group of like ones."""
    kept = []
    for group in alike_notes(as_notes(notes)):
        if len(group) > MOST_ALIKE + 1:
            kept.append(group[0].reworded(f"{group[0]} There are {len(group) - 1:,} more such cases."))
        else:
            kept += group
    return kept


def grave_notes(notes: Iterable[str]) -> list[Note]:
    """Return the notes that belong beside the finding."""
    return [note for note in as_notes(notes) if note.gravity == "grave"]


def prefixed(subject: str, notes: Iterable[str]) -> list[Note]:
    """Return the notes, each headed by the part that it is about."""
    return [note.reworded(f"{subject}: {note}") for note in as_notes(notes)]
