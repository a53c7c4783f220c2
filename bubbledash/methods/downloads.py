"""Every result that can be downloaded, by the name in its route and in `bubbledash export`."""

from bubbledash.methods import all_methods
from bubbledash.methods.changes import changes_of
from bubbledash.methods.comparison import finished_comparison
from bubbledash.methods.registry import Download


def all_downloads() -> dict[str, Download]:
    found: dict[str, Download] = {
        "changes": Download(changes_of),
        "comparison": Download(finished_comparison),
    }
    for method in all_methods().values():
        found |= method.downloads or {method.key: Download(method.result_of)}
    return found
