"""Names, arguments, flags, routes and export columns may be added, and never taken away."""

import json
from pathlib import Path

import pytest

from tests.surface import PARTS

RELEASED = json.loads(Path(__file__).with_name("released_surface.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("part", PARTS)
def test_nothing_released_is_gone(part):
    now = {f"{part} {name}": members for name, members in PARTS[part]()}
    promised = {name: members for name, members in RELEASED.items() if name.startswith(part)}
    assert promised and promised.keys() - now.keys() == set()
    gone = {name: set(members) - set(now[name]) for name, members in promised.items()}
    assert {name: members for name, members in gone.items() if members} == {}
