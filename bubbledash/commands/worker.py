"""`bubbledash worker`: runs the jobs of web processes that share a Redis."""

from argparse import ArgumentParser, Namespace

from bubbledash.commands import Command
from bubbledash.errors import SettingsError
from bubbledash.services.config import load_config
from bubbledash.services.logs import start_logging
from bubbledash.services.wiring import distributed_runner


def _add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", type=int, default=4, help="jobs at once, which share all cores (default: %(default)s)"
    )


def _run(arguments: Namespace) -> None:
    config = load_config()
    if not config.redis_url:
        raise SettingsError(
            "A worker needs BUBBLEDASH_REDIS_URL. Without Redis, `serve` runs the jobs itself."
        )
    if arguments.jobs < 1:
        raise SettingsError("--jobs must be at least 1.")
    start_logging(config)
    distributed_runner(config, is_worker=True).work(arguments.jobs)


COMMAND = Command("worker", "Run the web app's jobs from Redis.", _add_arguments, _run)
