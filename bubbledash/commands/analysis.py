"""The command of a method: files in, tables out."""

from argparse import ArgumentParser, Namespace

from bubbledash.commands import Command
from bubbledash.commands.arguments import (
    add_input,
    add_output,
    add_settings,
    input_panel,
    settings_from,
    workspace_of,
)
from bubbledash.commands.console import deliver, working
from bubbledash.methods import Method, Request, run_now
from bubbledash.panel.transforms.recipe import Recipe


def method_command(method: Method) -> Command:
    name = method.command or method.key

    def add_arguments(parser: ArgumentParser) -> None:
        add_input(parser)
        add_output(parser)
        add_settings(parser, method.settings, "method")

    def run(arguments: Namespace) -> None:
        settings = settings_from(arguments, method.settings)
        with working(arguments) as services:
            workspace, recipe = workspace_of(arguments, services), settings_from(arguments, Recipe)
            request = Request(workspace, run_now, input_panel(arguments, services), recipe)
            result = method.run(method.sample(request), settings)
        deliver(result, arguments, name, method.tables_shown)

    return Command(name, method.summary or method.question, add_arguments, run)
