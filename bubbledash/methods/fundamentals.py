"""The present-value model's record."""

from functools import partial

from bubbledash.analytics.fundamentals import Fundamentals, FundamentalsSettings, run_fundamentals
from bubbledash.methods import Method, explanation, fundamentals_inputs
from bubbledash.methods.registry import Download
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.methods.valuation import inputs_of
from bubbledash.panel import periods
from bubbledash.reports import fundamentals as report
from bubbledash.services.inputs.missing import with_rents


def _remarks(result: Fundamentals, name: str) -> tuple[str, str]:
    first, last = periods.labels(result.ratio[name].dropna().index[[0, -1]])
    limit = f"Its prices and rents run from {first} to {last}, and its first window takes some years."
    return limit, report.caution(result, name) or ""


def result_of(view: ResolvedView) -> Fundamentals:
    return fundamentals_inputs.result_of(
        view, run_fundamentals, fundamentals_inputs.SHI, view.settings(FundamentalsSettings)
    )


METHOD = Method(
    key="fundamentals",
    name="Fundamentals",
    order=5,
    question="Did prices outrun what rents and interest rates explain?",
    explanation=explanation("fundamentals"),
    downloads={
        "fundamentals": Download(
            result_of, series=partial(fundamentals_inputs.region, key=fundamentals_inputs.SHI)
        )
    },
    settings=FundamentalsSettings,
    run=run_fundamentals,
    sample=lambda request: with_rents(inputs_of(request), real=True),
    summary="Ask whether rents, interest rates and incomes explain each boom.",
    tables_shown=2,
    figures={Fundamentals: report.ratio_and_fundamental},
    finding=report.region_finding,
    method_line=lambda result: report.method_line(result.settings),
    own_layers=(),
    remarks=_remarks,
    episodes=lambda result, name: report.dated_booms(result, name).query("verdict == 'unexplained'"),
    link_query={"model": fundamentals_inputs.SHI},
)
