"""PSY-IVX's record."""

from bubbledash.analytics.ivx import IvxSettings, PsyIvx, run_psy_ivx
from bubbledash.methods import Method, explanation
from bubbledash.methods.valuation import inputs_of
from bubbledash.reports import ivx
from bubbledash.services.inputs.drivers import with_rents

METHOD = Method(
    key="psy-ivx",
    name="PSY-IVX",
    order=6,
    question="Did prices run away from rents and interest rates?",
    explanation=explanation("ivx"),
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
