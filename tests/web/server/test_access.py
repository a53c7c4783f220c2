import io
import json
import re

import pytest

from bubbledash.cli import main
from bubbledash.services.config import Config
from bubbledash.services.workspace import Services
from bubbledash.web.app import create_app
from bubbledash.web.framework.page import all_pages
from tests.panels import boom_csv
from tests.servers import drawing_request

PASSWORD = "correct horse battery"
ROLES = {"ann": "analyst", "bob": "analyst", "vic": "viewer"}
QUICK = "method=monte-carlo&replications=99"


@pytest.fixture
def start(private_home):
    started = []

    def make(**settings):
        started.append(Services(Config(home=private_home, **settings)))
        return create_app(started[-1]).server

    yield make
    for services in started:
        services.close()


@pytest.fixture
def server(start):
    server = start(access="users", storage_mb_per_user=1)
    for name, role in ROLES.items():
        server.extensions["bubbledash"].accounts.set(name, role, PASSWORD)
    return server


def signed_in(server, name):
    client = server.test_client()
    assert client.post("/login", data={"name": name, "password": PASSWORD}).status_code == 303
    return client


def upload(client, content=None, path="/date-stamping"):
    file = io.BytesIO(content or boom_csv(("Secretville", "Calm"))), "hidden plans.csv"
    return client.post("/upload", data={"path": path, "files": file})


def draw(client, path, **query):
    return client.post("/_dash-update-component", json=drawing_request(path, query))


@pytest.mark.parametrize(
    ("access", "host", "status"),
    [
        ("local", "localhost:8050", 200),
        ("local", "[::1]:8050", 200),
        ("local", "bubbles.example.org", 200),
        ("local", "other.example", 400),
        ("local", "localhost.other.example", 400),
        ("local", "192.0.2.7", 400),
        ("open", "192.0.2.7:8050", 200),
        ("open", "other.example", 400),
    ],
)
def test_only_its_own_host_names_are_answered(start, access, host, status):
    client = start(access=access, hosts="bubbles.example.org").test_client()
    assert [client.get(path, headers={"Host": host}).status_code for path in ("/", "/healthz")] == [
        status
    ] * 2


def test_another_machine_gets_nothing_until_a_mode_is_picked(start, capsys):
    assert start().test_client().get("/", environ_base={"REMOTE_ADDR": "192.0.2.7"}).status_code == 403
    assert main(["serve", "--host", "0.0.0.0", "--port", "0"]) == 2
    assert "BUBBLEDASH_ACCESS" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("BUBBLEDASH_ACCESS", "anyone", "BUBBLEDASH_ACCESS: Input should be 'local'"),
        ("BUBBLEDASH_ACCESS", "proxy", "needs BUBBLEDASH_TRUSTED_PROXIES"),
        ("BUBBLEDASH_ACESS", "users", "Did you mean BUBBLEDASH_ACCESS?"),
        ("BUBBLEDASH_REDIS_URL", "localhost", "BUBBLEDASH_REDIS_URL"),
    ],
)
def test_bad_settings_stop_the_start(monkeypatch, capsys, name, value, message):
    monkeypatch.setenv(name, value)
    assert main(["serve", "--port", "0"]) == 2
    assert message in capsys.readouterr().err


def test_no_route_but_health_and_sign_in_answers_a_stranger(server):
    client, answered = server.test_client(), set()
    for rule in server.url_map.iter_rules():
        path = re.sub(r"<[^>]+>", "x", re.sub(r"<any\((\w+)[^>]+>", r"\1", rule.rule))
        for method in rule.methods & {"GET", "POST"}:
            if client.open(path, method=method).status_code != 401:
                answered.add(path)
    assert answered == {"/healthz", "/login"}
    assert client.get("/factors?series=FL", headers={"Accept": "text/html"}).location.startswith(
        "/login?next="
    )


