"""`bubbledash report`: the briefing."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bubbledash.analytics.stamping import StampSettings, run_stamping
from bubbledash.commands import frame
from bubbledash.errors import SettingsError
from bubbledash.panel.recipe import Recipe
from bubbledash.reports import exports
from bubbledash.reports.overview.findings import Situation
from bubbledash.reports.overview.status import StatusTable, status_table
from bubbledash.services.workspace import Workspace


def _add_arguments(parser: ArgumentParser) -> None:
    frame.add_input(parser)
    parser.add_argument("--date", help="the period to report on, such as 2005Q2 (default: the latest)")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path(),
        metavar="DIR",
        help="the folder for briefing.html (default: this one)",
    )
    frame.add_settings(parser, StampSettings, "method")


def _run(arguments: Namespace) -> None:
    # Imported here, so that `--help` does not load plotly.
    from bubbledash.reports.briefing import briefing
    from bubbledash.reports.overview.five_methods import five_methods

    settings, recipe = frame.settings_from(arguments, StampSettings), frame.settings_from(arguments, Recipe)
    with frame.working() as services:
        panel = frame.input_panel(arguments, services)
        table = status_table(run_stamping(panel, settings), panel)
        now = Situation.at(table, _position(table, arguments.date))
        methods = five_methods(Workspace(services), recipe, now)
    path = exports.save(arguments.out / "briefing.html", briefing(now, extra=[methods]).encode())
    print(f"{now.headline}.\n{now.support}")
    frame.print_notes(table.stamps.notes)
    print(f"Saved {path}", file=sys.stderr)


def _position(table: StatusTable, date: str | None) -> int:
    """A script gets the date that it asked for or an error, never the nearest one."""
    position = table.position(date)
    if date and date.upper() != table.dates[position].upper():
        first, last = table.dates[table.first], table.dates[-1]
        raise SettingsError(f"There are no results for {date}. Give --date a period from {first} to {last}.")
    return position


COMMAND = frame.Command(
    "report", "Write a briefing: one HTML file with the map and its findings.", _add_arguments, _run
)
