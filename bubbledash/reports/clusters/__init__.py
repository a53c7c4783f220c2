"""What clustering found, in figures and words."""

from bubbledash.reports.clusters.figures import criterion_curve, group_map, group_paths, root_line
from bubbledash.reports.clusters.findings import (
    WHY_P_VALUES_DIFFER,
    choice_finding,
    evidence,
    finding,
    market_finding,
    members_finding,
    method_line,
    pooling_finding,
    rolling_finding,
)
from bubbledash.reports.clusters.rolling import rolling_chart
from bubbledash.reports.clusters.windows import windows_chart, windows_finding

__all__ = [
    "WHY_P_VALUES_DIFFER",
    "choice_finding",
    "criterion_curve",
    "evidence",
    "finding",
    "group_map",
    "group_paths",
    "market_finding",
    "members_finding",
    "method_line",
    "pooling_finding",
    "rolling_chart",
    "rolling_finding",
    "root_line",
    "windows_chart",
    "windows_finding",
]
