"""A pytest plugin: which tests are slow, the order in which files run, and what becomes of skipped tests."""

import os
from collections import Counter

import pytest

# These start browsers, servers and simulations. If they came last, one worker would finish long after the other.
_SLOWEST_FIRST = (
    "tests/browser/",
    "tests/deployment/",
    "tests/validation/",
    "tests/test_docs.py",
    "tests/web/",
)
_SLOW = ("tests/browser/", "tests/deployment/", "tests/validation/")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: starts a browser or a server, or repeats a paper's simulations")


# First, so that `-m` sees the marks.
@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(_SLOW):
            item.add_marker("slow")

    def rank(item):
        slow = (place for place, start in enumerate(_SLOWEST_FIRST) if item.nodeid.startswith(start))
        return next(slow, len(_SLOWEST_FIRST)), -item.path.stat().st_size, item.path

    items.sort(key=rank)


def _failed_if_skipped_in_ci(report):
    if report.skipped and os.environ.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"Nothing may skip in CI. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _failed_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _failed_if_skipped_in_ci((yield))


def pytest_terminal_summary(terminalreporter):
    reasons = Counter(report.longrepr[2] for report in terminalreporter.stats.get("skipped", []))
    if reasons:
        terminalreporter.section("not run")
    for reason, count in reasons.items():
        terminalreporter.line(f"{count} skipped: {reason.removeprefix('Skipped: ')}")
