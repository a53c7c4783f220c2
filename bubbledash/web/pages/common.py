"""The controls and the episode columns that the methods' pages have in common."""

from typing import Any

from bubbledash.reports.episode_columns import DIRECTION, END, GRADE, ONGOING, START, three_digits
from bubbledash.settings import Settings
from bubbledash.web import components as ui
from bubbledash.web.framework.view import View

__all__ = ["DIRECTION", "END", "GRADE", "ONGOING", "START", "method_controls", "three_digits"]


def method_controls(view: View, kind: type[Settings], *in_toolbar: str) -> Any:
    """Return dataset, region and the main settings in a toolbar, with the other settings folded below it."""
    main = ui.setting_controls(view, kind, *in_toolbar, hints=False)
    return [
        ui.toolbar(ui.dataset_control(view), ui.series_control(view), *main, ui.upload_button()),
        ui.settings_fold(view, kind, without=in_toolbar),
        ui.data_warning(view),
    ]
