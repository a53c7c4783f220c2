"""Says what unit a dataset of credit is in. Only what is stated counts: loans in money can be of any size."""

import re

from bubbledash.analytics.monitor.economy import CreditUnit, is_share_of_gdp
from bubbledash.panel import Panel
from bubbledash.panel.traits import CREDIT_GAP, CREDIT_TO_GDP
from bubbledash.services.library.datasets import Dataset

_PUBLISHED: dict[str | None, CreditUnit] = {CREDIT_TO_GDP: "gdp", CREDIT_GAP: "gap"}


def credit_unit(dataset: Dataset, panel: Panel) -> CreditUnit:
    """Return "gdp" if an upload's file, measure or only column names GDP, and its values can be such a per cent."""
    if panel.known_traits.measure in _PUBLISHED:
        return _PUBLISHED[panel.known_traits.measure]
    # Not the dataset's own name, so that renaming it changes no number.
    labels = [*(file.name for file in dataset.originals), dataset.options.get("value", "")]
    if panel.frame.shape[1] == 1:
        labels.append(str(panel.frame.columns[0]))
    words = set(re.findall("[a-z]+", " ".join(labels).lower()))
    if "gdp" in words and words & {"gap", "gaps"}:
        return "gap"
    return "gdp" if "gdp" in words and is_share_of_gdp(panel.frame) else "money"
