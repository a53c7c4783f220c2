"""A briefing as plain text, tables and pictures, and as one self-contained page."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import jinja2
import pandas as pd

from bubbledash.resources import ASSETS


@dataclass(frozen=True, eq=False)
class Picture:
    """A PNG file as wide as the page. `source` names its data and method."""

    png: bytes
    title: str
    source: str


Block: TypeAlias = str | list[str] | dict[str, str] | pd.DataFrame | Picture


@dataclass(frozen=True, eq=False)
class Section:
    """A block is a paragraph, a list, terms with their meanings, a table of texts, or a picture.

    All text is plain: it is escaped as it is written.
    """

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True, eq=False)
class Document:
    """A briefing's contents. `warning` is a doubt about all of it, which stands out."""

    kicker: str
    headline: str
    lede: str
    warning: str
    sections: Sequence[Section]
    annex: Sequence[Section]


def as_html(document: Document) -> str:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.tests |= {
        "picture": lambda block: isinstance(block, Picture),
        "table": lambda block: isinstance(block, pd.DataFrame),
    }
    template = environment.from_string(Path(__file__).with_name("template.html").read_text(encoding="utf-8"))
    return template.render(document=document, font=lambda name: (ASSETS / "fonts" / name).read_bytes())
