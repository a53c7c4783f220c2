import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from bubbledash.errors import InputError
from bubbledash.geo.own_shapes import OWN
from bubbledash.panel import Panel
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers.fundamentals.matching import InputCandidate, inputs_for
from bubbledash.services import disk
from bubbledash.services.accounts.users import ForbiddenError
from bubbledash.services.config import Config, load_config
from bubbledash.services.inputs.missing import UnavailableInputError
from bubbledash.services.inputs.roles import ROLES, Role
from bubbledash.services.workspace import Services, Workspace, choosing
from bubbledash.services.workspace.dependents import UnconfirmedError
from bubbledash.web.app import create_app
from bubbledash.web.framework.render import render
from tests.services.inputs.team import (
    COUNTRIES,
    STATES,
    YEARS,
    desk,
    growth,
    inflation,
    publisher,
    table,
    upload,
)

INCOME, DEFLATOR = ROLES["income"], ROLES["deflator"]
QUARTERS = pd.period_range("1991Q1", "2020Q4", freq="Q")


@pytest.fixture
def services():
    opened = Services(load_config())
    yield opened
    opened.close()


@pytest.fixture
def ann(services):
    return desk(services, "ann")


@pytest.fixture
def bob(services):
    return desk(services, "bob")


@pytest.fixture
def states(services):
    publisher(services, "bea-state-income", table("bea", STATES, 0.03, YEARS[:-1]))
    return publisher(services, "fhfa-states-all", table("fhfa", STATES, 0.05), "nominal")


@pytest.fixture
def abroad(ann):
    return upload(ann, table("abroad", COUNTRIES, 0.071), "nominal")


def incomes(workspace, dataset):
    return workspace.inputs.fundamentals(dataset, Recipe()).frames["income"]


def real(workspace, dataset):
    return growth(workspace.panel(dataset, Recipe()).frame)


def drawn(workspace, path, **query):
    """Return a page with the sections that follow its first paint."""
    first, record = render({"path": path, "query": query}, None, workspace)
    return str([first, render({"path": path, "query": query}, record, workspace)[0]])


def damage(services, dataset):
    (services.library.root / "datasets" / dataset / services.library.get(dataset).panel_sha256).write_text(
        "x"
    )
    return Services(load_config())


def test_published_incomes_and_tables_change_nobodys_numbers(services, ann, bob, states, abroad):
    publisher(services, "world-bank-inflation", inflation("bank", 0.02))
    for files in (table("stress incomes", STATES, 0.01), inflation("WS_LONG_CPI", 0.09)):
        bob.editor.publish(upload(bob, files))
    assert growth(incomes(ann, states)) == growth(incomes(bob, states)) == {0.03}
    assert real(ann, abroad) == {0.05} and not bob.chooser.notices


def test_quarterly_incomes_for_one_state_remove_none(services, ann, states):
    upload(ann, table("incomes", STATES[:1], 0.01, QUARTERS))
    loose = ann.inputs.loose_fundamentals(ann.stored_panel(states), Recipe())
    assert list(incomes(ann, states)) == list(loose.frames["income"]) == list(STATES)


@pytest.mark.parametrize("prices_first", [True, False])
def test_an_upload_fills_an_empty_role_and_never_replaces_one(ann, prices_first):
    steps = [(table("abroad", COUNTRIES, 0.071), "nominal"), (inflation("cpi", 0.02), None)]
    ids = [upload(ann, *step) for step in steps[:: 1 if prices_first else -1]]
    upload(ann, inflation("later", 0.04))
    assert real(ann, ids[not prices_first]) == {0.05}
    assert ann.chooser.notices == ["'cpi' now gives the deflator of 'abroad'."]


def test_a_shared_dataset_takes_a_private_input_only_by_publishing_it(services, ann, bob, abroad):
    ann.editor.publish(abroad)
    cpi = upload(ann, inflation("cpi", 0.02))
    assert real(ann, abroad) == real(bob, abroad) == {0.071}
    with pytest.raises(UnconfirmedError, match="Publish 'cpi' first"):
        ann.chooser.choose(abroad, DEFLATOR, cpi)
    ann.chooser.choose(abroad, DEFLATOR, cpi, publish=True)
    assert real(ann, abroad) == real(desk(services, "val"), abroad) == {0.05}
    with pytest.raises(ForbiddenError):
        bob.chooser.choose(abroad, DEFLATOR, "none")


