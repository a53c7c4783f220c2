"""PSY-IVX's record."""

from functools import partial

from bubbledash.analytics.ivx import IvxSettings, PsyIvx, run_psy_ivx
from bubbledash.methods import Method, explanation, fundamentals_inputs
from bubbledash.methods.registry import Download
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.methods.valuation import inputs_of
from bubbledash.reports import ivx
from bubbledash.services.inputs.missing import with_rents


def result_of(view: ResolvedView) -> PsyIvx:
    return fundamentals_inputs.result_of(
        view, run_psy_ivx, fundamentals_inputs.IVX, view.settings(IvxSettings)
    )


METHOD = Method(
    key="psy-ivx",
    name="PSY-IVX",
    order=7,
    question="Did prices run away from rents and interest rates?",
    explanation=explanation("ivx"),
    downloads={
        "psy-ivx": Download(
            result_of, series=partial(fundamentals_inputs.region, key=fundamentals_inputs.IVX)
        )
    },
    settings=IvxSettings,
    run=run_psy_ivx,
    sample=lambda request: with_rents(inputs_of(request)),
    summary="Date the rises that rents and a long rate do not account for, as the Housing Observatory does.",
    tables_shown=2,
    address="/fundamentals?model=psy-ivx",
    figures={PsyIvx: ivx.ratio_and_fundamental},
    finding=ivx.finding,
    method_line=ivx.method_line,
    own_layers=(),
    compared=False,
)
