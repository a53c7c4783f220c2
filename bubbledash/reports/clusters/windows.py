"""What the search of a long history found, window by window."""

import pandas as pd
import plotly.graph_objects as go

from bubbledash.panel import periods
from bubbledash.reports import display
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.time_axis import TimeAxis


def windows_finding(windows: pd.DataFrame) -> str:
    found = windows[(windows["explosive"] > 0) & (windows["grade"] != "weak")]
    if found.empty:
        return f"None of {len(windows):,} windows has an explosive group on more than weak evidence"
    ends = display.in_words(map(display.date, found["end"]))
    return f"Groups stand out in the window{'s' if len(found) > 1 else ''} ending {ends}"


def windows_chart(windows: pd.DataFrame, shown: pd.Series) -> go.Figure:
    """Return a dot for each window, as high as its markets in explosive groups, with the one `shown` ringed."""
    axis = TimeAxis(pd.Index(windows["end"]))
    most = max(windows["explosive"].max(), 4)
    figure = theme.new_figure(
        240,
        xaxis={**axis.layout, "title": "End of the window"},
        yaxis={"title": "Markets", "range": [-0.15 * most, 1.15 * most], "tickformat": ",d"},
        showlegend=True,
        hovermode="closest",
    )
    styles = [
        theme.grade_style(row.direction, row.grade) if row.explosive else ("No signal", theme.BAND)
        for row in windows.itertuples()
    ]
    for name, colour in sorted(set(styles)):
        rows = windows[[style[0] == name for style in styles]]
        ringed = [end == shown["end"] for end in rows["end"]]
        figure.add_scatter(
            x=[axis.at(end) for end in rows["end"]],
            y=rows["explosive"].tolist(),
            name=name,
            mode="markers",
            marker={
                "color": colour,
                "size": [18 if ring else 12 for ring in ringed],
                "line": {"color": theme.INK, "width": [2.5 if ring else 0 for ring in ringed]},
            },
            customdata=[[periods.label(end)] for end in rows["end"]],
            hovertext=[
                f"<b>{theme.safe(display.period_range(row.start, row.end))}</b><br>{name}<br>"
                f"{display.p_equals(row.p_bootstrap)}; {display.p_value(row.grade_p_value)} allowing for the search"
                for row in rows.itertuples()
            ],
            hoverinfo="text",
        )
    return figure
