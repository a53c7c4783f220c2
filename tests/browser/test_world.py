"""Other countries' files, from a drop on the map to the risk in real prices."""

import json

import pytest
from playwright.sync_api import expect

from tests.servers import running_server


@pytest.fixture(scope="module")
def server(tmp_path_factory, shared):
    with running_server(tmp_path_factory.mktemp("world") / "home", "--data", shared / "world") as running:
        yield running


def answer(user, label):
    button = user.page.locator(".answers").get_by_role("button", name=label, exact=True)
    button.click()
    expect(button).to_have_count(0)
    return user.settle()


def assert_deflated_risk_map(user, index, shapes=0, dots=0):
    card = user.page.locator(".time-map")
    expect(card).to_contain_text(f"deflated by {index} CPI from BIS and World Bank")
    expect(card.get_by_role("button", name="Risk", exact=True)).to_have_attribute("aria-pressed", "true")
    if shapes:
        expect(card.locator(".choroplethlayer .trace:first-child path")).to_have_count(shapes)
    expect(card.locator(".geo .point")).to_have_count(dots)
    expect(user.page.locator(".answers")).to_have_count(0)


def test_uk_regions_need_no_question(user_of, server, shared):
    user = user_of(server).visit("/").upload(shared / "world/hopi_2023Q4_nuts1.csv")
    assert_deflated_risk_map(user, "United Kingdom", shapes=10)
    expect(user.page.locator(".time-map h2")).to_contain_text("2023")


def test_chinese_cities_need_three_answers_which_are_remembered(user_of, server, shared):
    user = user_of(server, 390).visit("/").upload(shared / "world/nbs70_mom.csv")
    assert user.serious_violations() == []
    answer(user, "new · home_price_index")
    answer(user, "Chain them into price levels")
    expect(user.page.locator(".alert.warning")).to_contain_text("2025")
    assert not user.scrolls_sideways()
    answer(user, "Assume the last inflation rate")
    assert_deflated_risk_map(user, "China", dots=70)
    assert_deflated_risk_map(user.visit(f"/?dataset={user.query['dataset']}"), "China", dots=70)
    expect(user.page.locator(".time-map h2")).to_contain_text("Jul 2026")


def test_own_shapes_give_unknown_places_a_map(user_of, server, shared, tmp_path):
    names, rows = ["Hill", "Dale"], (shared / "world/hopi_2023Q4_nuts1.csv").read_text().splitlines()[1:]
    table = ["Date,Hill,Dale", *(",".join(row.split(",")[:3]) for row in rows)]
    (tmp_path / "wards.csv").write_text("\n".join(table))
    features = [
        {
            "properties": {"ward": name},
            "geometry": {"type": "Polygon", "coordinates": [[[x, 52], [x + 1, 52], [x, 53], [x, 52]]]},
        }
        for x, name in enumerate([*names, "Moor"])
    ]
    (tmp_path / "wards.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))

    user = user_of(server).visit("/").upload(tmp_path / "wards.csv")
    answer(user.choose("answer", "United Kingdom"), "Take inflation out")
    user.page.get_by_role("link", name="Match these series to places").click()
    with user.page.expect_file_chooser() as chooser:
        user.page.get_by_role("button", name="Attach your own shapes").click()
    chooser.value.set_files(tmp_path / "wards.geojson")
    expect(user.page.locator("main")).to_contain_text("with no series: Moor")
    assert_deflated_risk_map(user.visit(f"/?dataset={user.query['dataset']}"), "United Kingdom", shapes=2)


def test_the_zoom_is_in_the_address(user_of, server):
    def scale_is(scale):
        geo = "document.querySelector('.time-map .js-plotly-plot')._fullLayout.geo"
        user.page.wait_for_function(f"() => {geo}.projection.scale === {scale}")

    user = user_of(server).visit("/?dataset=simulated")
    user.page.get_by_role("button", name="North-east").click()
    scale_is(3.2)
    assert user.query["zoom"] == "North-east"
    user.visit("/?dataset=simulated&zoom=North-east").choose("layer", "Risk")
    scale_is(3.2)
    user.page.get_by_role("button", name="Whole map").click()
    scale_is(1)
    assert "zoom" not in user.query
