"""Date-stamping results that are small enough to work out on paper."""

import numpy as np
import pandas as pd

import bubbledash as bd
from bubbledash.analytics.core.episodes import find_episodes
from bubbledash.geo.regions import with_regions
from bubbledash.panel import Panel, Provenance
from bubbledash.reports.stamping.exuberance.map import exuberance_history

RISE = [100, 101, 102, 104, 107, 111, 116, 122, 129, 137, 146, 156]
FALL = [300 - price for price in RISE]


def built(cases, indicative=(), skipped=(), **settings):
    """Twelve quarters from 2000Q1. The 90% band is 1 and the 95% band 2; an episode needs three quarters."""
    index = pd.period_range("2000Q1", periods=12, freq="Q")
    data = pd.DataFrame({name: prices for name, (prices, _) in cases.items()}, index, dtype=float)
    statistic = pd.DataFrame({name: values for name, (_, values) in cases.items()}, index, dtype=float)
    episodes = [
        (name, index[e.start], index[e.end], e.direction, "indicative" if name in indicative else "confirmed")
        for name in cases
        for e in find_episodes(
            data[name].bfill().to_numpy(), statistic[name].to_numpy(), np.full(12, 2), 8, 3
        )
    ]
    stamps = bd.Stamps(
        settings=bd.StampSettings(**settings),
        provenance=Provenance(),
        notes=(),
        data=data,
        statistic=statistic,
        bands={level: data * 0 + value for level, value in ((0.9, 1), (0.95, 2), (0.99, 3))},
        summary=pd.DataFrame(
            {"min_window": 8, "min_duration": 3, "p_value": 0.01, "q_value": 0.02, "explosive": True}
            | {"rechecked_for": "", "last": index[-1]},
            list(cases),
        ),
        episodes=pd.DataFrame(episodes, columns=["series", "start", "end", "direction", "evidence"]).assign(
            grade=lambda table: np.where(table["evidence"] == "confirmed", "strong", "moderate"),
            **dict.fromkeys(("origin", "top", "trough"), pd.NaT),
            **dict.fromkeys(("peak_p_value", "grade_p_value"), 0.01),
            close_call=False,
            brief=False,
        ),
        diagnostics=pd.DataFrame(),
        skipped=dict.fromkeys(skipped, "Too short."),
    )
    return exuberance_history(stamps, with_regions(Panel(data.reindex(columns=[*cases, *skipped]))))
