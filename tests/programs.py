"""The programs that some tests need. `python -m tests.programs` gets the missing ones where it can.

It runs on the standard library alone, so that CI can start it while the packages are being installed.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

# Inside the virtual environment, so that deleting it removes them too.
OWN = Path(__file__).resolve().parents[1] / ".venv" / "programs"


class Program(NamedTuple):
    commands: tuple[str, ...]
    debian: str | None
    conda: str | None
    advice: str


PROGRAMS = {
    # The shell draws no browser window around each page, which saves a fifth of these tests' time.
    "chromium": Program(
        (
            "chromium-headless-shell",
            "chromium",
            "chromium-browser",
            "google-chrome",
            "google-chrome-stable",
            "chrome",
        ),
        "chromium-headless-shell",
        None,
        "`sudo apt install chromium` or `python -m playwright install --with-deps chromium`",
    ),
    "redis-server": Program(
        ("redis-server",),
        "redis-server",
        "redis-server",
        "`sudo apt install redis-server`, `sudo dnf install redis` or `brew install redis`",
    ),
    "openssl": Program(
        ("openssl",), "openssl", "openssl", "`sudo apt install openssl` or `brew install openssl`"
    ),
    # Debian 12 has only the retired version 1.
    "docker-compose": Program(
        ("docker-compose",),
        None,
        "docker-compose",
        "`brew install docker-compose` or `conda install -c conda-forge docker-compose`",
    ),
}


def find(name):
    """Return the program's path, or None."""
    search = os.pathsep.join([str(OWN / name / "bin"), os.environ.get("PATH", "")])
    found = next(
        filter(None, (shutil.which(command, path=search) for command in PROGRAMS[name].commands)), None
    )
    if found is None and name == "chromium":
        return next((str(path) for path in _playwright_browsers() if path.is_file()), None)
    return found


def need(name):
    """Return the program's path. Without it the test is skipped."""
    return find(name) or unavailable(name, "is missing")


def unavailable(name, problem):
    """Skip the test, saying how to get the program."""
    import pytest

    pytest.skip(f"{name} {problem}. Get it with {PROGRAMS[name].advice}.")


def _playwright_browsers():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        return []
    with sync_playwright() as playwright:
        return [Path(playwright.chromium.executable_path)]


def _ways_to_get(name):
    """Yield lists of commands, none of which asks for a password."""
    program = PROGRAMS[name]
    if program.debian and shutil.which("apt-get") and os.geteuid() == 0:
        install = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", program.debian]
        yield [["apt-get", "update", "-qq"], install]
    conda = next(filter(None, map(shutil.which, ("micromamba", "mamba", "conda"))), None)
    if program.conda and conda:
        yield [
            [
                conda,
                "create",
                "-q",
                "-y",
                "-p",
                str(OWN / name),
                "--override-channels",
                "-c",
                "conda-forge",
                program.conda,
            ]
        ]
    if name == "chromium":
        yield [[sys.executable, "-m", "playwright", "install", "--no-shell", "chromium"]]


def _run(command):
    try:
        subprocess.run(
            command,
            env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=600,
            check=True,
        )
    except subprocess.CalledProcessError as error:
        print(f"`{' '.join(command)}` failed: {error.stderr.strip()[-300:]}")
    except (OSError, subprocess.TimeoutExpired) as error:
        print(f"`{' '.join(command)}` failed: {error}")
    else:
        return True
    return False


def get(name):
    """Return whether the program is there, after trying each way to install it."""
    if find(name):
        return True
    print(f"Getting {name} for the tests.", flush=True)
    return any(all(map(_run, way)) and find(name) for way in _ways_to_get(name))


def main():
    missing = [name for name in PROGRAMS if not get(name)]
    for name in missing:
        print(f"The tests that need {name} cannot run. Get it with {PROGRAMS[name].advice}.")
    return 1 if missing and os.environ.get("CI") else 0


if __name__ == "__main__":
    sys.exit(main())
