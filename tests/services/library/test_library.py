import errno
import json
import multiprocessing
import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from bubbledash.errors import InputError
from bubbledash.panel import Panel, Provenance
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers import AmbiguityError, ReadOptions
from bubbledash.services.accounts.users import User
from bubbledash.services.config import load_config
from bubbledash.services.disk import StorageError, pack_panel, unpack_panel
from bubbledash.services.library import library as library_module
from bubbledash.services.library.datasets import Dataset
from bubbledash.services.library.library import Library
from bubbledash.services.library.stored_format import FORMAT
from bubbledash.services.workspace import EXAMPLE, Services, Workspace

STATES = [("prices.csv", b"date,Ohio,Utah,Atlantis\n2001Q1,1.5,2,7\n2001Q2,,3,8\n2001Q3,2.5,4,9\n")]


def panel_of(names, value=1.0, **traits):
    return Panel(pd.DataFrame(value, pd.period_range("2000Q1", periods=8, freq="Q"), names), traits=traits)


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path / "library")


@pytest.fixture
def services():
    opened = Services(load_config())
    yield opened
    opened.close()


@pytest.mark.parametrize(
    "index",
    [
        *(pd.period_range("1890", periods=3, freq=freq) for freq in ("Y", "Q", "M", "D", "Y-MAR")),
        pd.Index(["1991H1", "1991H2", "1992H1"]),
        pd.DatetimeIndex(["2020-01-01", "2020-01-01 12:30", "2020-03-01"]),
    ],
)
def test_a_stored_panel_comes_back_exactly(index):
    frame = pd.DataFrame({"Zürich": [0.1 + 0.2, np.nan, 1e-300], "=1+1": [1.0, 2, 3]}, index)
    panel = Panel(
        frame, Provenance("n", "s", ("t",)), ("note",), {"x": "why"}, {"Zürich": "code:1"}, {"a": "b"}
    )
    back = unpack_panel(pack_panel(panel))
    pd.testing.assert_frame_equal(back.frame, frame, check_exact=True)
    assert {**vars(back), "frame": 0} == {**vars(panel), "frame": 0}


def test_a_restart_keeps_the_bytes_and_the_reading_whatever_the_reader_has_become(library, monkeypatch):
    added = library.add(STATES)
    monkeypatch.setattr(library_module, "read_files", None)
    reopened = Library(library.root)
    assert reopened.datasets() == [added]
    assert (added.n_series, added.n_mapped, added.geography) == (3, 2, "states")
    assert (added.first, added.vintage, added.frequency) == ("2001Q1", "2001Q3", "quarterly")
    assert reopened.originals(added.id) == STATES
    np.testing.assert_array_equal(reopened.panel(added.id).frame["Ohio"], [1.5, np.nan, 2.5])


def test_the_same_upload_is_not_stored_twice_and_names_stay_distinct(library):
    first = library.add(STATES)
    assert library.add(STATES) == first
    assert library.add(STATES, name="prices").name == "prices (2)"
    theirs = library.add(STATES, owner="ann")
    assert theirs.id != first.id
    assert (theirs.owner, theirs.shared) == ("ann", False)


def test_changes_reach_another_process_and_only_changes_of_data_are_revisions(library):
    added, other = library.add(STATES), Library(library.root)
    assert other.panel(added.id).provenance.name == "prices"
    assert library.update(added.id, name=" New\nname ").revision == added.revision
    corrected = library.update(added.id, corrections={"Atlantis": "state:FL", "Utah": ""})
    assert corrected.revision != added.revision
    assert added.repeatable and not corrected.repeatable
    assert other.panel(added.id).provenance.name == "New name"
    assert other.panel(added.id).regions == {"Ohio": "state:OH", "Atlantis": "state:FL"}
    library.delete(added.id)
    assert other.datasets() == []
    assert list((library.root / "datasets").iterdir()) == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"name": " "}, "needs a name"),
        ({"name": "x" * 121}, "limit is 120"),
        ({"kind": "dear"}, "not a kind"),
        ({"corrections": {"Ohio": "state:ZZ"}}, "not a region"),
    ],
)
def test_a_bad_change_is_refused_and_changes_nothing(library, change, message):
    added = library.add(STATES)
    with pytest.raises(InputError, match=message):
        library.update(added.id, **change)
    assert library.get(added.id) == added


@pytest.mark.parametrize("dataset", ["absent", "", "..", "../library", "a/b"])
def test_an_unknown_id_is_refused(library, dataset):
    library.add(STATES)
    for action in (library.get, library.panel, library.delete):
        with pytest.raises(InputError, match="There is no dataset"):
            action(dataset)


def test_a_newer_format_is_refused_and_left_alone(library):
    added = library.add(STATES)
    (library.root / "library.json").write_text(json.dumps({"format": FORMAT + 1}))
    before = {path: path.read_bytes() for path in library.root.rglob("*.json")}
    for action in (lambda: Library(library.root), lambda: library.delete(added.id)):
        with pytest.raises(StorageError, match="newer Bubbledash"):
            action()
    assert {path: path.read_bytes() for path in library.root.rglob("*.json")} == before


def test_damage_is_reported_and_hides_no_other_dataset(library):
    sound, no_record, flipped = (library.add(STATES, name=name) for name in "abc")
    (library.root / "datasets" / no_record.id / "dataset.json").write_text('{"name": ')
    stored = library.root / "datasets" / flipped.id / flipped.panel_sha256
    stored.write_bytes(stored.read_bytes().replace(np.float64(2.5).tobytes(), np.float64(3.5).tobytes()))
    assert library.datasets() == [sound, flipped]
    assert library.damaged() == [no_record.id]
    with pytest.raises(InputError, match="'c' is damaged"):
        library.panel(flipped.id)
    assert library.originals(flipped.id) == STATES
    library.delete(no_record.id)
    assert library.damaged() == []


