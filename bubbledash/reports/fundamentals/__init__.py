"""What the present-value model found, in figures and words."""

from bubbledash.reports.fundamentals.figures import (
    explosive_markets,
    parts,
    ratio_and_fundamental,
    roots,
    sequence,
    var_fit,
)
from bubbledash.reports.fundamentals.findings import (
    caution,
    counts_finding,
    evidence,
    method_line,
    parts_finding,
    region_finding,
    sample_line,
    stability_finding,
)
from bubbledash.reports.fundamentals.verdicts import COLOURS, dated_booms, frames, labelled

__all__ = [
    "COLOURS",
    "caution",
    "counts_finding",
    "dated_booms",
    "evidence",
    "explosive_markets",
    "frames",
    "labelled",
    "method_line",
    "parts",
    "parts_finding",
    "ratio_and_fundamental",
    "region_finding",
    "roots",
    "sample_line",
    "sequence",
    "stability_finding",
    "var_fit",
]
