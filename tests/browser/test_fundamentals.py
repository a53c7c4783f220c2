import io

import pandas as pd
from playwright.sync_api import expect

QUICK = "/fundamentals?replications=99"


def test_with_no_data_the_example_tells_its_booms_apart(empty_server, user_of):
    user = user_of(empty_server, width=390).visit(QUICK)
    assert "fundamentals explain the boom of 199" in user.headline
    assert "they do not explain the boom of 201" in user.headline
    expect(user.page.locator(".simulated")).to_be_visible()
    expect(user.page.get_by_role("button", name="Download US prices")).to_be_visible()
    assert not user.scrolls_sideways()


def test_the_publishers_files_open_on_real_results(real_server, user_of):
    user = user_of(real_server).visit(QUICK)
    assert user.headline.startswith("United States: ")
    expect(user.page.locator(".simulated")).to_have_count(0)
    expect(user.page.locator(".time-map")).to_be_visible()
    expect(user.page.locator(".coverage tr", has_text="Los Angeles 77%")).to_contain_text("1980H1 to 2023H2")
    assert user.choose("series", "Riverside").headline == "Riverside could not be analysed"
    assert len(pd.read_csv(io.BytesIO(user.download("Coverage")[1]))) == 30


def test_an_analyst_fills_the_template_and_maps_another_rate(own_server, user_of, tmp_path):
    user = user_of(own_server).visit(QUICK + "&inputs=own")
    table = pd.read_csv(io.BytesIO(user.download("Download the template")[1]))
    table["region"] = table["region"].map({"Simulated nation": "Ruritania", "Simulated city": "<b>Zenda</b>"})
    table.to_csv(tmp_path / "mine.csv", index=False)
    table[["period", "rate"]].iloc[:100].to_csv(tmp_path / "yield.csv", index=False)

    user.upload(tmp_path / "yield.csv").upload(tmp_path / "mine.csv").choose("national", "Ruritania")
    assert user.headline.startswith("Ruritania: fundamentals explain")
    expect(user.page.get_by_text("These regions have no map")).to_be_visible()
    user.choose("rate", "yield")
    expect(user.page.locator(".coverage tr", has_text="<b>Zenda</b>")).to_contain_text("to 2019H2")
    expect(user.page.locator(".lede")).to_contain_text("limited by the interest rate")
