"""`bubbledash serve`: the web app, on waitress."""

import logging
import signal
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bubbledash.commands import Command
from bubbledash.errors import SettingsError
from bubbledash.services.config import load_config
from bubbledash.services.library.arrivals import Outcome
from bubbledash.services.logs import start_logging
from bubbledash.services.process import tune_for_serving
from bubbledash.services.workspace import Services

_log = logging.getLogger(__name__)
_PICK_A_MODE = (
    "{host} can be reached from other machines, so choose who may use the app. Set BUBBLEDASH_ACCESS to 'users' "
    "(passwords; add them with `bubbledash users add`), 'proxy' (single sign-on) or 'open' (everyone is an analyst)."
)


def _add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8050, help="0 takes any free port (default: %(default)s)")
    parser.add_argument(
        "--data", type=Path, metavar="DIR", help="load the publishers' files in this folder, and watch it"
    )


def _run(arguments: Namespace) -> None:
    # Imported here, so that `--help` does not load Dash.
    from bubbledash.web.app import create_app
    from bubbledash.web.server.access import is_loopback
    from bubbledash.web.server.listening import listen

    config = load_config()
    if config.access == "local" and not is_loopback(arguments.host):
        raise SettingsError(_PICK_A_MODE.format(host=arguments.host))
    start_logging(config)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    services = Services(config)
    try:
        if config.access == "users" and not services.accounts.users():
            _log.warning("No one can sign in yet. Run `bubbledash users add NAME --role analyst`.")
        if arguments.data:
            services.start_folder(arguments.data, _tell)
        server, port = listen(create_app(services).server, arguments.host, arguments.port)
        host = f"[{arguments.host}]" if ":" in arguments.host else arguments.host
        print(f"Bubbledash is at http://{host}:{port}/ (Ctrl+C stops it)", flush=True)
        tune_for_serving()
        server.run()
    finally:
        services.close()
        _log.info("Stopped")


def _tell(outcome: Outcome) -> None:
    if outcome.state != "unchanged":
        level = logging.WARNING if outcome.state == "failed" else logging.INFO
        _log.log(level, "%s: %s. %s", outcome.name, outcome.state, outcome.message)


COMMAND = Command("serve", "Run the web app.", _add_arguments, _run)
