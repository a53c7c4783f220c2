"""What the library records about a dataset, and how the user's choices apply to its panel."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from bubbledash.errors import InputError
from bubbledash.panel import Panel, periods
from bubbledash.panel.regions import with_regions
from bubbledash.readers import vocabulary
from bubbledash.readers.publishers.source import RESHAPED
from bubbledash.services.storage import digest

MAX_NAME = 120
KINDS = {
    "nominal": "Nominal house prices",
    "real": "Real house prices",
    "ratio": "Price-to-rent or price-to-income ratios",
    "other": "Not house prices (inflation, rents, incomes)",
    "unknown": "Not stated",
}
_NEVER_PRICES = ("BLS", "BEA")


@dataclass(frozen=True)
class Original:
    """A file as it was uploaded or downloaded."""

    name: str
    sha256: str
    size: int


@dataclass(frozen=True)
class Dataset:
    """One entry of the library. `owner` is None for what belongs to no one user.

    `origin` is upload, download or folder. `kind` is one of `KINDS`. `saved` is when the files arrived, in UTC.
    `repeatable` says that reading the originals with `options` gives the same panel, kind and regions.
    """

    id: str
    name: str
    owner: str | None = None
    shared: bool = True
    publisher_key: str | None = None
    origin: str = "upload"
    kind: str = "unknown"
    saved: str = ""
    source: str = ""
    n_series: int = 0
    first: str = ""
    last: str = ""
    frequency: str | None = None
    geography: str | None = None
    n_mapped: int = 0
    options: Mapping[str, str] = field(default_factory=dict, hash=False)
    corrections: Mapping[str, str] = field(default_factory=dict, hash=False)
    originals: tuple[Original, ...] = ()
    panel_sha256: str = ""
    repeatable: bool = False

    @property
    def revision(self) -> str:
        """Changes whenever the panel to analyse does."""
        return digest(json.dumps([self.panel_sha256, self.kind, dict(self.corrections)]).encode())[:16]

    @property
    def is_prices(self) -> bool:
        """Whether it may hold house prices or their ratios, and not a series to divide them by."""
        return self.kind != "other"

    @property
    def vintage(self) -> str:
        """Publishers revise the whole history with each release, which is known by its last period."""
        return self.last


def clean_name(name: str) -> str:
    cleaned = " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())
    if not cleaned:
        raise InputError("A dataset needs a name.")
    if len(cleaned) > MAX_NAME:
        raise InputError(f"The name has {len(cleaned):,} characters; the limit is {MAX_NAME}.")
    return cleaned


def kind_of(panel: Panel) -> str:
    """What the file says that its values are."""
    if (stated := panel.traits.get("prices")) in KINDS:
        return str(stated)
    columns = panel.frame.columns
    labels = [panel.provenance.name, *(map(str, columns) if len(columns) == 1 else ())]
    other = any(label in vocabulary.OTHER and label not in vocabulary.RATIO for label in labels)
    return "other" if other or panel.traits.get("publisher") in _NEVER_PRICES else "unknown"


def as_chosen(panel: Panel, name: str, kind: str, corrections: Mapping[str, str]) -> Panel:
    """The panel as read, with the user's name for it, its kind and its regions."""
    if kind not in KINDS:
        raise InputError(f"'{kind}' is not a kind of data. Choose from: {', '.join(KINDS)}.")
    traits = {trait: value for trait, value in panel.traits.items() if trait != "prices"}
    if kind != "unknown":
        traits["prices"] = kind
    named = replace(panel, provenance=replace(panel.provenance, name=name), traits=traits)
    return with_regions(named, corrections)


def described(dataset: Dataset, as_read: Panel) -> Dataset:
    """The record with the facts that a list of datasets shows."""
    panel = as_chosen(as_read, dataset.name, dataset.kind, dataset.corrections)
    filled = panel.frame.index[panel.frame.notna().any(axis=1)]
    if not len(filled):
        raise InputError("The data are empty: at least one series with values is needed.")
    geography = panel.traits["geography"]
    same_kind = dataset.kind == as_read.traits.get("prices", "unknown")
    return replace(
        dataset,
        source=panel.provenance.source,
        n_series=panel.frame.shape[1],
        first=periods.label(filled[0]),
        last=periods.label(filled[-1]),
        frequency=panel.frequency and panel.frequency.value,
        geography=None if geography == "none" else geography,
        n_mapped=len(panel.regions),
        repeatable=same_kind and not dataset.corrections and RESHAPED not in as_read.traits,
    )
