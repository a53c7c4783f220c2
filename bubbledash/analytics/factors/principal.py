"""Principal components of a panel's changes: loadings, their tests, and how many factors there are."""

from dataclasses import dataclass

import numpy as np
from scipy import special

# An eigenvalue below this share of the total is rounding.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Spectrum:
    """`variances` fall, and sum to the changes' mean square over series. `axes` has a unit column for each."""

    variances: np.ndarray
    axes: np.ndarray
    n_rows: int

    @classmethod
    def of(cls, changes: np.ndarray) -> "Spectrum":
        """Return the spectrum of the changes, neither demeaned nor standardised, less components that are rounding."""
        n_rows, n_series = changes.shape
        # The smaller of the two cross-products has the same eigenvalues, and costs far less than an SVD.
        wide = n_series > n_rows
        values, vectors = np.linalg.eigh(changes @ changes.T if wide else changes.T @ changes)
        kept = np.flatnonzero(values > _ROUNDING * values.sum())[::-1]
        values, vectors = values[kept], vectors[:, kept]
        axes = changes.T @ (vectors / np.sqrt(values)) if wide else vectors
        return cls(values / n_rows, axes, n_rows)

    @property
    def rank(self) -> int:
        return len(self.variances)

    def loadings(self, n_factors: int) -> np.ndarray:
        """Return the loadings of factors whose changes have mean square 1, signed so that most are positive."""
        loadings = self.axes[:, :n_factors] * np.sqrt(self.variances[:n_factors])
        votes = np.sign(loadings).sum(axis=0)
        # The paper leaves a tie to the eigenvector's arbitrary sign; the sum settles it here.
        return np.where(np.where(votes == 0, loadings.sum(axis=0), votes) < 0, -loadings, loadings)

    def criteria(self, most: int) -> dict[str, np.ndarray]:
        """Return Bai and Ng's (2002) three IC_p criteria, and the share explained, for 0 to `most` factors."""
        n, t = len(self.axes), self.n_rows
        left = np.cumsum(self.variances[::-1])[::-1][: most + 1]
        penalties = {
            "icp1": (n + t) / (n * t) * np.log(n * t / (n + t)),
            "icp2": (n + t) / (n * t) * np.log(min(n, t)),
            "icp3": np.log(min(n, t)) / min(n, t),
        }
        fit, counts = np.log(left / n), np.arange(len(left))
        return {name: fit + counts * cost for name, cost in penalties.items()} | {
            "explained": 1 - left / left[0]
        }


def cross_section(levels: np.ndarray, loadings: np.ndarray) -> np.ndarray:
    """Return each period's regression of the series on their loadings, whose columns are orthogonal.

    Over the periods that gave the loadings, this is the running sum of the principal components.
    """
    return levels @ (loadings / (loadings**2).sum(axis=0))


def loading_tests(
    factor_changes: np.ndarray, residuals: np.ndarray, loadings: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return t statistics and two-sided p-values for zero loadings, with Newey–West standard errors."""
    n_rows, n_factors = factor_changes.shape
    lags, freedom = int(4 * (n_rows / 100) ** (2 / 9)), n_rows - n_factors
    spread = np.zeros_like(loadings)
    for lag in range(lags + 1):
        weight = 2 * (1 - lag / (lags + 1)) if lag else 1.0
        stop = n_rows - lag
        spread += (
            weight * (residuals[lag:] * residuals[:stop]).T @ (factor_changes[lag:] * factor_changes[:stop])
        )
    with np.errstate(divide="ignore", invalid="ignore"):
        statistics = loadings / np.sqrt(spread / (n_rows * freedom))
    return statistics, 2 * special.stdtr(freedom, -np.abs(statistics))
