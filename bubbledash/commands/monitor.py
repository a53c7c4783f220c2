"""`bubbledash monitor`: the latest stages and risks in words, ranked by what is at stake."""

import textwrap
from argparse import ArgumentParser, Namespace
from dataclasses import replace

import pandas as pd

from bubbledash.analytics.monitor import MonitorSettings
from bubbledash.commands.analysis import method_command
from bubbledash.commands.arguments import add_date, asked_date, release_data_of, settings_from
from bubbledash.commands.console import deliver, working
from bubbledash.commands.scenario_flags import add_scenario, with_asked_scenario
from bubbledash.methods import run_now
from bubbledash.methods.monitor import METHOD
from bubbledash.panel import for_stages
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports import display
from bubbledash.reports.monitor.findings import StagesAtDate
from bubbledash.reports.monitor.styles import in_per_cent

_PLAIN = method_command(METHOD)
_WIDTH = 110
_LONGEST_NAME = 32


def _table(now: StagesAtDate) -> str:
    history, rows = now.history, now.table()
    staged = rows[rows["since"].notna()]
    columns = {
        "Was": staged["was"],
        "Since": staged["since"].map(history.date_at),
        "From low": staged["rise"].map(display.change),
        "On year": staged["growth"].map(display.change),
        "From high": staged["from_high"].map(display.change),
    }
    if now.position >= history.supposed:
        columns = {"In scenario": staged["since_data"].map(display.change), **columns}
    key = ["The low is over seven years, and the high over five."]
    if history.shows("risk"):
        columns |= {"Risk": staged["risk"].map(in_per_cent), "Range": staged["range"]}
    if history.shows("bad_case"):
        columns["Bad case"] = staged["bad_case"].map(display.change)
        key.append("The bad case is the change over three years that 1 outcome in 20 is worse than.")
    table = pd.DataFrame({"Stage": rows["stage"], **columns}, rows.index).fillna("")
    table.index = pd.Index([display.shortened(name, _LONGEST_NAME) for name in rows["region"]])
    return f"{table.to_string()}\n\n{_paragraph(*key)}"


def _paragraph(*sentences: str) -> str:
    return textwrap.fill(" ".join(filter(None, sentences)), _WIDTH)


def _run(arguments: Namespace) -> None:
    settings = settings_from(arguments, MonitorSettings)
    with working(arguments) as services:
        release = release_data_of(arguments, services, arguments.files)
        recipe = settings_from(arguments, Recipe)
        panel = with_asked_scenario(for_stages(release.prepare(recipe)), arguments, release)
        history = release.history(release.stages(panel, settings, run_now), panel, recipe)
    result = history.result.until(asked_date(arguments, panel))
    if result.has_stages and not arguments.json:
        now = history.at(arguments.date)
        print(_paragraph(f"{now.headline}.", now.others, now.risk, now.caveat))
        print(f"\n{_table(now)}\n")
    deliver(result, arguments, "monitor", 0)


def _add_arguments(parser: ArgumentParser) -> None:
    _PLAIN.add_arguments(parser)
    add_scenario(parser)
    add_date(parser)


COMMAND = replace(_PLAIN, add_arguments=_add_arguments, run=_run)
