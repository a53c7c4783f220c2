"""What the suite does on a machine that lacks a program."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests import programs

NEEDS_REDIS = """
from tests import programs
programs.find = lambda name: None

def test_needs_redis():
    programs.need("redis-server")

def test_needs_nothing():
    pass
"""


@pytest.mark.parametrize(
    ("ci", "code", "phrases"),
    [
        ("", 0, ["1 passed, 1 skipped", "1 skipped: redis-server is missing. Get it with"]),
        ("true", 1, ["1 failed, 1 passed"]),
    ],
)
def test_a_missing_program_skips_with_advice_but_fails_in_ci(tmp_path, monkeypatch, ci, code, phrases):
    (tmp_path / "test_it.py").write_text(NEEDS_REDIS)
    monkeypatch.setenv("CI", ci)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).resolve().parents[1]))
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.delenv("PYTEST_ADDOPTS", raising=False)
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "tests.suite"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == code and all(phrase in done.stdout for phrase in phrases), done.stdout


def test_the_next_way_to_get_a_program_is_tried_when_one_fails(tmp_path, monkeypatch, capsys):
    made = tmp_path / "redis-server"
    ways = [[[str(tmp_path / "no-installer")]], [[sys.executable, "-c", f"open({str(made)!r}, 'w')"]]]
    monkeypatch.setattr(programs, "PROGRAMS", {"redis-server": programs.PROGRAMS["redis-server"]})
    monkeypatch.setattr(programs, "find", lambda name: made.exists())
    monkeypatch.setattr(programs, "_ways_to_get", lambda name: ways[:1])
    for ci, code in (("", 0), ("true", 1)):
        monkeypatch.setenv("CI", ci)
        assert programs.main() == code and "brew install redis" in capsys.readouterr().out
    monkeypatch.setattr(programs, "_ways_to_get", lambda name: ways)
    assert programs.main() == 0 and made.exists()
