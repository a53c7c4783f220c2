"""compose.yaml, as the real Compose reads it. That needs no Docker engine."""

import json
import subprocess
from pathlib import Path

from bubbledash.services.config import Config, load_config
from tests.programs import need

FILE = Path(__file__).resolve().parents[2] / "compose.yaml"
# The state folder is the volume, whatever it is called on the host.
SETTINGS = [f"BUBBLEDASH_{name.upper()}" for name in Config.model_fields if name != "home"]


def services(tmp_path, **variables):
    (tmp_path / ".env").write_text("".join(f"{name}={value}\n" for name, value in variables.items()))
    command = [
        need("docker-compose"),
        "-f",
        FILE,
        "--project-directory",
        tmp_path,
        "config",
        "--format",
        "json",
    ]
    done = subprocess.run(command, env={"HOME": str(tmp_path)}, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return {
        name: service for name, service in json.loads(done.stdout)["services"].items() if "build" in service
    }


def test_every_setting_reaches_every_process(tmp_path):
    given = {
        name: f"value-of-{name}" for name in [*SETTINGS, "HTTPS_PROXY", "NO_PROXY", "REQUESTS_CA_BUNDLE"]
    }
    found = services(tmp_path, **given)
    assert {name: service["environment"] for name, service in found.items()} == dict.fromkeys(
        ["web", "web-2", "worker"], given
    )


def test_the_defaults_are_valid_and_a_worker_has_time_to_hand_back(tmp_path, monkeypatch):
    worker = services(tmp_path)["worker"]
    for name in SETTINGS:
        monkeypatch.setenv(name, worker["environment"][name])
    config = load_config()
    assert (config.access, config.log_format, config.redis_url) == ("users", "json", "redis://redis:6379/0")
    assert config.worker_grace + 20 <= int(worker["stop_grace_period"].removesuffix("s"))
