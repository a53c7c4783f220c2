"""Keeps any one user from seeing two datasets under one name."""

from collections.abc import Iterable
from dataclasses import replace

from bubbledash.errors import InputError
from bubbledash.services.library.datasets import Dataset


def check_name(old: Dataset, new: Dataset, datasets: Iterable[Dataset]) -> None:
    """Refuse to rename or publish a dataset under a name that another has, among those that its owner sees."""
    renamed, published = new.name != old.name, new.shared and not old.shared
    for other in datasets:
        clashes = other.id != new.id and other.name.casefold() == new.name.casefold()
        if clashes and renamed and (other.shared or other.owner == new.owner):
            raise InputError(f"Another dataset is called '{other.name}'. Choose another name.")
        if clashes and published and other.shared:
            raise InputError(f"The team has a dataset called '{other.name}'. Rename yours, then publish it.")


def told_apart(datasets: list[Dataset]) -> list[Dataset]:
    """Return the datasets with a word added to each name that repeats. The team's and publishers' come first.

    No check can prevent these: a colleague may publish under the name of a private dataset that they cannot see.
    """
    taken, names = set(), {}
    for dataset in sorted(datasets, key=lambda each: (not each.shared, not each.publisher_key, each.id)):
        name, number = dataset.name, 1
        if name.casefold() in taken and not dataset.shared:
            name = f"{dataset.name} (private)"
        while name.casefold() in taken:
            number += 1
            name = f"{dataset.name} ({number})"
        taken.add(name.casefold())
        names[dataset.id] = name
    return [each if each.name == names[each.id] else replace(each, name=names[each.id]) for each in datasets]
