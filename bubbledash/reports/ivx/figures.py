"""PSY-IVX in charts."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.ivx import PsyIvx
from bubbledash.reports import stamping
from bubbledash.reports.charts import theme
from bubbledash.reports.fundamentals.figures import against_fundamental


def graded(episodes: pd.DataFrame) -> pd.DataFrame:
    """Return the rising episodes with a `label` and a `colour`."""
    rising = episodes.query("direction == 'rising'")
    return rising.assign(
        label=[f"{grade.capitalize()} evidence" for grade in rising["grade"]],
        colour=[theme.grade_style("rising", grade)[1] for grade in rising["grade"]],
    )


def ratio_and_fundamental(result: PsyIvx, series: Any = None) -> go.Figure:
    series = result.ratio.columns[0] if series is None else series
    return against_fundamental(result, series, graded(result.episodes_of(series)))


def sequence(result: PsyIvx, series: str) -> go.Figure:
    """Return the residual above its statistic."""
    episodes = graded(result.episodes_of(series))
    return stamping.price_and_statistic(result.stamps, series, 440, "Residual (logs)", episodes)
