"""The solver core on NumPy arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core


@dataclass(frozen=True)
class Result:
    """How a minimization ended. `x` is the best point so far if it did not converge."""

    x: NDArray[Any]
    value: float
    gradient_norm: float
    feasibility: float
    iterations: int
    evaluations: int
    status: str
    converged: bool


@dataclass(frozen=True)
class CorrelationResult(Result):
    """`matrix` is xᵀx, `residual` is ‖H∘(matrix - C)‖, and `violation` sums over fixed entries."""

    matrix: NDArray[np.float64]
    residual: float
    violation: float


def _matrix(values: ArrayLike | None, name: str, dtype: type = float) -> NDArray[Any]:
    array: NDArray[Any] = np.asarray(np.empty((0, 0)) if values is None else values)
    if array.ndim != 2:
        raise ValueError(f"{name} must have two dimensions, not the shape {array.shape}")
    if dtype is float and np.iscomplexobj(array):
        raise ValueError(f"{name} is complex where a real array is needed")
    return np.asarray(array, dtype=dtype)


def minimize(
    objective: Callable[[NDArray[Any]], tuple[float, ArrayLike]],
    start: ArrayLike,
    *,
    tolerance: float = 1e-5,
    max_iterations: int = 3000,
    lbfgs: bool = False,
) -> Result:
    """Minimize over real or complex n×p matrices with X*X = I, by AFBB.

    `objective(x)` returns the value and the gradient G, with dF = Re tr(G* dX). The type of `start`
    decides between real and complex; it is projected if it is not feasible. `tolerance` is relative
    to the first gradient. `lbfgs` takes quasi-Newton directions, for ill-conditioned problems.
    """
    dtype = complex if np.iscomplexobj(start) else float

    def evaluate(x: NDArray[Any]) -> tuple[float, NDArray[Any]]:
        value, gradient = objective(x)
        return float(np.real(value)), _matrix(gradient, "the gradient", dtype)

    solve = _core.minimize_complex if dtype is complex else _core.minimize_real
    first = _matrix(start, "start", dtype)
    return Result(**solve(evaluate, first, tolerance, max_iterations, lbfgs))


def nearest_correlation(
    matrix: ArrayLike,
    rank: int,
    *,
    weights: ArrayLike | None = None,
    fixed: ArrayLike | None = None,
) -> CorrelationResult:
    """The correlation matrix of at most this rank that is nearest to `matrix`.

    NaN in `matrix` marks a missing entry. `fixed` holds entries that the result must have, with NaN
    wherever it is free.
    """
    given = _matrix(matrix, "matrix"), rank, _matrix(weights, "weights"), _matrix(fixed, "fixed")
    return CorrelationResult(**_core.nearest_correlation(*given))
