"""Charts of hundreds of series stay cheap to draw, and lose nothing."""

import numpy as np
import pandas as pd
import pytest

from bubbledash.reports.charts.episodes import timeline
from bubbledash.reports.charts.time_axis import TimeAxis

MONTHS = pd.period_range("1975-01", periods=600, freq="M")


@pytest.mark.parametrize(("count", "labels"), [(51, 51), (500, 0)])
def test_a_long_timeline_keeps_every_bar_and_names_them_on_hover(count, labels):
    names = [f"Parish {number}" for number in range(count)]
    bars = pd.DataFrame(
        {"series": names, "start": MONTHS[3], "end": MONTHS[9], "label": "Boom", "colour": "red"}
    )
    figure = timeline(bars, MONTHS, names)
    assert len(figure.layout.yaxis.ticktext or ()) == labels and figure.layout.height < 900
    assert all(name in text for name, text in zip(names, figure.data[0].hovertext, strict=True))


def test_a_heat_map_has_a_fixed_step_only_where_every_column_stays_at_its_date():
    cells = TimeAxis(MONTHS).cells
    centres = pd.Timestamp(cells["x0"]) + pd.to_timedelta(cells["dx"] * np.arange(600), unit="ms")
    assert abs(centres - MONTHS.to_timestamp()).max() < pd.Timedelta(days=4)
    gapped = TimeAxis(MONTHS.delete(slice(10, 20)))
    assert gapped.cells == {"x": gapped.x} and list(TimeAxis(MONTHS[:1]).cells) == ["x"]
