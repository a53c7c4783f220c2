"""The present-value model's record."""

from bubbledash.analytics.comparison import MethodSignals
from bubbledash.analytics.fundamentals import Fundamentals, FundamentalsSettings, run_fundamentals
from bubbledash.methods import Method, Request, explanation, fundamentals_inputs
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.methods.valuation import inputs_of
from bubbledash.panel import periods
from bubbledash.reports import fundamentals as report
from bubbledash.services.inputs.drivers import with_rents


def _signals(request: Request) -> MethodSignals:
    """Return the model's signals, which are at the frequency of its slowest input, on the panel's periods."""
    result, name = METHOD.result(request), str(request.series)
    first, last = periods.labels(result.ratio[name].dropna().index[[0, -1]])
    return MethodSignals.placed(
        result.signal_codes[name],
        request.panel.frame.index,
        f"Its prices and rents run from {first} to {last}, and its first window takes some years.",
        report.caution(result, name) or "",
    )


def result_of(view: ResolvedView) -> Fundamentals:
    return fundamentals_inputs.compute(
        view,
        run_fundamentals,
        fundamentals_inputs.SHI,
        fundamentals_inputs.inputs(view, fundamentals_inputs.SHI),
        view.settings(FundamentalsSettings),
    )


METHOD = Method(
    key="fundamentals",
    name="Fundamentals",
    order=5,
    question="Did prices outrun what rents and interest rates explain?",
    explanation=explanation("fundamentals"),
    downloads={"fundamentals": result_of},
    settings=FundamentalsSettings,
    run=run_fundamentals,
    sample=lambda request: with_rents(inputs_of(request), real=True),
    summary="Ask whether rents, interest rates and incomes explain each boom.",
    tables_shown=2,
    figures={Fundamentals: report.ratio_and_fundamental},
    finding=report.region_finding,
    method_line=lambda result: report.method_line(result.settings),
    own_layers=(),
    own_signals=_signals,
)
