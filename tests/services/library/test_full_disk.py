"""Deleting while not one byte can be written, and what a killed save leaves behind."""

import contextlib
import shutil
import threading
from pathlib import Path

import pandas as pd
import pytest

from bubbledash.errors import InputError
from bubbledash.panel import Panel
from bubbledash.services import disk
from bubbledash.services.config import Config
from bubbledash.services.library.datasets import Dataset
from bubbledash.services.library.library import Library
from bubbledash.services.workspace import Services, Workspace

resource = pytest.importorskip("resource", reason="needs POSIX limits")
OLD_FORMAT = Path(__file__).parents[2] / "deployment" / "format-2"


@contextlib.contextmanager
def full_disk():
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def release(library, year, dataset="towns"):
    panel = Panel(pd.DataFrame(float(year), pd.period_range(end=year, periods=8, freq="Y"), ["a"]))
    files = [("own.csv", b"%d" % int(year)), ("common.txt", b"in every release")]
    return library.put(Dataset(dataset, dataset), files, panel)


def vintages(library, dataset="towns"):
    return [each.vintage for each in library.get(dataset).releases]


def stored(library):
    return {path: path.read_bytes() for path in library.root.rglob("*") if path.is_file()}


@pytest.fixture
def opened(private_home):
    """Opens the services afresh, as another process would."""
    with contextlib.ExitStack() as stack:
        yield lambda: stack.enter_context(contextlib.closing(Services(Config(home=private_home))))


@pytest.mark.parametrize("deleted", ["2001", "2003"])
def test_a_release_is_deleted_and_its_space_given_back(opened, deleted):
    library, other = opened().library, opened().library
    saved = {year: release(library, year) for year in ("2001", "2002", "2003")}
    assert len(vintages(other)) == 3
    before = sum(map(len, stored(library).values()))
    with full_disk():
        library.delete(f"towns@{deleted}")
    left = sorted(saved.keys() - {deleted}, reverse=True)
    for each in (library, other, opened().library):
        assert vintages(each) == left
        assert [each.panel(f"towns@{year}").frame.iloc[0, 0] for year in left] == list(map(float, left))
        assert each.originals("towns")[1] == ("common.txt", b"in every release")
    assert sum(map(len, stored(library).values())) < before - 500

    release(other, deleted)
    assert vintages(library) == ["2003", "2002", "2001"] and not list(library.root.rglob("*.deleted"))


def test_releases_go_one_after_another_but_never_the_last(opened):
    library = opened().library
    for year in ("2001", "2002", "2003"):
        release(library, year)
    with full_disk():
        library.delete("towns@2002")
        library.delete("towns@2001")
        with pytest.raises(InputError, match="only release left"):
            library.delete("towns@2003")
    assert vintages(opened().library) == ["2003"]


def test_a_view_a_draft_and_a_dataset_with_its_views_are_deleted(opened):
    services, other = opened(), opened()
    workspace = Workspace(services)
    for dataset in ("towns", "farms"):
        release(services.library, "2001", dataset)
    views = [workspace.views.save(of, name, "/", {}, "me") for of in ("towns", "farms") for name in "ab"]
    workspace.views.watch("series:a")
    draft = workspace.uploads.start([("new.csv", b"1")])
    token = workspace.dependents.of_deleting("farms").token
    assert other.views.read().views == views
    with full_disk():
        workspace.views.delete(views[0].id)
        workspace.uploads.discard(draft)
        workspace.editor.delete("farms", token)
    for each in (services, other, opened()):
        assert each.views.read().views == [views[1]] and each.views.read().watched == {"": ["series:a"]}
        assert each.library.store.ids() == ["towns"] and each.drafts.of(None) == {}

    Workspace(other).views.watch("series:b")
    assert services.views.read().views == [views[1]] and not list(services.library.root.rglob("*.deleted"))


def test_a_release_is_deleted_from_an_older_format_which_keeps_its_inputs(opened, private_home):
    shutil.copytree(OLD_FORMAT, private_home)
    library = opened().library
    before = {each.id: each.inputs for each in library.datasets()}
    newest, oldest = vintages(library, "states-7622f386")
    with full_disk():
        library.delete(f"states-7622f386@{oldest}")
    later = opened().library
    assert vintages(later, "states-7622f386") == [newest] and len(later.panel("states-7622f386").frame)
    assert {each.id: each.inputs for each in later.datasets()} == before


@pytest.mark.parametrize("writes", [0, 1, 3])
@pytest.mark.parametrize("by", ["a start", "a change"])
def test_what_a_killed_first_save_left_is_removed(opened, monkeypatch, writes, by):
    library = opened().library
    release(library, "2001")
    before, write, done = stored(library), disk.write_atomically, []

    def dying(path, data):
        if len(done) == writes:
            raise SystemExit
        done.append(write(path, data))

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(disk, "write_atomically", dying)
        release(library, "2001", "farms")
    assert library.store.ids() == ["farms", "towns"]
    if by == "a start":
        opened()
    else:
        library.update("towns", name="towns")
    assert library.store.ids() == ["towns"] and stored(library) == before


def test_a_save_in_progress_is_left_alone(opened, monkeypatch):
    library, write, seen = opened().library, disk.write_atomically, []

    def another_starts(path, data):
        write(path, data)
        starting = threading.Thread(target=lambda: seen.append(opened().library.store.ids()))
        starting.start()
        starting.join()

    monkeypatch.setattr(disk, "write_atomically", another_starts)
    release(library, "2001")
    assert seen[-2:] == [["towns"]] * 2 and len(Library(library.root).originals("towns")) == 2


def test_files_that_lost_their_record_or_are_not_ours_are_kept(opened):
    library = opened().library
    release(library, "2001")
    (library.root / "datasets/towns/dataset.json").unlink()
    (notes := library.root / "datasets/notes").mkdir()
    (notes / "mine.txt").write_text("keep")
    (notes / ".0123456789abcdef.partial").touch()
    before = stored(library)
    release(opened().library, "2001", "farms")
    assert before.items() <= stored(library).items()
