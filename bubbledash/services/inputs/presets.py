"""Inputs that are not one dataset's: Shi's for the United States, a template's, or a dataset for each variable."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from cachetools import LRUCache, cached

from bubbledash.analytics.fundamentals import FundamentalsInputs
from bubbledash.analytics.fundamentals.inputs import VARIABLES, gather
from bubbledash.errors import InputError
from bubbledash.geo.regions import with_regions
from bubbledash.panel import Panel
from bubbledash.panel.inflation.us_index import us_cpi
from bubbledash.panel.transforms.recipe import US_CPI
from bubbledash.readers import ReadOptions
from bubbledash.readers.fundamentals import united_states
from bubbledash.readers.fundamentals.template import read_template, template_columns
from bubbledash.services.inputs.resolution import Resolution
from bubbledash.services.library.datasets import Dataset
from bubbledash.services.library.library import Library

LEFT_OUT = "none"
_LARGEST_TEMPLATE = 20 * 2**20
_template = lru_cache(maxsize=2)(read_template)


def missing_us_inputs(library: Library) -> list[str]:
    return united_states.missing_inputs({each.id for each in library.datasets() if each.publisher_key})


def us_inputs(resolution: Resolution) -> FundamentalsInputs:
    return united_states.assemble(resolution.published(united_states.KEYS, "input"))


@cached(
    LRUCache(64),
    key=lambda library, dataset: (dataset.originals, dataset.publisher_key),
    lock=threading.Lock(),
)
def is_template(library: Library, dataset: Dataset) -> bool:
    """Return whether a dataset is a filled template, which holds all of its own inputs."""
    if dataset.publisher_key or sum(file.size for file in dataset.originals) > _LARGEST_TEMPLATE:
        return False
    return bool(template_columns(library.originals(dataset.pinned)))


def mapped_inputs(
    resolution: Resolution, datasets: Mapping[str, str], national: str | None
) -> FundamentalsInputs:
    """Return inputs from the dataset chosen for each variable. A template chosen for prices supplies the rest too."""
    panels = _template_panels(resolution, datasets["price"]) if datasets.get("price") else {}
    for variable in filter(datasets.get, VARIABLES):
        dataset = datasets[variable]
        if dataset == LEFT_OUT:
            panels.pop(variable, None)
        elif dataset == US_CPI and variable == "cpi":
            panels[variable] = us_cpi(resolution.newer_us_cpi())
        else:
            columns = _template_panels(resolution, dataset)
            if columns and variable not in columns:
                name = resolution.library.get(dataset).name
                raise InputError(f"'{name}' has no values in its column '{variable}'.")
            panels[variable] = columns[variable] if columns else resolution.open(dataset)
    return gather(panels, national, required=["price"])


def _template_panels(resolution: Resolution, reference: str) -> dict[str, Panel]:
    """Return a panel for each variable of a filled template, and nothing for any other dataset."""
    library = resolution.library
    dataset = library.get(reference)
    if not is_template(library, dataset):
        return {}
    resolution.releases[dataset.pinned] = dataset
    panels = _template(tuple(library.originals(dataset.pinned)), ReadOptions.from_query(dataset.options))
    return {
        variable: with_regions(
            replace(panel, provenance=replace(panel.provenance, name=dataset.name)), dataset.corrections
        )
        for variable, panel in panels.items()
    }
