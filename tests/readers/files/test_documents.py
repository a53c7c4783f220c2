"""JSON-stat, PC-Axis, HTML and Excel's XML, and short texts in Asian code pages."""

import json

import pytest

from bubbledash.errors import InputError, LimitError
from tests.readers.samples import QUARTERS, UK, Q, along, check, each, growth, level, read, text

MEASURES = ["Quarterly change, per cent", "House price index"]
VALUES = [truth(place, t) for truth in (growth, level) for place in range(3) for t, _ in Q]
TIMES = [f"{p.year}K{p.quarter}" for p in QUARTERS]
DIMENSIONS = {
    "ContentsCode": {
        "label": "contents",
        "category": {"index": ["a", "b"], "label": dict(zip("ab", MEASURES, strict=True))},
    },
    "R": {
        "label": "part",
        "category": {"index": {"z": 2, "x": 0, "y": 1}, "label": dict(zip("xyz", UK, strict=True))},
    },
    "Tid": {"label": "quarter", "category": {"index": TIMES}},
}
LAYOUT = {
    "id": list(DIMENSIONS),
    "size": [2, 3, 16],
    "role": {"time": ["Tid"], "geo": ["R"], "metric": ["ContentsCode"]},
}
DATASET = {"version": "2.0", "class": "dataset", "dimension": DIMENSIONS, "value": VALUES, **LAYOUT}


def quoted(texts):
    return ",".join(f'"{each}"' for each in texts)


def px(data, more="", places=UK):
    return f"""CHARSET="ANSI";
CODEPAGE="iso-8859-15";
TITLE="Prices; by region "
"and quarter";
STUB="contents","part";
STUB[en]="other","names";
HEADING="quarter (Q)";
VALUES("contents")={quoted(MEASURES)};
VALUES("part")={quoted(places)};
VALUES[en]("names")="a","b","c";
CODES("part")="x","y","z";
VALUES("quarter (Q)")={quoted(TIMES)};
TIMEVAL("quarter (Q)")=TLIST(Q1),"20151"-"20184";
{more}DATA=
{data};""".encode("iso-8859-15")


@pytest.mark.parametrize(
    "document",
    [
        DATASET,
        DATASET | {"value": dict(reversed(list(enumerate(VALUES))))},
        {"dataset": {"dimension": DIMENSIONS | LAYOUT, "value": VALUES}},
        {"class": "collection", "link": {"item": [DATASET]}},
    ],
    ids=["version 2", "sparse", "version 1", "collection"],
)
def test_json_stat(document):
    check(json.dumps(document), UK, QUARTERS)
    check(json.dumps(document), UK, QUARTERS, growth, value=MEASURES[0])


def test_pc_axis():
    places = ["Tromsø", "Šiauliai", "Åland"]
    panel = check(px(" ".join(map(str, VALUES)), places=places), places, QUARTERS)
    assert not any("UTF-8" in note for note in panel.notes)
    gap = read(px(" ".join([*map(str, VALUES[:-2]), '".."', "99.5"]))).frame["London"]
    assert gap.isna().tolist() == [False] * 14 + [True, False]


def test_pc_axis_with_keys():
    lines = [
        f'"{MEASURES[1]}","{code}",' + " ".join(map(str, along(level, "xyz".index(code), Q)))
        for code in "zxy"
    ]
    check(px("\n".join(lines), 'KEYS("contents")=VALUES;\nKEYS("part")=CODES;\n'), UK, QUARTERS)


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (px("1 2 3"), "3 values where 96 are expected"),
        (px("")[:200], "no DATA"),
        (json.dumps(DATASET | {"value": VALUES[1:]}), "95 values where 96"),
        (json.dumps(DATASET)[:-9], "damaged or cut short"),
        (json.dumps(DATASET | {"size": [2, 4, 12]}), "'R' lists 3 categories"),
    ],
    ids=range(5),
)
def test_a_broken_cube_is_refused(data, said):
    with pytest.raises(InputError, match=said):
        read(data)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_html_with_merged_cells_and_footnote_marks(encoding):
    rows = "".join(
        "<tr>"
        + (f"<th rowspan=4>{p.year}<sup>2</sup>" if p.quarter == 1 else "")
        + f"<th>Q{p.quarter}"
        + "".join(f"<td>&nbsp;{level(n, t)}<sup>1</sup><td>{growth(n, t)}" for n in range(2))
        for t, p in Q
    )
    page = f"""<html><head><meta charset="windows-1252"></head><body><table><tr><td>
        <table><tr><td>Home<td>Contact</table>
        <table><tr><td colspan=6>House prices<tr><th rowspan=2 colspan=2>Period
        <th colspan=2>Île de<br>France<th colspan=2>Nord<tr>{"<th>Index<th>% change" * 2}{rows}</table></table>"""
    check(page.encode(encoding), ["Île de France", "Nord"], QUARTERS)


def test_spans_cannot_make_a_small_page_a_huge_table():
    with pytest.raises(LimitError):
        read("<table><tr><td>a<td colspan=16000 rowspan=9000>b" + "<tr>" * 9000)


def test_excel_2003_xml():
    def row(first, rest, kind):
        cells = "".join(f'<Cell><Data ss:Type="{kind}">{cell}</Data></Cell>' for cell in rest)
        return f'<Row><Cell ss:Index="2">{first}</Cell>{cells}</Row>'

    dated = [
        row(f'<Data ss:Type="DateTime">{p.start_time:%Y-%m-%d}T00:00:00.000</Data>', each(level, t), "Number")
        for t, p in Q
    ]
    space = '"urn:schemas-microsoft-com:office:spreadsheet"'
    book = f"""<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?><Workbook xmlns={space} xmlns:ss={space}>
        <Worksheet ss:Name="HPI"><Table>{row("", UK, "String")}{"".join(dated)}</Table></Worksheet></Workbook>"""
    check(book, UK, QUARTERS)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["深圳", "杭州"]),
        ("big5", ["桃園市", "高雄市"]),
        ("cp949", ["부산", "인천"]),
        ("cp932", ["大阪", "福岡"]),
        ("cp1252", ["Ávila", "Écija"]),
    ],
)
def test_two_names_show_their_code_page(encoding, names):
    check(
        text([["date", *names], *([p, *each(level, t)[:2]] for t, p in Q)], encoding=encoding),
        names,
        QUARTERS,
    )
