"""What the factor decomposition found, in figures, tables and words."""

from bubbledash.reports.factors.episodes import first_local_booms, periods_of_interest, side_by_side
from bubbledash.reports.factors.figures import (
    SOURCE_COLOURS,
    criteria_curve,
    factor_paths,
    part_episodes,
    price_split,
    sources_over_time,
)
from bubbledash.reports.factors.findings import Wording, method_line
from bubbledash.reports.factors.geography import loading_figure, significance_figure, start_figure

__all__ = [
    "SOURCE_COLOURS",
    "Wording",
    "criteria_curve",
    "factor_paths",
    "first_local_booms",
    "loading_figure",
    "method_line",
    "part_episodes",
    "periods_of_interest",
    "price_split",
    "side_by_side",
    "significance_figure",
    "sources_over_time",
    "start_figure",
]
