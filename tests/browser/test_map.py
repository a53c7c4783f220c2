import io

import pandas as pd
from playwright.sync_api import expect
from plotly.colors import hex_to_rgb

import bubbledash as bd
from bubbledash.reports import theme
from tests.replay import replaying
from tests.servers import running_server

STATES = "/?dataset=fhfa-states-expanded"
# The metros are there to be drawn and clicked, which the quickest test will do for.
METROS = "/?dataset=fhfa-metros-all&method=monte-carlo&replications=19&min_duration=30"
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


def test_the_boom_is_red_the_bust_is_not_and_a_copied_address_restores_the_view(real_server, user_of):
    user = user_of(real_server).visit(f"{STATES}&date=2005Q2")
    drawn = shapes(user)
    assert len(drawn) == 51
    assert [drawn[f"state:{code}"]["fill"] for code in ("FL", "CA", "OH")] == [
        rgb(theme.EXUBERANT),
        rgb(theme.INDICATIVE),
        rgb(theme.NO_SIGNAL),
    ]
    # A ring wound the wrong way would flood the map.
    assert all(0 < shape["width"] < 250 for shape in drawn.values())
    confirmed = sum(shape["fill"] == rgb(theme.EXUBERANT) for shape in drawn.values())
    assert user.headline.startswith(
        f"In 2005Q2, real house prices were exuberant in {confirmed} of 51 states"
    )
    assert user.serious_violations() == []

    click(user, *centre(drawn["state:CO"]))
    expect(user.page.locator(".beside-map h2")).to_have_text("Colorado")
    expect(user.page.locator(".time-map .hovertext")).to_contain_text("Colorado, 2005Q2")
    user.choose("method", "Textbook")
    for date in ("2010Q1", "2010Q4"):
        fills = {code: shape["fill"] for code, shape in shapes(slide_to(user, date)).items()}
        assert not WARNINGS & set(fills.values())
    assert fills["state:MI"] == rgb(theme.DECLINE)
    user.choose("layer", "Price growth")

    other = user_of(real_server, width=390).visit(user.page.url.removeprefix(real_server.url))
    assert other.headline == user.headline
    assert "In 2010Q4" in other.headline
    assert [shape["fill"] for shape in shapes(other).values()] == [
        shape["fill"] for shape in shapes(user).values()
    ]
    expect(other.page.locator(".time-map h2")).to_have_text("Change in real house prices on the year, 2010Q4")
    expect(other.page.locator(".beside-map h2")).to_have_text("Colorado")
    assert not other.scrolls_sideways()


def test_playing_asks_nothing_of_the_server_and_charts_and_downloads_follow_the_date(real_server, user_of):
    user = user_of(real_server).visit(f"{STATES}&date=2004Q1")
    page, requests = user.page, []
    shapes(user)
    page.on("request", lambda request: requests.append(request.url))
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("() => /In 200[5-9]|In 20[12]/.test(document.querySelector('h1').innerText)")
    assert requests == []
    page.get_by_role("button", name="Pause").click()
    date = user.settle().query["date"]
    assert user.headline.startswith(f"In {date}")
    expect(page.get_by_role("heading", name=f"The map as a table, {date}")).to_be_visible()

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

    click(user, *point("with a signal, over time", "2021-07-01", 3))
    assert user.headline.startswith("In 2021Q3")
    page.mouse.move(0, 0)
    click(user, *point("at every date", "2005-04-01", "FL"))
    assert (user.query["series"], user.query["date"]) == ("FL", "2005Q2")
    expect(page.locator(".region-status")).to_contain_text(
        "2005Q2: Exuberant, confirmed; its episode began in 1999Q1"
    )

    rows = pd.read_excel(
        io.BytesIO(user.download("Download Excel workbook")[1]),
        "status",
        index_col="series",
        engine="calamine",
    )
    assert rows.loc["FL", ["period", "status"]].tolist() == ["2005Q2", "Exuberant, confirmed"]
    picture = user.download("Save Where prices are exuberant as SVG")[1].decode()
    assert "Where prices are exuberant, 2005Q2" in picture
    assert "FHFA" in picture
    assert picture.count(f'fill="{rgb(theme.EXUBERANT)}"') == (rows["status"] == "Exuberant, confirmed").sum()
    page.get_by_role("link", name="Full analysis").click()
    assert user.settle().headline.startswith("Florida")
    assert user.query["date"] == "2005Q2"


def test_all_metros_are_polygons_and_a_small_one_can_be_found_and_clicked(real_server, user_of):
    user = user_of(real_server).visit(METROS)
    drawn = shapes(user)
    assert len(drawn) == 410
    assert all(0 < shape["width"] < 100 for shape in drawn.values())
    user.page.get_by_role("button", name="North-east").click()
    user.settle()
    click(user, *centre(shapes(user)["metro:45940"]))
    expect(user.page.locator(".beside-map h2")).to_have_text("Trenton-Princeton, NJ")
    user.choose("series", "Urban Honolulu, HI")
    user.page.wait_for_function(
        "() => document.querySelector('.time-map .js-plotly-plot').data[1].locations[0] == 'metro:46520'"
    )


def test_one_press_turns_the_simulated_map_into_fhfas(tmp_path, shared, user_of):
    with (
        replaying(shared) as mirror,
        running_server(tmp_path / "own", BUBBLEDASH_MIRROR=mirror.url) as server,
    ):
        user = user_of(server).visit("/?method=monte-carlo&replications=19")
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
    frame.set_axis(["<b>x</b>", "=1+1", "Uptown", "Downtown"], axis=1).to_csv(tmp_path / "towns.csv")

    with (
        replaying(shared) as mirror,
        running_server(tmp_path / "own", BUBBLEDASH_MIRROR=mirror.url) as server,
    ):
        user = user_of(server).visit("/?method=monte-carlo&replications=19&min_duration=8")
        page = user.page
        expect(page.locator(".finding")).to_contain_text("Simulated data")
        expect(page.get_by_role("button", name="Download FHFA")).to_be_visible()

        user.upload(tmp_path / "towns.csv").choose("series", "<b>x</b>")
        expect(page.locator(".time-map h2")).to_have_text("Episodes in each series")
        expect(page.locator(".time-map .ytick")).to_have_text(["<b>x</b>", "=1+1", "Uptown", "Downtown"])
        expect(page.locator(".beside-map h2")).to_have_text("<b>x</b>")

        user.upload(tmp_path / "countries.csv")
        expect(page.locator(SHAPES)).to_have_count(3)
        fills = {code: shape["fill"] for code, shape in shapes(user).items()}
        headline = user.headline
        (tmp_path / "briefing.html").write_bytes(user.download("Download briefing")[1])

    requests = []
    page.on("request", lambda request: request.url.startswith("data:") or requests.append(request.url))
    page.goto((tmp_path / "briefing.html").as_uri())
    expect(page.locator(".plot .main-svg:first-child")).to_have_count(page.locator(".plot").count())
    expect(page.locator(".choroplethlocation[d]")).to_have_count(3)
    drawn = "paths => Object.fromEntries(paths.map(path => [path.__data__.loc, getComputedStyle(path).fill]))"
    assert page.eval_on_selector_all(".choroplethlocation", drawn) == fills
    assert user.headline == headline
    expect(page.get_by_role("heading", name="<b>x</b>", exact=True)).to_be_visible()
    assert requests == [page.url]
    assert user.serious_violations() == []
