"""The quarterly routine through the app's routes: releases, saved views and the watch list."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest

from bubbledash.errors import InputError, LimitError
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers import ReadOptions
from bubbledash.services.accounts.users import ForbiddenError, User
from bubbledash.services.config import Config, load_config
from bubbledash.services.workspace import Services, Workspace
from bubbledash.web.app import create_app
from tests.web.framework.test_render import Tab

STATES = ["Ohio", "Utah", "Texas", "Big Apple"]


def release(n, seed=1, columns=STATES):
    """Return a file of `n` quarters. Each length revises the figures a little, and Texas falls in the 50th."""
    steps = np.random.default_rng(seed).normal(0.002, 0.006, (60, 4))
    steps[49, 2] = -0.12
    values = 100 * np.exp(steps.cumsum(0) + np.random.default_rng(n).normal(0, 0.0003, (60, 4)))
    frame = pd.DataFrame(values, pd.period_range("2000Q1", periods=60, freq="Q"), STATES)[columns]
    return f"prices-{n}.csv", frame[:n].round(2).to_csv(index_label="date").encode()


@pytest.fixture
def services():
    opened = Services(load_config())
    yield opened
    opened.close()


@pytest.fixture
def drop(services):
    client = create_app(services).server.test_client()

    def upload(*files):
        parts = [(io.BytesIO(data), name) for name, data in files]
        return client.post("/upload", data={"path": "/", "files": parts}).json

    return upload


def page(workspace, path, **query):
    tab = Tab(workspace, path)
    tab.show(**query)
    return tab


def vintages(services):
    return [[each.vintage for each in dataset.releases] for dataset in services.library.datasets()]


@pytest.mark.parametrize("order", list(itertools.permutations([44, 49, 50]))[::2])
def test_releases_join_one_dataset_in_any_order_and_the_newest_opens(services, drop, order):
    for n in order:
        reply = drop(release(n))
    assert vintages(services) == [["2012Q2", "2012Q1", "2010Q4"]]
    workspace = Workspace(services)
    assert workspace.default_dataset() == reply["view"]["dataset"]
    assert len(workspace.stored_panel(workspace.default_dataset()).frame) == 50
    assert "in the library already" in drop(release(49))["notice"]


def test_releases_dropped_together_are_kept_apart(services, drop):
    drop(release(50), release(44))
    assert vintages(services) == [["2012Q2", "2010Q4"]]


def test_a_release_takes_on_the_name_kind_options_and_corrections(services, drop):
    workspace = Workspace(services)
    first = workspace.uploads.add([release(49)], ReadOptions(decimal="point"), "Ours")
    workspace.editor.edit(first.id, "Ours", "real", {"Big Apple": "state:NY"})
    drop(release(50))
    panel, newest = workspace.stored_panel(first.id), workspace.dataset(first.id)
    assert (newest.name, newest.vintage, newest.options) == ("Ours", "2012Q2", {"decimal": "point"})
    assert (panel.regions["Big Apple"], panel.traits["prices"]) == ("state:NY", "real")
    workspace.editor.delete(newest.pinned)
    assert vintages(services) == [["2012Q1"]]
    with pytest.raises(InputError, match="has no release '2012Q2'"):
        workspace.dataset(newest.pinned)


def test_other_prices_stay_apart_and_a_doubt_is_asked(services, drop):
    drop(release(49))
    drop(("other.csv", release(45, seed=2)[1]))
    assert len(vintages(services)) == 2
    name, data = release(49)
    reply = drop((name, data.replace(b"2001Q1,10", b"2001Q1,11")))
    assert "Is this a release of 'prices-49'?" in page(Workspace(services), "/data", **reply["view"]).text


def test_the_page_says_what_changed_even_for_a_series_that_the_old_release_lacks(services, drop):
    workspace = Workspace(services)
    drop(release(49, columns=STATES[1:]))
    assert "has no release before 2012Q1" in page(workspace, "/changes").text
    drop(release(50))
    text = page(workspace, "/changes", deflate="none", only="Ohio;Texas;Utah", replications="19").text
    assert "1 of 2 states changed stage from 2012Q1 to 2012Q2" in text
    assert "Texas began falling. New data did this" in text and "Added: Ohio." in text


def test_a_damaged_default_gives_way_and_the_page_says_so(services, drop):
    drop(release(49))
    drop(release(50))
    [dataset] = services.library.datasets()
    (services.library.root / "datasets" / dataset.id / dataset.panel_sha256).write_bytes(b"damaged")
    restarted = Workspace(Services(load_config()))
    assert restarted.default_dataset() == f"{dataset.id}@2012Q1"
    assert "is damaged, so the next best data are shown" in page(restarted, "/", replications="19").text


def test_a_private_upload_reads_like_a_missing_one(services):
    private = Workspace(services, User("ann")).uploads.add([release(49)])
    messages = set()
    for reference in (private.id, private.pinned, f"{private.id}@1999", "absent"):
        with pytest.raises(InputError, match=r"missing, or not shared with you\. Ask") as refusal:
            Workspace(services, User("bob")).dataset(reference)
        messages.add(str(refusal.value).replace(reference.partition("@")[0], ""))
    assert len(messages) == 1


def test_kept_releases_count_towards_storage(tmp_path):
    services = Services(Config(home=tmp_path, access="users", storage_mb_per_user=1))
    ann, padding = Workspace(services, User("ann")), b"\n" * 400_000
    dataset = ann.uploads.add([("a.csv", release(48)[1] + padding)])
    draft = ann.uploads.start([("a.csv", release(49)[1] + padding)])
    ann.uploads.save_release(draft, ReadOptions(), dataset.id)
    ann.uploads.discard(draft)
    with pytest.raises(LimitError, match="earlier release"):
        ann.uploads.start([("a.csv", release(50)[1] + padding)])
    ann.editor.delete(dataset.pinned)
    assert ann.uploads.start([("a.csv", release(50)[1] + padding)])


def test_views_are_private_until_shared_and_the_default_is_what_viewers_see(services, drop):
    dataset = drop(release(49))["view"]["dataset"]
    ann, viewer = Workspace(services, User("ann")), Workspace(services, User("vic", "viewer"))
    settings = {"only": "Texas;Utah", "deflate": "none", "replications": "19"}
    ann.views.save(dataset, "Mine", "/changes", settings, "me")
    assert viewer.views.of(dataset) == []
    with pytest.raises(ForbiddenError):
        viewer.views.save(dataset, "Ours", "/", {}, "default")
    saved = ann.views.save(dataset, "Ours", "/changes", settings, "default")
    with pytest.raises(ForbiddenError):
        viewer.views.delete(saved.id)
    drop(release(50))
    tab = page(viewer, "/changes")
    assert tab.drawn["opens"] == settings | {"dataset": dataset, "view": saved.id}
    assert "1 of 2 states changed stage" in tab.text
    assert page(viewer, "/methods", view="standard").drawn["opens"] == {}


def test_watched_regions_come_first_in_their_watchers_tables_alone(services, drop):
    drop(release(49))
    dataset = drop(release(50))["view"]["dataset"]
    ann, bob = (Workspace(services, User(name)) for name in ("ann", "bob"))
    ann.views.watch("state:UT")
    assert ann.views.watched_in(ann.panel(dataset, Recipe())) == ["Utah"]
    assert '"rowData": [{"t0": "Utah ★"' in page(ann, "/changes", replications="19").text
    assert "Utah ★" not in page(bob, "/changes", replications="19").text


def test_the_track_record_counts_the_stages_that_were_revised_later(services, drop):
    name, data = release(50)
    *rows, last = data.decode().splitlines()
    date, ohio, utah, _, other = last.split(",")
    first_estimate = [*rows, ",".join([date, ohio, utah, rows[-1].split(",")[3], other])]
    drop((name, "\n".join(first_estimate).encode()))
    drop(release(51))
    text = page(Workspace(services), "/record", deflate="none", only="Texas;Utah", replications="19").text
    assert "1 of 2 stages given at the time were later revised" in text


def test_dropping_consumer_prices_leaves_the_user_on_their_house_prices(services, drop, shared):
    drop(release(49))
    file = next(shared.rglob("CPIAUCSL.csv"))
    reply = drop((file.name, file.read_bytes()))
    assert reply["view"] == {} and "Saved 'CPIAUCSL'" in reply["notice"]
