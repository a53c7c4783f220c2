import io

import pandas as pd
from playwright.sync_api import expect

import bubbledash as bd
from bubbledash.analytics.example import example_panel
from tests import words


def test_from_the_finding_to_another_window_and_a_download(user_of, empty_server):
    user = user_of(empty_server).visit("/clusters?replications=199&series=ID")
    assert user.headline.startswith("Over 2016Q1 to 2025Q4")
    expect(user.page.locator(".lede")).to_contain_text("a search of 13 windows")
    expect(user.page.get_by_text("Idaho is in group 1, which is explosive")).to_be_visible()
    assert len(words.outside_tables(user)) <= 400
    assert user.serious_violations() == []

    user.choose("ending", "1996Q1 to 2005Q4")
    assert user.headline.startswith("Over 1996Q1 to 2005Q4")
    expect(user.page.locator(".lede")).to_contain_text("The latest window, to 2025Q4, flags")
    user.page.get_by_text("How markets moved between groups").click()
    expect(user.page.get_by_text("Descriptive only.")).to_be_visible()
    user.page.get_by_text("Repeat this on the command line").click()
    expect(user.page.locator("pre").first).to_contain_text("--windows-searched 13")
    expect(user.page.locator("pre").first).to_contain_text("--end 2005Q4")
    saved = pd.read_csv(io.BytesIO(user.download("Membership (CSV)")[1]), index_col=0)
    expected = bd.cluster(example_panel().frame.loc["1996Q1":"2005Q4"], replications=0)
    assert saved["group"].to_dict() == expected.membership.to_dict()


def test_a_short_range_is_refused_in_place_on_a_phone(user_of, empty_server):
    user = user_of(empty_server, 390).visit("/clusters?replications=99&start=2025")
    expect(user.page.get_by_role("alert").filter(has_text="at least 10 periods")).to_have_count(1)
    user.page.get_by_text("More settings").click()
    user.type("start", "2018")
    assert "search" not in user.page.locator(".lede").inner_text()
    assert user.headline.startswith("Over 2018Q1 to 2025Q4")
    assert not user.scrolls_sideways()
