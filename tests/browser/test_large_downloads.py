import threading
from contextlib import closing

import pytest
from playwright.sync_api import expect
from werkzeug.serving import make_server

from bubbledash.analytics.core import runtime
from bubbledash.reports.exports import formats, workbook
from bubbledash.services.config import load_config
from bubbledash.services.wiring import Services
from bubbledash.web.app import create_app
from bubbledash.web.server import download_routes
from tests.servers import Server

WORKBOOK = "Download Excel"


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A server in this process, on which every download counts as large."""
    monkeypatch.setattr(download_routes, "_AT_ONCE_CELLS", 0)
    (log := tmp_path / "log").touch()
    with closing(Services(load_config())) as services:
        running = make_server("127.0.0.1", 0, create_app(services).server, threaded=True)
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield Server(f"http://127.0.0.1:{running.port}", services.config.home, log, None)
        running.shutdown()


def test_a_large_download_shows_progress_can_be_cancelled_and_falls_back_on_csv(server, user_of, monkeypatch):
    gate, write = threading.Event(), formats.Export.write

    def held(*arguments):
        while not gate.wait(0.01):
            runtime.report(0.5)
        write(*arguments)

    monkeypatch.setattr(formats.Export, "write", held)
    user = user_of(server)
    user.visit("/date-stamping?only=CA;FL&method=monte-carlo&replications=19")
    notice, link = user.page.locator("#notice"), user.page.get_by_role("link", name=WORKBOOK).first
    link.click()
    expect(notice).to_contain_text("Preparing the download… 50%", timeout=60_000)
    notice.get_by_role("button", name="Cancel").click()
    expect(notice).to_contain_text("The download was cancelled.", timeout=60_000)
    gate.set()
    assert user.download(WORKBOOK)[1].startswith(b"PK")

    monkeypatch.setattr(workbook, "MAX_ROWS", 100)
    link.click()
    expect(notice).to_contain_text("too large for Excel", timeout=60_000)
    name, content = user.download("Download CSV")
    assert name.endswith("sequences.csv") and content.count(b"\n") > 100
