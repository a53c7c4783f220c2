"""Small files that ask for much memory or time, and faults that fuzzing found."""

import io
import json
import struct
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
import xlsxwriter
import xlwt

from bubbledash.errors import InputError, LimitError
from bubbledash.readers import read_panel
from bubbledash.readers.files import workbooks
from bubbledash.readers.files.formats import open_sheets, read_grid
from bubbledash.readers.files.geojson import read_geojson
from tests.readers import fuzzing
from tests.readers.files.test_documents import DATASET
from tests.readers.samples import QUARTERS, UK, Q, check, each, level, read, workbook, zipped

pytest.importorskip("resource", reason="needs POSIX limits")
FAULTS = Path(__file__).parents[1] / "faults"
ROWS = [["date", *UK], *([str(q), *each(level, t)] for t, q in Q)]


def fault(name):
    return (FAULTS / name).read_bytes()


def edited(book, part, old, new):
    archive = zipfile.ZipFile(io.BytesIO(book))
    parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new)})


def with_row(row, sheets=None):
    book = workbook(sheets or {"Prices": ROWS})
    return edited(book, "xl/worksheets/sheet1.xml", b"</sheetData>", row + b"</sheetData>")


def shared_string():
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for row in range(200):
            sheet.write_row(row, 0, ["x" * 32_000] * 100)
    return out.getvalue()


def far_xls():
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Prices")
    sheet.write(0, 0, 1)
    sheet.write(65_535, 255, 1)
    book.save(out)
    return out.getvalue()