@pytest.mark.parametrize("writes_that_fit", [0, 1, 2])
def test_a_full_disk_loses_nothing_and_leaves_no_litter(library, monkeypatch, writes_that_fit):
    old = library.put(Dataset("kept", "Kept"), STATES, panel_of(["a"]))
    before, replace = sorted(library.root.rglob("*")), os.replace
    for dataset in (old, Dataset("new", "New")):
        room = iter(range(writes_that_fit))

        def filling(source, target, room=room):
            if next(room, None) is None:
                raise OSError(errno.ENOSPC, "No space left on device")
            replace(source, target)

        monkeypatch.setattr(os, "replace", filling)
        with pytest.raises(StorageError, match="no space left"):
            library.put(dataset, [("new.csv", b"new")], panel_of(["a"], 2.0))
    assert sorted(library.root.rglob("*")) == before
    assert Library(library.root).panel("kept").frame["a"].tolist() == [1.0] * 8


def rewrite(root, writer):
    library = Library(root)
    for value in range(100 * writer, 100 * writer + 15):
        library.put(Dataset("one", "One"), [("v", str(value).encode())], panel_of(["a"], float(value)))
    library.put(Dataset(f"own-{writer}", "Own"), STATES, panel_of(["a"]))


@pytest.mark.skipif(os.name == "nt", reason="needs fork")
def test_writers_in_several_processes_never_show_a_reader_half_a_dataset(library):
    rewrite(library.root, 0)
    writers = [
        multiprocessing.get_context("fork").Process(target=rewrite, args=(library.root, n)) for n in (1, 2)
    ]
    for writer in writers:
        writer.start()
    while any(writer.is_alive() for writer in writers):
        assert library.panel("one").frame["a"].nunique() == 1
    assert [writer.exitcode for writer in writers] == [0, 0]
    assert len(library.datasets()) == 4
    assert library.panel("one").frame["a"].iloc[0] == float(library.originals("one")[0][1])


def test_simultaneous_changes_are_both_kept(library):
    added = library.add(STATES)
    with ThreadPoolExecutor() as threads:
        list(
            threads.map(lambda change: library.update(added.id, **change), [{"name": "x"}, {"kind": "real"}])
        )
    assert (library.get(added.id).name, library.get(added.id).kind) == ("x", "real")


def test_the_app_opens_on_the_best_prices_and_never_on_a_deflator(services):
    workspace, library = Workspace(services), services.library
    workspace.uploads.add([("rents.csv", STATES[0][1])])
    workspace.uploads.add([("x.csv", b"DATE,CPIAUCSL\n2020-01-01,1\n2020-02-01,2\n2020-03-01,3\n")])
    assert workspace.default_dataset() == EXAMPLE
    for key, names in [
        ("one", ["London"]),
        ("world", ["France", "Italy", "Spain", "Japan"]),
        ("states", ["Ohio", "Utah", "Iowa"]),
        ("fhfa-states-all", ["Ohio", "Utah"]),
        ("fhfa-states-expanded", ["Ohio", "Utah"]),
    ]:
        library.put(Dataset(key, key, publisher_key=key, kind="nominal"), STATES, panel_of(names))
        assert workspace.default_dataset() == key


def test_the_kind_decides_deflation_at_once(services):
    workspace = Workspace(services)
    added = workspace.uploads.add(STATES)
    for kind, deflated in [("nominal", True), ("real", False), ("ratio", False), ("other", False)]:
        workspace.editor.edit(added.id, "Mine", kind, {})
        assert (workspace.panel(added.id, Recipe()).frame["Utah"].iloc[0] != 2) == deflated


def test_a_draft_is_private_and_enters_the_library_only_when_saved(services):
    workspace, arrived = Workspace(services, User("ann")), []
    services.on_arrival += [lambda dataset: 1 / 0, arrived.append]
    files = [("d.csv", b"date,a\n01/02/2020,1\n01/03/2020,2\n01/04/2020,3\n")]
    draft, options = workspace.uploads.start(files), ReadOptions(date_order="day-first")
    for _ in range(2):
        with pytest.raises(AmbiguityError):
            workspace.uploads.read(draft, ReadOptions())
    with pytest.raises(InputError, match="Drop the file again"):
        Workspace(services, User("bob")).uploads.read(draft, options)
    with pytest.raises(InputError, match="needs a name"):
        workspace.uploads.save(draft, options, "", "real", {})
    assert workspace.datasets() == []
    saved = workspace.uploads.save(draft, options, "Mine", "real", {})
    assert (saved.first, saved.options, arrived) == ("2020-02", {"date_order": "day-first"}, [saved.id])
    with pytest.raises(InputError, match="saved or discarded"):
        workspace.uploads.save(draft, options, "Twice", "real", {})


def test_old_drafts_are_cleared_away(services):
    workspace, folder = Workspace(services), services.library.root / "drafts"
    old, recent = workspace.uploads.start(STATES), workspace.uploads.start(STATES)
    os.utime(folder / old, (0, time.time() - 25 * 3600))
    new = workspace.uploads.start(STATES)
    assert {path.name for path in folder.iterdir()} == {recent, new}


def test_a_copy_of_the_folder_is_a_working_backup(library, tmp_path):
    added = library.add(STATES)
    copy = Library(shutil.copytree(library.root, tmp_path / "copy"))
    assert copy.panel(added.id).frame.equals(library.panel(added.id).frame)
