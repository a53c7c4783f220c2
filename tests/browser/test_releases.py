def test_releases_dropped_out_of_order_tell_what_changed(own_server, user_of, shared):
    user = user_of(own_server, 390).visit("/changes")
    for name in ("hp1903", "hp1102", "hp1904"):
        user.upload(shared / "releases" / f"{name}.xlsx")
    assert user.headline.endswith("of 23 countries changed stage from 2019Q3 to 2019Q4")
    assert "107 by over 0.5%" in user.page.locator("main").inner_text()
    assert user.serious_violations() == [] and not user.scrolls_sideways()
    assert user.choose("since", "Release 2011Q2").headline.endswith("from 2011Q2 to 2019Q4")

    user.page.get_by_text("More settings").click()
    user.type("only", "Spain;Japan;Israel")
    user.page.locator(".save-view input").fill("Ours")
    user.page.get_by_role("button", name="Save as the default").click()
    user.page.get_by_role("navigation", name="Saved views").wait_for()
    assert user.visit("/").query["only"] == "Spain;Japan;Israel"
    user.page.get_by_role("link", name="Compare releases").click()
    assert " of 3 countries changed stage" in user.settle().headline
