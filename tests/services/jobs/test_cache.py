import pickle
import threading

import numpy as np
import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.analytics.core import runtime
from bubbledash.analytics.stamping import replication
from bubbledash.services.jobs import codec
from bubbledash.services.jobs.cache import BoundedFiles, Cache, key_for

WALKS = bd.simulate.random_walk(60, n_series=3, seed=1)


def open_cache(folder, max_bytes=2**24):
    return Cache(BoundedFiles(folder, max_bytes))


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("1991Q1", periods=60, freq="Q"),
        pd.date_range("2001-01-01", periods=60, freq="D", tz="Europe/Oslo"),
        pd.Index([f"{1980 + n // 2}H{1 + n % 2}" for n in range(60)]),
        pd.RangeIndex(60),
    ],
)
def test_a_result_comes_back_exactly(index):
    frame = pd.DataFrame(WALKS, index, ["a", "=b", "ç"]).assign(boom=bd.simulate.one_bubble(60, seed=1))
    result = bd.date_stamp(frame, replications=99, min_duration=1)
    back = codec.decode(codec.encode(result))
    assert len(result.episodes) and (back.settings, back.notes) == (result.settings, result.notes)
    for name, table in result.tables().items():
        pd.testing.assert_frame_equal(back.tables()[name], table, check_exact=True, check_freq=False)


def test_reading_builds_nothing_from_outside_the_package():
    with pytest.raises(codec.CorruptError):
        codec.decode(pickle.dumps({"a": 1}))
    for name in ("os:system", "bubbledash.services.jobs.codec:importlib", "bubbledash.cli:Sequence"):
        with pytest.raises(ValueError, match="not part of bubbledash"):
            codec.resolve(name)


def test_a_key_depends_on_every_value_of_a_large_array_and_on_the_code(monkeypatch):
    values = np.zeros(100_000)
    before = key_for(values)
    values[50_000] = 1e-300
    after = key_for(values)
    monkeypatch.setattr("bubbledash.services.jobs.cache.algorithm_version", lambda: "another")
    assert len({before, after, key_for(values)}) == 3


def test_simulations_survive_a_restart_and_serve_every_level(tmp_path, monkeypatch):
    def stamp(level):
        with runtime.using(runtime.Runtime(remember=open_cache(tmp_path).remember)):
            return bd.date_stamp(WALKS, replications=99, level=level).summary

    expected = bd.date_stamp(WALKS, replications=99, level=0.9).summary
    stamp(0.95)
    monkeypatch.setattr(replication, "simulate", lambda *_: pytest.fail("simulated again"))
    pd.testing.assert_frame_equal(stamp(0.9), expected)


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-9], lambda data: data[:-1] + b"\x55", lambda data: b"junk" * 9],
)
def test_a_corrupt_entry_is_computed_again(tmp_path, damage):
    open_cache(tmp_path / "cache").remember("key", lambda: np.arange(50.0))
    (entry,) = (tmp_path / "cache").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert open_cache(tmp_path / "cache").remember("key", lambda: "fresh") == "fresh"
    assert open_cache(tmp_path / "cache").remember("key", lambda: "again") == "fresh"


def test_the_folder_stays_within_its_bound_and_keeps_the_newest(tmp_path):
    cache = open_cache(tmp_path, 200_000)
    for number in range(100):
        cache.set(str(number), np.full(1000, float(number)))
        assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= 200_000
    reopened = open_cache(tmp_path)
    assert reopened.get("99")[0] == 99 and reopened.get("0") is None


def test_a_cache_that_cannot_be_written_still_gives_results(tmp_path):
    cache = open_cache(tmp_path / "cache")
    (tmp_path / "cache").rmdir()
    (tmp_path / "cache").write_text("in the way")
    assert cache.remember("key", lambda: 7) == 7


def test_threads_that_ask_together_compute_once(tmp_path):
    cache, calls, together = open_cache(tmp_path), [], threading.Barrier(6)

    def ask():
        together.wait()
        cache.remember("key", lambda: calls.append(1) or threading.Event().wait(0.05))

    threads = [threading.Thread(target=ask) for _ in range(6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert calls == [1]
