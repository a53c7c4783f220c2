"""Carries out the Dockerfile's own steps without Docker, as an unprivileged user, and uses what they install.

Paths move under a temporary folder. Installing `.` builds the wheel, so this is the test of the wheel too.
"""

import json
import os
import re
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

CHECKOUT = Path(__file__).resolve().parents[1]
USER = {"user": 10001, "group": 10001, "extra_groups": []} if os.geteuid() == 0 else {}
# An interpreter under root's home would be out of that user's reach.
PYTHON = "/usr/bin/python3" if USER else shutil.which("python3")


def instructions(root: Path, port: int) -> list[list[str]]:
    text = (CHECKOUT / "Dockerfile").read_text().replace("\\\n", " ").replace("8050", str(port))
    text = re.sub(r"(?<=[ =])(/opt/bubbledash|/state|/src)\b", rf"{root}\1", text)
    return [line.split(maxsplit=1) for line in text.splitlines() if line and not line.startswith("#")]


def hand_over(folder: Path) -> None:
    if USER:
        subprocess.run(["chown", "-R", "10001:10001", folder], check=True)


def build(root: Path, steps: list[list[str]]) -> dict[str, str]:
    """Run the COPY and RUN steps, and return the image's environment."""
    for folder in ("src", "state", "bin"):
        (root / folder).mkdir()
    (root / "bin/python").symlink_to(str(PYTHON))
    image = {"PATH": f"{root}/bin:/usr/bin:/bin", "HOME": f"{root}/state"}
    for word, rest in steps:
        if word == "COPY" and not rest.startswith("--from"):
            *sources, target = rest.split()
            for source in sources:
                subprocess.run(["cp", "-r", CHECKOUT / source, root / "src" / target], check=True)
        elif word == "RUN" and not rest.startswith("useradd"):
            hand_over(root)
            subprocess.run(rest, shell=True, check=True, cwd=root / "src", env=os.environ | image, **USER)
        elif word == "ENV":
            image |= dict(pair.split("=", 1) for pair in rest.replace("$PATH", image["PATH"]).split())
    shutil.rmtree(root / "src")
    subprocess.run(["chmod", "-R", "a-w", root / "opt"], check=True)
    return image


def calculated(address: str) -> bytes:
    """Return a download, asking again while its kernels compile on a busy machine."""
    for _ in range(5):
        try:
            return urlopen(address).read()
        except HTTPError as error:
            if error.code != 409:
                raise
    return urlopen(address).read()


def use(root: Path, steps: dict[str, str], image: dict[str, str], port: int) -> None:
    command = json.loads(steps["ENTRYPOINT"]) + json.loads(steps["CMD"])
    options = {"cwd": root / "state", "text": True, **USER}
    refusal = subprocess.run(command, env=image, capture_output=True, timeout=120, **options)
    assert refusal.returncode == 2 and "BUBBLEDASH_ACCESS" in refusal.stderr, refusal.stderr

    health = json.loads(steps["HEALTHCHECK"].partition("CMD ")[2])
    shared = image | {"BUBBLEDASH_ACCESS": "open", "BUBBLEDASH_PRECOMPUTE": "no"}
    with subprocess.Popen(
        [*command, "--host", "127.0.0.1"], env=shared, stderr=subprocess.PIPE, **options
    ) as server:
        try:
            deadline = time.monotonic() + 120
            while subprocess.run(health, env=image, capture_output=True, **options).returncode:
                assert server.poll() is None and time.monotonic() < deadline, "The health check never passed."
                time.sleep(0.5)
            for path in ("", "assets/app.css", "assets/geo/states.json"):
                assert urlopen(f"http://127.0.0.1:{port}/{path}").read()
            address = f"http://127.0.0.1:{port}/download/date-stamping.csv?replications=99&only=CA"
            assert b"simulated" in calculated(address)
        finally:
            server.terminate()
        log = [json.loads(line) for line in server.communicate(timeout=30)[1].splitlines()]
    assert server.returncode == 0 and log[-1]["message"] == "Stopped", log
    assert list((root / "state/kernels").rglob("*.nbc")), "No compiled kernel was kept on the volume."


def main() -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        steps = instructions(Path(folder), port)
        use(Path(folder), dict(steps), build(Path(folder), steps), port)
    print("The Dockerfile's steps install the wheel, and it serves as an unprivileged user.")


if __name__ == "__main__":
    main()
