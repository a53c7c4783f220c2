import pandas as pd
import pytest

import bubbledash as bd
from bubbledash.reports.monitor.fan import with_fan
from bubbledash.reports.monitor.figures import price_and_stages
from tests.analytics.monitor.cycles import cycles


def fanned(result, *where):
    return with_fan(price_and_stages(result, "S1"), result, "S1", *where)


@pytest.mark.parametrize("per_year", [1, 4, 12])
def test_the_fan_runs_from_the_dates_price_through_its_quantiles(per_year):
    result = bd.monitor(bd.Panel(cycles(12, per_year, 2), traits={"prices": "real"}), 19)
    at = 8 * per_year
    figure, price = fanned(result, at, range(at - 1, at + 2)), result.data["S1"].iloc[at]
    for trace, q in zip(figure.data[-5:], (0.05, 0.95, 0.25, 0.75, 0.5), strict=True):
        later = [price * (1 + result.quantile(q, years)["S1"].iloc[at]) for years in range(1, 6)]
        assert list(trace.y) == pytest.approx([price, *later], rel=1e-4)
        assert pd.Timestamp(trace.x[3]) == result.data.index[at + 3 * per_year].start_time
    assert list(figure.layout.meta["fans"][1]["y"][-1]) == list(figure.data[-1].y)


def test_prices_that_may_hold_inflation_get_no_fan():
    result = bd.monitor(cycles(12, n_series=2), 19)
    assert len(fanned(result).data) == len(price_and_stages(result, "S1").data)
