"""What a new release of a dataset changed: its figures, its series and their stages."""

from bubbledash.analytics.changes.result import NEW_DATA, REVISION, ReleaseChanges
from bubbledash.analytics.changes.run import compare_releases, release_changes

__all__ = ["NEW_DATA", "REVISION", "ReleaseChanges", "compare_releases", "release_changes"]
