import sys
from pathlib import Path

import pytest
from hypothesis import settings

pytest_plugins = ["tests.suite"]

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of publishers' files, read in place."""
    if not SHARED_DATA.is_dir():
        pytest.skip("../shared/data, the folder of publishers' files, is absent.")
    return SHARED_DATA


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    monkeypatch.setenv("BUBBLEDASH_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("BUBBLEDASH_PRECOMPUTE", "no")
    return tmp_path / "home"


@pytest.fixture(autouse=True)
def patient_downloads(monkeypatch):
    """On a busy machine, compiling a kernel takes longer than a download waits for its result."""
    if routes := sys.modules.get("bubbledash.web.server.routes"):
        monkeypatch.setattr(routes, "_DOWNLOAD_PATIENCE", 300)
