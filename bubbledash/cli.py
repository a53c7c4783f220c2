"""The `bubbledash` command."""

import argparse
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence

from bubbledash import __version__, commands
from bubbledash.commands.frame import Command
from bubbledash.errors import BubbledashError

_REFUSED, _INTERRUPTED = 2, 130


def _commands(wanted: str) -> list[Command]:
    """The wanted command alone if there is one, since importing them all takes time."""
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for candidates in ([wanted] if wanted in names else [], names):
        modules = [importlib.import_module(f"{commands.__name__}.{name}") for name in candidates]
        if found := [module.COMMAND for module in modules if hasattr(module, "COMMAND")]:
            return found
    return []


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = argparse.ArgumentParser(prog="bubbledash", description="Find and date house-price bubbles.")
    parser.add_argument("--version", action="version", version=f"bubbledash {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _commands(arguments[0] if arguments else ""):
        own = choices.add_parser(
            command.name, help=command.summary, description=command.summary, allow_abbrev=False
        )
        command.add_arguments(own)
        own.set_defaults(run=command.run)
    parsed = parser.parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe defaults to a code page that lacks many names' letters.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8")
    try:
        return parsed.run(parsed) or 0
    except BubbledashError as error:
        print(f"bubbledash: {error}", file=sys.stderr)
        return _REFUSED
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again while flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
