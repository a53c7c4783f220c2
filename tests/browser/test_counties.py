import numpy as np
import pandas as pd

from tests.browser.test_map import centre, click, shapes

STATES = ["California", "Nevada", "Oregon"]
COUNTIES = ["Kern County, CA", "Inyo County, CA", "Nye County, NV", "Elko County, NV"]


def test_a_state_leads_to_its_counties_and_back(own_server, user_of, tmp_path):
    steps = np.random.default_rng(0).normal(0.01, 0.01, (40, 7))
    quarters = pd.period_range("2015Q1", periods=40, freq="Q", name="date")
    pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), quarters, STATES + COUNTIES).to_csv(
        tmp_path / "west.csv"
    )
    user = user_of(own_server, 1366).visit("/").upload(tmp_path / "west.csv")
    user.open("/").settle()
    assert "count" in user.headline

    wide = shapes(user)["county:06029"]
    click(user, *centre(wide))
    assert (user.query["zoom"], "series" in user.query) == ("CA", False)
    user.page.locator(".close-up").wait_for()
    assert shapes(user)["county:06029"]["width"] > 2 * wide["width"]
    user.page.get_by_role("button", name="Zoom out").click()
    assert "zoom" not in user.settle().query
    user.page.get_by_label("Zoom to a state").press("n")
    assert user.settle().query["zoom"] == "NV"
    assert "Elko County, NV" in click(user, *centre(shapes(user)["county:32007"])).headline

    user.open("/").settle().choose("place_level", "States")
    assert "state" in user.headline
    assert "Nevada" in click(user, *centre(shapes(user)["state:NV"])).headline
    assert user.query["place_level"] == "states"
    user.page.get_by_role("link", name="Nevada's counties").click()
    assert (user.settle().query["zoom"], "series" in user.query) == ("NV", False)
    assert "count" in user.headline
    assert user.serious_violations() == []
