"""The publishers' reported rules on User-Agent, replayed by a local server that stands in for each."""

import threading
from urllib.parse import urlsplit

import pytest

from bubbledash.cli import main
from bubbledash.readers.publishers import catalogue, fetcher
from tests.replay import replaying

FILE = b"observation_date,CPIAUCSL\n" + b"".join(b"2020-%02d-01,%d\n" % (n, 100 + n) for n in range(1, 13))


def like_bls(handler):
    return handler.send_file(FILE) if "@" in handler.headers["User-Agent"] else handler.send_error(403)


def like_fred(handler):
    if "Mozilla" in handler.headers["User-Agent"]:
        handler.rfile.read(1)  # until the client gives up
    else:
        handler.send_file(FILE)


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(fetcher, "RETRY_PAUSES", ())
    with replaying() as replay:
        yield replay


def get(server, answer, contact=None):
    server.script["file"] = [answer]
    return fetcher.Fetcher(threading.Event(), contact).get(f"{server.url}/file", lambda *_: None)


def test_the_bls_gets_the_contact_and_its_refusal_names_the_setting(server, monkeypatch, capsys):
    monkeypatch.setattr(fetcher, "_BLS", "127.0.0.1")
    monkeypatch.setenv("BUBBLEDASH_MIRROR", server.url)
    (key,) = {source.key for source in catalogue.downloadable(["fhfa"]) if "CPIAUCSL.csv" in source.urls}
    server.script["CPIAUCSL.csv"] = [like_bls] * 2
    assert main(["fetch", key]) == 1 and "set BUBBLEDASH_CONTACT" in capsys.readouterr().err
    monkeypatch.setenv("BUBBLEDASH_CONTACT", "the data team")
    assert main(["fetch", key]) == 2 and "CONTACT: Give an email address" in capsys.readouterr().err
    monkeypatch.setenv("BUBBLEDASH_CONTACT", "data@example.org")
    assert main(["fetch", key]) == 0


def test_fred_is_not_asked_as_a_browser(server, monkeypatch):
    with monkeypatch.context() as impatient, pytest.raises(fetcher.DownloadError, match="in time"):
        impatient.setattr(fetcher, "TIMEOUT_SECONDS", (10, 0.1))
        get(server, like_fred)
    monkeypatch.setattr(fetcher, "_FRED", "127.0.0.1")
    assert get(server, like_fred) == FILE


def test_any_other_403_says_what_to_do(server):
    with pytest.raises(fetcher.DownloadError, match=r"403 Forbidden\. .* upload it"):
        get(server, 403, "data@example.org")


def test_each_publisher_of_the_catalogue_gets_its_own_agent():
    hosts = {
        urlsplit(url).hostname
        for source in catalogue.downloadable(catalogue.GROUPS)
        for url in source.urls.values()
    }
    agents = {host: fetcher.user_agent(host, "data@example.org") for host in hosts}
    assert [host for host, agent in agents.items() if "@" in agent] == ["download.bls.gov"]
    assert "Mozilla" in agents["www.fhfa.gov"] and "Mozilla" not in agents["fred.stlouisfed.org"]
