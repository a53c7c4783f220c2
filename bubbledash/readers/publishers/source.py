"""A source: one dataset of a publisher's, with where to download it and how to know its files."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from bubbledash.errors import InputError
from bubbledash.notes import as_notes
from bubbledash.panel import Frequency, Panel, Provenance
from bubbledash.readers.options import ReadOptions
from bubbledash.readers.reading import read_files
from bubbledash.wording import in_words

Files = Sequence[tuple[str, bytes]]
# The trait of a panel that the general reader alone would not give.
RESHAPED = "reshaped"


@dataclass(frozen=True, eq=False)
class Source:
    """`key` is the dataset's id in the library, and `groups` are the buttons that download it.

    `urls` gives the address of each file by its name, which is also its name on a mirror.
    `spare_urls` are tried if those fail.
    `pattern` matches the whole name of such a file in a folder, in any case. Of several matches the one with
    the latest data is used, unless `joined`, when one file of each name is read into a single panel.
    `kind` is nominal, real or ratio for house prices, and other for the rest.
    `reader` stands in for the general reader and its `options`. `labels` spells out series' codes.
    """

    key: str
    name: str
    publisher: str
    kind: str
    pattern: str
    groups: tuple[str, ...] = ()
    urls: Mapping[str, str] = field(default_factory=dict)
    spare_urls: Mapping[str, str] = field(default_factory=dict)
    joined: bool = False
    frequency: Frequency | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    traits: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    reader: Callable[[Files], Panel] | None = None

    def recognises(self, file_name: str) -> bool:
        is_download = file_name.casefold() in map(str.casefold, self.urls)
        return is_download or re.fullmatch(self.pattern, file_name, re.IGNORECASE) is not None

    def read(self, files: Files) -> Panel:
        panel = self.reader(files) if self.reader else read_files(files, self.options).panel
        names = in_words([name for name, _ in files], most=2)
        if self.frequency and panel.frequency is not self.frequency:
            raise InputError(f"{names} should hold {self.frequency} data, and does not.")
        adjusted = " (seasonally adjusted)" if panel.known_traits.seasonal == "adjusted" else ""
        provenance = Provenance(
            self.name, f"{self.publisher}, {names}{adjusted}", panel.provenance.transforms
        )
        traits = {**panel.traits, **self.traits}
        if self.reader or self.labels or traits.get("country") != panel.known_traits.country:
            traits[RESHAPED] = "yes"
        # The source settles the sheet and the measure, so the reader's offers of others would only distract.
        notes = tuple(note for note in as_notes(panel.notes) if note.kind != "choice")
        frame = panel.frame.rename(columns=self.labels)
        return replace(panel, frame=frame, provenance=provenance, notes=notes, traits=traits)
