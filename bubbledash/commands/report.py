"""`bubbledash report`: the briefing."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bubbledash.analytics.stamping import StampSettings, run_stamping
from bubbledash.commands import Command
from bubbledash.commands.arguments import add_input, add_settings, input_panel, settings_from
from bubbledash.commands.console import print_notes, working
from bubbledash.errors import SettingsError
from bubbledash.methods import Request
from bubbledash.methods.comparing import compare
from bubbledash.panel.recipe import Recipe
from bubbledash.reports import exports
from bubbledash.reports.briefing import briefing
from bubbledash.reports.comparison import briefing_section
from bubbledash.reports.overview.findings import Situation
from bubbledash.reports.overview.status import StatusTable, status_table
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
    add_settings(parser, StampSettings, "method")


def _run(arguments: Namespace) -> None:
    settings, recipe = settings_from(arguments, StampSettings), settings_from(arguments, Recipe)
    with working() as services:
        panel = input_panel(arguments, services)
        table = status_table(run_stamping(panel, settings), panel)
        now = Situation.at(table, _position(table, arguments.date))
        workspace, column = Workspace(services), now.column(None)
        found = compare(
            Request(workspace, workspace.compute, panel, recipe, table.series[column], [settings])
        )
    methods = briefing_section(found, table.names[column], date=table.stamps.data.index[now.position])
    path = exports.save(arguments.out / "briefing.html", briefing(now, extra=[methods]).encode())
    print(f"{now.headline}.\n{now.support}")
    print_notes(table.stamps.notes)
    print(f"Saved {path}", file=sys.stderr)


def _position(table: StatusTable, date: str | None) -> int:
    """A script gets the date that it asked for or an error, never the nearest one."""
    position = table.position(date)
    if date and date.upper() != table.dates[position].upper():
        first, last = table.dates[table.first], table.dates[-1]
        raise SettingsError(f"There are no results for {date}. Give --date a period from {first} to {last}.")
    return position


COMMAND = Command(
    "report", "Write a briefing: one HTML file with the map and its findings.", _add_arguments, _run
)
