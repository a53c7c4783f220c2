"""The comparison as a section of the briefing."""

from typing import Any

from bubbledash.analytics.comparison import Comparison
from bubbledash.reports import display
from bubbledash.reports.briefing import Chart, Section
from bubbledash.reports.comparison import figures, findings


def briefing_section(comparison: Comparison, name: str, value: str = "Price", date: Any = None) -> Section:
    """`date` is the briefing's period, at which the methods are counted too."""
    if comparison.pending:
        late = display.in_words(comparison.methods[method].name.lower() for method in comparison.pending)
        verdict = [
            f"Still calculating when this was written: {late}. So the methods are not counted here. "
            "Open the Compare page, and download the briefing again once it has finished."
        ]
    else:
        verdict = [f"{findings.finding(comparison, name)}.", *findings.support(comparison, name, date)]
    title = f"{name}: price, and what each method says"
    chart = Chart(
        figures.figure(comparison, value), title, comparison.provenance, findings.METHOD_LINE, findings.KEY
    )
    answers = {
        method.name: " ".join([method.question, *findings.says(comparison, key)])
        for key, method in comparison.methods.items()
    }
    return Section(f"Each method on {name}", [*verdict, chart, answers, findings.CAVEAT])
