"""The briefing's section on one region by all five methods."""

from bubbledash.panel.recipe import Recipe
from bubbledash.reports import stamping
from bubbledash.reports.briefing import Section
from bubbledash.reports.comparison import briefing_section
from bubbledash.reports.overview.findings import Situation
from bubbledash.services.comparison import compare
from bubbledash.services.workspace import Workspace


def five_methods(
    workspace: Workspace, recipe: Recipe, now: Situation, series: str | None = None, wait: float | None = None
) -> Section:
    """For `series`, or else the top region. A method that is not done after `wait` seconds is said to be so."""
    table, column = now.table, now.column(series)
    found = compare(workspace, table.panel, recipe, table.series[column], table.stamps.settings, wait)
    date = table.stamps.data.index[now.position]
    return briefing_section(found, table.names[column], stamping.value_name(table.panel), date)
