import pandas as pd

from bubbledash.panel.core import Panel, with_traits
from bubbledash.panel.traits import Traits
from bubbledash.services.jobs import codec

FRAME = pd.DataFrame({"York": [1.0, 2.0]})


def test_known_traits_are_read_from_the_mapping():
    panel = Panel(FRAME, traits={"prices": "real", "deflated by tables": "yes", "mine": "x"})
    assert panel.known_traits == Traits(prices="real", deflated_by_tables="yes")
    assert panel.known_traits.scale is None


def test_stating_traits_keeps_the_others_and_stores_a_plain_mapping():
    panel = Panel(FRAME, traits={"mine": "x", "prices": "nominal"})
    stated = with_traits(panel, Traits(prices="real", deflated_by_tables="yes"))
    expected = {"mine": "x", "prices": "real", "deflated by tables": "yes"}
    assert codec.encode(stated) == codec.encode(Panel(FRAME, traits=expected))
    assert codec.decode(codec.encode(stated)).traits == expected
    assert panel.traits == {"mine": "x", "prices": "nominal"}
