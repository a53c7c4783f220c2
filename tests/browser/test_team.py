from bubbledash.services.accounts.users import Accounts
from tests.panels import boom_csv
from tests.servers import running_server

PASSWORD = "correct horse battery"


def sign_in(user, name, path):
    user.page.goto(user.url + path)
    user.page.get_by_label("Name").fill(name)
    user.page.get_by_label("Password").fill(PASSWORD)
    user.page.get_by_role("button", name="Sign in").click()
    user.page.wait_for_url(user.url + path)
    return user.settle()


def test_an_analyst_publishes_an_upload_to_a_viewer(user_of, private_home):
    for name, role in (("ann", "analyst"), ("vic", "viewer")):
        Accounts(private_home / "access").set(name, role, PASSWORD)
    with running_server(private_home, BUBBLEDASH_ACCESS="users") as server:
        ann = sign_in(user_of(server), "ann", "/date-stamping?only=CA&replications=99")
        ann.upload({"name": "towns.csv", "mimeType": "text/csv", "buffer": boom_csv()})
        vic = sign_in(user_of(server), "vic", "/data")
        assert vic.headline == "The library is empty"
        assert not vic.page.get_by_role("button", name="Choose files").is_visible()

        ann.visit(f"/data?show={ann.query['dataset']}").page.get_by_role(
            "button", name="Publish to the team"
        ).click()
        ann.page.get_by_role("button", name="Make private").wait_for()
        assert vic.visit("/date-stamping").headline.startswith("Boomtown was exuberant")
        vic.visit("/date-stamping?seed=5").page.get_by_role("button", name="Reset the settings").click()
        assert vic.settle().headline.startswith("Boomtown was exuberant")
        vic.page.get_by_role("button", name="Sign out").click()
        vic.page.get_by_role("heading", name="Sign in").wait_for()
        for user in (ann, vic):
            user.page.close()


def test_a_page_whose_server_is_killed_during_a_job_says_so_and_carries_on(user_of, private_home):
    with running_server(private_home) as server:
        user = user_of(server)
        user.page.goto(f"{server.url}/date-stamping?replications=100000")
        user.page.get_by_role("button", name="Cancel").wait_for()
        user.page.locator(".progress .time-left", has_text="left").wait_for()
        server.process.kill()
    user.page.get_by_text("The server is not answering").wait_for()
    with running_server(private_home, "--port", server.url.rpartition(":")[2]):
        user.page.get_by_text("The server is not answering").wait_for(state="hidden")
        user.page.get_by_text("More settings").click()
        user.type("replications", "19")
        assert "exuberan" in user.headline
        user.page.close()
    user.problems[:] = [problem for problem in user.problems if "net::ERR_" not in problem]
