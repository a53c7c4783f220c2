"""Two analysts and a viewer act at random. No number moves unless the step said that it would."""

import random
from collections import Counter

import pytest

from bubbledash.errors import BubbledashError
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.services.config import load_config
from bubbledash.services.inputs.roles import ROLES
from bubbledash.services.workspace import Services
from bubbledash.web.components.saved import opening_settings
from bubbledash.web.framework.view import View
from tests.services.inputs.team import COUNTRIES, STATES, USERS, desk, inflation, publisher, table, upload

STEPS = 45


def outcome(make):
    try:
        return make().to_numpy().round(9).tobytes()
    except BubbledashError:
        return None


def numbers(services):
    """Return what each user gets from each dataset of prices and each saved view that they see."""
    found = {}
    for user in USERS:
        workspace = desk(services, user)
        for dataset in workspace.datasets():
            if dataset.kind != "nominal":
                continue
            found[user, dataset.id, None] = (
                outcome(lambda: workspace.panel(dataset.id, Recipe()).frame),  # noqa: B023
                outcome(lambda: workspace.inputs.fundamentals(dataset.id, Recipe()).frames["income"]),  # noqa: B023
            )
            for saved in workspace.views.of(dataset.id):
                view = ResolvedView({**saved.query, "dataset": dataset.id}, workspace)
                found[user, dataset.id, saved.id] = outcome(lambda: view.panel.frame)  # noqa: B023
    return found


class Steps:
    """Each step returns the ids of the datasets and views whose numbers it said that it would change."""

    def __init__(self, services, rng, number):
        self.services, self.rng, self.name = services, rng, f"no{number}"
        self.workspace = desk(services, rng.choice(["ann", "ann", "ann", "bob", "bob", "val"]))
        seen = self.workspace.datasets()
        self.any = rng.choice([each for each in seen if each.owner == self.workspace.user.name] or seen)
        self.prices = rng.choice([each for each in seen if each.kind == "nominal"])
        self.input = rng.choice([each for each in seen if each.kind != "nominal"] or seen)

    def upload(self):
        places, rate = self.rng.choice([STATES, COUNTRIES]), self.rng.uniform(0.01, 0.06)
        files, kind = self.rng.choice(
            [
                (table(f"prices {self.name}", places, rate), "nominal"),
                (table(f"incomes {self.name}", places, rate), None),
                (inflation(f"table {self.name}", round(rate, 3)), None),
            ]
        )
        upload(self.workspace, files, kind)
        said = " ".join(self.workspace.chooser.notices)
        named = {
            each.id
            for each in self.workspace.datasets()
            if f"'{each.name}'" in said and "prices" in each.name
        }
        assert not any(self.workspace.dataset(each).shared for each in named)
        return named

    def publish(self):
        offered = [each.id for each in self.workspace.dependents.private_inputs(self.any.id)]
        self.workspace.editor.publish(self.any.id, with_inputs=self.rng.choice([offered, offered, []]))
        return set()

    def hide(self):
        listed = self.workspace.dependents.of_hiding(self.any.id)
        self.workspace.editor.publish(
            self.any.id, False, confirmed=self.rng.choice([listed.token, listed.token, None])
        )
        return self._said(listed)

    def delete(self):
        listed = self.workspace.dependents.of_deleting(self.input.id)
        if self.input.kind != "nominal":
            self.workspace.editor.delete(self.input.id, self.rng.choice([listed.token, None]))
        return self._said(listed)

    def delete_own(self):
        listed = self.workspace.dependents.of_deleting(self.any.id)
        if self.any.owner:
            self.workspace.editor.delete(self.any.id, listed.token)
        return self._said(listed)

    def choose(self):
        role = ROLES["deflator" if self.input.consumer_prices else "income"]
        token = self.workspace.dependents.of_changing_inputs(self.prices.id).token
        use = self.rng.choice([self.input.id] * 4 + ["default", "none"])
        self.workspace.chooser.choose(
            self.prices.id, role, use, publish=self.rng.random() < 0.7, confirmed=token
        )
        return {self.prices.id}

    def save_view(self):
        query = {"deflate": self.input.id} if self.input.consumer_prices else {"start": "1995"}
        self.workspace.views.save(
            self.prices.id, self.name, "/", query, self.rng.choice(["me", "team", "default"])
        )
        return set()

    def _said(self, listed):
        return {use.dataset.id for use in listed.uses} | {view.id for view in listed.views}


def is_mended(old, new):
    """Return whether all that changed is that errors gave way to results, as when an input is published again."""
    pairs = zip(old, new, strict=True) if isinstance(old, tuple) else [(old, new)]
    return all(before in (None, after) for before, after in pairs)


@pytest.mark.parametrize("seed", range(2))
def test_nobodys_numbers_change_unasked(seed):
    rng, services, done = random.Random(seed), Services(load_config()), Counter()
    publisher(services, "fhfa-states-all", table("fhfa", STATES, 0.05), "nominal")
    publisher(services, "bea-state-income", table("bea", STATES, 0.03))
    names = ["upload"] * 3 + ["publish", "choose", "save_view"] * 2 + ["hide", "hide", "delete", "delete_own"]
    before = numbers(services)
    for number in range(STEPS):
        name = "upload" if number < 5 else rng.choice(names)
        try:
            said = getattr(Steps(services, rng, number), name)()
            done[name] += 1
        except BubbledashError:
            name, said = "refused", set()
        after = numbers(services)
        for key in before.keys() & after.keys():
            mended = name in ("publish", "choose") and is_mended(before[key], after[key])
            assert before[key] == after[key] or mended or said & set(key[1:]), (number, name, key)
        for (user, dataset, view), result in after.items():
            others = [after.get((other, dataset, view), result) for other in USERS]
            # A view whose input was hidden still works for that input's owner. Nobody gets other numbers.
            assert all(each == result or (view and None in (each, result)) for each in others), (number, user)
        for user in USERS:
            home = View({}, desk(services, user), path="/")
            assert View(opening_settings(home, True), home.workspace, path="/").panel.frame.size, (
                number,
                user,
            )
        before = after
    services.close()
    assert done.keys() >= {"upload", "publish", "choose", "save_view", "hide"}
