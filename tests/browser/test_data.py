import io
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.replay import replaying
from tests.servers import running_server


@pytest.fixture(scope="module")
def publisher(shared):
    with replaying(shared) as replay:
        yield replay


@pytest.fixture(scope="module")
def server(tmp_path_factory, publisher):
    with running_server(tmp_path_factory.mktemp("data") / "home", BUBBLEDASH_MIRROR=publisher.url) as running:
        yield running


def press(user, name, within=None):
    (within or user.page).get_by_role("button", name=name, exact=True).click()


def arrive(user, heading):
    expect(user.page.locator("h1")).to_contain_text(heading)
    return user.settle()


def test_twenty_files_are_previewed_saved_renamed_downloaded_and_deleted(user_of, server, shared):
    files = sorted((shared / "prices/case_shiller/fred").glob("*.csv"))
    user = user_of(server).visit("/data").upload(*files)
    arrive(user, "Found 20 monthly series, 1987-01 to 2023-10")
    expect(user.page.locator(".notes")).to_contain_text("unadjusted")
    assert user.serious_violations() == []
    user.page.locator('[data-control="name"] input').fill("<b>Cities</b>")
    press(user, "Save")
    arrive(user, "The library holds")
    press(user, "<b>Cities</b>")
    arrive(user, "<b>Cities</b>")

    clean = pd.read_csv(io.BytesIO(user.download("Clean CSV")[1]), index_col=0)
    assert clean["Boston, MA"].tolist() == pytest.approx(pd.read_csv(files[1])["BOXRSA"].tolist(), rel=1e-14)
    originals = zipfile.ZipFile(io.BytesIO(user.download("Original files")[1]))
    assert [originals.read(file.name) for file in files] == [file.read_bytes() for file in files]

    user.type("name", "Cities")
    press(user, "Save changes")
    arrive(user, "The library holds")
    press(user, "Cities")
    press(user, "Delete")
    press(user, "Yes, delete it")
    arrive(user, "The library")
    assert user.page.get_by_role("button", name="Cities").count() == 0
    assert user.query == {}


def test_a_question_leads_from_an_analysis_to_corrections_and_back(user_of, server, tmp_path):
    rows = (f"01/{m:02}/2020,{90 + m},{80 + 2 * m},{99 - m},70\n" for m in range(1, 13))
    (file := tmp_path / "towns.csv").write_text("date,Portland,Boston,Denver,Gotham\n" + "".join(rows))
    user = user_of(server, 390).visit("/methods").upload(file)
    arrive(user, "One question about towns.csv")
    press(user, "Day first")
    arrive(user, "Found 4 monthly series")
    press(user, "Portland-South Portland, ME")
    press(user, "Choose a region")
    user.settle().choose("fix_to", "New York-Newark-Jersey City, NY-NJ")
    press(user, "Preview")
    expect(user.page.locator("main")).to_contain_text("The map will show 4 US metros.")
    assert not user.settle().scrolls_sideways()
    press(user, "Save and analyse")
    user.page.wait_for_url("**/methods?dataset=towns-*")
    user.visit(f"/data?show={user.query['dataset']}")
    expect(user.page.locator(".rows")).to_contain_text("You set it to Portland-South Portland, ME.")


def test_the_measure_can_be_switched_and_a_refusal_saves_nothing(user_of, server, shared):
    user = user_of(server).visit("/data")
    before = user.headline
    user.upload(shared / "prices/fhfa/HPI_EXP_state.txt").choose("read_value", "index_nsa")
    raw = pd.read_csv(shared / "prices/fhfa/HPI_EXP_state.txt", sep="\t").query("state == 'AK'")
    expect(user.page.locator(".ag-row[row-index='0']").last).to_contain_text(f"{raw['index_nsa'].iloc[-1]:g}")
    user.upload(shared / "prices/fhfa/HPI_dictionary.xls")
    arrive(user, "HPI_dictionary.xls could not be read")
    assert "read_value" not in user.query
    press(user, "Discard the upload")
    arrive(user, before)


def test_a_download_shows_each_vintage_and_each_failure(user_of, server, publisher):
    user = user_of(server).visit("/data")
    assert publisher.asked == []
    publisher.script["Metro_zhvi_uc_sfrcondo_tier_0.33_0.67_sm_sa_month.csv"] = [403]
    zillow = user.page.get_by_role("group", name="Zillow prices and rents")
    press(user, "Download", zillow)
    expect(zillow.locator("li").last).to_contain_text("to 2026-01, new")
    expect(zillow.get_by_role("alert")).to_contain_text("Zillow metros, home values: 127.0.0.1 answered 403")
    expect(user.page.locator(".library").first).to_contain_text("Zillow states, home values")
    assert user.settle().serious_violations() == []
