"""The result's tables, from each region's sample and model."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bubbledash.analytics.fundamentals.inputs import MACRO, FundamentalsInputs
from bubbledash.analytics.fundamentals.model import Model
from bubbledash.analytics.fundamentals.sample import Sample
from bubbledash.analytics.stamping import Stamps
from bubbledash.panel import periods

_COVERAGE = [
    "first",
    "last",
    "periods",
    "start_set_by",
    "end_set_by",
    "macro_used",
    "left_out",
    "filled",
    "failure",
    "carried_from",
]
_SMALLEST_ROOT = 1e-6


def summary(
    models: Mapping[str, Model], samples: Mapping[str, Sample], ratio: Stamps, residual: Stamps
) -> pd.DataFrame:
    tests = {"ratio": ratio.summary, "residual": residual.summary}
    columns = {
        f"{test}_{column}": table[column]
        for column in ("gsadf", "p_value", "q_value", "explosive", "lags")
        for test, table in tests.items()
    }
    return pd.DataFrame(columns).assign(
        first=residual.summary["first"],
        last=residual.summary["last"],
        rho=[model.rho for model in models.values()],
        kappa=[model.kappa for model in models.values()],
        premium=[model.premium for model in models.values()],
        largest_root=[np.abs(model.roots).max() for model in models.values()],
        noise=residual.data.diff().std() / ratio.data.diff().std(),
        macro_used=[", ".join(samples[name].used) for name in models],
    )


def coverage(
    inputs: FundamentalsInputs, samples: Mapping[str, Sample], skipped: Mapping[str, str], index: pd.Index
) -> pd.DataFrame:
    rows = []
    for name in inputs.names:
        cells: list[object] = ["", "", 0, "", "", "", ""]
        carried = ""
        if sample := samples.get(name):
            if sample.span != sample.complete:
                carried = periods.label(index[sample.complete.stop])
            span = index[sample.span]
            cells = [*periods.labels(span[[0, -1]]), len(span), sample.starts_with, sample.ends_with]
            cells += [", ".join(sample.used), "; ".join(sample.left_out)]
        rows.append([*cells, " ".join(inputs.remarks.get(name, ())), skipped.get(name, ""), carried])
    return pd.DataFrame(rows, pd.Index(inputs.names, name="series"), _COVERAGE)


def fit(
    models: Mapping[str, Model], samples: Mapping[str, Sample], index: pd.Index, per_year: int
) -> pd.DataFrame:
    """Return the actual and fitted values of each equation, in per cent a year."""
    names, variables, positions, values = [], [], [], []
    for name, model in models.items():
        for variable, fitted in model.fitted.items():
            rows = np.flatnonzero(~np.isnan(fitted))
            scale = 100 if variable.endswith(MACRO) else 100 * per_year
            names += [name] * len(rows)
            variables += [variable] * len(rows)
            positions.append(rows)
            values.append(scale * np.stack([samples[name].data[variable][rows], fitted[rows]]))
    actual, fitted = np.hstack(values)
    columns = {"series": names, "variable": variables, "period": index[np.concatenate(positions)]}
    return pd.DataFrame({**columns, "actual": actual, "fitted": fitted})


def coefficients(models: Mapping[str, Model], samples: Mapping[str, Sample]) -> pd.DataFrame:
    rows = [
        (name, equation, term, lag, value)
        for name, model in models.items()
        for block, estimates in zip(samples[name].blocks, model.coefficients, strict=True)
        for equation, column in zip(block.variables, estimates.T, strict=True)
        for (term, lag), value in zip([("intercept", 0), *block.terms], column, strict=True)
    ]
    return pd.DataFrame(rows, columns=["series", "equation", "term", "lag", "coefficient"])


def roots(models: Mapping[str, Model]) -> pd.DataFrame:
    rows = [
        (name, root.real, root.imag, abs(root))
        for name, model in models.items()
        for root in sorted(model.roots, key=abs, reverse=True)
        if abs(root) > _SMALLEST_ROOT
    ]
    return pd.DataFrame(rows, columns=["series", "real", "imaginary", "modulus"])
