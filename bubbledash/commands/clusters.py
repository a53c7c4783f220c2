"""`bubbledash clusters`: groups of markets that are explosive together."""

from argparse import ArgumentParser, Namespace

from bubbledash.analytics.clusters import ClusterSettings, recent_window, run_clusters, run_rolling_clusters
from bubbledash.analytics.clusters.rolling import DEFAULT_GROUPS
from bubbledash.analytics.result import Result
from bubbledash.commands import frame
from bubbledash.panel.recipe import Recipe
from bubbledash.panel.regions import markets_only
from bubbledash.reports.clusters import WHY_P_VALUES_DIFFER


def _add_arguments(parser: ArgumentParser) -> None:
    frame.add_input(parser)
    frame.add_output(parser)
    frame.add_settings(parser, ClusterSettings, "method")
    parser.add_argument(
        "--rolling",
        type=int,
        metavar="PERIODS",
        help=f"describe the groups ({DEFAULT_GROUPS} by default) in sliding windows of this length, and test nothing",
    )


def _run(arguments: Namespace) -> None:
    settings = frame.settings_from(arguments, ClusterSettings)
    result: Result
    with frame.working() as services:
        panel = frame.input_panel(arguments, services)
        if arguments.rolling is None:
            result = run_clusters(
                recent_window(panel, frame.settings_from(arguments, Recipe).start), settings
            )
        else:
            fixed = settings.replace(n_groups=settings.n_groups or DEFAULT_GROUPS)
            result = run_rolling_clusters(markets_only(panel), fixed, arguments.rolling)
    frame.deliver(result, arguments.out, "clusters", shown=2 if arguments.rolling is None else 1)
    if arguments.rolling is None:
        frame.print_notes([WHY_P_VALUES_DIFFER])


COMMAND = frame.Command(
    "clusters",
    "Group markets by their roots and test each group, over the last ten years unless --start is given.",
    _add_arguments,
    _run,
)
