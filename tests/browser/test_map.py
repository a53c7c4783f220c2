import io
import re

import pandas as pd
from playwright.sync_api import expect
from plotly.colors import hex_to_rgb

import bubbledash as bd
from bubbledash.reports.charts import theme
from bubbledash.reports.monitor.styles import RISK_COLOURS, STAGE_COLOURS
from tests.replay import replaying
from tests.servers import running_server
from tests.words import first_screen

STATES = "/?dataset=fhfa-states-purchase"
METROS = "/?dataset=fhfa-metros-all"
TERMS_OF_ART = {"bsadf", "gsadf", "sieve", "bootstrap", "carlo", "p", "q", "p-value", "statistic", "band"}
SHAPES = ".time-map .choroplethlayer .trace:first-child .choroplethlocation"
WARNINGS = {f"rgb{hex_to_rgb(colour)}" for colour in (theme.EXUBERANT, theme.INDICATIVE, theme.WATCH)}


def rgb(colour):
    return f"rgb{hex_to_rgb(colour)}"


def shapes(user):
    """Each drawn polygon's fill and box, by region code."""
    user.page.locator(f"{SHAPES}[d]").first.wait_for(state="attached")
    user.page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
    return user.page.eval_on_selector_all(
        SHAPES,
        """paths => Object.fromEntries(paths.map(path =>
            [path.__data__.loc, {fill: getComputedStyle(path).fill, ...path.getBoundingClientRect().toJSON()}]))""",
    )


def click(user, x, y):
    user.page.mouse.move(x - 1, y)
    user.page.mouse.move(x, y)
    user.page.locator(".hoverlayer :is(.hovertext, .legend)").first.wait_for()
    user.page.mouse.click(x, y)
    return user.settle()


def centre(box):
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def slide_to(user, date):
    dates = user.page.evaluate("JSON.parse(document.querySelector('[data-slider]').dataset.slider).dates")
    user.page.get_by_role("slider", name="Date").fill(str(dates.index(date)))
    user.page.wait_for_url(f"**date={date}*")
    return user.settle()


def test_the_first_screen_keeps_to_its_budget(real_server, user_of):
    user = user_of(real_server).visit(STATES)
    views = [("dallas-fed-real", None), ("fhfa-metros-all", None), ("fhfa-states-purchase", "2007Q1")]
    for dataset, date in [("fhfa-states-purchase", None), *views]:
        user.open("/", dataset=dataset, date=date)
        for width, height, budget in ((1366, 768, 150), (390, 844, 90)):
            user.page.set_viewport_size({"width": width, "height": height})
            words = first_screen(user.settle())
            assert 40 < len(words) <= budget, " ".join(words)
            assert not TERMS_OF_ART & {word.lower().strip(".,;:") for word in words}
            assert user.page.locator(".time-map div.plot").bounding_box()["y"] < 0.6 * height
            if width == 390:
                expect(user.page.locator(".leader")).to_be_in_viewport(ratio=1)
                leader = user.page.locator(".stakes a").first.inner_text()
                assert leader in user.page.locator(".leader").inner_text()
            else:
                expect(user.page.locator(".time-slider")).to_be_in_viewport(ratio=1)


def test_the_map_points_at_the_danger_and_a_region_is_a_link_to_its_page(real_server, user_of):
    user = user_of(real_server).visit(f"{STATES}&date=2007Q1")
    leader = user.page.locator(".stakes a").first.inner_text()
    darkest = rgb(list(RISK_COLOURS.values())[-1])
    assert {shapes(user)[f"state:{code}"]["fill"] for code in ("NV", "FL", "CA")} == {darkest}
    user.choose("layer", "Stages")
    page, drawn = user.page, shapes(user)
    assert len(drawn) == 51
    # A ring wound the wrong way would flood the map.
    assert all(0 < shape["width"] < 250 for shape in drawn.values())
    danger = {rgb(STAGE_COLOURS[stage]) for stage in ("Boom", "Stalled", "Falling")}
    assert {drawn[f"state:{code}"]["fill"] for code in ("NV", "AZ", "FL", "CA")} <= danger
    assert not {drawn[f"state:{code}"]["fill"] for code in ("OK", "ND", "SD", "WV", "LA")} & danger
    stalled = sum(shape["fill"] == rgb(STAGE_COLOURS["Stalled"]) for shape in drawn.values())
    expect(page.locator(".others")).to_contain_text(f"{stalled} states stalled")
    assert re.fullmatch(r"In 2007Q1, \d+% of people faced elevated or high risk of a bust", user.headline)

    page.mouse.move(*centre(drawn["state:AZ"]), steps=3)
    expect(page.locator(".time-map .hovertext")).to_contain_text(
        re.compile("Arizona, 2007Q1.*Since.*low.*year.*high")
    )
    click(user, *centre(drawn["state:AZ"]))
    assert "/region?" in page.url
    assert user.headline.startswith("In 2007Q1, the boom in Arizona had stalled")
    assert "were falling" in slide_to(user, "2010Q4").headline
    page.wait_for_function(
        """() => { const plot = document.querySelector(".region .js-plotly-plot");
        return plot.data.at(-1).x[0] === "2010-10-01" && plot._fullLayout.xaxis.type === "date"; }"""
    )

    assert leader in user.visit(f"/region?{STATES[2:]}&date=2007Q1&series=Atlantis").headline
    expect(page.locator(".toolbar .alert")).to_contain_text("no region “Atlantis”")
    assert "New York" in user.visit(f"/region?{STATES[2:]}&series=new york").headline


