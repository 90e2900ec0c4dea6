"""Users' arrays and operators, in the forms that the compiled code takes."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Operator = tuple[int, Callable[[Array], Array]]


def scalar_of(*values: Any) -> type:
    return complex if any(np.iscomplexobj(value) for value in values) else float


def as_matrix(values: ArrayLike | None, name: str, dtype: type = float) -> Array:
    array: Array = np.asarray(np.empty((0, 0)) if values is None else values)
    if array.ndim != 2:
        raise ValueError(f"{name} must have two dimensions, not the shape {array.shape}")
    if dtype is float and np.iscomplexobj(array):
        raise ValueError(f"{name} is complex where a real array is needed")
    return np.asarray(array, dtype=dtype)


def shaped_like(model: Array, values: ArrayLike, name: str) -> Array:
    array = as_matrix(values, name, scalar_of(model))
    if array.shape != model.shape:
        raise ValueError(f"{name} has the shape {array.shape}, but the point has {model.shape}")
    return array


def as_operator(matrix: Any, name: str) -> Operator:
    """From anything Hermitian with `shape` and `@`: an array, a sparse matrix, a LinearOperator."""
    matrix = matrix if hasattr(matrix, "shape") else np.asarray(matrix)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{name} must be square, not of the shape {matrix.shape}")
    probe = np.random.default_rng(0).normal(size=(matrix.shape[0], 2))
    image = np.asarray(matrix @ probe)
    seen = probe.T @ image
    if not np.linalg.norm(seen - seen.conj().T) <= 1e-5 * np.linalg.norm(image):
        raise ValueError(f"{name} is not Hermitian, or not finite")
    return matrix.shape[0], lambda x: shaped_like(x, matrix @ x, f"the product with {name}")
