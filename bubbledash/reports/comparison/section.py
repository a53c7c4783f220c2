"""The comparison as a section of the briefing."""

from bubbledash.analytics.comparison import Comparison
from bubbledash.reports.briefing import Section
from bubbledash.reports.comparison import findings


def briefing_section(comparison: Comparison, name: str) -> Section:
    answers = {
        method.name: f"{method.question} {findings.says(comparison, key)[0]}"
        for key, method in comparison.methods.items()
    }
    return Section(f"Each method on {name}", [answers, f"{findings.ALL_DATA} {findings.CAVEAT}"])
