"""`bubbledash export`: any download of the app, from the library."""

import time
from argparse import ArgumentParser, Namespace

from bubbledash.commands import Command
from bubbledash.commands.arguments import add_output, workspace_of
from bubbledash.commands.console import deliver, working
from bubbledash.errors import SettingsError
from bubbledash.methods.downloads import all_downloads
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.reports.exports.audit import files_of

_PATIENCE = 24 * 3600


def _add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the download, such as stages or panel-test")
    parser.add_argument(
        "query",
        nargs="*",
        metavar="SETTING=VALUE",
        help="as in the page's address, such as dataset=ID@RELEASE",
    )
    add_output(parser)


def _run(arguments: Namespace) -> None:
    downloads = all_downloads()
    if arguments.name not in downloads:
        raise SettingsError(
            f"There is no download '{arguments.name}'. Choose from: {', '.join(sorted(downloads))}."
        )
    if odd := next((pair for pair in arguments.query if "=" not in pair), None):
        raise SettingsError(f"'{odd}' should be SETTING=VALUE, such as dataset={odd}.")
    query = dict(pair.split("=", 1) for pair in arguments.query)
    with working(arguments) as services:
        workspace = workspace_of(arguments, services)
        download, view = (
            downloads[arguments.name],
            ResolvedView(query, workspace, time.monotonic() + _PATIENCE),
        )
        result = download.result(view)
        series = download.charted(view) if arguments.out else None
    arguments.inputs += files_of(workspace.used.values())
    deliver(result, arguments, arguments.name, series=series)


COMMAND = Command("export", "Repeat a download of the app, from the library.", _add_arguments, _run)
