import os
from contextlib import ExitStack

import pytest
from filelock import FileLock

from tests.browsing import User, chromium
from tests.servers import running_server


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def empty_server(tmp_path_factory):
    """A server with no data, shared by tests that add none."""
    with running_server(tmp_path_factory.mktemp("empty") / "home") as server:
        yield server


@pytest.fixture(scope="session")
def real_server(tmp_path_factory, shared):
    """A server started with `--data` on the publishers' files, shared by tests that change nothing in it.

    The servers of parallel workers have one state folder, so each file is read and each result calculated once.
    """
    own = tmp_path_factory.mktemp("real")
    common = tmp_path_factory.getbasetemp().parent if "PYTEST_XDIST_WORKER" in os.environ else own
    with ExitStack() as stack:
        with FileLock(common / "real.lock"):
            server = stack.enter_context(
                running_server(common / "real-home", "--data", shared, log=own / "log")
            )
        yield server


@pytest.fixture
def own_server(tmp_path):
    """A server with no data, for a test that uploads or deletes."""
    with running_server(tmp_path / "own") as server:
        yield server


@pytest.fixture
def user_of(browser):
    """Makes users of a server. The test fails on any script error, server error or request outside loopback."""
    users = []

    def make(server, width=1440):
        # Without a GPU, the busy bar's animation takes a core from the work that it waits for.
        user = User(browser, server.url, width, reduced_motion="reduce")
        users.append((user, server, len(server.log.read_text())))
        return user

    yield make
    for user, _, _ in users:
        user.context.close()
    for user, server, logged in users:
        assert user.problems == []
        assert "Traceback" not in server.log.read_text()[logged:]
