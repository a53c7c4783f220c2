"""The flags that carry prices on by a scenario."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from bubbledash.analytics.scenarios import OWN, ScenarioSettings, with_scenario
from bubbledash.commands.arguments import add_settings, record_files, settings_from
from bubbledash.commands.console import print_notes
from bubbledash.methods.release_data import ReleaseData
from bubbledash.panel import Panel
from bubbledash.readers.reading import contents
from bubbledash.readers.scenario_paths import read_path


def add_scenario(parser: ArgumentParser) -> None:
    add_settings(parser, ScenarioSettings, "scenario")
    parser.add_argument(
        "--scenario-file",
        type=Path,
        action="append",
        metavar="FILE",
        help="the own path as an index, with any column of inflation; give it again for the prices before it",
    )
    parser.add_argument(
        "--scenario-base", type=float, metavar="LEVEL", help="the index just before that file starts"
    )


def with_asked_scenario(panel: Panel, arguments: Namespace, release: ReleaseData) -> Panel:
    """Return the panel, followed by the scenario that the flags give, if any."""
    settings = settings_from(arguments, ScenarioSettings)
    if arguments.scenario_file:
        path = read_path(contents(arguments.scenario_file), arguments.scenario_base)
        record_files(arguments, arguments.scenario_file)
        print_notes([path.account])
        settings = ScenarioSettings(scenario=OWN, scenario_path=path.text, scenario_steps=path.steps_a_year)
    return with_scenario(panel, settings, release.weights())
