"""A figure that stands alone: it carries its title and source, and saves itself."""

import textwrap
from pathlib import Path
from typing import Any

import plotly.graph_objects as go

from bubbledash.errors import BubbledashError, SettingsError
from bubbledash.reports.charts import theme

_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "webp")
_NO_KALEIDO = (
    "Saving a figure as PNG, SVG or PDF needs Kaleido. Install it with: pip install 'bubbledash[figures]'"
)
_NO_CHROME = (
    "Saving a figure needs Chrome or Chromium. Run `plotly_get_chrome`, or set BROWSER_PATH to yours."
)
# In pixels. The width is fixed because plotly wraps no text.
_WIDTH, _TITLE_LINE, _SOURCE_LINE, _LEGEND_LINE, _AXIS_ROOM = 900, 22, 14, 22, 56
# In characters, leaving room for long labels beside the plot.
_TITLE_LENGTH, _SOURCE_LENGTH, _LEGEND_LENGTH = 78, 130, 105


class TitledFigure(go.Figure):
    """A plotly figure that saves without the network, and says what to install if it cannot."""

    def to_image(
        self,
        format: str | None = None,
        width: int | None = None,
        height: int | None = None,
        scale: float | None = None,
        validate: bool = True,
    ) -> bytes:
        """Return the figure as a file of this format, by default PNG. Pixels are doubled unless `scale` is given."""
        format = (format or "png").lower()
        if format not in _FORMATS:
            raise SettingsError(
                f"A figure cannot be saved as '{format}'. Choose from: {', '.join(_FORMATS)}."
            )
        try:
            import kaleido
            from kaleido.errors import ChromeNotFoundError
        except ImportError:
            raise BubbledashError(_NO_KALEIDO) from None
        size = {"width": width or self.layout.width or _WIDTH, "height": height or self.layout.height or 500}
        options = {"format": format, "scale": scale or (1 if format in ("svg", "pdf") else 2), **size}
        try:
            # Plotly's own call fetches MathJax from the internet, which also reads "$" in a name as a formula.
            return kaleido.calc_fig_sync(self.to_dict(), opts=options, kopts={"mathjax": False})
        except ChromeNotFoundError:
            raise BubbledashError(_NO_CHROME) from None

    def write_image(self, file: Any, format: str | None = None, *args: Any, **options: Any) -> None:
        """Save the figure to a path, in the format of its ending, or to an open file. The rest is as in plotly."""
        options |= dict(zip(("scale", "width", "height", "validate"), args, strict=False))
        if hasattr(file, "write"):
            file.write(self.to_image(format, **options))
        else:
            Path(file).write_bytes(self.to_image(format or Path(file).suffix[1:], **options))


def titled(figure: go.Figure, title: str, source: str) -> TitledFigure:
    """Return a page's figure with its title above it and its source below, in margins added for them."""
    heading, footer = _lines(title, _TITLE_LENGTH), _lines(source, _SOURCE_LENGTH)
    top = 24 + _TITLE_LINE * len(heading) + _LEGEND_LINE * _legend_lines(figure)
    bottom = _AXIS_ROOM + _SOURCE_LINE * len(footer) + 10
    height = (figure.layout.height or 340) + _TITLE_LINE * len(heading) + _SOURCE_LINE * len(footer) + 50
    whole = TitledFigure(figure)
    whole.update_layout(
        width=_WIDTH,
        height=height,
        margin={"t": top, "b": bottom},
        # Some pages put it below, where the source goes.
        legend={"yref": "paper", "y": 1, "yanchor": "bottom"},
        title={"text": "<br>".join(heading), "font": {"size": 17, "color": theme.INK}}
        | {"xref": "paper", "x": 0, "xanchor": "left", "y": 1 - 26 / height, "yanchor": "auto"},
    )
    place = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "y": 0, "yanchor": "top"}
    return whole.add_annotation(
        name="source",
        text="<br>".join(footer),
        font={"size": 10, "color": theme.MUTED},
        align="left",
        showarrow=False,
        yshift=-_AXIS_ROOM,
        **place,
    )


def _lines(text: str, length: int) -> list[str]:
    return [theme.safe(line) for line in textwrap.wrap(text, length, break_on_hyphens=False)]


def _legend_lines(figure: go.Figure) -> int:
    """Return about how many lines the legend takes. Once it wraps, plotly makes each entry as wide as the widest."""
    entries = [
        *(t for t in figure.data if t.showlegend is not False),
        *figure.select_shapes({"showlegend": True}),
    ]
    lengths = [len(name) + 8 for name in {entry.name for entry in entries if entry.name}]
    if sum(lengths) <= _LEGEND_LENGTH:
        return 1
    return -(-len(lengths) // max(1, _LEGEND_LENGTH // max(lengths)))
