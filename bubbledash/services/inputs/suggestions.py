"""Which uploads look like inputs for some prices: for loose files, for empty roles, and for older libraries."""

import contextlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

from bubbledash.errors import BubbledashError, InputError
from bubbledash.panel import Panel
from bubbledash.panel.inflation import country_indexes, deflation
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.fundamentals.matching import is_american
from bubbledash.readers.fundamentals.workbook import is_workbook
from bubbledash.services.inputs.offers import as_us_publishers, sheets_of, stated_money, us_publishers
from bubbledash.services.inputs.resolution import Resolution
from bubbledash.services.inputs.roles import DEFLATOR, ROLES, Role, roles_named
from bubbledash.services.library.datasets import Choice, ChosenInput, Dataset, Inputs
from bubbledash.services.library.library import Library


def takes_inputs(dataset: Dataset) -> bool:
    """Return whether a dataset may hold house prices, and so have roles to fill."""
    named_as_input = dataset.kind == "unknown" and bool(roles_named(dataset.name))
    return dataset.kind not in ("other", "ratio") and not (dataset.consumer_prices or named_as_input)


def looks_like_input(upload: Dataset) -> bool:
    """Return whether an upload's record suggests any role. Its files are not opened."""
    names = [file.name for file in upload.originals]
    telling = upload.consumer_prices or _role_by_name(upload) or us_publishers(names)
    return not upload.publisher_key and bool(telling or _is_workbook_of_countries(upload))


def as_input(dataset: Dataset, role: Role) -> ChosenInput:
    """Return a dataset as an input: real if it says so today, so that renaming it later changes no number."""
    money = stated_money(dataset.name, dataset.kind) if role.in_money and not _has_sheets(dataset) else None
    return ChosenInput(dataset.id, dataset.name, money)


def suggested(library: Library, uploads: Iterable[Dataset], prices: Panel) -> dict[str, Choice]:
    """Return, for each role, every upload that looks fit for it, beside the publishers' default."""
    found: dict[str, list[ChosenInput]] = {}
    for upload in filter(looks_like_input, uploads):
        for key in _roles_for(library, upload, prices):
            found.setdefault(key, []).append(as_input(upload, ROLES[key]))
    return {key: Choice(tuple(chosen), with_default=True) for key, chosen in found.items()}


def inherited_inputs(library: Library) -> dict[str, Inputs]:
    """Return the uploads that each dataset of a library of format 1 or 2 uses.

    Those formats took any upload that looked fit and that the reader saw. The owner's numbers are kept, or a
    viewer's if the dataset has no owner.
    """
    datasets, inherited = library.datasets(), {}
    uploads = list(filter(looks_like_input, datasets))
    for dataset in datasets:
        seen = [
            each for each in uploads if each.id != dataset.id and (each.shared or each.owner == dataset.owner)
        ]
        if seen and dataset.kind not in ("other", "ratio"):
            with contextlib.suppress(BubbledashError):
                inherited[dataset.id] = _in_use(library, dataset, seen)
    return {dataset: inputs for dataset, inputs in inherited.items() if inputs}


def _in_use(library: Library, dataset: Dataset, uploads: Sequence[Dataset]) -> Inputs:
    prices = library.panel(dataset.pinned)
    choices = suggested(library, uploads, prices)
    used = {(DEFLATOR, each.id) for each in uploads if _may_deflate(library, each, prices)}
    if choices.keys() - {DEFLATOR}:
        resolution = Resolution(library, choices)
        # A view may say how to deflate prices of no stated kind, and so use what the plain dataset does not.
        recipes = [Recipe(), Recipe(deflate="us-cpi")] if dataset.kind == "unknown" else [Recipe()]
        for recipe in recipes:
            with contextlib.suppress(BubbledashError):
                resolution.fundamentals(prices, recipe, sheets_of(library, dataset))
            used |= {(offer.role, offer.releases[0].id) for offer in resolution.accepted}
    private = {each.id for each in uploads if not dataset.may_use(each)}
    inputs = {}
    for role, choice in choices.items():
        kept = [
            replace(each, unlisted=each.id in private) for each in choice.datasets if (role, each.id) in used
        ]
        if kept:
            inputs[role] = (replace(choice, datasets=tuple(kept)),)
    return inputs


def _may_deflate(library: Library, table: Dataset, prices: Panel) -> bool:
    """Return whether a table of consumer prices serves these prices, or would once a view gives their country."""
    countries = set(deflation.countries_of(prices).values())
    if not table.consumer_prices or prices.known_traits.prices == "real" or countries == {"USA"}:
        return False
    try:
        return not countries or bool(countries & country_indexes.areas_in(library.panel(table.pinned)))
    except InputError:
        return True


def _roles_for(library: Library, upload: Dataset, prices: Panel) -> list[str]:
    keys = {DEFLATOR} if upload.consumer_prices else set()
    keys.update(role.key for role in _role_by_name(upload))
    with contextlib.suppress(InputError):
        if is_american(prices):
            keys.update(each.variable for each in as_us_publishers(library, upload))
        elif prices.regions and _is_workbook_of_countries(upload):
            keys.update(each.variable for each in sheets_of(library, upload) if each.money)
    return [key for key in ROLES if key in keys]


def _role_by_name(upload: Dataset) -> list[Role]:
    """Return the one role that an upload is named for, unless it holds prices, ratios or changes."""
    named = roles_named(upload.name)
    unfit = upload.name in vocabulary.RATIO or upload.name in vocabulary.CHANGE or not upload.frequency
    return named if len(named) == 1 and upload.kind in ("other", "unknown") and not unfit else []


def _has_sheets(dataset: Dataset) -> bool:
    return takes_inputs(dataset) and is_workbook([file.name for file in dataset.originals])


def _is_workbook_of_countries(upload: Dataset) -> bool:
    names = [file.name for file in upload.originals]
    return upload.geography == "countries" and upload.is_prices and is_workbook(names)
