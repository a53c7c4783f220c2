import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import bubbledash as bd
from bubbledash.panel import Provenance
from bubbledash.reports.charts import theme
from bubbledash.reports.exports import cells, formats, workbook
from bubbledash.reports.exports.audit import Audit

NAMES = ["=1+1", "<b>x</b>", "@SUM(A1)", "-2+3", "Zürich"]


def result(simulated=False):
    index = pd.period_range("2000Q1", periods=60, freq="Q")
    frame = pd.DataFrame(bd.simulate.random_walk(60, n_series=5, seed=3), index, NAMES)
    return bd.date_stamp(bd.Panel(frame, Provenance("=HYPERLINK()", simulated=simulated)), "monte-carlo", 99)


def test_csv_guards_text_and_keeps_numbers_exact():
    stamps = result()
    rows = list(csv.DictReader(io.StringIO(formats.csv_bytes(stamps.summary).decode("utf-8-sig"))))
    assert [row["series"] for row in rows] == ["'=1+1", "<b>x</b>", "'@SUM(A1)", "'-2+3", "Zürich"]
    assert [float(row["adf"]) for row in rows] == stamps.summary["adf"].tolist()
    assert formats.csv_text(stamps.data).startswith("period,'=1+1,<b>x</b>,'@SUM(A1),'-2+3,Zürich\n2000Q1,")


def test_a_workbook_has_no_formula_and_records_the_settings():
    stamps = result()
    with formats.temporary_file(formats.Export(stamps), Audit()) as file:
        book = openpyxl.load_workbook(file)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    header, *rows = book["summary"].values
    assert [row[0] for row in rows] == NAMES
    np.testing.assert_allclose(
        [row[header.index("gsadf")] for row in rows], stamps.summary["gsadf"], rtol=1e-15
    )
    recorded = dict(book["settings"].values)
    assert recorded["data"] == "=HYPERLINK()"
    assert bd.StampSettings.from_query(recorded) == stamps.settings


def test_every_file_of_simulated_data_says_so(tmp_path):
    (*tables, book), _ = formats.write_folder(result(simulated=True), tmp_path, "stamp")
    for table in [
        *map(pd.read_csv, tables),
        *[*pd.read_excel(book, sheet_name=None, engine="openpyxl").values()][:-1],
    ]:
        assert (table["data"] == "simulated").all()


def test_awkward_cells_come_back_from_a_workbook_as_they_were():
    texts = ["</t></is><f>1</f>", " padded ", "a\x01b", "_x0041_", "one\r\ntwo", "=A1", "007"]
    mixed = [True, 1, 0.1 + 0.2, None, "x", pd.Period("2001Q3"), [1]]
    frame = pd.DataFrame({"text": texts, "mixed": mixed, "number": [1e-9, 1e22, np.inf, np.nan, -0.5, 3, 4]})
    workbook.write_workbook(file := io.BytesIO(), {"odd": cells.Table.of(frame)}, result())
    file.seek(0)
    _, *rows = CalamineWorkbook.from_filelike(file).get_sheet_by_name("odd").to_python()
    found = [list(column) for column in zip(*rows, strict=True)]
    assert found == [
        texts,
        [True, 1, 0.1 + 0.2, "", "x", "2001Q3", "[1]"],
        [1e-9, 1e22, "inf", "", -0.5, 3, 4],
    ]
    assert [type(cell) for cell in found[1][:2]] == [bool, float]


def test_stages_written_in_blocks_are_the_whole_tables(monkeypatch, tmp_path):
    index = pd.period_range("1990Q1", periods=90, freq="Q")
    frame = pd.DataFrame(np.exp(bd.simulate.random_walk(90, n_series=5, seed=3) / 50), index, NAMES)
    frame.iloc[:80, 0] = frame.iloc[70:, 2] = np.nan
    stages = bd.monitor(frame)
    (*whole, _), _ = formats.write_folder(stages, tmp_path / "whole", "stages", audit := Audit())
    monkeypatch.setattr(cells, "_BLOCK_CELLS", 400)
    (*pieced, book), _ = formats.write_folder(stages, tmp_path / "pieced", "stages", audit)
    assert [path.read_bytes() for path in pieced] == [path.read_bytes() for path in whole]
    # The only accent is in the last block.
    assert pieced[1].read_bytes().startswith(b"\xef\xbb\xbfseries,period,")
    history = stages.tables()["history"]
    sheet = pd.read_excel(book, "all dates", engine="openpyxl")
    assert sheet["series"].tolist() == history["series"].tolist()
    np.testing.assert_array_equal(sheet["risk"], history["risk"])
    assert openpyxl.load_workbook(book, read_only=True)["all dates"].max_row == len(history) + 1


@pytest.mark.parametrize(("most_rows", "fits"), [(301, True), (300, False)])
def test_a_saved_workbook_says_which_table_it_could_not_hold(monkeypatch, tmp_path, most_rows, fits):
    monkeypatch.setattr(workbook, "MAX_ROWS", most_rows)
    paths, notes = formats.write_folder(result(), tmp_path, "stamp")
    sheet = pd.read_excel(paths[-1], "sequences", engine="openpyxl")
    assert len(pd.read_csv(tmp_path / "sequences.csv")) == 300
    if fits:
        assert len(sheet) == 300 and notes == []
    else:
        assert sheet["note"].tolist() == notes and "300 rows" in notes[0] and "sequences.csv" in notes[0]


def test_chart_text_cannot_become_a_tag_or_a_template():
    assert theme.safe("<b>x</b> & %{y}") == "&lt;b&gt;x&lt;/b&gt; &amp; &#37;{y}"
