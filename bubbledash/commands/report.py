"""`bubbledash report`: the briefing."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bubbledash.analytics.stamping import StampSettings, run_stamping
from bubbledash.commands import frame
from bubbledash.errors import SettingsError
from bubbledash.reports import exports
from bubbledash.reports.overview.findings import Situation
from bubbledash.reports.status import status_table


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

    settings = frame.settings_from(arguments, StampSettings)
    with frame.working() as services:
        panel = frame.input_panel(arguments, services)
        table = status_table(run_stamping(panel, settings), panel)
    if arguments.date and arguments.date.upper() not in map(str.upper, table.dates[table.first :]):
        raise SettingsError(
            f"There are no results for {arguments.date}. "
            f"Give --date a period from {table.dates[table.first]} to {table.dates[-1]}, written that way."
        )
    now = Situation.at(table, table.position(arguments.date))
    path = exports.save(arguments.out / "briefing.html", briefing(now).encode())
    print(f"{now.headline}.\n{now.support}")
    frame.print_notes(table.stamps.notes)
    print(f"Saved {path}", file=sys.stderr)


COMMAND = frame.Command(
    "report", "Write a briefing: one HTML file with the map and its findings.", _add_arguments, _run
)
