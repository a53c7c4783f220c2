"""`bubbledash fundamentals`: the present-value decomposition."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bubbledash.analytics.fundamentals import (
    FundamentalsInputs,
    FundamentalsSettings,
    fundamentals_example,
    run_fundamentals,
)
from bubbledash.commands import Command
from bubbledash.commands.arguments import add_output, add_settings, record_files, settings_from
from bubbledash.commands.console import deliver, working
from bubbledash.errors import InputError
from bubbledash.methods.fundamentals import METHOD
from bubbledash.readers import ReadOptions
from bubbledash.readers.fundamentals.reading import read_fundamentals
from bubbledash.readers.fundamentals.template import template
from bubbledash.reports.exports.audit import files_of
from bubbledash.services.workspace import Workspace


def _add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="a filled template, or the US publishers' files or folders of them; by default, the downloaded US data",
    )
    parser.add_argument("--national", metavar="REGION", help="the template's region that holds the others")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--example", action="store_true", help="analyse the simulated example")
    instead.add_argument("--template", action="store_true", help="print the template as CSV, and stop")
    add_output(parser)
    add_settings(parser, FundamentalsSettings, "method")
    add_settings(parser, ReadOptions, "reading a template")


def _inputs(arguments: Namespace, workspace: Workspace) -> FundamentalsInputs:
    options = settings_from(arguments, ReadOptions).changes()
    if arguments.files:
        record_files(arguments, arguments.files)
        return read_fundamentals(arguments.files, arguments.national, **options)
    if arguments.national or options:
        raise InputError("--national and the reading options apply to a template. Give its file.")
    if arguments.example:
        return fundamentals_example()
    if missing := workspace.inputs.missing_from_us_preset():
        raise InputError(
            f"The library lacks {'; '.join(missing)}. Run `bubbledash fetch fundamentals`, give a file or folder, "
            "or try --example."
        )
    inputs = workspace.inputs.us_preset()
    arguments.inputs += files_of(workspace.used.values())
    return inputs


def _run(arguments: Namespace) -> None:
    if arguments.files and (arguments.example or arguments.template):
        raise InputError("--example and --template take no file.")
    if arguments.template:
        sys.stdout.write(template())
        return
    settings = settings_from(arguments, FundamentalsSettings)
    with working(arguments) as services:
        result = run_fundamentals(_inputs(arguments, Workspace(services)), settings)
    deliver(result, arguments, METHOD.key, METHOD.tables_shown)


COMMAND = Command(METHOD.key, METHOD.summary, _add_arguments, _run)
