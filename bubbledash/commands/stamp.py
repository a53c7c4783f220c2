"""`bubbledash stamp`: date-stamping."""

from argparse import ArgumentParser, Namespace

from bubbledash.analytics.stamping import StampSettings, run_panel_test, run_stamping
from bubbledash.commands.frame import Command, analysis_command

_SUMMARY = "Test each series for explosive episodes, and date them."
_EACH = analysis_command("stamp", _SUMMARY, StampSettings, run_stamping, shown=2)
_PANEL = analysis_command("stamp", _SUMMARY, StampSettings, run_panel_test, shown=2)


def _add_arguments(parser: ArgumentParser) -> None:
    _EACH.add_arguments(parser)
    parser.add_argument(
        "--panel", action="store_true", help="run the panel GSADF test on all series together"
    )


def _run(arguments: Namespace) -> None:
    (_PANEL if arguments.panel else _EACH).run(arguments)


COMMAND = Command("stamp", _SUMMARY, _add_arguments, _run)
