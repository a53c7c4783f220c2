"""The model's inputs straight from files, without the library."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from bubbledash.analytics.fundamentals.inputs import FundamentalsInputs, gather
from bubbledash.errors import InputError
from bubbledash.panel import Panel
from bubbledash.panel.regions import with_regions
from bubbledash.readers.fundamentals import united_states
from bubbledash.readers.fundamentals.template import read_template
from bubbledash.readers.options import ReadOptions
from bubbledash.readers.publishers import catalogue
from bubbledash.readers.publishers.source import Source
from bubbledash.readers.reading import PathLike, _content


def read_fundamentals(
    path: PathLike | Sequence[PathLike], national: str | None = None, **options: Any
) -> FundamentalsInputs:
    """The inputs of `fundamentals`, from a filled template or from the US publishers' files.

    Give the template's file, or the publishers' files and folders of them under their usual names. `national`
    names the template's region that holds the others; the other options are those of `ReadOptions`.
    """
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    sources = [source for source in catalogue.SOURCES if source.key in united_states.KEYS]
    if len(paths) == 1 and not paths[0].is_dir() and not any(s.recognises(paths[0].name) for s in sources):
        panels = read_template([(paths[0].name, _content(paths[0]))], ReadOptions(**options))
        return gather({name: with_regions(panel) for name, panel in panels.items()}, national)
    if national or options:
        raise InputError("The nation and the reading options apply to a template, not to publishers' files.")
    files = []
    for each in paths:
        if not each.exists():
            raise InputError(f"{each} does not exist.")
        files += sorted(filter(Path.is_file, each.rglob("*"))) if each.is_dir() else [each]
    found = {source: [file for file in files if source.recognises(file.name)] for source in sources}
    inputs = united_states.assemble({source.key: _read(source, own) for source, own in found.items() if own})
    unused = [each for each in paths if each.is_file() and not any(each in own for own in found.values())]
    return replace(
        inputs, notes=(*inputs.notes, *(f"{each.name} is not an input, and was not used." for each in unused))
    )


def _read(source: Source, paths: list[Path]) -> Panel:
    files = [(path.name, _content(path)) for path in paths]
    panels = [source.read(files)] if source.joined else [source.read([file]) for file in files]
    return with_regions(max(panels, key=lambda panel: panel.frame.index[-1]))
