"""`bubbledash clusters`: groups of markets that are explosive together."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from bubbledash.analytics.clusters import ClusterSettings, RollingClusters, run_rolling_clusters
from bubbledash.analytics.clusters.rolling import DEFAULT_GROUPS
from bubbledash.commands.analysis import method_command
from bubbledash.commands.console import print_notes
from bubbledash.methods.clusters import METHOD
from bubbledash.panel import Panel
from bubbledash.panel.transforms.selection import markets_only
from bubbledash.reports.clusters import WHY_P_VALUES_DIFFER

_TEST = method_command(METHOD)


def _add_arguments(parser: ArgumentParser) -> None:
    _TEST.add_arguments(parser)
    parser.add_argument(
        "--rolling",
        type=int,
        metavar="PERIODS",
        help=f"describe the groups ({DEFAULT_GROUPS} by default) in sliding windows of this length, and test nothing",
    )


def _run(arguments: Namespace) -> None:
    def rolling(panel: Panel, settings: ClusterSettings) -> RollingClusters:
        fixed = settings.replace(n_groups=settings.n_groups or DEFAULT_GROUPS)
        return run_rolling_clusters(markets_only(panel), fixed, arguments.rolling)

    if arguments.rolling is None:
        _TEST.run(arguments)
        print_notes([WHY_P_VALUES_DIFFER])
    else:
        whole = replace(METHOD, run=rolling, sample=lambda request: request.panel, tables_shown=1)
        method_command(whole).run(arguments)


COMMAND = replace(_TEST, add_arguments=_add_arguments, run=_run)
