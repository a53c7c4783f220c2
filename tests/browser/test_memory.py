import io

import pandas as pd
import pytest
from playwright.sync_api import expect

import bubbledash as bd
from tests import words


def test_shillers_index_as_in_the_paper(user_of, real_server):
    user = user_of(real_server).visit("/long-memory?replications=99")
    user.page.get_by_role("button", name="Run the paper's settings on Shiller's index").click()
    expect(user.page.locator("h1")).to_contain_text("persistent growth from 1997 to 2006")
    assert user.settle().query["dataset"] == "shiller"
    assert user.serious_violations() == []
    saved = pd.read_csv(io.BytesIO(user.download("Sequences (CSV)")[1]))
    assert saved["period"].iloc[0] == 1890
    expected = bd.long_memory(saved["value"], "paper", breaks=0).lower["value"]
    assert saved["lower"].to_numpy() == pytest.approx(expected.to_numpy(), nan_ok=True)


def test_floridas_bust_is_not_called_growth(user_of, real_server):
    user = user_of(real_server, 390).visit("/long-memory?only=FL")
    assert user.headline.startswith("Florida shows signs of persistent decline from 2008")
    expect(user.page.locator(".lede")).to_contain_text("date-stamping finds exuberance from 200")
    assert user.page.locator(".plot").first.bounding_box()["y"] < 600
    assert len(words.outside_tables(user)) <= 400


def test_a_bad_window_is_refused_in_place_and_the_panel_runs_on_a_phone(user_of, empty_server):
    user = user_of(empty_server, 390).visit("/long-memory?only=CA;ID;OH&series=ID&preset=paper&window=500")
    expect(user.page.get_by_role("alert").filter(has_text="a window of 500")).to_have_count(1)
    user.page.get_by_text("More settings").click()
    user.type("window", "30").choose("scope", "All 3 series")
    assert user.headline.startswith("Idaho shows signs")
    expect(user.page.get_by_text("Persistent spells in all 3 series")).to_be_visible()
    assert not user.scrolls_sideways()


def test_a_methods_row_is_about_what_its_link_opens(user_of, empty_server):
    user = user_of(empty_server).visit("/compare?series=CA&only=CA;NV;AZ;FL;OH;IA;KS;NE;IN;MO&end=2012")
    assert "methods with a verdict" in user.headline
    expect(user.page.locator('[data-method="fundamentals"]')).to_contain_text("California")
    said = user.page.locator('[data-method="long-memory"] p').first.inner_text()
    assert user.serious_violations() == []
    user.page.locator('[data-method="long-memory"] a').click()
    expect(user.page.get_by_text("California: price, and how persistent")).to_be_visible()
    assert user.query["end"] == "2012" and said == f"{user.headline}."
