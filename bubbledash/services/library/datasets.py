"""What the library records about a dataset, and how the user's choices apply to its panel."""

import datetime
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from bubbledash.analytics.fundamentals.inputs import VARIABLES
from bubbledash.errors import InputError
from bubbledash.geo.regions import with_regions
from bubbledash.panel import Panel, periods
from bubbledash.panel.transforms.recipe import AS_GIVEN, OWN_CPI, US_CPI, Recipe
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.publishers.source import RESHAPED
from bubbledash.services.disk import digest

EXAMPLE = "simulated"
MAX_NAME = 120
KINDS = {
    "nominal": "Nominal house prices",
    "real": "Real house prices",
    "ratio": "Price-to-rent or price-to-income ratios",
    "other": "Not house prices (inflation, rents, incomes)",
    "unknown": "Not stated",
}
_NEVER_PRICES = ("BLS", "BEA")
OPENS_FIRST = ("fhfa-states-expanded", "fhfa-states-purchase", "fhfa-states-all")


@dataclass(frozen=True)
class Original:
    """A file as it was uploaded or downloaded."""

    name: str
    sha256: str
    size: int


@dataclass(frozen=True)
class ChosenInput:
    """A dataset that fills a role, with its name when it was chosen.

    `money` is nominal or real, or None if nobody has said. `unlisted` marks a private upload that a shared dataset
    of format 1 or 2 was using: it serves every reader of that dataset, and stays private.
    """

    id: str
    name: str
    money: str | None = None
    unlisted: bool = False


@dataclass(frozen=True)
class Choice:
    """What fills one role of a dataset from the time `made`, in UTC.

    A user chooses one dataset, none, or the default. Formats 1 and 2 let several uploads serve beside the default.
    """

    datasets: tuple[ChosenInput, ...] = ()
    with_default: bool = False
    made: str = ""


DEFAULT_CHOICE = Choice(with_default=True)
# Each role's choices, the oldest first.
Inputs = Mapping[str, tuple[Choice, ...]]


@dataclass(frozen=True, kw_only=True)
class Release:
    """One publication of a dataset: its files, how they were read, and what they hold.

    `origin` is upload, download or folder. `saved` is when the files arrived, in UTC. `edition` tells apart
    releases that end in the same period. `repeatable` says that reading the originals with `options` gives the
    same panel, kind and regions. `unverified` marks an upload in a publisher's dataset that is not its own file.
    """

    origin: str = "upload"
    saved: str = ""
    added_by: str | None = None
    edition: int = 1
    source: str = ""
    n_series: int = 0
    first: str = ""
    last: str = ""
    frequency: str | None = None
    geography: str | None = None
    n_mapped: int = 0
    options: Mapping[str, str] = field(default_factory=dict, hash=False)
    originals: tuple[Original, ...] = ()
    panel_sha256: str = ""
    repeatable: bool = False
    consumer_prices: bool = False
    unverified: bool = False

    @property
    def vintage(self) -> str:
        """The release's name: its last period, as in 2019Q4, and 2019Q4.2 for a second that ends there."""
        return self.last if self.edition == 1 else f"{self.last}.{self.edition}"

    @property
    def checksums(self) -> set[str]:
        """The names of the stored files that hold this release."""
        return {self.panel_sha256, *(file.sha256 for file in self.originals)}


