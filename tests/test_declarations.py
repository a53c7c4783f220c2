"""pyproject.toml names what the package imports, and the pinned versions meet it. `make lowest` tests its floors."""

import sys
import tomllib
from importlib import metadata
from pathlib import Path

import grimp
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
DECLARED = [Requirement(text) for text in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["team"]]
# Each comes with a declared package, which fixes its version.
BROUGHT = {"llvmlite": "numba", "kombu": "celery"}


def test_every_imported_package_is_declared():
    graph = grimp.build_graph("bubbledash", include_external_packages=True, cache_dir=None)
    imported = {name.partition(".")[0] for name in graph.modules} - {"bubbledash", *sys.stdlib_module_names}
    figures = map(Requirement, PROJECT["optional-dependencies"]["figures"])
    declared, providers = (
        {canonicalize_name(each.name) for each in [*DECLARED, *figures]},
        metadata.packages_distributions(),
    )
    undeclared = [
        name
        for name in imported
        if not declared & set(map(canonicalize_name, providers[BROUGHT.get(name, name)]))
    ]
    assert undeclared == []


def test_the_pins_meet_the_declarations_and_their_extras():
    lines = [line for line in (ROOT / "requirements.txt").read_text().splitlines() if line[:1].isalpha()]
    pins = [pin for pin in map(Requirement, lines) if not pin.marker or pin.marker.evaluate()]
    pinned = {canonicalize_name(pin.name): next(iter(pin.specifier)).version for pin in pins}
    wanted = list(DECLARED)
    for each in wanted:
        for extra in each.extras:
            needs = map(Requirement, metadata.requires(each.name))
            wanted += [need for need in needs if need.marker and need.marker.evaluate({"extra": extra})]
    assert [str(each) for each in wanted if pinned[canonicalize_name(each.name)] not in each.specifier] == []
