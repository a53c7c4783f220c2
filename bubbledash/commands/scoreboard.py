"""`bubbledash scoreboard`: each region's stage, growth, risk, valuation and credit."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from bubbledash.analytics.monitor import MonitorSettings
from bubbledash.commands import Command
from bubbledash.commands.arguments import (
    add_date,
    add_input,
    add_output,
    add_settings,
    asked_date,
    named_panel,
    release_data_of,
    settings_from,
)
from bubbledash.commands.console import deliver, working
from bubbledash.errors import InputError
from bubbledash.methods import run_now
from bubbledash.methods.beside_stages import scoreboard_at, valuation_of
from bubbledash.panel import for_stages
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports.columns import as_text
from bubbledash.reports.monitor import scoreboard
from bubbledash.reports.monitor.figures import why_no_stages


def _add_arguments(parser: ArgumentParser) -> None:
    add_input(parser)
    add_date(parser)
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="add a file or a dataset as a column. It can be given again",
    )
    add_output(parser)
    add_settings(parser, MonitorSettings, "stages")


def _run(arguments: Namespace) -> None:
    settings, recipe = settings_from(arguments, MonitorSettings), settings_from(arguments, Recipe)
    with working(arguments) as services:
        release = release_data_of(arguments, services, arguments.files)
        panel = for_stages(release.prepare(recipe))
        history = release.history(release.stages(panel, settings, run_now), panel, recipe)
        if not history.result.has_stages:
            raise InputError(why_no_stages(history.result))
        now = history.at(asked_date(arguments, panel))
        added = [named_panel(arguments, services, path) for path in arguments.column]
        board = scoreboard_at(now, release, valuation_of(release, recipe, run_now), added)
    columns = [*now.columns(brief=True), *scoreboard.measure_columns(board)]
    table = as_text(scoreboard.with_measures(now.table(), board), columns).to_string(index=False)
    deliver(board, arguments, "scoreboard", text=f"{table}\n\n{scoreboard.lacking(board)}".strip("\n"))


COMMAND = Command(
    "scoreboard", "Set each region's stage beside its valuation and credit.", _add_arguments, _run
)
