from bubbledash.cli import main


def run(tmp_path, capsys, content, *flags):
    path = tmp_path / "prices.txt"
    path.write_text(content, encoding="utf-8")
    return main(["read", str(path), *flags]), *capsys.readouterr()


def test_clean_csv_goes_to_stdout_and_notes_to_stderr(tmp_path, capsys):
    content = "Title\nDatum;Köln;=1+1\nQ4 2020;1.003,25;7\nQ1 2020;1.000,5;5\nQ2 2020;:;6\n"
    code, out, err = run(tmp_path, capsys, content)
    assert code == 0
    assert out == "period,Köln,'=1+1\n2020Q1,1000.5,5.0\n2020Q2,,6.0\n2020Q3,,\n2020Q4,1003.25,7.0\n"
    assert "Köln has no value for 2020Q2" in err


def test_a_question_names_the_flag_that_answers_it(tmp_path, capsys):
    content = "date,A\n01/01/2020,1\n01/02/2020,2\n01/03/2020,3\n"
    code, out, err = run(tmp_path, capsys, content)
    assert (code, out) == (2, "")
    assert "--date-order day-first" in err
    _, out, _ = run(tmp_path, capsys, content, "--date-order", "day-first")
    assert out == "period,A\n2020-01,1.0\n2020-02,2.0\n2020-03,3.0\n"
