from dash import dcc, html

from bubbledash.web.framework.unbroken_dates import unbroken


def test_dates_in_text_are_wrapped_once_and_other_content_is_left_alone():
    others = [dcc.Markdown("2005-08"), html.Span("2005-08", **{"data-by-date": "[]"}), html.P("1990-2005")]
    page = unbroken(unbroken(html.Div([html.H1("From 2005-08 to 2006-01-31."), *others])))
    before, month, between, day, after = page.children[0].children.children
    assert [before, month.children, between, day.children, after] == [
        "From ",
        "2005-08",
        " to ",
        "2006-01-31",
        ".",
    ]
    assert month.className == day.className == "date"
    assert [part.children for part in page.children[1:]] == ["2005-08", "2005-08", "1990-2005"]
