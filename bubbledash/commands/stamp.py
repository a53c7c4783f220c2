"""`bubbledash stamp`: date-stamping of each series, or of the panel."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from bubbledash.analytics.stamping import run_panel_test
from bubbledash.commands.analysis import method_command
from bubbledash.methods.stamping import METHOD

_EACH, _PANEL = method_command(METHOD), method_command(replace(METHOD, run=run_panel_test))


def _add_arguments(parser: ArgumentParser) -> None:
    _EACH.add_arguments(parser)
    parser.add_argument(
        "--panel", action="store_true", help="run the panel GSADF test on all series together"
    )


def _run(arguments: Namespace) -> None:
    (_PANEL if arguments.panel else _EACH).run(arguments)


COMMAND = replace(_EACH, add_arguments=_add_arguments, run=_run)
