"""The present-value model's record."""

from bubbledash.analytics.comparison import Voice
from bubbledash.analytics.fundamentals import Fundamentals, FundamentalsSettings, run_fundamentals
from bubbledash.errors import InputError
from bubbledash.methods import Method, Request, explanation
from bubbledash.panel import periods
from bubbledash.reports import fundamentals as report
from bubbledash.services.fundamentals import region_fundamentals


def _voice(request: Request) -> Voice:
    """The model has inputs of its own, in which the series is found by its region."""
    panel, index = request.panel, request.panel.frame.index
    if panel.provenance.simulated:
        raise InputError("Simulated prices have no rents or interest rates behind them.")
    if panel.traits.get("prices") == "other":
        raise InputError("This dataset does not hold house prices.")
    if not periods.is_dated(index) or len(index) < 2:
        raise InputError("The data have no dates to match rents and interest rates to.")
    if request.series not in panel.regions:
        raise InputError("This series is not matched to a place, so its rents cannot be looked up.")
    region = region_fundamentals(request.workspace, panel.regions[request.series])
    if region.result is None or region.series is None:
        raise InputError(region.reason or "")
    ratio = region.result.ratio[region.series]
    first, last = periods.labels(ratio.dropna().index[[0, -1]])
    return Voice.placed(
        region.result.signal_codes[region.series],
        index,
        f"Its data run from {first} to {last}, and its first window takes some years.",
        f"It uses its own {periods.frequency_of(ratio.index)} prices and rents for {region.series}, not this dataset.",
    )


METHOD = Method(
    key="fundamentals",
    name="Fundamentals",
    order=5,
    question="Did prices outrun what rents and interest rates explain?",
    explanation=explanation("fundamentals"),
    settings=FundamentalsSettings,
    run=run_fundamentals,
    summary="Ask whether rents, interest rates and incomes explain each boom.",
    tables_shown=2,
    figures={
        Fundamentals: lambda result, name: report.ratio_and_fundamental(
            result, name or result.ratio.columns[0]
        )
    },
    finding=lambda result, series, name: report.region_finding(result, series),
    method_line=lambda result: report.method_line(result.settings),
    own_layers=(),
    own_voice=_voice,
)