def test_exuberance_is_one_click_away_and_a_copied_address_restores_the_view(real_server, user_of):
    user = user_of(real_server).visit(f"{STATES}&date=2005Q2").choose("layer", "Exuberance")
    confirmed = sum(shape["fill"] == rgb(theme.EXUBERANT) for shape in shapes(user).values())
    assert user.headline.startswith(f"In 2005Q2, real house prices were exuberant in {confirmed} of 51")
    rows = pd.read_excel(io.BytesIO(user.download("Download Excel")[1]), "status", engine="calamine")
    assert (rows["status"].str.startswith("Exuberant") & (rows["grade"] == "strong")).sum() == confirmed
    user.choose("method", "Textbook")
    fills = {code: shape["fill"] for code, shape in shapes(slide_to(user, "2010Q4")).items()}
    assert not WARNINGS & set(fills.values())
    assert fills["state:MI"] == rgb(theme.DECLINE)
    user.page.locator(".map-tools .more summary").click()
    user.page.get_by_role("button", name="Price growth").click()

    other = user_of(real_server, width=390).visit(user.settle().page.url.removeprefix(real_server.url))
    assert other.headline == user.headline
    assert [shape["fill"] for shape in shapes(other).values()] == [
        shape["fill"] for shape in shapes(user).values()
    ]
    expect(other.page.locator(".time-map h2")).to_have_text("Change on the year, 2010Q4")


def test_playing_asks_nothing_of_the_server_and_charts_and_downloads_follow_the_date(real_server, user_of):
    user = user_of(real_server).visit(f"{STATES}&date=2004Q1&layer=stage")
    page, requests = user.page, []
    shapes(user)
    page.on("request", lambda request: requests.append(request.url))
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("() => /In 200[5-9]|In 20[12]/.test(document.querySelector('h1').innerText)")
    assert requests == []
    page.get_by_role("button", name="Pause").click()
    date = user.settle().query["date"]
    assert user.headline.startswith(f"In {date}")
    expect(page.get_by_role("heading", name=f"Every state, {date}")).to_be_visible()

    def point(title, date, y):
        plot = page.locator(".chart", has_text=title).locator(".js-plotly-plot")
        plot.evaluate("plot => plot.scrollIntoView({block: 'center'})")
        return plot.evaluate(
            """(plot, [date, y]) => {
                const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
                y = plot.layout.meta?.series.indexOf(y) ?? y;
                return [box.x + xaxis._offset + xaxis.d2p(date), box.y + yaxis._offset + yaxis.d2p(y)];
            }""",
            [date, y],
        )

    click(user, *point("in each stage", "2021-07-01", 3))
    assert user.headline.startswith("In 2021Q3")
    rows = pd.read_excel(io.BytesIO(user.download("Every date (Excel)")[1]), "all dates", engine="calamine")
    picture = user.download("Save Stage of the cycle as SVG")[1].decode()
    assert "Stage of the cycle, 2021Q3" in picture
    assert "FHFA" in picture
    booms = rows.query("period == '2021Q3' and stage == 'boom'")
    assert picture.count(f'fill="{rgb(STAGE_COLOURS["Boom"])}"') == len(booms)
    page.mouse.move(0, 0)
    page.locator("summary", has_text="at every date").click()
    user.settle()
    click(user, *point("at every date", "2005-04-01", "FL"))
    assert user.headline.startswith("In 2005Q2, Florida was in a boom")


def test_precedents_and_the_methods_chart_are_drawn_when_opened(real_server, user_of):
    user = user_of(real_server).visit(f"/region?{STATES[2:]}&series=FL")
    for title in ("When did it last look like this?", "The methods on one chart"):
        fold = user.page.locator("details", has=user.page.get_by_text(title, exact=True))
        expect(fold.locator(".js-plotly-plot")).to_have_count(0)
        fold.locator("summary").click()
        user.settle()
        expect(fold.locator(".js-plotly-plot")).to_be_visible()


def test_all_metros_are_polygons_and_a_small_one_can_be_reached(real_server, user_of):
    user = user_of(real_server).visit(METROS)
    drawn = shapes(user)
    assert len(drawn) == 410
    assert all(0 < shape["width"] < 100 for shape in drawn.values())
    user.page.get_by_role("button", name="North-east").click()
    user.settle().page.locator(".time-map div.plot").scroll_into_view_if_needed()
    x, y = centre(shapes(user)["metro:45940"])
    user.page.mouse.move(x, y, steps=3)
    expect(user.page.locator(".time-map .hovertext")).to_contain_text("Trenton-Princeton, NJ")


