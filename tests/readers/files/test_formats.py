import gzip
import io
import pickle

import pandas as pd
import pytest
import xlwt
from openpyxl import Workbook

from bubbledash.errors import InputError, LimitError
from bubbledash.readers import AmbiguityError, limits, read_files, read_panel
from tests.readers.samples import (
    QUARTERS,
    UK,
    M,
    Q,
    check,
    each,
    level,
    read,
    text,
    workbook,
    zipped,
)

FRAME = pd.DataFrame([each(level, t) for t, _ in Q], QUARTERS.start_time.rename("date"), UK)
ROWS = [["date", *UK], *([str(q), *each(level, t)] for t, q in Q)]


def saved(write):
    out = io.BytesIO()
    write(out)
    return out.getvalue()


def legacy_workbook(out):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Prices")
    for r, row in enumerate(ROWS):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save(out)


def single(place):
    return text([["date", UK[place]], *([q, level(place, t)] for t, q in Q)])


FORMATS = {
    "xlsx": lambda: saved(FRAME.to_excel),
    "xls": lambda: saved(legacy_workbook),
    "ods": lambda: saved(lambda out: FRAME.to_excel(out, engine="odf")),
    "parquet": lambda: saved(FRAME.to_parquet),
    "parquet of periods": lambda: saved(FRAME.to_period("Q").to_parquet),
    "parquet of float32": lambda: saved(FRAME.astype("float32").to_parquet),
    "gzip": lambda: gzip.compress(text(ROWS)),
    "zip with a readme": lambda: zipped(
        {"README.txt": "Made in 2020.", "__MACOSX/._a": "x", "d/a.csv": text(ROWS)}
    ),
    "zip of a workbook": lambda: zipped({"a.xlsx": workbook({"Notes": [["x"]], "Data": ROWS})}),
    "zip of series": lambda: zipped({f"{p}.csv": single(p) for p in range(3)}),
    "pipes": lambda: text(ROWS, "|"),
    "spaces": lambda: text(ROWS, " "),
    "aligned": lambda: "".join("".join(f"{cell:>13}" for cell in row) + "\n" for row in ROWS).encode(),
    "declared separator": lambda: b"sep=;\n" + text(ROWS, ";"),
    "old Mac line ends": lambda: text(ROWS).replace(b"\r\n", b"\r"),
    "R row names": lambda: text([UK, *ROWS[1:]]),
}


@pytest.mark.parametrize("kind", FORMATS)
def test_formats_are_known_by_content(kind):
    check(FORMATS[kind](), UK, QUARTERS)


@pytest.mark.parametrize("version", [114, 118])
def test_stata_with_quarterly_dates(version):
    long = FRAME.melt(var_name="region", value_name="hpi", ignore_index=False).reset_index()
    long["region"] = long["region"].astype("category")
    check(saved(lambda out: long.to_stata(out, convert_dates={"date": "tq"}, version=version)), UK, QUARTERS)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *(
            (code, ["Zürich", "Genève", "Île-de-France"])
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")
        ),
        ("cp1251", ["Москва", "Санкт-Петербург", "Новосибирская область"]),
    ],
)
def test_encodings(encoding, names):
    check(text([["date", *names], *ROWS[1:]], ";", encoding), names, QUARTERS)


def test_utf8_with_a_pasted_legacy_byte():
    data = text([["date", "Zürich", "Genève", "Koln"], *ROWS[1:]]).replace(b"Koln", b"K\xf6ln")
    check(data, ["Zürich", "Genève", "Köln"], QUARTERS)


def test_a_guessed_encoding_is_stated_and_can_be_changed():
    data = text([["date", "Łódź", "Plzeň", "Győr"], *ROWS[1:]], encoding="cp1250")
    assert "not UTF-8" in read(data).notes[0]
    check(data, ["Łódź", "Plzeň", "Győr"], QUARTERS, encoding="cp1250")


def test_a_sheet_for_each_region_can_be_joined():
    data = workbook(
        {name: [["date", "Index"], *([str(q), level(p, t)] for t, q in Q)] for p, name in enumerate(UK)}
    )
    assert read_files([("a.xlsx", data)]).choices["sheet"] == (*UK, "All sheets")
    check(data, UK, QUARTERS, sheet="All sheets")
    with pytest.raises(
        InputError, match=r"no sheet 'Kent'. The sheets are 'North East', 'Wales' and 'London'"
    ):
        read(data, sheet="Kent")


def test_a_fault_in_the_main_sheet_is_not_hidden_by_another():
    wrong = [[*row, *row[1:]] for row in ROWS]
    wrong[5][0] = "2016Q7"
    with pytest.raises(InputError, match="Prices: '2016Q7' in row 6"):
        read(workbook({"Prices": wrong, "Rents": ROWS}))


def test_files_that_continue_a_series_are_joined():
    files = [("late.csv", text([ROWS[0], *ROWS[8:]])), ("early.csv", text(ROWS[:10]))]
    assert read_files(files).panel.frame.to_numpy().tolist() == FRAME.to_numpy().tolist()


def test_files_that_disagree_are_kept_apart():
    files = [("old.csv", single(0)), ("new.csv", single(1).replace(b"Wales", b"North East"))]
    assert read_files(files).panel.frame.iloc[0].to_dict() == {"old": level(0, 0), "new": level(1, 0)}


def test_files_of_different_frequencies_are_refused():
    monthly = text([["date", "B"], *([m, level(0, t)] for t, m in M)])
    with pytest.raises(InputError, match=r"a.csv is quarterly and b.csv is monthly"):
        read_files([("a.csv", single(0)), ("b.csv", monthly)])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7 ...", "a PDF"),
        (b"<!DOCTYPE html><html>Down for maintenance</html>", "a web page"),
        (b'{"date": [2020, 2021]}', "JSON"),
        (bytes(range(256)) * 4, "not a table"),
        (zipped({"a.csv": text(ROWS)})[:150], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"PAR1" + bytes(50), "damaged"),
        (b'date,A\n2020,"1\n2021,2\n2022,3\n"x,4\n', "quotation mark|not a date|not numeric"),
    ],
    ids=range(9),
)
def test_what_is_not_a_table_is_refused_by_name(data, cause):
    with pytest.raises(InputError, match=f"^download: .*({cause})"):
        read(data)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv cannot be read: no such file"):
        read_panel(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("limit", "size", "data"),
    [
        ("MAX_UPLOAD_BYTES", 100, text(ROWS)),
        ("MAX_UNPACKED_BYTES", 10_000, zipped({"a.csv": text(ROWS * 100)})),
        ("MAX_UNPACKED_BYTES", 10_000, gzip.compress(text(ROWS * 100))),
        ("MAX_CELLS", 50, text(ROWS)),
        ("MAX_FILES", 2, zipped({f"{p}.csv": single(p) for p in range(3)})),
    ],
    ids=range(5),
)
def test_limits(monkeypatch, limit, size, data):
    monkeypatch.setattr(limits, limit, size)
    with pytest.raises(LimitError, match="the limit is"):
        read(data)


def test_one_far_off_cell_is_refused_before_the_sheet_is_built():
    book = Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    with pytest.raises(LimitError, match="1,048,576 rows and 16,384 columns"):
        read(saved(book.save))


def test_a_question_survives_a_worker_process():
    question = pickle.loads(pickle.dumps(AmbiguityError("Which?", "decimal", ["point", "comma"])))
    assert (question.question, question.option, question.choices) == ("Which?", "decimal", ("point", "comma"))
