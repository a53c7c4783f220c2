"""`format-1/` is a state folder of made-up data as format 1 wrote it. Never edit it: add a folder for a new format."""

import itertools
import shutil
from pathlib import Path

import pytest

from bubbledash.panel import periods
from bubbledash.readers import read_files
from bubbledash.services import disk
from bubbledash.services.accounts.users import User
from bubbledash.services.config import Config
from bubbledash.services.library.library import Library
from bubbledash.services.workspace import Services, Workspace


@pytest.fixture
def services(tmp_path):
    shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "state")
    return Services(Config(home=tmp_path / "state"))


def test_datasets_open_whole(services):
    ann = Workspace(services, User("ann"))
    private, team = sorted(ann.datasets(), key=lambda dataset: dataset.shared)
    assert Workspace(services, User("bob")).datasets() == [team] and ann.editor.damaged() == []
    assert (private.name, private.owner, private.kind, dict(private.options)) == (
        "Zürich rents",
        "ann",
        "other",
        {"decimal": "comma"},
    )
    rents = ann.stored_panel(private.id).frame
    assert periods.labels(rents.index) == ["2001H1", "2001H2", "2002H1"] and rents["Miete"].tolist() == [
        1.5,
        2.25,
        3.0,
    ]

    prices = ann.stored_panel(team.id)
    assert (
        periods.labels(prices.frame.index) == ["2001Q1", "2001Q2", "2001Q3"]
        and prices.frame.index.freqstr == "Q-DEC"
    )
    assert prices.frame.fillna(-1).to_dict("list") == {"Ohio": [100, 101.5, 103], "Big Apple": [-1, 200, 204]}
    assert (prices.regions, prices.traits["prices"]) == (
        {"Ohio": "state:OH", "Big Apple": "state:NY"},
        "nominal",
    )
    assert ann.original_files(team.id) == [
        ("states.csv", b"date,Ohio,Big Apple\n2001Q1,100,\n2001Q2,101.5,200\n2001Q3,103,204\n")
    ]
    assert ann.editor.edit(team.id, "Renamed", team.kind, team.corrections).revision == team.revision


def test_accounts_still_sign_in(services):
    token = services.accounts.sign_in("ann", "a made-up password")
    assert services.accounts.signed_in("ann", token) == User("ann", "analyst")


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), SystemExit("killed")])
@pytest.mark.parametrize("step", range(4))
def test_the_migration_survives_a_kill_or_a_full_disk_at_any_step(services, monkeypatch, failure, step):
    library, steps, write = services.library, itertools.count(), disk.write_atomically
    before = {each.id: (each, library.originals(each.id)) for each in library.datasets()}
    team = next(each for each in library.datasets() if each.shared)
    files = [("states.csv", library.originals(team.id)[0][1] + b"2001Q4,104,205\n")]

    def failing(path, data):
        if next(steps) == step:
            raise failure
        write(path, data)

    monkeypatch.setattr(disk, "write_atomically", failing)
    with pytest.raises((disk.StorageError, SystemExit)):
        library.put(team, files, read_files(files).panel)
    restarted = Library(library.root)
    assert {each.id: (each, restarted.originals(each.id)) for each in restarted.datasets()} == before
    restarted.put(team, files, read_files(files).panel)
    assert [each.vintage for each in restarted.get(team.id).releases] == ["2001Q4", "2001Q3"]
    assert restarted.originals(team.pinned) == before[team.id][1]
    assert (library.root / "library.json").read_text() == '{"format": 3}'