@dataclass(frozen=True)
class Dataset(Release):
    """A line of releases, open at one of them. The rest are in `other_releases`.

    `owner` is None for what belongs to no one user. `kind` is one of `KINDS`. `traits` are facts that the user
    stated, such as the country. `attachments` are files by their role, such as a map's shapes. All of these, the
    name, the corrections and the `inputs` hold for every release. `published` is when its owner last shared it.
    """

    id: str
    name: str
    owner: str | None = None
    shared: bool = True
    publisher_key: str | None = None
    kind: str = "unknown"
    corrections: Mapping[str, str] = field(default_factory=dict, hash=False)
    traits: Mapping[str, str] = field(default_factory=dict, hash=False)
    attachments: Mapping[str, Original] = field(default_factory=dict, hash=False)
    other_releases: tuple[Release, ...] = ()
    inputs: Inputs = field(default_factory=dict, hash=False)
    published: str = ""

    def choice(self, role: str) -> Choice:
        """Return what fills a role at present."""
        return (self.inputs.get(role) or [DEFAULT_CHOICE])[-1]

    def may_use(self, other: "Dataset") -> bool:
        """Return whether everyone who sees this dataset sees the other, as they must for it to be an input."""
        return other.shared or (not self.shared and other.owner == self.owner)

    @property
    def revision(self) -> str:
        """A hash that changes with the panel to analyse, its releases, its inputs and who may use it."""
        panels = [self.panel_sha256, *(release.panel_sha256 for release in self.other_releases)]
        attached = {role: file.sha256 for role, file in self.attachments.items()}
        facts = [panels, self.kind, dict(self.corrections), dict(self.traits), attached, self.shared]
        facts.append({role: asdict(self.choice(role)) for role in self.inputs})
        return digest(json.dumps(facts).encode())[:16]

    @property
    def is_prices(self) -> bool:
        """Whether it may hold house prices or their ratios, and not a series to divide them by."""
        return self.kind != "other"

    @property
    def release(self) -> Release:
        """The release that it is open at."""
        return Release(**{spec.name: getattr(self, spec.name) for spec in fields(Release)})

    @property
    def releases(self) -> list["Dataset"]:
        """The dataset open at each of its releases, newest first."""
        ordered = sorted([self.release, *self.other_releases], key=_age, reverse=True)
        return [self._at(release, ordered) for release in ordered]

    @property
    def is_newest(self) -> bool:
        return all(_age(other) < _age(self) for other in self.other_releases)

    @property
    def earlier(self) -> list["Dataset"]:
        """The dataset at each release before this one, newest first."""
        return [each for each in self.releases if _age(each) < _age(self)]

    @property
    def pinned(self) -> str:
        """The reference that always opens this release, such as `oecd-real@2019Q4`."""
        return f"{self.id}@{self.vintage}"

    @property
    def reference(self) -> str:
        """The id for the newest release, so that a link follows later ones. Otherwise `pinned`."""
        return self.id if self.is_newest else self.pinned

    def with_releases(self, releases: Iterable[Release]) -> "Dataset":
        """Return the dataset with exactly these releases, open at the newest."""
        ordered = sorted(releases, key=_age, reverse=True)
        return self._at(ordered[0], ordered)

    def _at(self, release: Release, ordered: list[Release]) -> "Dataset":
        others = tuple(each for each in ordered if each is not release)
        return replace(self, **vars(release), other_releases=others)


def _age(release: Release) -> tuple[str, int]:
    # Labels of one frequency sort in time order.
    return release.last, release.edition


def dataset_id(reference: str) -> str:
    """Return the id in a reference, without any release."""
    return reference.partition("@")[0]


def best_first(datasets: Sequence[Dataset]) -> list[Dataset]:
    """Return the house prices in the order to open them: FHFA's latest state index, then the best maps."""
    latest = max((each.last for each in datasets if each.publisher_key in OPENS_FIRST), default=None)

    def rank(dataset: Dataset) -> tuple[Any, ...]:
        key, current = dataset.publisher_key, dataset.last == latest
        preferred = OPENS_FIRST.index(key) if key in OPENS_FIRST and current else len(OPENS_FIRST)
        unsure = dataset.kind not in ("nominal", "real")
        return preferred, dataset.n_mapped < 2, dataset.geography != "states", unsure, -dataset.n_series

    return sorted((dataset for dataset in datasets if dataset.is_prices), key=rank)


def last_period(panel: Panel) -> str:
    """Return the label of the last period that has a value."""
    return periods.label(panel.frame.last_valid_index())


