import io

import pandas as pd
from playwright.sync_api import expect

from tests import words

QUICK = "/factors?test_method=monte-carlo&lags=1&replications=99"


def test_from_the_finding_to_a_region_a_period_and_a_download(user_of, empty_server):
    user = user_of(empty_server).visit(f"{QUICK}&series=ND")
    assert "2006 episode was national" in user.headline
    expect(user.page.get_by_role("heading", name="North Dakota:")).to_contain_text("a local episode in 201")
    assert len(words.outside_tables(user)) <= 400
    assert user.page.locator(".alert.warning").count() == 0
    assert user.serious_violations() == []

    user.page.get_by_role("button", name="Compare CS with PANIC").click()
    expect(user.page.get_by_role("heading", name="CS2 beside PANIC")).to_be_visible()
    user.settle().page.get_by_text("Where and when local episodes began").click()
    user.type("began_from", "2020")
    expect(user.page.get_by_role("heading", name="A local episode began")).to_contain_text(
        "2020Q1 and 2025Q4"
    )
    user.page.get_by_text("The start dates as a table").click()
    user.page.locator("details[open]").get_by_role("link", name="Idaho").click()
    expect(user.page.get_by_role("heading", name="Idaho:")).to_contain_text("–2025")

    parts = pd.read_csv(io.BytesIO(user.download("Parts (CSV)")[1])).query("series == 'ID'")
    assert parts["boom_source"].iloc[-1] == "local"


def test_too_few_series_are_refused_in_place_on_a_phone(user_of, empty_server):
    user = user_of(empty_server, 390).visit(f"{QUICK}&only=CA;TX")
    assert user.headline.startswith("National cannot be told from local")
    expect(user.page.get_by_role("alert").filter(has_text="at least 8 series")).to_have_count(1)
    assert not user.visit(QUICK).scrolls_sideways()
