"""Flags made from settings classes, and the panel that they describe."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any, TypeVar

from bubbledash.panel import Panel
from bubbledash.panel.recipe import Recipe, prepare
from bubbledash.readers import ReadOptions, read_panel
from bubbledash.reports.repeat import flag
from bubbledash.services.workspace import Services, Workspace
from bubbledash.settings import Settings, as_text

AnySettings = TypeVar("AnySettings", bound=Settings)


def add_settings(parser: ArgumentParser, kind: type[Settings], title: str) -> None:
    """A flag for each field. A yes-or-no flag given alone means yes."""
    group = parser.add_argument_group(title)
    for name, spec in kind.model_fields.items():
        choices = [as_text(choice) for choice in kind.choices(name)]
        listed = f" One of: {', '.join(choices)}." if choices else ""
        explanation = f"{spec.description}{listed} Default: {as_text(spec.default)}.".replace("%", "%%")
        switch: dict[str, Any] = (
            {"nargs": "?", "const": "yes"} if spec.annotation in (bool, bool | None) else {}
        )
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
    tables = services.consumer_prices(Workspace(services).consumer_prices())
    return prepare(panel, settings_from(arguments, Recipe), read_panel, services.library.cpi(), tables)
