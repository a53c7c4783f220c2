"""Tables in HTML and in Excel 2003's XML, which many offices serve under the name .xls."""

import re
from dataclasses import replace
from typing import Any

from lxml import etree

from bubbledash.errors import InputError
from bubbledash.readers.files.grid import Grid, from_text_rows, from_typed_rows
from bubbledash.readers.limits import check_cells

_EXCEL = "{urn:schemas-microsoft-com:office:spreadsheet}"
_HIDDEN = "//script|//style|//sup|//td//*[contains(translate(@style, ' ', ''), 'display:none')]"
_WIDEST_SPAN = 16_384


def html_tables(text: str) -> dict[str, Any]:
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
    return {f"Table {n}" if len(tables) > 1 else "": table for n, table in enumerate(tables, 1)}


def html_grid(table: Any) -> Grid:
    """Return a table's cells, with a merged cell's text in each place that it covers."""
    lines = list(table.iter("tr"))
    rows: list[dict[int, str]] = [{} for _ in lines]
    for number, line in enumerate(lines):
        cells, column = list(line.iterchildren("td", "th")), 0
        is_title = len(cells) == 1 and not rows[number]
        for cell in cells:
            while column in rows[number]:
                column += 1
            width = 1 if is_title else _span(cell, "colspan")
            check_cells(len(rows), column + width)
            covered = dict.fromkeys(range(column, column + width), _text(cell))
            for row in rows[number : number + _span(cell, "rowspan")]:
                row |= covered
    grid = from_text_rows([_as_lists(rows) or [[]]])
    titles = table.xpath("caption|preceding::*[self::h1 or self::h2 or self::h3][1]")
    return replace(grid, widths=None, title=" ; ".join(map(_text, titles)))


def _text(element: Any) -> str:
    return " ".join("".join(element.itertext()).split())


def _span(cell: Any, name: str) -> int:
    digits = re.match(r"\s*(\d{1,6})", cell.get(name, ""))
    return min(max(int(digits[1]), 1), _WIDEST_SPAN) if digits else 1


def _as_lists(rows: list[dict[int, Any]]) -> list[list[Any]]:
    width = max((max(row, default=-1) for row in rows), default=-1) + 1
    check_cells(len(rows), width)
    return [[row.get(column, "") for column in range(width)] for row in rows]


def xml_sheets(text: str) -> dict[str, Any]:
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True)
    book = etree.fromstring(text.strip().encode(), parser)
    sheets = {sheet.get(f"{_EXCEL}Name", ""): sheet for sheet in book.iter(f"{_EXCEL}Worksheet")}
    if not sheets:
        raise InputError("The workbook has no sheet of cells.")
    return sheets


def xml_grid(sheet: Any) -> Grid:
    rows: list[dict[int, Any]] = []
    for line in sheet.iter(f"{_EXCEL}Row"):
        number = int(line.get(f"{_EXCEL}Index", len(rows) + 1))
        check_cells(number, 100)
        rows += [{} for _ in range(number - len(rows))]
        column = 0
        for cell in line.iterchildren(f"{_EXCEL}Cell"):
            column = int(cell.get(f"{_EXCEL}Index", column + 1))
            data = cell.find(f"{_EXCEL}Data")
            text = "" if data is None else _text(data)
            if text:
                is_number = data.get(f"{_EXCEL}Type") == "Number" and re.fullmatch(
                    r"-?\d+(\.\d+)?([Ee].\d+)?", text
                )
                rows[-1][column - 1] = float(text) if is_number else text
            column += int(cell.get(f"{_EXCEL}MergeAcross", 0))
    return from_typed_rows(_as_lists(rows))