def datasets_in(recipe: Recipe) -> set[str]:
    """Return the references to library datasets that a recipe deflates or divides by."""
    return {used for used in (recipe.deflate, recipe.divide_by) if used} - {
        EXAMPLE,
        US_CPI,
        OWN_CPI,
        AS_GIVEN,
    }


def datasets_named(query: Mapping[str, str]) -> set[str]:
    """Return the references to library datasets that a view's query takes as inputs."""
    named = {query.get(name, "") for name in ("deflate", "divide_by", *VARIABLES)}
    return named - {"", "auto", EXAMPLE, US_CPI, OWN_CPI, AS_GIVEN}


def utc_now() -> str:
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")


def clean_name(name: str, thing: str = "dataset") -> str:
    cleaned = " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())
    if not cleaned:
        raise InputError(f"A {thing} needs a name.")
    if len(cleaned) > MAX_NAME:
        raise InputError(f"The name has {len(cleaned):,} characters; the limit is {MAX_NAME}.")
    return cleaned


def name_following(name: str, old_file: str, new_file: str) -> str:
    """Return a dataset's name for a newer release. Only a name taken from a dated file, such as hp1903, changes."""
    automatic = name == old_file or name.startswith(f"{old_file}, ")
    if automatic and any(letter.isdigit() for letter in old_file):
        return clean_name((new_file + name.removeprefix(old_file))[:MAX_NAME].strip() or name)
    return name


def kind_of(panel: Panel) -> str:
    """Return the kind of data that the file states or implies."""
    if panel.known_traits.form is not None and panel.known_traits.measure is None:
        # Growth rates, which the app offers to chain into prices.
        return panel.known_traits.level_prices or "unknown"
    if (stated := panel.known_traits.prices) in KINDS:
        return str(stated)
    columns = panel.frame.columns
    labels = [panel.provenance.name, *(map(str, columns) if len(columns) == 1 else ())]
    other = any(label in vocabulary.OTHER and label not in vocabulary.RATIO for label in labels)
    return "other" if other or panel.known_traits.publisher in _NEVER_PRICES else "unknown"


def as_chosen(
    panel: Panel,
    name: str,
    kind: str,
    corrections: Mapping[str, str],
    stated: Mapping[str, str] | None = None,
) -> Panel:
    """Return the panel with the user's name for it, its kind, its regions and the traits that they stated."""
    if kind not in KINDS:
        raise InputError(f"'{kind}' is not a kind of data. Choose from: {', '.join(KINDS)}.")
    traits = {trait: value for trait, value in panel.traits.items() if trait != "prices"} | dict(stated or {})
    if kind != "unknown":
        traits["prices"] = kind
    named = replace(panel, provenance=replace(panel.provenance, name=name), traits=traits)
    return with_regions(named, corrections)


def described(dataset: Dataset, as_read: Panel, stated: Mapping[str, str]) -> Dataset:
    """Return the record with the extent and geography of its open release filled in."""
    panel = as_chosen(as_read, dataset.name, dataset.kind, dataset.corrections, stated)
    filled = panel.frame.index[panel.frame.notna().any(axis=1)]
    if not len(filled):
        raise InputError("The data are empty: at least one series with values is needed.")
    geography = panel.traits["geography"]
    same_kind = dataset.kind == (as_read.known_traits.prices or "unknown")
    return replace(
        dataset,
        source=panel.provenance.source,
        n_series=panel.frame.shape[1],
        first=periods.label(filled[0]),
        last=periods.label(filled[-1]),
        frequency=panel.frequency and panel.frequency.value,
        geography=None if geography == "none" else geography,
        n_mapped=len(panel.regions),
        repeatable=same_kind and not (dataset.corrections or stated) and RESHAPED not in as_read.traits,
        consumer_prices=as_read.known_traits.measure == "consumer prices",
    )
