"""A VAR whose equations each have their own lags, and the present value of its forecasts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bubbledash.errors import InputError

Term = tuple[str, int]
"""A variable and how many periods ago."""

_ML_STEPS, _ML_TOLERANCE = 2_000, 1e-10
_HIGH_POWER = 2**16


@dataclass(frozen=True)
class Block:
    """Equations that share their right-hand side."""

    variables: tuple[str, ...]
    terms: tuple[Term, ...]

    def arrays(self, data: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Return the left- and right-hand sides in every period. The intercept is the first column."""
        left = np.column_stack([data[name] for name in self.variables])
        return left, np.column_stack([np.ones(len(left)), lagged(data, self.terms)])


@dataclass(frozen=True, eq=False)
class Var:
    """The companion form: Z(t) = intercept + transition Z(t−1), where `state` names the elements of Z."""

    state: tuple[Term, ...]
    intercept: np.ndarray
    transition: np.ndarray

    def roots(self) -> np.ndarray:
        return np.linalg.eigvals(self.transition)

    def completed(self, states: np.ndarray) -> np.ndarray:
        """Return the states with each missing value replaced by its forecast from the period before."""
        states = states.copy()
        for row in np.flatnonzero(np.isnan(states).any(axis=1)):
            forecast = self.intercept + self.transition @ states[row - 1]
            states[row] = np.where(np.isnan(states[row]), forecast, states[row])
        return states

    def present_values(self, states: np.ndarray, rho: float, variables: Sequence[str]) -> np.ndarray:
        """Return the sum over k ≥ 0 of ρ^k times the forecast k + 1 periods ahead: a column for each variable."""
        identity = np.eye(len(self.state))
        chosen = identity[:, [self.state.index((name, 0)) for name in variables]]
        weights = np.linalg.solve((identity - rho * self.transition).T, chosen)
        return (self.intercept / (1 - rho) + states @ self.transition.T) @ weights


def lagged(data: Mapping[str, np.ndarray], terms: Sequence[Term]) -> np.ndarray:
    columns = np.full((len(data[terms[0][0]]), len(terms)), np.nan)
    for column, (name, lag) in enumerate(terms):
        columns[lag:, column] = data[name][: max(len(columns) - lag, 0)]
    return columns


def state_of(blocks: Sequence[Block]) -> tuple[Term, ...]:
    """Return what must be known in a period to forecast all later ones."""
    depth: dict[str, int] = {}
    for block in blocks:
        for name, lag in block.terms:
            depth[name] = max(depth.get(name, 0), lag)
    return tuple((name, lag) for name, most in depth.items() for lag in range(most))


def companion(blocks: Sequence[Block], coefficients: Sequence[np.ndarray]) -> Var:
    """Return the companion form. Coefficients with a leading axis of draws give arrays with the same."""
    state = state_of(blocks)
    place = {term: position for position, term in enumerate(state)}
    shape = (*coefficients[0].shape[:-2], len(state))
    intercept, transition = np.zeros(shape), np.zeros((*shape, len(state)))
    for (name, lag), row in place.items():
        if lag:
            transition[..., row, place[name, lag - 1]] = 1
    for block, estimates in zip(blocks, coefficients, strict=True):
        rows = np.array([place[name, 0] for name in block.variables])
        columns = [place[name, lag - 1] for name, lag in block.terms]
        intercept[..., rows] = estimates[..., 0, :]
        transition[..., rows[:, None], columns] = estimates[..., 1:, :].mT
    return Var(state, intercept, transition)


def drawn_coefficients(
    left: np.ndarray, right: np.ndarray, estimates: np.ndarray, random: np.random.Generator, draws: int
) -> np.ndarray:
    """Return draws about the estimates, with the covariance that least squares gives them."""
    errors = (left - right @ estimates) / np.sqrt(len(right) - right.shape[1])
    shocks = random.standard_normal((draws, *estimates.shape))
    return estimates + np.linalg.inv(np.linalg.qr(right, "r")) @ shocks @ np.linalg.qr(errors, "r")


def dies_away(matrices: np.ndarray) -> np.ndarray:
    """Return whether each matrix's roots are all below 1, judged by a high power: far quicker than finding them."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.abs(np.linalg.matrix_power(matrices, _HIGH_POWER)).max(axis=(1, 2)) < 1


def least_squares(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return coefficients, with a column for each equation."""
    scale = np.linalg.norm(right, axis=0)
    estimates, _, rank, _ = np.linalg.lstsq(right / np.where(scale, scale, 1), left, rcond=1e-9)
    if rank < right.shape[1]:
        raise InputError(
            "one of its inputs repeats another or follows an exact formula, so the VAR has no unique fit"
        )
    return estimates / scale[:, None]


def maximum_likelihood(sides: Sequence[tuple[np.ndarray, np.ndarray]]) -> list[np.ndarray]:
    """Return Gaussian estimates of two blocks on the same rows.

    Each block in turn is regressed on its own terms and the other's residuals, which maximises the
    likelihood given the other block. The fixed point is the iterated seemingly-unrelated regression.
    """
    estimates = [least_squares(left, right) for left, right in sides]
    for _ in range(_ML_STEPS):
        before = [right @ found for (_, right), found in zip(sides, estimates, strict=True)]
        for own, other in ((0, 1), (1, 0)):
            left, right = sides[own]
            shocks = sides[other][0] - sides[other][1] @ estimates[other]
            estimates[own] = least_squares(left, np.hstack([right, shocks]))[: right.shape[1]]
        moved = max(
            (np.abs(right @ found - fitted) / left.std(axis=0)).max()
            for (left, right), found, fitted in zip(sides, estimates, before, strict=True)
        )
        if moved < _ML_TOLERANCE:
            return estimates
    raise InputError("maximum likelihood did not converge; try least squares")
