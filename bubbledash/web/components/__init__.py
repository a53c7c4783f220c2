"""The few parts that every page is built from."""

from bubbledash.web.components.charts import chart, graph
from bubbledash.web.components.controls import (
    choice_control,
    segmented,
    setting_controls,
    text_control,
    toolbar,
)
from bubbledash.web.components.data_controls import (
    dataset_control,
    recipe_controls,
    series_control,
    settings_fold,
    upload_button,
)
from bubbledash.web.components.download import download_button
from bubbledash.web.components.progress import job_status
from bubbledash.web.components.questions import data_warning
from bubbledash.web.components.saved import watch_button
from bubbledash.web.components.tables import Column, table
from bubbledash.web.components.takeaway import download_link, downloads, repeat_fold, repeat_lines
from bubbledash.web.components.text import (
    alert,
    card,
    columns,
    figures,
    finding,
    fold,
    notes,
    term,
    view_button,
)

__all__ = [
    "Column",
    "alert",
    "card",
    "chart",
    "choice_control",
    "columns",
    "data_warning",
    "dataset_control",
    "download_button",
    "download_link",
    "downloads",
    "figures",
    "finding",
    "fold",
    "graph",
    "job_status",
    "notes",
    "recipe_controls",
    "repeat_fold",
    "repeat_lines",
    "segmented",
    "series_control",
    "setting_controls",
    "settings_fold",
    "table",
    "term",
    "text_control",
    "toolbar",
    "upload_button",
    "view_button",
    "watch_button",
]
