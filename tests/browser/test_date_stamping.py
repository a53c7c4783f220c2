import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd

import bubbledash as bd
from tests.panels import boom_csv

TRACES = """() => Object.fromEntries(
    document.querySelector(".js-plotly-plot")._fullData.map(trace => [trace.name, [...trace.y].at(-1)])
)"""


def test_an_analyst_drops_in_fhfas_states_and_leaves_with_dated_episodes(own_server, user_of, shared):
    file = shared / "prices/fhfa/HPI_EXP_state.txt"
    user = user_of(own_server).visit("/date-stamping?method=monte-carlo&replications=99")
    assert user.page.locator(".simulated").is_visible()
    assert all(
        "SIMULATED DATA" in chart.text_content() for chart in user.page.locator(".js-plotly-plot").all()
    )

    user.upload(file).choose("method", "Sieve bootstrap").choose("series", "Florida")
    user.page.get_by_text("More settings").click()
    user.type("replications", "")
    assert user.headline.startswith("Florida was exuberant from 1999Q1 to 2005Q4, while prices rose")
    assert user.headline.endswith("the evidence is strong")
    assert "SIMULATED" not in user.page.locator("main").text_content()
    assert user.page.get_by_text("Episodes in all 51 series, on a timeline").is_visible()

    expected = bd.date_stamp(bd.prepare(bd.read_panel(file), only="FL"))
    drawn = user.page.evaluate(TRACES)
    assert drawn["BSADF"] == expected.statistic["FL"].iloc[-1]
    assert [drawn[f"{level:.0%} band"] for level in expected.bands] == [
        band["FL"].iloc[-1] for band in expected.bands.values()
    ]
    boom = bd.cycles(expected.data).iloc[0]
    assert f"from {boom['low']} to a peak in {boom['top']}" in user.page.locator(".lede").inner_text()
    user.type("training_end", "1998Q4")
    alarm = bd.alarms(expected.data, "1998Q4").alarms["bubble"].iloc[-1]
    assert user.page.get_by_role("heading", name=f"raised a bubble alarm in {alarm}").is_visible()
    summary = pd.read_csv(io.BytesIO(user.download("Summary (CSV)")[1]), index_col="series")
    assert len(summary) == 51 and summary.at["FL", "p_value"] == expected.summary.at["FL", "p_value"]

    table = user.page.locator("section", has_text="Every series' test")
    for _ in range(2):
        table.get_by_text("GSADF", exact=True).click()
        user.settle()
    table.locator('[row-index="0"] a').click()
    assert user.settle().query["series"] == summary["gsadf"].idxmax()
    user.page.go_back()
    assert user.settle().headline.startswith("Florida")
    assert "Florida" in user.page.locator('[data-control="series"]').inner_text()
    assert user.serious_violations() == []


def test_names_stay_text_checks_run_and_charts_save_with_their_source(own_server, user_of):
    user = user_of(own_server, width=390).visit("/date-stamping?only=CA&replications=99")
    user.upload({"name": "<i>towns.csv", "mimeType": "text/csv", "buffer": boom_csv(("<b>x</b>", "=1+1"))})
    assert user.headline.startswith("<b>x</b> was exuberant")
    assert "<b>x</b>" in user.page.locator(".ytick").all_text_contents()
    name, picture = user.download("Save <b>x</b>: price, and how explosive it is as SVG")
    shown = " ".join(ElementTree.fromstring(picture).itertext())
    assert name.endswith(".svg") and "<b>x</b>: price" in shown and "Data: <i>towns" in shown
    assert user.download("Save Episodes in all 2 series as PNG")[1].startswith(b"\x89PNG")

    assert (
        user.choose("check", "Which dates survive?")
        .page.get_by_text("Trust the dates that most rows share")
        .is_visible()
    )
    assert (
        user.choose("check", "All series together")
        .page.get_by_role("heading", name="The panel as a whole")
        .is_visible()
    )
    assert not user.scrolls_sideways()


def test_the_page_takes_the_seasons_out_of_monthly_prices_for_the_user(own_server, user_of):
    y = bd.simulate.one_bubble(180, span=(0.6, 1.0), sigma=1.0) + np.tile(np.arange(12) ** 2 % 7, 15)
    prices = pd.DataFrame({"Town": y}, pd.period_range("2000-01", periods=180, freq="M").rename("month"))
    user = user_of(own_server).visit("/date-stamping?replications=99")
    user.upload({"name": "town.csv", "mimeType": "text/csv", "buffer": prices.to_csv().encode()})
    found = user.page.get_by_role("heading", name="Seasonally adjusted and averaged to quarters").inner_text()
    user.page.get_by_role("button", name="Show the adjusted prices").click()
    assert found.endswith(user.settle().headline) and user.query["frequency"] == "quarterly"
    assert user.page.get_by_role("button", name="Show the adjusted prices").count() == 0


def test_long_work_can_be_cancelled_and_bad_input_is_explained_in_place(empty_server, user_of):
    user = user_of(empty_server)
    user.page.goto(f"{empty_server.url}/date-stamping?replications=100000")
    user.page.get_by_role("button", name="Cancel").click()
    user.page.get_by_role("button", name="Run again").wait_for()
    user.page.get_by_text("More settings").click()
    user.type("replications", "many")
    assert "Replications cannot be 'many'" in user.page.get_by_role("alert").inner_text()
    assert user.page.get_by_role("alert").bounding_box()["y"] < user.page.viewport_size["height"] - 40
    assert user.page.locator('[data-control="replications"] input').input_value() == "many"
    user.upload(
        {"name": "letter.txt", "mimeType": "text/plain", "buffer": b"Dear minister,\nprices are high.\n"}
    )
    assert "letter.txt" in user.page.locator("#notice").inner_text()


def test_the_methods_page_covers_all_five_papers(empty_server, user_of):
    user = user_of(empty_server).visit("/methods")
    for author in ("Pedersen", "Horie", "Liu", "Shi", "Balcilar"):
        user.page.get_by_text(author).first.wait_for(state="attached")
    assert user.serious_violations() == []
