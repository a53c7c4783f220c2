"""`bubbledash serve`: the web app, on waitress."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bubbledash.commands.frame import Command
from bubbledash.errors import SettingsError
from bubbledash.services.config import load_config
from bubbledash.services.workspace import Services

_THREADS = 16


def _add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8050, help="0 takes any free port (default: %(default)s)")
    parser.add_argument("--data", type=Path, metavar="DIR", help="load the publishers' files in this folder")


def _run(arguments: Namespace) -> None:
    # Imported here, so that `--help` does not load Dash.
    import waitress

    from bubbledash.web.app import create_app

    services = Services(load_config())
    app = create_app(services)
    if arguments.data:
        for outcome in services.load_folder(arguments.data):
            if outcome.state != "unchanged":
                print(f"{outcome.name}: {outcome.state}. {outcome.message}".strip(), file=sys.stderr)
    try:
        server = waitress.create_server(
            app.server, host=arguments.host, port=arguments.port, threads=_THREADS
        )
    except (OSError, ValueError) as error:
        raise SettingsError(
            f"Cannot listen on {arguments.host}:{arguments.port}: {error}. Try another --port."
        ) from None
    print(f"Bubbledash is at http://{arguments.host}:{server.effective_port}/ (Ctrl+C stops it)", flush=True)
    try:
        server.run()
    finally:
        services.close()


COMMAND = Command("serve", "Run the web app.", _add_arguments, _run)