def test_the_search_knows_the_names_that_the_reader_does(real_server, user_of):
    user = user_of(real_server)
    cases = {
        METROS: {"Austin, TX": "Austin-", "Saint Louis": "St. Louis"},
        "/?dataset=dallas-fed-real": {"South Korea": "Korea"},
    }
    for address, searches in cases.items():
        user.visit(address).page.locator('[data-control="series"] button').first.click()
        for typed, found in searches.items():
            user.page.locator(".dash-dropdown-search").fill(typed)
            options = user.page.locator(".dash-dropdown-content").get_by_role("option")
            expect(options).to_have_count(1, timeout=5000)
            expect(options).to_contain_text(found)


def test_a_stress_table_becomes_a_scenario_in_the_address_and_is_never_stored(real_server, user_of, shared):
    user = user_of(real_server).visit(f"{STATES}&scenario=own")
    stored = set((real_server.home / "library").rglob("*"))
    with user.page.expect_response("**/scenario?*"):
        user.page.set_input_files("#file-input", sorted(shared.glob("credit/2025-Table_*.csv")))
    user.page.wait_for_url("**scenario_path=*")
    assert user.settle().headline.startswith("In 2029Q1 (scenario), ")
    expect(user.page.locator(".time-map .source")).to_contain_text("SCENARIO")
    assert user.download("Download Excel")[0].startswith("scenario")
    assert set((real_server.home / "library").rglob("*")) == stored
    user.page.locator(".stakes a").first.click()
    expect(user.page.locator(".lede")).to_contain_text("In the scenario, real prices are down")
    user.page.get_by_role("button", name="Back to the data").click()
    assert user.settle().headline.startswith("In 2025Q4, ")


def test_one_press_turns_the_simulated_map_into_fhfas(tmp_path, shared, user_of):
    with (
        replaying(shared) as mirror,
        running_server(tmp_path / "own", BUBBLEDASH_MIRROR=mirror.url) as server,
    ):
        user = user_of(server).visit("/")
        assert mirror.asked == []
        user.page.get_by_role("button", name="Download FHFA").click()
        expect(user.page.locator(".time-map .source")).to_contain_text("FHFA")
        expect(user.settle().page.locator(".finding")).not_to_contain_text("Simulated")
        expect(user.page.locator(".offer")).to_have_count(0)


def test_a_first_visit_goes_from_simulated_prices_to_an_upload_and_its_offline_briefing(
    tmp_path, shared, user_of
):
    names = ["<b>x</b>", "France", "Spain", "Italy"]
    frame = pd.DataFrame({name: bd.simulate.one_bubble(seed=seed) for seed, name in enumerate(names)})
    frame.index = pd.period_range("1990Q1", periods=len(frame), freq="Q")
    frame.to_csv(tmp_path / "countries.csv")
    frame.iloc[:24, :2].set_axis(["North", "South"], axis=1).to_csv(tmp_path / "short.csv")
    (frame.iloc[:, ::-1] + 5).set_axis(["<b>x</b>", "=1+1", "Uptown", "Downtown"], axis=1).to_csv(
        tmp_path / "towns.csv"
    )

    with (
        replaying(shared) as mirror,
        running_server(tmp_path / "own", BUBBLEDASH_MIRROR=mirror.url) as server,
    ):
        user = user_of(server).visit("/")
        page = user.page
        expect(page.locator(".finding")).to_contain_text("Simulated data")
        expect(page.get_by_role("button", name="Download FHFA")).to_be_visible()

        user.upload(tmp_path / "short.csv")
        expect(page.locator(".alert.info", has_text="These data have no stages")).to_be_visible()
        assert "exuberan" in user.headline

        user.upload(tmp_path / "towns.csv")
        expect(page.locator(".time-map h2")).to_have_text("Stages through time")
        assert set(page.locator(".time-map .ytick").all_text_contents()) == {
            "<b>x</b>",
            "=1+1",
            "Uptown",
            "Downtown",
        }

        user.upload(tmp_path / "countries.csv")
        expect(page.locator(SHAPES)).to_have_count(3)
        headline = user.headline
        (tmp_path / "briefing.html").write_bytes(user.download("Briefing")[1])

    requests = []
    page.on("request", lambda request: request.url.startswith("data:") or requests.append(request.url))
    page.goto((tmp_path / "briefing.html").as_uri())
    assert user.headline == headline
    expect(page.get_by_role("rowheader", name="France")).to_be_visible()
    assert page.eval_on_selector_all("img", "all => all.map(each => each.naturalWidth > 0)") == [True] * 3
    assert requests == [page.url]
    assert user.serious_violations() == []
    # Two pages and the annex.
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 3


def test_tab_reaches_every_control_of_the_toolbar(real_server, user_of):
    user, reached = user_of(real_server).visit(STATES), []
    user.page.locator(".masthead summary").focus()
    for _ in range(3):
        user.page.keyboard.press("Tab")
        reached.append(user.page.evaluate("document.activeElement.textContent"))
    assert reached == ["FHFA states, purchase-only", "Find a region", "Briefing"]