def test_publishing_takes_the_inputs_along_or_is_refused(ann, bob, abroad):
    cpi = upload(ann, inflation("cpi", 0.02))
    with pytest.raises(UnconfirmedError, match="uses 'cpi', which only you can see"):
        ann.editor.publish(abroad)
    assert bob.datasets() == []
    ann.editor.publish(abroad, with_inputs=[cpi])
    assert real(bob, abroad) == {0.05}


def test_any_file_can_fill_a_role_as_nominal_or_real(ann, abroad):
    ann.chooser.choose(abroad, DEFLATOR, upload(ann, table("x", ["index"], 0.02)))
    assert real(ann, abroad) == {0.05}
    pay = upload(ann, table("table 7", COUNTRIES, 0.01))
    for money, nominal_growth in (("nominal", 0.01), ("real", 0.0302)):
        ann.chooser.choose(abroad, INCOME, pay, money)
        assert growth(incomes(ann, abroad)) == {nominal_growth}
    with pytest.raises(InputError, match="has none of the regions"):
        ann.chooser.choose(abroad, INCOME, upload(ann, table("elsewhere", STATES, 0.01)))
    ann.chooser.choose(abroad, DEFLATOR, "none")
    assert real(ann, abroad) == {0.071}


def test_an_earlier_time_repeats_the_earlier_choice(services, ann, states, monkeypatch):
    stress = upload(ann, table("stress", STATES, 0.01))
    monkeypatch.setattr(choosing, "utc_now", lambda: "2999-01-02T00:00:00+00:00")
    ann.chooser.choose(states, INCOME, stress, publish=True)
    assert growth(incomes(ann, states)) == {0.01}
    services.library.as_of = "2999-01-01T00:00:00+00:00"
    assert growth(incomes(ann, states)) == {0.03}


@pytest.mark.parametrize("action", ["deleted", "made private"])
def test_losing_an_input_is_announced_and_then_named(services, ann, bob, action):
    cpi = upload(ann, inflation("cpi", 0.02))
    ann.editor.publish(cpi)
    secret = upload(bob, table("secret plan", COUNTRIES, 0.071), "nominal")
    bob.chooser.choose(secret, DEFLATOR, cpi)
    bob.views.save(secret, "Secret view", "/", {}, "me")

    def act(confirmed):
        if action == "deleted":
            return ann.editor.delete(cpi, confirmed)
        return ann.editor.publish(cpi, False, confirmed=confirmed)

    listed = (ann.dependents.of_deleting if action == "deleted" else ann.dependents.of_hiding)(cpi)
    assert listed.lines == ["1 private dataset of other people's", "1 private view of other people's"]
    for stale in (None, "0" * 12):
        with pytest.raises(UnconfirmedError):
            act(stale)
    act(listed.token)
    with pytest.raises(UnavailableInputError, match=f"deflator from 'cpi', which has been {action}"):
        real(bob, secret)
    assert bob.default_dataset() == "simulated" and action in bob.default_obstacle()


def test_nothing_stands_in_for_a_deleted_default_until_it_returns(services, ann, abroad):
    publisher(services, "bis-cpi", inflation("bis", 0.02))
    publisher(services, "world-bank-inflation", inflation("bank", 0.04))
    ann.editor.delete("bis-cpi", ann.dependents.of_deleting("bis-cpi").token)
    with pytest.raises(UnavailableInputError, match="'bis-cpi', which has been deleted"):
        real(ann, abroad)
    publisher(services, "bis-cpi", inflation("bis", 0.02))
    assert real(ann, abroad) == {0.05}


