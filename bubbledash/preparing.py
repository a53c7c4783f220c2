"""The app's transforms, for scripts and the command line."""

from os import PathLike
from typing import Any, TypeAlias

from bubbledash.panel import Data, Panel, as_panel, recipe
from bubbledash.readers import read_panel

Reference: TypeAlias = Data | str | PathLike[str] | None


def prepare(data: Data, deflate: Reference = None, divide_by: Reference = None, **transforms: Any) -> Panel:
    """Applies what the app and the command line apply before an analysis, and records it in the panel.

    US nominal prices are deflated by US CPI unless `deflate` is "none". `deflate` may also be "us-cpi"; it and
    `divide_by` may be a file or data. The other transforms are the fields of `Recipe`.
    """
    given: dict[str, Panel] = {}
    for name, value in (("deflate", deflate), ("divide_by", divide_by)):
        if value is None or isinstance(value, str | PathLike):
            transforms[name] = value and str(value)
        else:
            transforms[name] = f"<{name}>"
            given[f"<{name}>"] = as_panel(value)
    return recipe.prepare(
        as_panel(data), recipe.Recipe(**transforms), lambda name: given.get(name) or read_panel(name)
    )
