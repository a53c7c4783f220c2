"""`bubbledash read`: files as one clean wide CSV."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bubbledash.commands import Command
from bubbledash.commands.arguments import add_settings, settings_from
from bubbledash.commands.console import print_notes
from bubbledash.readers import ReadOptions, read_panel
from bubbledash.reports.exports.formats import csv_text


def _add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="several files become one panel")
    add_settings(parser, ReadOptions, "reading")


def _run(arguments: Namespace) -> None:
    panel = read_panel(arguments.files, **settings_from(arguments, ReadOptions).changes())
    print_notes(panel.notes)
    sys.stdout.write(csv_text(panel.frame))


COMMAND = Command("read", "Print files as one clean CSV, with the values as published.", _add_arguments, _run)
