"""The `bubbledash` command."""

import argparse
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence

from bubbledash import __version__, commands
from bubbledash.commands import Command
from bubbledash.services.resource_errors import explained

_REFUSED, _INTERRUPTED = 2, 130


def _commands(wanted: str) -> list[Command]:
    """Return every command, or the wanted one alone if it has a module, since importing them all takes time."""
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    if wanted in names and (found := _declared([wanted])):
        return found
    from bubbledash.commands.analysis import method_command
    from bubbledash.methods import all_methods

    every = [*map(method_command, all_methods().values()), *_declared(names)]
    return sorted({command.name: command for command in every}.values(), key=lambda command: command.name)


def _declared(names: list[str]) -> list[Command]:
    modules = (importlib.import_module(f"{commands.__name__}.{name}") for name in names)
    return [module.COMMAND for module in modules if hasattr(module, "COMMAND")]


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
    parsed = parser.parse_args(arguments, argparse.Namespace(typed=list(arguments), inputs=[]))
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe defaults to a code page that lacks many names' letters.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8")
    try:
        return parsed.run(parsed) or 0
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again while flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        if not (known := explained(error)):
            raise
        print(f"bubbledash: {known}", file=sys.stderr)
        return _REFUSED
