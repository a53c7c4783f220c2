"""`bubbledash fetch`: downloads publishers' files into the library."""

import sys
import time
from argparse import ArgumentParser, Namespace

from bubbledash.commands import Command
from bubbledash.commands.console import working
from bubbledash.readers.publishers.catalogue import GROUPS
from bubbledash.services.workspace import Workspace

_POLL_SECONDS = 0.1


def _add_arguments(parser: ArgumentParser) -> None:
    offered = "; ".join(f"{group} ({title})" for group, title in GROUPS.items())
    parser.add_argument(
        "names",
        nargs="*",
        default=["fhfa"],
        metavar="NAME",
        help=f"{offered}; or a dataset's id. Default: fhfa.",
    )


def _run(arguments: Namespace) -> int:
    with working() as services:
        workspace, told = Workspace(services), 0
        workspace.downloads.start(arguments.names)
        while told < len(outcomes := workspace.downloads.outcomes(arguments.names)):
            outcome = outcomes[told]
            if outcome.finished:
                stream = sys.stderr if outcome.state == "failed" else sys.stdout
                print(f"{outcome.name}: {outcome.state}. {outcome.message}", file=stream, flush=True)
                told += 1
            else:
                time.sleep(_POLL_SECONDS)
    return int(any(outcome.state == "failed" for outcome in outcomes))


COMMAND = Command("fetch", "Download publishers' data into the library.", _add_arguments, _run)
