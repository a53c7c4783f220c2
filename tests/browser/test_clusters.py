import io

import pandas as pd
from playwright.sync_api import expect

import bubbledash as bd
from bubbledash.analytics.example import example_panel


def test_from_the_finding_to_a_download(user_of, empty_server):
    user = user_of(empty_server).visit("/clusters?replications=99")
    assert user.headline.startswith("Over 2016Q1 to 2025Q4")
    assert user.headline.endswith("form an explosive group")
    expect(user.page.get_by_text("Descriptive only.")).to_be_visible()
    assert user.serious_violations() == []

    user.page.get_by_role("link", name="Idaho", exact=True).click()
    expect(user.page.get_by_text("Idaho (the black line) is in group 1")).to_be_visible()

    user.type("end", "2005").choose("n_groups", "3")
    assert user.headline.startswith("Over 1996Q1 to 2005Q4")
    expect(user.page.locator(".multiples figure")).to_have_count(3)
    tops = {chart.bounding_box()["y"] for chart in user.page.locator(".multiples figure").all()}
    assert len(tops) == 1
    saved = pd.read_csv(io.BytesIO(user.download("Membership")[1]), index_col=0)
    expected = bd.cluster(example_panel().frame.loc["1996Q1":"2005Q4"], 3, replications=0)
    assert saved["group"].to_dict() == expected.membership.to_dict()


def test_a_short_range_is_refused_in_place_on_a_phone(user_of, empty_server):
    user = user_of(empty_server, 390).visit("/clusters?replications=99&start=2025")
    expect(user.page.get_by_role("alert").filter(has_text="at least 10 periods")).to_have_count(1)
    user.type("start", "2018")
    assert user.headline.startswith("Over 2018Q1 to 2025Q4")
    assert not user.scrolls_sideways()