def test_a_damaged_table_harms_only_what_uses_it(services, states, abroad):
    restarted = damage(services, publisher(services, "bis-cpi", inflation("bis", 0.02)))
    assert growth(incomes(desk(restarted, "ann"), states)) == {0.03}
    with pytest.raises(UnavailableInputError, match="'bis-cpi', which is damaged"):
        real(desk(restarted, "ann"), abroad)
    restarted.close()


def test_a_stale_tab_cannot_delete_the_last_release(services):
    for years in (YEARS[:-1], YEARS):
        dataset = publisher(services, "fhfa-states-all", table("fhfa", STATES, 0.05, years), "nominal")
    client = create_app(services).server.test_client()
    assert client.post(f"/data/{dataset}@2019/delete").status_code == 200
    assert "only release left" in client.post(f"/data/{dataset}@2020/delete").json["error"]
    assert services.library.get(dataset).vintage == "2020"


def test_a_new_role_is_one_row(services, ann, abroad, monkeypatch):
    monkeypatch.setitem(ROLES, "starts", Role("starts", "Starts", {}))
    assert ann.inputs.series(abroad, ROLES["starts"]) is None
    starts = upload(ann, table("starts", COUNTRIES, 0.08))
    ann.chooser.choose(abroad, ROLES["starts"], starts)
    assert growth(ann.inputs.series(abroad, ROLES["starts"])) == {0.08}
    assert "Change the starts" in drawn(ann, "/data", show=abroad)
    assert ann.dependents.of(starts).lines == ["'abroad', for its starts"]


def test_own_shapes_leave_names_to_decide():
    frame = pd.DataFrame({"Quay": range(100, 130), "Hill": range(200, 230)}, YEARS, dtype=float)
    prices = Panel(frame, regions={name: f"{OWN}-0-2:{at}:{name}" for at, name in enumerate(frame)})
    assert inputs_for(prices, "nominal", [InputCandidate("income", Panel(frame))])[0].having(
        "income"
    ) == list(frame)


def test_a_model_that_lacks_rents_offers_the_us_and_keeps_the_state(services, states):
    workspace = Workspace(services)
    page = drawn(workspace, "/fundamentals", dataset=states, series="Texas", model="shi")
    assert "See the US and its metros" in page and "These data need more" in page


TOWNS, OLD_CPI = "harbour-towns-a7aeb625", "made-up-consumer-prices-f14d09f7"


@pytest.fixture
def old_home(tmp_path):
    """A library of format 2 in which the shared towns are deflated by their owner's private table."""
    home = shutil.copytree(Path(__file__).parents[2] / "deployment/format-2", tmp_path / "old")
    owner = json.loads((home / "library/datasets" / TOWNS / "dataset.json").read_text())["owner"]
    path = home / "library/datasets" / OLD_CPI / "dataset.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"owner": owner, "shared": False}))
    return home


def first_real_price(home):
    viewer = desk(Services(Config(home=home)), "val")
    assert OLD_CPI not in {each.id for each in viewer.datasets()}
    assert "consumer prices" not in drawn(viewer, "/data", show=TOWNS).lower()
    return viewer.panel(TOWNS, Recipe()).frame.iloc[0, 0]


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), SystemExit("killed")])
@pytest.mark.parametrize("step", [0, 1, 2])
def test_an_old_library_keeps_its_owners_numbers_whatever_stops_the_migration(
    old_home, monkeypatch, failure, step
):
    writes, write = iter(range(9)), disk.write_atomically

    def failing(path, data):
        if next(writes) >= step:
            raise failure
        write(path, data)

    with monkeypatch.context() as patch, pytest.raises((disk.StorageError, SystemExit)):
        patch.setattr(disk, "write_atomically", failing)
        library = Services(Config(home=old_home)).library
        library.update(TOWNS, name="Towns")
        library.update(OLD_CPI, name="Renamed")
    assert first_real_price(old_home) == pytest.approx(139.97747018684208, rel=1e-12)


def test_an_old_library_on_a_full_disk_can_make_room(old_home, monkeypatch):
    def full(path, data):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(disk, "write_atomically", full)
    library = Services(Config(home=old_home)).library
    library.delete("treasury-10-year")
    assert not library.store.has("treasury-10-year")
