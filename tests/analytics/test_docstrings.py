import doctest
import importlib

import pytest

MODULES = ["adf.spans", "simulate", "stamping.critical", "stamping.stamp", "stamping.variants"]


@pytest.mark.parametrize("name", MODULES)
def test_examples_in_docstrings_hold(name):
    outcome = doctest.testmod(importlib.import_module(f"bubbledash.analytics.{name}"))
    assert outcome.attempted
    assert not outcome.failed
