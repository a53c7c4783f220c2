"""The present-value model's record."""

from bubbledash.analytics.comparison import Voice
from bubbledash.analytics.fundamentals import Fundamentals, FundamentalsSettings, run_fundamentals
from bubbledash.methods import Method, Request, explanation
from bubbledash.methods.valuation import inputs_of
from bubbledash.panel import periods
from bubbledash.reports import fundamentals as report
from bubbledash.services.inputs.drivers import with_rents


def _voice(request: Request) -> Voice:
    """Return the model's signals, which are at the frequency of its slowest input, on the panel's periods."""
    result, name = METHOD.result(request), str(request.series)
    first, last = periods.labels(result.ratio[name].dropna().index[[0, -1]])
    return Voice.placed(
        result.signal_codes[name],
        request.panel.frame.index,
        f"Its prices and rents run from {first} to {last}, and its first window takes some years.",
        report.caution(result, name) or "",
    )


METHOD = Method(
    key="fundamentals",
    name="Fundamentals",
    order=5,
    question="Did prices outrun what rents and interest rates explain?",
    explanation=explanation("fundamentals"),
    settings=FundamentalsSettings,
    run=run_fundamentals,
    sample=lambda request: with_rents(inputs_of(request), real=True),
    summary="Ask whether rents, interest rates and incomes explain each boom.",
    tables_shown=2,
    figures={Fundamentals: report.ratio_and_fundamental},
    finding=report.region_finding,
    method_line=lambda result: report.method_line(result.settings),
    own_layers=(),
    own_voice=_voice,
)
