"""What one user's views, names and damaged files do to the others."""

import pytest

from bubbledash.cli import main
from bubbledash.errors import InputError
from bubbledash.readers import ReadOptions
from bubbledash.services.accounts.users import User
from bubbledash.services.config import load_config
from bubbledash.services.workspace import Services, Workspace
from tests.web.server.test_releases import page, release

QUICK = {"replications": "19"}


@pytest.fixture
def services():
    opened = Services(load_config())
    yield opened
    opened.close()


@pytest.fixture
def team(services):
    return [Workspace(services, user) for user in (User("ann"), User("bob"), User("vic", "viewer"))]


@pytest.fixture
def prices(services):
    return services.library.add([release(49)], kind="real").id


@pytest.mark.parametrize("setting", ["deflate", "divide_by", "rent", "anything"])
def test_a_view_that_names_a_private_dataset_is_not_shared(services, team, prices, setting):
    ann = team[0]
    query = {setting: ann.uploads.add([release(50, 2)], name="Secret").pinned}
    own = ann.views.save(prices, "Mine", "/", query, "me")
    with pytest.raises(InputError, match="'Secret', which only you can see"):
        ann.views.save(prices, "Ours", "/", query, "team")
    with pytest.raises(InputError, match="'Secret', which only you can see"):
        ann.views.set_default(own.id, True)
    assert team[1].views.of(prices) == []


def test_saving_for_oneself_leaves_the_teams_view(team, prices):
    ann, bob, _ = team
    ours = ann.views.save(prices, "Quarterly", "/", {"only": "Ohio"}, "default")
    ann.views.save(prices, "Quarterly", "/", {"only": "Utah"}, "me")
    assert bob.views.of(prices) == [ours]
    assert [view.name for view in ann.views.of(prices)] == ["Quarterly", "Quarterly (mine)"]


def test_a_private_view_is_shared_only_while_it_is_the_default(team, prices):
    ann, bob, _ = team
    first, second = (ann.views.save(prices, name, "/", {}, "me") for name in "AB")
    for view, default, seen in (
        (first, True, ["A"]),
        (second, True, ["B"]),
        (second, False, []),
        (first, False, []),
    ):
        ann.views.set_default(view.id, default)
        assert [each.name for each in bob.views.of(prices)] == seen


@pytest.mark.parametrize("mishap", ["hidden", "deleted", "series gone"])
def test_a_default_view_that_cannot_be_shown_gives_the_standard_map(services, team, prices, mishap):
    ann = team[0]
    used = ann.uploads.add([release(50, 2)], name="Rents").id
    services.library.update(used, shared=True, kind="other")
    query = {"only": "Atlantis"} if mishap == "series gone" else {"divide_by": used}
    ann.views.save(prices, "Ours", "/", query, "default")
    if mishap == "hidden":
        services.library.update(used, shared=False)
    elif mishap == "deleted":
        services.library.delete(used)
    for workspace in team:
        tab = page(workspace, "/")
        assert "The default view 'Ours' cannot be shown" in tab.text
        assert tab.drawn["opens"] == {} and "alert error" not in tab.text


def test_a_comparison_with_a_deleted_release_says_so(services, team, prices):
    for n in (44, 50):
        draft = team[0].uploads.start([release(n)])
        team[0].uploads.save_release(draft, ReadOptions(), prices)
    services.library.delete(f"{prices}@2010Q4")
    text = page(team[0], "/changes", since="2010Q4", **QUICK).text
    assert "no release '2010Q4' to compare with" in text and "changed stage" not in text
    assert '{\\"since\\": \\"2012Q1\\"}' in text


def test_a_viewer_can_answer_whether_to_chain(services, team):
    rows = "".join(f"{2000 + n // 4}Q{n % 4 + 1},{n % 5 - 1.5},{n % 7 - 2.5}\n" for n in range(60))
    dataset = services.library.add([("house price growth.csv", f"date,Ohio,Utah\n{rows}".encode())]).id
    assert "One question" in page(team[2], "/", dataset=dataset).text
    text = page(team[2], "/", dataset=dataset, chain="yes").text
    assert "One question" not in text and "alert error" not in text


def test_a_cut_off_file_of_views_is_reported_and_what_is_left_is_kept(services, team, prices):
    ann = team[0]
    for name in "AB":
        ann.views.save(prices, name, "/", {}, "team")
    path = services.library.root / "views.json"
    cut = path.read_bytes().partition(b'"name": "B"')[0]
    path.write_bytes(cut)
    assert "their file is damaged" in page(team[2], "/data").text
    ann.views.save(prices, "C", "/", {}, "team")
    assert [view.name for view in team[2].views.of(prices)] == ["A", "C"]
    assert [each.read_bytes() for each in path.parent.glob("views-damaged-*")] == [cut]


@pytest.mark.parametrize(("noted", "kept", "shown"), [(True, 0, True), (False, 200, True), (False, 0, False)])
def test_a_damaged_private_record_is_its_owners_alone(services, team, noted, kept, shown):
    ann, bob, _ = team
    dataset = ann.uploads.add([release(49)], name="Secret").id
    record = services.library.root / "datasets" / dataset / "dataset.json"
    record.write_bytes(record.read_bytes()[:kept])
    if not noted:
        (services.library.root / "owners" / f"{dataset}.json").unlink()
    text = page(bob, "/data").text
    assert "secret" not in text.lower() and ("owner is not known" in text) != shown
    with pytest.raises(InputError):
        bob.editor.delete(dataset)
    assert ann.editor.damaged() == [dataset] * shown


def test_no_one_sees_two_datasets_under_one_name(services, team, prices):
    ann, bob, _ = team
    hers, his = (each.uploads.add([release(50, 2)], name="Towns").id for each in (ann, bob))
    with pytest.raises(InputError, match="Another dataset is called 'prices-49'"):
        ann.editor.edit(hers, "Prices-49", "real", {})
    ann.editor.publish(hers)
    assert sorted(each.name for each in bob.datasets()) == ["Towns", "Towns (private)", "prices-49"]
    with pytest.raises(InputError, match="Rename yours"):
        bob.editor.publish(his)


def test_export_prints_why_a_job_refused(prices, capsys):
    assert main(["export", "factors", f"dataset={prices}"]) == 2
    assert "series" in capsys.readouterr().err
