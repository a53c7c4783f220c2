"""`bubbledash export`: any download of the app, from the library."""

import time
from argparse import ArgumentParser, Namespace

from bubbledash.commands import Command
from bubbledash.commands.arguments import add_output, workspace_of
from bubbledash.commands.console import deliver, working
from bubbledash.errors import SettingsError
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
    # Importing Dash takes a second, which `bubbledash --help` should not wait for.
    from bubbledash.web.framework.page import all_pages
    from bubbledash.web.framework.view import View

    pages = {name: page for page in all_pages().values() for name in page.results}
    if arguments.name not in pages:
        raise SettingsError(
            f"There is no download '{arguments.name}'. Choose from: {', '.join(sorted(pages))}."
        )
    if odd := next((pair for pair in arguments.query if "=" not in pair), None):
        raise SettingsError(f"'{odd}' should be SETTING=VALUE, such as dataset={odd}.")
    page, query = pages[arguments.name], dict(pair.split("=", 1) for pair in arguments.query)
    with working(arguments) as services:
        workspace = workspace_of(arguments, services)
        result = page.results[arguments.name](View(page.path, query, workspace, time.monotonic() + _PATIENCE))
    arguments.inputs += files_of(workspace.used.values())
    deliver(result, arguments, arguments.name)


COMMAND = Command("export", "Repeat a download of the app, from the library.", _add_arguments, _run)
