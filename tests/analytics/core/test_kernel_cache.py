"""A toy package whose kernel takes a constant from two imports away, loaded as a new process would load it."""

import errno
import importlib
import os
import sys
import threading
import time
from pathlib import Path

import grimp
import numba
import pytest
from numba.core import compiler, config

from bubbledash.analytics.core import kernel_cache

KERNEL = """
from bubbledash.analytics.core.jit import kernel
from toy.middle import STEP

@kernel
def add(x):
    return x + STEP
"""


def forget():
    kernel_cache._read.cache_clear()
    for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
        del sys.modules[name]


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "kernels"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def load(checkout="one", step=1):
        package = tmp_path / checkout / "toy"
        package.mkdir(parents=True, exist_ok=True)
        files = {"__init__": "", "top": KERNEL, "middle": "from toy.far import STEP", "far": f"STEP = {step}"}
        for name, text in files.items():
            (package / f"{name}.py").write_text(text)
        forget()
        monkeypatch.setattr(kernel_cache, "_IMPORTED_AT", time.time())
        monkeypatch.syspath_prepend(package.parent)
        return importlib.import_module("toy.top").add

    yield load
    forget()


def run(add):
    """The result for 1, and whether the kernel came from disk."""
    return add(1), bool(add.stats.cache_hits)


def test_checkouts_share_a_kernel_only_when_all_its_source_agrees(load):
    assert run(load("one")) == (2, False)
    assert run(load("two")) == (2, True)
    assert run(load("two", step=5)) == (6, False)
    assert run(load("one")) == (2, True)
    assert load("one")(0.5) == 1.5


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:900] + bytes([b[900] ^ 1]) + b[901:]],
    ids=["empty", "cut", "one bit"],
)
def test_a_damaged_kernel_is_compiled_and_stored_again(load, damage):
    run(load())
    (path,) = kernel_cache.folder().iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert run(load()) == (2, False)
    assert run(load()) == (2, True)


def test_a_full_disk_costs_only_the_stored_copy(load, monkeypatch):
    def full(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert run(load()) == (2, False)
    assert not list(kernel_cache.folder().iterdir())


def test_a_folder_that_cannot_be_made_costs_only_the_stored_copy(load, tmp_path):
    (tmp_path / "kernels").write_text("a file")
    assert run(load()) == (2, False)


@pytest.mark.parametrize(
    "change",
    [
        lambda patch: patch.delattr(compiler.CompileResult, "_rebuild"),
        lambda patch: patch.setattr(compiler.CompileResult, "_rebuild", lambda: None),
        lambda patch: patch.setitem(sys.modules, "numba.core.serialize", None),
        lambda patch: patch.setattr(numba, "njit", lambda **options: lambda function: function),
    ],
    ids=["name gone", "other arguments", "module gone", "no cache to replace"],
)
def test_a_change_in_numbas_private_names_costs_only_the_cache(load, monkeypatch, caplog, change):
    run(load())
    monkeypatch.setattr(kernel_cache, "_warned", threading.Lock())
    change(monkeypatch)
    assert [load()(1), load()(2)] == [2, 3]
    (warning,) = [record for record in caplog.records if record.levelname == "WARNING"]
    assert "cannot be cached with numba" in warning.getMessage()


def test_running_code_is_not_stored_under_the_name_of_an_upgrade(load, tmp_path):
    old = load()
    time.sleep(0.02)  # file times are coarser than the clock
    (tmp_path / "one/toy/far.py").write_text("STEP = 5")
    assert run(old) == (2, False)
    assert run(load(step=5)) == (6, False)


def test_kernels_unused_for_a_month_are_dropped(load):
    run(load())
    (old,) = kernel_cache.folder().iterdir()
    os.utime(old, (0, time.time() - kernel_cache.UNUSED_SECONDS - 1))
    run(load(step=2))
    assert not old.exists() and len(list(kernel_cache.folder().iterdir())) == 1


def test_the_source_of_each_kernel_is_what_an_import_graph_finds():
    graph = grimp.build_graph("bubbledash", cache_dir=None)
    modules = graph.find_modules_that_directly_import("bubbledash.analytics.core.jit")
    for module in modules:
        assert set(kernel_cache.sources(module)) == graph.find_upstream_modules(module) | {module}
    assert "bubbledash.analytics.core.adf.lanes" in kernel_cache.sources(
        "bubbledash.analytics.core.adf.sweep"
    )