def test_an_upload_is_private_on_every_page_and_route_until_it_is_published(server):
    ann, bob = signed_in(server, "ann"), signed_in(server, "bob")
    dataset = upload(ann).json["view"]["dataset"]
    draft = upload(ann, path="/data").json["view"]["draft"]
    result = f"/download/date-stamping.csv?dataset={dataset}&{QUICK}"
    files = [
        result,
        f"/download/prepared.csv?dataset={dataset}",
        f"/data/{dataset}/clean.csv",
        f"/data/{dataset}/original",
    ]
    assert all(b"Secretville" in ann.get(path).data for path in files)
    assert "Secretville" in draw(ann, "/date-stamping", dataset=dataset, replications="99").text

    borrowed = [
        f"/download/prepared.csv?dataset=simulated&{name}={dataset}" for name in ("deflate", "divide_by")
    ]
    refusals = [bob.get(path) for path in [*files, *borrowed]]
    refusals += [bob.post(f"/data/{dataset}/{action}") for action in ("edit", "delete", "reread", "publish")]
    assert all("There is no dataset" in reply.json["error"] for reply in refusals)
    assert bob.post("/data/save", data={"draft": draft}).status_code == 400
    asked = [(path, {"dataset": dataset, "replications": "19"}) for path in all_pages()]
    for path, query in [*asked, ("/data", {"show": dataset}), ("/data", {"draft": draft})]:
        reply = draw(bob, path, **query)
        assert (
            reply.status_code == 200 and "Secretville" not in reply.text and "hidden plans" not in reply.text
        )

    assert ann.post(f"/data/{dataset}/publish").status_code == 200
    assert all(b"Secretville" in bob.get(path).data for path in files)
    assert [
        bob.post(f"/data/{dataset}/{action}").status_code for action in ("edit", "delete", "withdraw")
    ] == [403] * 3
    ann.post(f"/data/{dataset}/withdraw")
    assert bob.get(result).status_code == 400


def test_a_viewer_reads_and_runs_the_defaults_only(server):
    ann, vic = signed_in(server, "ann"), signed_in(server, "vic")
    dataset = upload(ann).json["view"]["dataset"]
    ann.post(f"/data/{dataset}/publish")
    changes = [
        upload(vic),
        upload(vic, path="/data"),
        vic.post("/data/fetch/none"),
        vic.post(f"/data/{dataset}/delete"),
    ]
    assert [reply.status_code for reply in changes] == [403] * 4
    usual = f"/download/date-stamping.csv?dataset={dataset}"
    assert [vic.get(usual + more).status_code for more in ("", f"&{QUICK}", "&start=1992")] == [200, 403, 403]
    assert ann.get(f"{usual}&{QUICK}").data == vic.get(f"{usual}&{QUICK}").data


def test_each_users_storage_is_limited(server):
    ann, large = signed_in(server, "ann"), boom_csv([f"Town {n}" for n in range(400)])
    assert upload(ann, large, "/data").status_code == 200
    assert "would pass your limit of 1 MB" in upload(ann, large).json["error"]
    assert upload(signed_in(server, "bob"), large, "/data").status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Origin": "http://localhost:9"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_requests_from_other_sites_are_refused(start, headers):
    client = start().test_client()
    assert client.post("/jobs/cancel", headers=headers).status_code == 403
    assert client.post("/jobs/cancel", headers={"Origin": "http://localhost"}).status_code == 200


def test_another_site_may_link_to_a_page_but_not_load_it_unseen(start):
    client = start().test_client()
    asked = [
        client.get("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": use})
        for use in ("document", "image")
    ]
    assert [reply.status_code for reply in asked] == [200, 403]
    scripts = re.search("script-src [^;]*", asked[0].headers["Content-Security-Policy"])[0]
    assert "'self'" in scripts and "unsafe" not in scripts


