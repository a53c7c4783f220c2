"""`bubbledash report`: the briefing."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bubbledash.analytics.monitor import MonitorSettings, run_monitor
from bubbledash.analytics.stamping import StampSettings, run_stamping
from bubbledash.commands import Command
from bubbledash.commands.arguments import add_input, add_settings, input_panel, settings_from
from bubbledash.commands.console import print_notes, working
from bubbledash.errors import SettingsError
from bubbledash.methods import Request
from bubbledash.methods.briefing import STAMPING_ONLY, briefing_of
from bubbledash.panel import Panel
from bubbledash.panel.recipe import Recipe
from bubbledash.reports import exports
from bubbledash.reports.briefing import as_html
from bubbledash.reports.overview.findings import Situation
from bubbledash.reports.overview.status import status_table
from bubbledash.reports.stages.outlook import Outlook, cycle_of
from bubbledash.services.workspace import Workspace


def _add_arguments(parser: ArgumentParser) -> None:
    add_input(parser)
    parser.add_argument("--date", help="the period to report on, such as 2005Q2 (default: the latest)")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path(),
        metavar="DIR",
        help="the folder for briefing.html (default: this one)",
    )
    parser.add_argument(
        "--exuberance",
        action="store_true",
        help="report on exuberance, not stages. A setting that only that test has does the same",
    )
    add_settings(parser, StampSettings, "method")


def _run(arguments: Namespace) -> None:
    settings, recipe = settings_from(arguments, StampSettings), settings_from(arguments, Recipe)
    with working() as services:
        panel, workspace = input_panel(arguments, services), Workspace(services)
        now = _outlook(arguments, panel, settings) or _situation(arguments, panel, settings)
        document = briefing_of(now, Request(workspace, workspace.compute, panel, recipe, None, [settings]))
    path = exports.save(arguments.out / "briefing.html", as_html(document).encode())
    print(f"{document.headline}.\n{document.lede}")
    print_notes((now.cycle.result if isinstance(now, Outlook) else now.table.stamps).notes)
    print(f"Saved {path}", file=sys.stderr)


def _outlook(arguments: Namespace, panel: Panel, settings: StampSettings) -> Outlook | None:
    """Return the stages at the date, or None if it has none or exuberance was asked for."""
    if arguments.exuberance or settings.changes().keys() & STAMPING_ONLY:
        return None
    try:
        result = run_monitor(panel, MonitorSettings.from_query(settings.to_query()))
    except SettingsError:
        return None
    if not result.has_stages:
        return None
    now = cycle_of(result, panel).at(arguments.date)
    return now if _is_asked(now.date, arguments.date) else None


def _situation(arguments: Namespace, panel: Panel, settings: StampSettings) -> Situation:
    table = status_table(run_stamping(panel, settings), panel)
    now = Situation.at(table, table.position(arguments.date))
    if not _is_asked(now.date, arguments.date):
        first, last = table.dates[table.first], table.dates[-1]
        raise SettingsError(
            f"There are no results for {arguments.date}. Give --date a period from {first} to {last}."
        )
    return now


def _is_asked(date: str, asked: str | None) -> bool:
    """A script gets the date that it asked for or an error, never the nearest one."""
    return not asked or asked.upper() == date.upper()


COMMAND = Command(
    "report", "Write a briefing: one HTML file with the map and its findings.", _add_arguments, _run
)
