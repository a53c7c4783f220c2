"""What commands share: flags made from settings, reading files, progress, and writing results."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from bubbledash.analytics import runtime
from bubbledash.analytics.result import Result
from bubbledash.panel import Panel
from bubbledash.panel.recipe import Recipe, prepare
from bubbledash.readers import ReadOptions, read_panel
from bubbledash.reports import exports
from bubbledash.reports.repeat import flag
from bubbledash.services.config import load_config
from bubbledash.services.workspace import Services
from bubbledash.settings import Settings, as_text

AnySettings = TypeVar("AnySettings", bound=Settings)


@dataclass(frozen=True)
class Command:
    name: str
    summary: str
    add_arguments: Callable[[ArgumentParser], None]
    run: Callable[[Namespace], int | None]


def add_settings(parser: ArgumentParser, kind: type[Settings], title: str) -> None:
    """A flag for each field. A yes-or-no flag given alone means yes."""
    group = parser.add_argument_group(title)
    for name, spec in kind.model_fields.items():
        choices = [as_text(choice) for choice in kind.choices(name)]
        listed = f" One of: {', '.join(choices)}." if choices else ""
        explanation = f"{spec.description}{listed} Default: {as_text(spec.default)}.".replace("%", "%%")
        switch: dict[str, Any] = {"nargs": "?", "const": "yes"} if isinstance(spec.default, bool) else {}
        metavar = "yes|no" if switch else name.split("_")[-1].upper()
        group.add_argument(
            flag(kind, name), dest=f"{kind.__name__}.{name}", metavar=metavar, help=explanation, **switch
        )


def settings_from(arguments: Namespace, kind: type[AnySettings]) -> AnySettings:
    return kind.from_query(
        {name: getattr(arguments, f"{kind.__name__}.{name}") for name in kind.model_fields}
    )


def add_input(parser: ArgumentParser) -> None:
    """The files, how to read them and how to transform them."""
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="several files become one panel")
    add_settings(parser, ReadOptions, "reading")
    add_settings(parser, Recipe, "transforms (--deflate and --divide-by also take a file)")


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="save the tables there, as CSV and as a workbook"
    )


def input_panel(arguments: Namespace, services: Services) -> Panel:
    panel = read_panel(arguments.files, **settings_from(arguments, ReadOptions).changes())
    return prepare(panel, settings_from(arguments, Recipe), read_panel, services.library.cpi())


@contextmanager
def working() -> Iterator[Services]:
    """The user's services, with simulations kept in their cache and progress shown on a terminal."""
    services, on_terminal = Services(load_config()), sys.stderr.isatty()

    def report(share: float) -> None:
        if on_terminal:
            print(f"\r{share:4.0%}", end="", file=sys.stderr, flush=True)

    try:
        with runtime.using(runtime.Runtime(report, services.cache.remember)):
            yield services
    finally:
        print("\r    \r" * on_terminal, end="", file=sys.stderr)
        services.close()


def print_notes(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        print(f"Note: {note}", file=sys.stderr)


def deliver(result: Result, out: Path | None, stem: str, shown: int = 1) -> None:
    """Prints the heading and the first `shown` tables, with the notes on stderr, and saves all tables to `out`."""
    print(result.heading() + " [simulated data]" * result.provenance.simulated)
    print(f"Data: {'; '.join([result.provenance.name, *result.provenance.transforms])}")
    for name, table in list(result.tables().items())[:shown]:
        text = table.to_string(index=table.index.name is not None, float_format="{:.4g}".format, na_rep="")
        print(f"\n{name.replace('_', ' ').capitalize()}\n{text if len(table) else 'None.'}")
    print_notes(result.notes)
    if out:
        saved = exports.write_folder(result, out, stem)
        print(f"Saved in {out}: {', '.join(path.name for path in saved)}", file=sys.stderr)


def analysis_command(
    name: str,
    summary: str,
    kind: type[AnySettings],
    analyse: Callable[[Panel, AnySettings], Result],
    shown: int = 1,
) -> Command:
    """The usual command: files in, `analyse(panel, settings)`, tables out."""

    def add_arguments(parser: ArgumentParser) -> None:
        add_input(parser)
        add_output(parser)
        add_settings(parser, kind, "method")

    def run(arguments: Namespace) -> None:
        settings = settings_from(arguments, kind)
        with working() as services:
            result = analyse(input_panel(arguments, services), settings)
        deliver(result, arguments.out, name, shown)

    return Command(name, summary, add_arguments, run)
