"""Charts over time of the factors, of one region's parts, and of where booms come from."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.factors import Decomposition, FactorComponents
from bubbledash.analytics.factors.settings import CRITERIA
from bubbledash.analytics.factors.sources import boom_masks
from bubbledash.panel import runs
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.episodes import shade_episodes
from bubbledash.reports.charts.time_axis import TimeAxis

SOURCE_COLOURS = {"national": theme.NATIONAL, "both": theme.INK, "local": theme.LOCAL}
_FACTOR_HEIGHT = 100
_LINE = {"mode": "lines", "yhoverformat": ",.2f"}


def part_episodes(episodes: pd.DataFrame) -> pd.DataFrame:
    """Return the episodes labelled for shading. A part can soar while the price does not, so none is exuberant."""
    kinds = list(zip(episodes["direction"], episodes["grade"], strict=True))
    return episodes.assign(
        label=[f"Explosive {'rise' if way == 'rising' else 'fall'}, {grade}" for way, grade in kinds],
        colour=[theme.grade_style(*kind)[1] for kind in kinds],
    )


def sources_over_time(result: Decomposition, national: str = "national", height: int = 340) -> go.Figure:
    """Return the chart of how many regions are in each kind of boom. Paler areas have weaker evidence."""
    sources = result.boom_sources().dropna(how="all")
    firm = sources == result.boom_sources(grade="strong").loc[sources.index]
    axis = TimeAxis(result.data.index)
    figure = theme.new_figure(
        height,
        xaxis={**axis.layout, "range": [axis.at(sources.index[0]), axis.x[-1]]},
        yaxis={"title": "Number in an episode", "range": [0, sources.shape[1] * 1.02], "tickformat": ",d"},
        hovermode="x unified",
        legend_traceorder="normal",
        showlegend=True,
        hoverlabel_namelength=-1,
    )
    for source in ("local", "both", "national"):
        for evidence, marked, opacity in (("strong", firm, 1.0), ("moderate or weak", ~firm, 0.38)):
            counts = ((sources == source) & marked).sum(axis=1)
            figure.add_scatter(
                x=axis.x[-len(counts) :],
                y=counts.to_numpy(),
                name=f"{(national if source == 'national' else source).capitalize()}, {evidence}",
                stackgroup="booms",
                mode="lines",
                line={"width": 0, "shape": "hvh", "color": SOURCE_COLOURS[source]},
                fillcolor=theme.translucent(SOURCE_COLOURS[source], opacity),
                showlegend=bool(counts.any()),
                hoverinfo="x+y+name" if counts.any() else "skip",
            )
    return figure


def _shade_training(figure: go.Figure, result: Decomposition, axis: TimeAxis) -> None:
    if result.settings.method != "panic":
        start, end = axis.span(result.data.index[0], result.training_end)
        figure.add_shape(
            {"type": "rect", "x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
            | {"fillcolor": theme.translucent(theme.BAND, 0.14), "line": {"width": 0}}
            | {"name": "Training sample", "showlegend": True}
        )


def factor_paths(result: Decomposition) -> go.Figure:
    """Return a row for each factor, with its episodes and the training sample shaded."""
    axis, count = TimeAxis(result.data.index), result.n_factors
    figure = theme.new_figure(
        max(300, 90 + _FACTOR_HEIGHT * count),
        xaxis={**axis.layout, "range": axis.whole, "anchor": f"y{count}"},
        hovermode="x unified",
        hoversubplots="axis",
        showlegend=True,
    )
    _shade_training(figure, result, axis)
    episodes = part_episodes(result.factor_episodes)
    for row, (name, path) in enumerate(result.factors.items()):
        suffix = str(row + 1) if row else ""
        domain = [(count - row - 1) / count, (count - row - 0.12) / count]
        figure.layout[f"yaxis{suffix}"] = {"domain": domain, "title": name, "anchor": "x", "nticks": 4}
        line = {"color": theme.NATIONAL, "width": 2}
        figure.add_scatter(
            x=axis.x, y=path.to_numpy(), name=name, yaxis=f"y{suffix}", line=line, showlegend=False, **_LINE
        )
        shade_episodes(figure, episodes[episodes["series"] == name], axis, yref=f"y{suffix} domain")
    return figure


def price_split(result: FactorComponents, series: Any, value: str = "Price") -> go.Figure:
    """Return the price and its common part above; the gap between them, which is the local part, below."""
    axis = TimeAxis(result.data.index)
    figure = theme.new_figure(
        440,
        xaxis={**axis.layout, "range": axis.whole, "anchor": "y2"},
        yaxis={"domain": [0.44, 1], "title": theme.safe(value)},
        yaxis2={"domain": [0, 0.38], "title": "Local part", "anchor": "x"}
        | {"zeroline": True, "zerolinecolor": theme.BAND},
        hovermode="x unified",
        hoversubplots="axis",
        legend_traceorder="normal",
    )
    lines = (
        (theme.safe(value), result.data, theme.INK, "y", "solid"),
        ("Common part", result.common, theme.NATIONAL, "y", "dash"),
        ("Local part", result.idiosyncratic, theme.LOCAL, "y2", "solid"),
    )
    for name, frame, colour, side, dash in lines:
        line = {"color": colour, "width": 2.2, "dash": dash}
        figure.add_scatter(x=axis.x, y=frame[series].to_numpy(), name=name, yaxis=side, line=line, **_LINE)
    if not isinstance(result, Decomposition):
        return figure
    _shade_training(figure, result, axis)
    shade_episodes(figure, _national_spells(result, series), axis, yref="y domain")
    episodes = result.local_episodes
    shade_episodes(figure, part_episodes(episodes[episodes["series"] == series]), axis, yref="y2 domain")
    return figure


def _national_spells(result: Decomposition, series: Any) -> pd.DataFrame:
    index, column = result.data.index, result.data.columns.get_loc(series)
    some, firm = (
        boom_masks(result, result.factor_stamps, result.local_stamps, grade=grade)[0][:, column]
        for grade in ("weak", "strong")
    )
    kinds = (
        (firm, "Shared episode, strong", theme.NATIONAL),
        (some & ~firm, "Shared episode, moderate or weak", theme.NATIONAL_INDICATIVE),
    )
    spells = [(index[a], index[b - 1], *style) for marked, *style in kinds for a, b in runs(marked)]
    return pd.DataFrame(spells, columns=["start", "end", "label", "colour"])


def criteria_curve(result: Decomposition) -> go.Figure:
    """Return Bai and Ng's criteria by number of factors, with the number in use ringed."""
    criteria, chosen = result.criteria, result.settings.criterion
    figure = theme.new_figure(
        300,
        xaxis={"title": "Number of factors", "dtick": 1},
        yaxis_title="Criterion (lower is better)",
        hovermode="x unified",
    )
    dashes = iter(("dash", "dot"))
    for key, name in CRITERIA.items():
        line = (
            {"color": theme.INK, "width": 2.2}
            if key == chosen
            else {"color": theme.BAND, "dash": next(dashes)}
        )
        figure.add_scatter(
            x=criteria.index, y=criteria[key], name=name, line=line, mode="lines", yhoverformat=".3f"
        )
    figure.add_scatter(
        x=[result.n_factors],
        y=[criteria.loc[result.n_factors, chosen]],
        name="In use",
        mode="markers",
        marker={"symbol": "circle-open", "size": 14, "color": theme.NATIONAL, "line": {"width": 2.5}},
        hoverinfo="skip",
    )
    return figure
