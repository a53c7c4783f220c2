import csv
import io

import numpy as np
import openpyxl
import pandas as pd

import bubbledash as bd
from bubbledash.panel import Provenance
from bubbledash.reports.charts import theme
from bubbledash.reports.exports import formats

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
    book = openpyxl.load_workbook(io.BytesIO(formats.workbook(formats.tables_of(stamps), stamps)))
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
    *tables, workbook = formats.write_folder(result(simulated=True), tmp_path, "stamp")
    for table in [
        *map(pd.read_csv, tables),
        *[*pd.read_excel(workbook, sheet_name=None, engine="openpyxl").values()][:-1],
    ]:
        assert (table["data"] == "simulated").all()


def test_chart_text_cannot_become_a_tag_or_a_template():
    assert theme.safe("<b>x</b> & %{y}") == "&lt;b&gt;x&lt;/b&gt; &amp; &#37;{y}"
