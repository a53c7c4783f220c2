"""The command and the Python lines that repeat a result."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers import ReadOptions
from bubbledash.settings import Settings


@dataclass(frozen=True)
class Source:
    files: Sequence[str]
    options: ReadOptions
    recipe: Recipe


def flag(kind: type[Settings], name: str) -> str:
    """Return a setting's flag. The reader has a `--frequency` too, so the recipe's is `--average-to`."""
    return "--average-to" if (kind, name) == (Recipe, "frequency") else f"--{name.replace('_', '-')}"


def command_line(command: str, source: Source, *settings: Settings) -> str:
    parts = ["bubbledash", command, *(f"./{name}" if name.startswith("-") else name for name in source.files)]
    for group in (source.options, source.recipe, *settings):
        for name, text in group.to_query().items():
            option = flag(type(group), name)
            parts += [f"{option}={text}"] if text.startswith("-") else [option, text]
    return shlex.join(parts)


def python_lines(
    function: str, source: Source, settings: Settings, recent: bool = False, scenario: Settings | None = None
) -> str:
    start = f", {source.recipe.start!r}" if source.recipe.start else ""
    window = f"panel = bd.recent_window(panel{start})\n" if recent else ""
    if scenario and scenario.changes():
        window += f"panel = bd.scenario(panel{keywords(scenario.changes())})\n"
    files = source.files[0] if len(source.files) == 1 else list(source.files)
    return (
        "import bubbledash as bd\n\n"
        f"panel = bd.read_panel({files!r}{keywords(source.options.changes())})\n"
        f"panel = bd.prepare(panel{keywords(source.recipe.changes())})\n"
        f"{window}result = bd.{function}(panel{keywords(settings.changes())})"
    )


def keywords(values: Mapping[str, Any]) -> str:
    """Return values as further keyword arguments: ", level=0.9, seed=1"."""
    plain = {name: value.value if isinstance(value, Enum) else value for name, value in values.items()}
    return "".join(f", {name}={value!r}" for name, value in plain.items())
