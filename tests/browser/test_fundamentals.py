import io
import re

import pandas as pd
from playwright.sync_api import expect

from tests import words

QUICK = "/fundamentals?replications=99"


def test_with_no_data_the_example_tells_its_booms_apart(empty_server, user_of):
    user = user_of(empty_server, width=390).visit(QUICK)
    assert re.search(
        r"fundamentals may explain the .*episode of 199.* not explain the .*episode of 201", user.headline
    )
    expect(user.page.locator(".simulated")).to_be_visible()
    expect(user.page.get_by_role("button", name="Download US prices")).to_be_visible()
    assert not user.scrolls_sideways()


def test_the_simulated_states_say_what_was_planted_and_what_is_found(empty_server, user_of):
    user = user_of(empty_server, width=390).visit("/fundamentals?series=TX")
    expect(user.page.locator(".simulated")).to_contain_text(
        "a boom in incomes and rents from 2012Q1 to 2017Q1"
    )
    expect(user.page.locator(".accounts li", has_text="to 2017Q1")).to_contain_text("account for at least")
    user.visit("/").page.get_by_text("See what was planted").click()
    expect(user.page.locator(".simulated li", has_text="2020Q3 to 2025Q4, in Idaho")).to_be_visible()
    assert not user.scrolls_sideways()


def test_florida_and_the_nation_have_a_sentence_for_today_and_for_the_2000s(real_server, user_of):
    user = user_of(real_server).visit("/fundamentals?series=FL")
    assert user.headline == "Florida: prices are 24% higher against incomes than their average since 1991"
    latest = user.page.locator(".accounts li", has_text="the high so far")
    expect(latest).to_contain_text(re.compile(r"mortgage rates account for at most \d+% of that"))
    assert len(pd.read_csv(io.BytesIO(user.download("Summary (CSV)")[1]))) == 2 * 51
    assert user.serious_violations() == []

    # FHFA's national file here ends five quarters before its states do.
    user.page.get_by_role("link", name="See the whole US").click()
    expect(user.page.get_by_role("heading", name="Valuation and credit, 2025Q4")).to_be_visible()
    assert re.match("In 2025Q4, .*our index of 51 states", user.settle().headline)

    user.visit("/fundamentals?inputs=us&average_since=1991Q1&series=United States")
    assert re.match("United States: in 2024Q3, prices were .* average since 1991", user.headline)
    expect(user.page.locator(".accounts li", has_text="1976Q1 to 2006Q4")).to_contain_text("account for")
    assert len(words.outside_tables(user)) <= 400


def test_the_observatorys_workbook_works_when_it_is_dropped(own_server, user_of, shared):
    user = user_of(own_server).visit(
        "/fundamentals?model=psy-ivx&preset=observatory&replications=99&series=US"
    )
    user.upload(shared / "observatory/psyivx-2025q3.xlsx")
    assert re.match(r"(US|United States): prices .* from rents and interest rates from 2000Q1", user.headline)
    assert "higher against rents" in user.choose("model", "Valuation").headline
    assert "preset" not in user.query


def test_an_analyst_fills_the_template_and_maps_another_rate(own_server, user_of, tmp_path):
    user = user_of(own_server).visit(QUICK + "&inputs=own")
    table = pd.read_csv(io.BytesIO(user.download("Download the template")[1]))
    table["region"] = table["region"].map({"Simulated nation": "Ruritania", "Simulated city": "<b>Zenda</b>"})
    table.to_csv(tmp_path / "mine.csv", index=False)
    table[["period", "rate"]].iloc[:100].to_csv(tmp_path / "yield.csv", index=False)

    user.upload(tmp_path / "yield.csv").upload(tmp_path / "mine.csv").choose("national", "Ruritania")
    assert user.headline.startswith("Ruritania: fundamentals")
    user.choose("rate", "yield")
    expect(user.page.locator(".coverage tr", has_text="<b>Zenda</b>")).to_contain_text("to 2019H2")
