"""The command of a method that sets prices against incomes, rents and interest rates."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from bubbledash.analytics.core.result import Result
from bubbledash.analytics.fundamentals import FundamentalsInputs
from bubbledash.analytics.fundamentals.inputs import LABELS
from bubbledash.commands import Command
from bubbledash.commands.arguments import (
    add_input,
    add_output,
    add_settings,
    in_library,
    record_files,
    settings_from,
    workspace_of,
)
from bubbledash.commands.console import deliver, working
from bubbledash.errors import InputError
from bubbledash.panel.transforms.recipe import Recipe, ask_before_testing
from bubbledash.readers import ReadOptions, read_panel
from bubbledash.readers.fundamentals.reading import read_fundamentals
from bubbledash.reports.exports.audit import files_of
from bubbledash.services.inputs.files import holds_every_input, read_prices
from bubbledash.services.workspace import Workspace
from bubbledash.settings import Settings

_FILES = ("income", "rent", "rate", "mortgage_rate")


def _from_files(
    workspace: Workspace,
    paths: Sequence[Path],
    options: ReadOptions,
    recipe: Recipe,
    others: Mapping[str, Path],
) -> FundamentalsInputs:
    """Return the prices in files, with the inputs in `others`, on their workbook's sheets, and in the library."""
    if holds_every_input(paths):
        if others or recipe.changes():
            raise InputError(
                "A template or a folder holds every input, and takes no other files or transforms."
            )
        return read_fundamentals(paths, **options.changes())
    prices, own = read_prices(paths, options, others)
    ask_before_testing(prices, recipe)
    return workspace.inputs.loose_fundamentals(prices, recipe, own, read_panel)


def drivers_command(
    name: str,
    summary: str,
    kind: type[Settings],
    run: Callable[[FundamentalsInputs, Any], Result],
    shown: int,
) -> Command:
    def add_arguments(parser: ArgumentParser) -> None:
        add_input(parser)
        group = parser.add_argument_group("inputs (by default from the workbook's sheets, then the library)")
        for variable in _FILES:
            flag = f"--{variable.replace('_', '-')}"
            group.add_argument(flag, type=Path, metavar="FILE", help=f"data on {LABELS[variable]}")
        add_output(parser)
        add_settings(parser, kind, "method")

    def run_command(arguments: Namespace) -> None:
        settings, recipe = settings_from(arguments, kind), settings_from(arguments, Recipe)
        if recipe.divide_by or recipe.log:
            raise InputError("This method makes its own ratios. Leave out --divide-by and --log.")
        others = {variable: path for variable in _FILES if (path := getattr(arguments, variable))}
        with working(arguments) as services:
            workspace, options = workspace_of(arguments, services), settings_from(arguments, ReadOptions)
            if dataset := in_library(services, arguments.files):
                if others or options.changes():
                    raise InputError("A dataset of the library takes no reading options and no other files.")
                inputs = workspace.inputs.fundamentals(dataset.pinned, recipe)
            else:
                inputs = _from_files(workspace, arguments.files, options, recipe, others)
                record_files(arguments, [*arguments.files, *others.values()])
            result = run(inputs, settings)
        arguments.inputs += files_of(workspace.used.values())
        deliver(result, arguments, name, shown)

    return Command(name, summary, add_arguments, run_command)