def test_sessions_are_secure_and_follow_the_account(server, private_home):
    accounts, client = server.extensions["bubbledash"].accounts, server.test_client()
    reply = client.post("/login?next=//other.example", data={"name": "ann", "password": PASSWORD})
    assert all(flag in reply.headers["Set-Cookie"] for flag in ("Secure", "HttpOnly", "SameSite=Lax"))
    assert client.get(reply.location).location == "/"
    assert PASSWORD not in (private_home / "access/users.json").read_text()
    accounts.set("ann", "viewer")
    assert upload(client).status_code == 403
    accounts.set("ann", password="another long password")
    assert upload(client).status_code == 401
    bob = signed_in(server, "bob")
    bob.post("/logout")
    assert upload(bob).status_code == 401


def test_sign_in_attempts_are_limited(server):
    client = server.test_client()
    tries = [
        client.post("/login", data={"name": "ann", "password": word}) for word in ["wrong"] * 10 + [PASSWORD]
    ]
    assert [reply.status_code for reply in tries] == [401] * 10 + [429]
    assert draw(signed_in(server, "bob"), "/methods").status_code == 200


def test_only_failed_sign_ins_count_against_an_address(server, monkeypatch):
    monkeypatch.setattr(
        "bubbledash.services.accounts.users.check_password_hash", lambda _, word: word == PASSWORD
    )

    def status(name, word):
        return server.test_client().post("/login", data={"name": name, "password": word}).status_code

    assert {status("ann", PASSWORD) for _ in range(120)} == {303}
    assert {status(f"typo{n}", "wrong") for n in range(99)} == {401}
    assert [status("bob", word) for word in (PASSWORD, "wrong", PASSWORD)] == [303, 401, 429]


def test_only_a_trusted_proxy_names_the_user(start):
    server = start(
        access="proxy", trusted_proxies="127.0.0.1, 192.0.2.0/28", analysts="ann", analyst_group="research"
    )

    def user(address, name, groups=""):
        client = server.test_client()
        client.environ_base |= {
            "REMOTE_ADDR": address,
            "HTTP_X_FORWARDED_USER": name,
            "HTTP_X_FORWARDED_GROUPS": groups,
        }
        reply = draw(client, "/methods")
        return (
            reply.json["response"]["drawn"]["data"]["user"]["role"]
            if reply.status_code == 200
            else reply.status_code
        )

    assert [
        user("192.0.2.3", "ann"),
        user("127.0.0.1", "bob", "staff, research"),
        user("127.0.0.1", "vic"),
    ] == ["analyst", "analyst", "viewer"]
    assert [user("192.0.2.99", "ann"), user("127.0.0.1", "")] == [401, 401]


def test_a_crash_shows_no_traceback(start, monkeypatch):
    monkeypatch.setattr("bubbledash.services.workspace.Workspace.panel", lambda *_: {}["inner detail"])
    client = start().test_client()
    page, file = draw(client, "/date-stamping"), client.get("/download/prepared.csv")
    assert "failed unexpectedly" in json.dumps(page.json) and file.status_code == 500
    assert "inner detail" not in page.text + file.text


def test_the_users_command(monkeypatch, capsys):
    for arguments, typed, code in [
        (["add", "ann"], "short", 2),
        (["add", "ann"], PASSWORD, 0),
        (["role", "ann", "analyst"], "", 0),
    ]:
        monkeypatch.setattr("sys.stdin", io.StringIO(typed + "\n"))
        assert main(["users", *arguments]) == code
    assert capsys.readouterr().out == "ann\tviewer\nann\tanalyst\n"
    assert [main(["users", "remove", "ann"]) for _ in range(2)] == [0, 2]


def test_a_copied_cookie_ends_with_its_session_and_no_other(server, start):
    ann, elsewhere = signed_in(server, "ann"), signed_in(server, "ann")
    cookie = ann.get_cookie("bubbledash").value
    ann.post("/logout")
    for process in (server, start(access="users")):
        copy = process.test_client()
        copy.set_cookie("bubbledash", cookie)
        assert draw(copy, "/methods").status_code == 401
    assert draw(elsewhere, "/methods").status_code == 200
