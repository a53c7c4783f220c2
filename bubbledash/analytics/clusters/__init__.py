"""Panel clustering (Liu, Phillips and Yu 2023): which groups of markets are explosive together?"""

from bubbledash.analytics.clusters.result import Clusters, RollingClusters
from bubbledash.analytics.clusters.rolling import rolling_clusters, run_rolling_clusters
from bubbledash.analytics.clusters.run import cluster, run_clusters
from bubbledash.analytics.clusters.sample import recent_window
from bubbledash.analytics.clusters.search import leading_window, search_windows
from bubbledash.analytics.clusters.settings import ClusterSettings

__all__ = [
    "ClusterSettings",
    "Clusters",
    "RollingClusters",
    "cluster",
    "leading_window",
    "recent_window",
    "rolling_clusters",
    "run_clusters",
    "run_rolling_clusters",
    "search_windows",
]
