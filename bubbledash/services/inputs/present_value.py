"""Inputs from the library: the US publishers', or a dataset for each variable."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from bubbledash.analytics.fundamentals import (
    FundamentalsInputs,
)
from bubbledash.analytics.fundamentals.inputs import VARIABLES, gather
from bubbledash.errors import InputError
from bubbledash.geo.regions import with_regions
from bubbledash.panel import Panel
from bubbledash.panel.inflation.us_index import us_cpi
from bubbledash.panel.transforms.recipe import US_CPI
from bubbledash.readers import ReadOptions
from bubbledash.readers.fundamentals import united_states
from bubbledash.readers.fundamentals.template import read_template, template_columns
from bubbledash.services.workspace import Workspace

LEFT_OUT = "none"
_LARGEST_TEMPLATE = 20 * 2**20
# Every section of the page asks for the inputs. Revisions hash the content, so this is never stale.
_latest_us: dict[tuple[tuple[str, str], ...], FundamentalsInputs] = {}


def missing_us_inputs(workspace: Workspace) -> list[str]:
    return united_states.missing_inputs({dataset.id for dataset in workspace.datasets()})


def us_inputs(workspace: Workspace) -> FundamentalsInputs:
    revisions = tuple((d.id, d.revision) for d in workspace.datasets() if d.id in united_states.KEYS)
    panels = {key: workspace.stored_panel(key) for key, _ in revisions}  # also notes them for the audit
    if (inputs := _latest_us.get(revisions)) is None:
        inputs = united_states.assemble(panels)
        _latest_us.clear()
        _latest_us[revisions] = inputs
    return inputs


def is_template(workspace: Workspace, dataset: str) -> bool:
    record = workspace.dataset(dataset)
    small = sum(file.size for file in record.originals) <= _LARGEST_TEMPLATE
    return (
        small and not record.publisher_key and _has_template_columns(tuple(workspace.original_files(dataset)))
    )


def template_panels(workspace: Workspace, dataset: str) -> Mapping[str, Panel]:
    """Return a panel for each variable of a dataset that is a filled template, and nothing for any other dataset."""
    if not is_template(workspace, dataset):
        return {}
    record, files = workspace.dataset(dataset), tuple(workspace.original_files(dataset))
    panels = _template(files, ReadOptions.from_query(record.options))
    return {
        variable: with_regions(
            replace(panel, provenance=replace(panel.provenance, name=record.name)), record.corrections
        )
        for variable, panel in panels.items()
    }


_has_template_columns = lru_cache(maxsize=4)(lambda files: bool(template_columns(files)))
_template = lru_cache(maxsize=2)(read_template)


def mapped_inputs(
    workspace: Workspace, datasets: Mapping[str, str], national: str | None = None
) -> FundamentalsInputs:
    """Return inputs from the dataset chosen for each variable. A template chosen for prices supplies the rest too."""
    panels = dict(template_panels(workspace, datasets["price"])) if datasets.get("price") else {}
    for variable in VARIABLES:
        if (dataset := datasets.get(variable)) == LEFT_OUT:
            panels.pop(variable, None)
        elif dataset == US_CPI and variable == "cpi":
            held = any(each.id == "cpi" for each in workspace.datasets())
            panels[variable] = us_cpi(workspace.stored_panel("cpi") if held else None)
        elif dataset and (columns := template_panels(workspace, dataset)):
            if variable not in columns:
                raise InputError(
                    f"'{workspace.dataset(dataset).name}' has no values in its column '{variable}'."
                )
            panels[variable] = columns[variable]
        elif dataset:
            panels[variable] = workspace.stored_panel(dataset)
    return gather(panels, national, required=["price"])
