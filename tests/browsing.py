"""A user in real Chromium, for tests, benchmarks and screenshots."""

from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Error, expect, sync_playwright

from tests.programs import need, unavailable

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
_LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
_PATIENCE_MS = 120_000
_SETTLED = """() => {
    const main = document.getElementById("main");
    return main.getAttribute("aria-busy") === "false" && main.dataset.polling === "false"
        && [...document.querySelectorAll("div.plot")].every(plot => plot.querySelector(".main-svg"))
        && [...document.querySelectorAll(".grid")].every(g => !g.checkVisibility() || g.querySelector(".ag-row"));
}"""
_SIDEWAYS = """() => [document.documentElement, ...document.querySelectorAll("main *")]
    .filter(part => part.scrollWidth > part.clientWidth + 1 && part.checkVisibility())
    .filter(part => part === document.documentElement || ["auto", "scroll"].includes(getComputedStyle(part).overflowX))
    .map(part => part.closest(".card, details")?.querySelector("h2, summary")?.textContent ?? "The page")"""

expect.set_options(timeout=60_000)


@contextmanager
def chromium():
    path = need("chromium")
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(
                executable_path=path, args=[*_QUIET, "--disable-gpu", _LOOPBACK_ONLY]
            )
        except Error as error:
            unavailable("chromium", f"does not start ({error.message.splitlines()[0]})")
        try:
            yield browser
        finally:
            browser.close()


class User:
    """One browser profile. `problems` collects script errors, server errors and requests that leave loopback."""

    def __init__(self, browser, url, width=1440, height=900, **options):
        self.url, self.problems = url, []
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.context.set_default_timeout(_PATIENCE_MS)
        self.context.on("request", self._watch)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.problems.append(f"Script error: {error}"))
        self.page.on("console", self._hear)
        self.page.on(
            "response",
            lambda reply: reply.status >= 500 and self.problems.append(f"{reply.status} {reply.url}"),
        )

    def _watch(self, request):
        if urlsplit(request.url).hostname not in ("127.0.0.1", None):
            self.problems.append(f"Request outside loopback: {request.url}")

    def _hear(self, message):
        # A refusal such as a 400 is the product's answer to bad input, and the page shows it.
        if message.type == "error" and not any(
            f"status of {code}" in message.text for code in (400, 401, 403, 409, 413, 429)
        ):
            self.problems.append(f"Console error: {message.text} {message.location.get('url')}")

    def visit(self, path):
        self.page.goto(self.url + path)
        return self.settle()

    def open(self, path, **query):
        """Go to a page as a link would, without loading the app again."""
        self.page.evaluate("([query, path]) => bubbledash.setView(query, {path})", [query, path])
        return self

    def settle(self):
        """Wait until no job is running for the page, and its charts and tables are drawn."""
        for _ in range(2):
            self.page.wait_for_timeout(120)
            self.page.wait_for_function(_SETTLED, polling=50)
        return self

    def choose(self, control, label):
        field = self.page.locator(f'[data-control="{control}"]')
        if field.locator("[aria-pressed]").count():
            field.get_by_role("button", name=label, exact=True).click()
        else:
            field.locator("button").first.click()
            self.page.locator(".dash-dropdown-content").wait_for()
            if (search := self.page.locator(".dash-dropdown-search")).count():
                search.fill(label)
            self.page.locator(".dash-dropdown-content").get_by_text(label, exact=True).click()
        return self.settle()

    def type(self, control, text):
        box = self.page.locator(f'[data-control="{control}"] input')
        box.fill(text)
        box.press("Enter")
        return self.settle()

    def upload(self, *paths):
        with self.page.expect_response("**/upload"):
            self.page.set_input_files("#file-input", list(paths))
        return self.settle()

    def download(self, name):
        """Click the link or button with this name, and return the file's name and bytes."""
        if name.endswith(("(CSV)", "(Excel)")):
            lists = self.page.locator(".more:visible", has=self.page.get_by_text(name, exact=True))
            lists.first.locator("summary").click()
        target = self.page.get_by_role("link", name=name, exact=True).or_(
            self.page.get_by_role("button", name=name, exact=True)
        )
        with self.page.expect_download() as started:
            target.first.click()
        return started.value.suggested_filename, started.value.path().read_bytes()

    @property
    def headline(self):
        return self.page.locator("h1").inner_text()

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def resize(self, width, height=900):
        self.page.set_viewport_size({"width": width, "height": height})
        return self.settle()

    def serious_violations(self, impacts=("serious", "critical")):
        violations = Axe().run(self.page).response["violations"]
        return [(v["id"], v["nodes"][0]["html"][:200]) for v in violations if v["impact"] in impacts]

    def too_wide(self):
        """Return the titles of the parts that scroll sideways."""
        return sorted(set(self.page.evaluate(_SIDEWAYS)))

    def scrolls_sideways(self):
        return self.page.evaluate("document.documentElement.scrollWidth > innerWidth")

    def screenshot(self, path):
        self.page.screenshot(path=path, full_page=True)