def xlsb(last_row, last_column):
    """A workbook with a number in its first cell and another in this one."""

    def record(kind, body=b""):
        return (
            (bytes([kind]) if kind < 128 else bytes([kind % 128 + 128, kind // 128]))
            + bytes([len(body)])
            + body
        )

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def cell(row, column):
        return record(0, struct.pack("<I", row) + bytes(21)) + record(5, struct.pack("<IId", column, 0, 1.5))

    cells = cell(0, 0) + cell(last_row, last_column)
    link = '<Relationships><Relationship Id="r" Target="worksheets/sheet1.bin"/></Relationships>'
    listed = record(156, bytes(8) + wide("r") + wide("Prices"))
    return zipped(
        {
            "_rels/.rels": link.replace("worksheets/sheet1.bin", "xl/workbook.bin").replace(
                "Id=",
                'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Id=',
            ),
            "xl/workbook.bin": listed + record(144) + record(157) + record(132),
            "xl/_rels/workbook.bin.rels": link.replace(
                "Id=",
                'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Id=',
            ),
            "xl/worksheets/sheet1.bin": record(148, bytes(16)) + record(145) + cells + record(146),
        }
    )


def ods(old, new):
    near = edited(fault("repeated_rows.ods"), "content.xml", b"1048000", b"1")
    return edited(near, "content.xml", old, new)


def excel_2003(cell):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return f'<Workbook xmlns="{space}" xmlns:ss="{space}"><Worksheet>{cell}</Worksheet></Workbook>'


def constant_parquet():
    return pd.DataFrame({"a": True, "b": False}, range(5_000_000)).to_parquet()


HUNGRY = {
    "stray cell": lambda: fault("stray_cell_in_last_row.xlsx"),
    "stray cell in other quotes": lambda: with_row(b"<row r='1048576'><c r='XFD1048576'><v>1</v></c></row>"),
    "one long shared string": shared_string,
    "xls": far_xls,
    "xlsb": lambda: xlsb(1_048_575, 16_383),
    "repeated rows": lambda: fault("repeated_rows.ods"),
    "repeated values": lambda: ods(
        b"<table:table-row><table:table-cell office:",
        b'<table:table-row table:number-rows-repeated="3000"><table:table-cell '
        b'table:number-columns-repeated="16000" office:',
    ),
    "spans": lambda: fault("wide_spans.html"),
    "many spans": lambda: "<table><tr>" + "<td colspan=1000 rowspan=3000>1" * 15 + "<tr>" * 3000,
    "a span of dates": lambda: "<table><tr><td>a<td colspan=1900 rowspan=2000>2015" + "<tr>" * 2000,
    "a long text in a span": lambda: f"<table><tr><td>a<td colspan=9000>{'x' * 9000}",
    "many tables": lambda: "<table><tr><td>2015<td>1</table>" * 2000,
    "many dimensions": lambda: json.dumps(DATASET | {"id": ["Tid"] * 5000, "size": [16] * 5000}),
    "a long label": lambda: json.dumps(DATASET).replace("Wales", "x" * 50_000),
    "Excel 2003": lambda: excel_2003(
        '<Row ss:Index="500000"><Cell ss:Index="100"><Data>1</Data></Cell></Row>'
    ),
    "parquet": constant_parquet,
}


@pytest.mark.parametrize("case", HUNGRY)
def test_a_small_file_that_stands_for_a_huge_table_is_refused_in_little_memory(case):
    data = HUNGRY[case]()
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="limit"):
            read(data)
        assert tracemalloc.get_traced_memory()[1] < 30 * 2**20
    finally:
        tracemalloc.stop()


def test_the_same_kinds_of_file_are_read_when_they_are_small():
    assert read_grid("a", xlsb(1, 1)).to_numpy().tolist() == [["1.5", ""], ["", "1.5"]]
    assert read_grid("a", ods(b'"90"', b'"2"')).shape == (3, 3)


def test_a_declared_size_is_not_believed():
    lying = edited(workbook({"Prices": ROWS}), "xl/worksheets/sheet1.xml", b'"A1:D17"', b'"A1:XFD1048576"')
    check(lying, UK, QUARTERS)


def test_a_stray_cell_in_one_sheet_leaves_the_others_readable():
    sheets = open_sheets(
        with_row(b'<row r="1048576"><c r="BE1048576"><v>1</v></c></row>', {"a": [[1]], "b": ROWS})
    )
    with pytest.raises(LimitError, match="stray cell"):
        sheets["a"]()
    assert sheets["b"]().codes.shape == (17, 4)


def test_few_processes_wait_on_a_zip_of_workbooks_and_none_outlives_it():
    def readers():
        return [each for each in psutil.Process().children() if str(workbooks._SCRIPT) in each.cmdline()]

    sheets = open_sheets(zipped({f"{n}.xlsx": workbook({"a": [[n]]}) for n in range(1, 7)}))
    assert [load().cell(0, 0) for load in sheets.values()] == list("123456")
    assert len(readers()) == 3
    del sheets
    assert readers() == []


@pytest.mark.parametrize("name", ["language_list.px", "dos_text.px"])
def test_pc_axis_with_a_list_of_languages_or_in_dos_text(name):
    frame = read_panel(FAULTS / name).frame
    assert list(frame.columns) == ["Tromsø", "Bodø"] and frame.iloc[1, 0] == 101.0


@pytest.mark.parametrize(
    ("first", "encoding"), [("", "cp1252"), ('CHARSET="ANSI";', "cp1252"), ('CHARSET="OEM";', "cp850")]
)
def test_pc_axis_in_windows_text_is_not_taken_for_dos(first, encoding):
    text = first + fault("dos_text.px").decode("cp850").replace("Bodø", "Malmö")
    assert list(read(text.encode(encoding)).frame.columns) == ["Tromsø", "Malmö"]


def test_coordinates_nested_too_deep_are_refused():
    with pytest.raises(InputError, match="Shape 1 of a"):
        read_geojson("a", fault("nested_coordinates.geojson"))


@pytest.mark.parametrize(
    "empty",
    [
        b'"MultiPolygon", "coordinates": []',
        b'"Polygon", "coordinates": [[]]',
        b'"GeometryCollection", "geometries": []',
    ],
)
def test_an_empty_shape_is_skipped(empty):
    data = fault("empty_coordinates.geojson").replace(b'"MultiPolygon", "coordinates": []', empty)
    assert [each["properties"] for each in json.loads(read_geojson("a", data))["features"]] == [{"name": "a"}]


def shapes(*rings):
    features = [
        {"id": n, "geometry": {"type": "Polygon", "coordinates": [ring]}} for n, ring in enumerate(rings)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


@pytest.mark.parametrize(
    "ring",
    [[[0, 0], [1e308, 0], [1, 1], [-1e308, 1]], np.random.default_rng(0).uniform(0, 50, (6000, 2)).tolist()],
    ids=["overflowing", "tangled"],
)
def test_coordinates_that_are_no_outline_are_refused(ring):
    with pytest.raises(InputError, match="Shape 1 of a"):
        read_geojson("a", shapes(ring))


def test_an_outline_that_crosses_itself_once_is_mended():
    turn = np.linspace(0, 2 * np.pi, 2000) + 0.1
    eight = np.column_stack([np.cos(turn), np.sin(2 * turn)])
    [feature] = json.loads(read_geojson("a", shapes(eight.tolist())))["features"]
    assert len(feature["geometry"]["coordinates"]) == 2


def test_long_edges_count_towards_the_limit_on_points():
    strips = (
        [[-179, y], [179, y], [179, y + 0.05], [0, y + 0.06], [-179, y + 0.05]] for y in np.arange(300) / 10
    )
    with pytest.raises(LimitError, match="60,000 points"):
        read_geojson("a", shapes(*strips))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("kind", fuzzing.SEEDS)
def test_damaged_files_are_read_or_refused(kind):
    assert {fuzzing.is_read(kind, fuzzing.damaged(kind, number)) for number in range(30)} == {True, False}
