"""Builds small files of invented numbers, and checks what the reader makes of them.

Every place, period and measure has its own value, so a cell that lands in the wrong place fails the check.
"""

import csv
import io
import zipfile

import numpy as np
import pandas as pd
from openpyxl import Workbook

from bubbledash.readers import ReadOptions, read_files

QUARTERS = pd.period_range("2015Q1", periods=16, freq="Q")
MONTHS = pd.period_range("2018-01", periods=30, freq="M")
YEARS = pd.period_range("2005", periods=14, freq="Y")
Q, M, Y = (list(enumerate(index)) for index in (QUARTERS, MONTHS, YEARS))
UK = ["North East", "Wales", "London"]


def level(place, t, other=0):
    return round(91.3 + 17 * place + 1.37 * t + 0.11 * t * t + 40.01 * other, 2)


def price(place, t):
    return round(level(place, t) * 1731)


def growth(place, t):
    return round(0.4 + 0.3 * place + 0.07 * t, 2)


def count(place, t):
    return 1200 + 310 * place + (t * 97) % 450


def comma(number):
    return str(number).replace(".", ",")


def each(value, t):
    return [value(place, t) for place in range(3)]


def along(value, place, index):
    return [value(place, t) for t in range(len(index))]


def text(rows, delimiter=",", encoding="utf-8", quoted=False):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, quoting=csv.QUOTE_ALL if quoted else csv.QUOTE_MINIMAL).writerows(
        rows
    )
    return out.getvalue().encode(encoding)


def workbook(sheets):
    book, out = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(out)
    return out.getvalue()


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return out.getvalue()


def read(data, **options):
    return read_files(
        [("download", data.encode() if isinstance(data, str) else data)], ReadOptions(**options)
    ).panel


def check(data, names, index, truth=level, **options):
    """A name is matched whole, or in part if it starts with a tilde."""
    panel = read(data, **options)
    frame = panel.frame
    assert list(map(str, frame.index)) == list(map(str, index)), f"{frame.index} {panel.notes}"
    assert len(frame.columns) == len(names), f"{list(frame.columns)} {panel.notes}"
    for place, name in enumerate(names):
        found = [c for c in frame.columns if c == name or (name[0] == "~" and name[1:] in c)]
        assert len(found) == 1, f"{list(frame.columns)} {panel.notes}"
        np.testing.assert_array_equal(frame[found[0]], along(truth, place, index), str(panel.notes))
    if truth in (level, price):
        assert "price levels" not in " ".join(panel.notes), panel.notes
    return panel
