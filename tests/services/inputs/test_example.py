"""The simulated states, with the inputs that the resolver gives them."""

import numpy as np
import pytest

import bubbledash as bd
from bubbledash.analytics.example import INCOME_BOOM, LOCAL_BUBBLE, NATIONAL_BUBBLE, example_panel, planted_in
from bubbledash.panel import Provenance
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.services.config import load_config
from bubbledash.services.workspace import EXAMPLE, Services, Workspace


@pytest.fixture
def workspace():
    services = Services(load_config())
    yield Workspace(services)
    services.close()


def test_incomes_and_rents_follow_one_boom_and_neither_bubble(workspace):
    frames = workspace.inputs.fundamentals(EXAMPLE, Recipe()).frames
    assert frames["price"].equals(example_panel().frame) and "cpi" not in frames
    for boom, followed in ((NATIONAL_BUBBLE, 0), (INCOME_BOOM, 1), (LOCAL_BUBBLE, 0)):
        price, *others = (
            np.log(frames[name].loc[list(boom.span), list(boom.places)]).diff().iloc[-1].mean()
            for name in ("price", "income", "rent")
        )
        assert np.divide(others, price) == pytest.approx(followed, abs=0.2)


def test_every_model_runs_and_the_booms_are_told_apart(workspace):
    result = bd.explain_booms(workspace.inputs.fundamentals(EXAMPLE, Recipe(only="TX;ME;NV")))
    latest = result.booms.groupby("series").last()
    assert [len(result.accounts_of(name, low)) for name, low in latest["low"].items()] == [5, 5, 5]
    assert latest.at["TX", "least"] > 0.8 and latest.at["TX", "verdict"] != "unexplained"
    assert (latest.loc[["ME", "NV"], "share_to"] < 0.8).all()


def test_only_the_examples_have_planted_booms():
    assert len(planted_in(example_panel().provenance)) == 3
    assert len(planted_in(bd.fundamentals_example().provenance)) == 2
    assert planted_in(Provenance(example_panel().provenance.name)) == ()
