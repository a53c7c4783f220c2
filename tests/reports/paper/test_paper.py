"""Figures and tables from Python stand alone: places by name, a title, a source, and users' text as text."""

import html
import re
import sys
from functools import cache

import pytest
from lxml import html as markup
from markdown_it import MarkdownIt

import bubbledash as bd
from bubbledash.analytics.example import example_panel
from bubbledash.reports.paper.writers import PaperTable, as_latex, as_markdown

PRICES = example_panel().frame[["CA", "FL", "NV", "OH"]]
ODD = r"[a]*b* <i>|&amp; 5% $x_1$ #{\z}~^`c`"


@cache
def stamps():
    return bd.date_stamp(PRICES.iloc[:80], replications=199)


def title_of(figure):
    return html.unescape(figure.layout.title.text.replace("<br>", " "))


def cells_of(markdown):
    """Return a table's rows as an independent parser reads them."""
    page = markup.fromstring(MarkdownIt("commonmark").enable("table").render(markdown))
    return [[cell.text_content() for cell in row] for row in page.iter("tr")]


@pytest.mark.parametrize("asked", ["FL", "Florida", " florida", "US-FL"])
def test_a_figure_is_found_by_any_name_and_carries_its_finding_and_source(asked):
    figure = stamps().plot(asked)
    assert any(list(trace.y) == pytest.approx(list(PRICES["FL"].iloc[:80])) for trace in figure.data)
    assert "Florida" in title_of(figure)
    [source] = figure.select_annotations({"name": "source"})
    assert source.text.startswith("Data: ") and "199 replications" in source.text.replace("<br>", " ")


def test_a_code_means_the_place_that_it_meant_in_the_file():
    countries = bd.prepare(PRICES.iloc[:60].set_axis(["CA", "FR", "JP", "GB"], axis=1), deflate="none")
    result = bd.alarms(bd.Panel(countries.frame[["CA"]], countries.provenance))
    assert "Canada" in title_of(result.plot("Canada"))
    with pytest.raises(bd.InputError, match="no series 'California', only Canada"):
        result.plot("California")


def test_a_skipped_place_gives_its_reason():
    short = PRICES.iloc[:60].assign(OH=PRICES["OH"].iloc[:5])
    result = bd.date_stamp(short, replications=99)
    with pytest.raises(bd.InputError, match=re.escape(result.skipped["OH"])):
        result.plot("Ohio")
    assert "Left out: Ohio." in result.to_markdown()


def test_users_text_stays_text_in_a_title():
    figure = bd.alarms(PRICES[["FL"]].iloc[:60].set_axis([ODD], axis=1)).plot(ODD)
    assert ODD in title_of(figure) and "<i>" not in figure.layout.title.text


def test_saving_without_kaleido_says_what_to_install_and_leaves_no_file(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "kaleido", None)
    with pytest.raises(bd.BubbledashError, match=r"bubbledash\[figures\]"):
        stamps().plot().write_image(tmp_path / "figure.pdf")
    with pytest.raises(bd.SettingsError, match="cannot be saved as 'eps'"):
        stamps().plot().write_image(tmp_path / "figure.eps")
    assert not list(tmp_path.glob("figure.*"))


def test_a_table_names_places_and_marks_each_statistic_by_its_own_p_value():
    text, summary = stamps().to_markdown(), stamps().summary
    titles, *rows = cells_of(text)
    shown = {row[0]: row[titles.index("GSADF")] for row in rows}
    for code, name in {"CA": "California", "FL": "Florida", "NV": "Nevada", "OH": "Ohio"}.items():
        marks = "*" * sum(summary.at[code, "p_value"] <= level for level in (0.01, 0.05, 0.1))
        assert shown[name] == f"{summary.at[code, 'gsadf']:.2f}{marks}".replace("-", "−")
    assert len({cell.count("*") for cell in shown.values()}) > 1
    assert r"\*\*\* p ≤ 0.01" in text and "Data: " in text


def test_changes_are_in_per_cent():
    titles, *rows = cells_of(stamps().to_markdown("episodes"))
    shown = [row[titles.index("Price change")].replace("−", "-") for row in rows]
    assert shown and shown == [f"{change:+.0%}" for change in stamps().episodes["price_change"]]


def test_an_unknown_table_is_refused_with_the_choices():
    with pytest.raises(bd.SettingsError, match=r"no table 'tests'\. Choose from: summary, episodes"):
        stamps().to_latex("tests")


def test_users_text_stays_text_in_tables():
    table = PaperTable(ODD, [ODD, "n"], [[f"{ODD}\n2", "−1.5%"]], [ODD])
    assert cells_of(as_markdown(table)) == [[ODD, "n"], [f"{ODD} 2", "−1.5%"]]
    escaped = (
        r"{[}a{]}{*}b{*} \textless{}i\textgreater{}\textbar{}\&amp; 5\% \$x\_1\$ "
        r"\#\{\textbackslash{}z\}\textasciitilde{}\textasciicircum{}`c`"
    )
    assert rf"{escaped} 2 & $-$1.5\% \\" in as_latex(table).splitlines()
    assert as_latex(table).count(escaped) == 3 and "{longtable}{lr}" in as_latex(table)
