"""Tables in HTML and in Excel 2003's XML, which many offices serve under the name .xls."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from lxml import etree

from bubbledash.errors import InputError
from bubbledash.readers import limits
from bubbledash.readers.files.grid import Grid, from_positions, from_typed_rows

_EXCEL = "{urn:schemas-microsoft-com:office:spreadsheet}"
# One test of each element: joining several searches takes time that grows with the square of their matches.
_HIDDEN = (
    "/descendant::*[self::script or self::style or self::sup"
    " or (contains(translate(@style, ' ', ''), 'display:none') and ancestor::td)]"
)
_WIDEST_SPAN = 16_384


class Markup(NamedTuple):
    """A table's element, and the number of tables in its file."""

    element: Any
    n_tables: int

    def most_cells(self) -> int:
        n_elements = sum(1 for _ in self.element.iter())
        return limits.most_cells(n_elements, limits.FREE_MARKUP_CELLS // self.n_tables)


def html_tables(text: str) -> dict[str, Markup]:
    """Return the page's tables by name, leaving out those that only hold other tables."""
    page = etree.fromstring(text.encode(), etree.HTMLParser(encoding="utf-8", no_network=True))
    if page is None or page.find(".//table") is None:
        raise InputError("This is a web page with no table in it. Download or save the data as CSV or Excel.")
    # A footnote mark would otherwise become a number's last digit.
    for element in page.xpath(_HIDDEN):
        element.clear(keep_tail=True)
    for element in page.iter("br", "p", "div"):
        element.tail = f" {element.tail or ''}"
    tables = page.xpath("//table[not(.//table)]")
    return {
        f"Table {n}" if len(tables) > 1 else "": Markup(table, len(tables))
        for n, table in enumerate(tables, 1)
    }


def html_grid(table: Markup) -> Grid:
    """Return a table's cells, with a merged cell's text in each place that it covers."""
    lines = list(table.element.iter("tr"))
    texts, places = [""], []
    for cell, place in _placed(lines, table.most_cells()):
        texts.append(_text(cell))
        places.append(place)
    spelt_out = sum(
        len(text) * (across.stop - across.start) for text, (_, across) in zip(texts[1:], places, strict=True)
    )
    limits.check_bytes(spelt_out, limits.MAX_DOCUMENT_BYTES, "With its merged cells repeated, the table is")
    positions = np.zeros(
        (max(len(lines), 1), max((across.stop for _, across in places), default=0)), np.int32
    )
    for position, place in enumerate(places, 1):
        positions[place] = position
    titles = table.element.xpath("caption|preceding::*[self::h1 or self::h2 or self::h3][1]")
    return replace(from_positions(positions, texts), title=" ; ".join(map(_text, titles)))


def _placed(lines: list[Any], most_cells: int) -> Iterator[tuple[Any, tuple[slice, slice]]]:
    """Yield each cell with the rows and columns that it covers. Too large a table is refused before it is built."""
    free_from: list[int] = []  # for each column, the first row that no cell covers yet
    covered_until = 0
    for row, line in enumerate(lines):
        cells, column = list(line.iterchildren("td", "th")), 0
        is_title = len(cells) == 1 and covered_until <= row
        for cell in cells:
            while column < len(free_from) and free_from[column] > row:
                column += 1
            right = column + (1 if is_title else _span(cell, "colspan"))
            bottom = row + _span(cell, "rowspan")
            if right > len(free_from):
                limits.check_spread(len(lines), right, most_cells)
                free_from += [0] * (right - len(free_from))
            free_from[column:right] = [max(bottom, each) for each in free_from[column:right]]
            covered_until = max(covered_until, bottom)
            yield cell, (slice(row, bottom), slice(column, right))
            column = right


def _text(element: Any) -> str:
    return " ".join("".join(element.itertext()).split())


def _span(cell: Any, name: str) -> int:
    digits = re.match(r"\s*(\d{1,6})", cell.get(name, ""))
    return min(max(int(digits[1]), 1), _WIDEST_SPAN) if digits else 1


def xml_sheets(text: str) -> dict[str, Markup]:
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True)
    book = etree.fromstring(text.strip().encode(), parser)
    sheets = {sheet.get(f"{_EXCEL}Name", ""): sheet for sheet in book.iter(f"{_EXCEL}Worksheet")}
    if not sheets:
        raise InputError("The workbook has no sheet of cells.")
    return {name: Markup(sheet, len(sheets)) for name, sheet in sheets.items()}


def xml_grid(sheet: Markup) -> Grid:
    cells: dict[tuple[int, int], Any] = {}
    row = 0
    for line in sheet.element.iter(f"{_EXCEL}Row"):
        row = max(row, int(line.get(f"{_EXCEL}Index", row + 1)))
        column = 0
        for cell in line.iterchildren(f"{_EXCEL}Cell"):
            column = int(cell.get(f"{_EXCEL}Index", column + 1))
            data = cell.find(f"{_EXCEL}Data")
            text = "" if data is None else _text(data)
            if text:
                is_number = data.get(f"{_EXCEL}Type") == "Number" and re.fullmatch(
                    r"-?\d+(\.\d+)?([Ee].\d+)?", text
                )
                cells[row, column] = float(text) if is_number else text
            column += int(cell.get(f"{_EXCEL}MergeAcross", 0))
    width = max((column for _, column in cells), default=0)
    limits.check_spread(row, max(width, 1), sheet.most_cells())
    return from_typed_rows([[cells.get((r, c), "") for c in range(1, width + 1)] for r in range(1, row + 1)])
