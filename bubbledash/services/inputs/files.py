"""Reads the prices and inputs that a command is given as files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from bubbledash.geo.regions import with_regions
from bubbledash.panel import Panel
from bubbledash.readers import ReadOptions, read_panel
from bubbledash.readers.fundamentals.matching import InputCandidate
from bubbledash.readers.fundamentals.reading import read_source
from bubbledash.readers.fundamentals.template import template_columns
from bubbledash.readers.fundamentals.workbook import money_of, read_companions
from bubbledash.services.inputs.offers import read_as_published, stated_money, table_candidate, us_publishers
from bubbledash.services.inputs.roles import ROLES


def holds_every_input(paths: Sequence[Path]) -> bool:
    """Return whether the paths are a filled template, or a folder of the US publishers' files."""
    files = _contents(paths)
    return paths[0].is_dir() or bool(files and template_columns(files))


def read_prices(
    paths: Sequence[Path], options: ReadOptions, others: Mapping[str, Path]
) -> tuple[Panel, list[InputCandidate]]:
    """Return prices with their own series: those in `others` by role, and else their workbook's other sheets."""
    prices = with_regions(read_panel(paths, **options.changes()))
    own = [each for each in read_companions(_contents(paths), options) if each.variable not in others]
    for key, path in others.items():
        known = {
            source: variable for source, variable in us_publishers([path.name]).items() if variable == key
        }
        if known:
            own += read_as_published(known, partial(read_source, paths=[path]))
            continue
        panel = with_regions(read_panel(path))
        money = stated_money(panel.provenance.name, panel.known_traits.prices)
        if money is None and money_of(prices, own) is None:
            # Neither file says, so they are taken to be alike.
            own.append(InputCandidate(key, replace(panel, notes=())))
        else:
            own.append(table_candidate(ROLES[key], panel, money, "put 'real' in its name"))
    return prices, [replace(each, own=True) for each in own]


def _contents(paths: Sequence[Path]) -> list[tuple[str, bytes]]:
    return [(path.name, path.read_bytes()) for path in paths if path.is_file()]
