"""A figure from Python is saved for real, by Kaleido in the tests' Chromium."""

import shlex

import pypdfium2

import bubbledash as bd
from bubbledash.analytics.example import example_panel
from tests.programs import need


def test_a_saved_figure_has_its_title_and_source_as_text(tmp_path, monkeypatch):
    offline = tmp_path / "chromium"
    command = shlex.join([need("chromium"), "--host-resolver-rules=MAP * ~NOTFOUND"])
    offline.write_text(f'#!/bin/sh\nexec {command} "$@"\n')
    offline.chmod(0o755)
    monkeypatch.setenv("BROWSER_PATH", str(offline))
    result = bd.alarms(example_panel().frame[["CA", "FL", "NV"]])
    result.plot("Florida").write_image(tmp_path / "florida.pdf")
    [page] = pypdfium2.PdfDocument(tmp_path / "florida.pdf")
    text = page.get_textpage().get_text_range()
    assert "Florida" in text and "Method: MAX monitor" in text
