"""The test problems, with analytic gradients and Hessians for Pymanopt."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from pymanopt import manifolds

Array = NDArray[np.float64]


@dataclass
class Problem:
    kind: str
    arrays: dict[str, Array]  # what time_to_target reads
    start: Array
    manifold: Any
    cost: Callable[[Array], float]
    gradient: Callable[[Array], Array]
    hessian: Callable[[Array, Array], Array]
    minimum: float | None = None  # where it is known


def shared(compute: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """Lets the cost, gradient and Hessian at one point share their costly product."""
    last: list[Array] = []

    def lookup(x: Array) -> Array:
        if not last or last[0] is not x:
            last[:] = x, compute(x)
        return last[1]

    return lookup


def random_start(n: int, p: int) -> Array:
    return np.linalg.qr(np.random.default_rng(1).standard_normal((n, p)))[0]


def correlation(rank: int, weighted: bool) -> Problem:
    """The paper's Ex. 3, from the modified PCA."""
    n = 500
    c = 0.5 + 0.5 * np.exp(-0.05 * abs(np.subtract.outer(np.arange(n), np.arange(n))))
    values, vectors = np.linalg.eigh(c)
    start = (vectors[:, -rank:] * np.sqrt(values[-rank:])).T
    start = np.ascontiguousarray(start / np.linalg.norm(start, axis=0))
    spheres = manifolds.Oblique(rank, n)
    if not weighted:
        vc, size = shared(lambda v: v @ c), np.vdot(c, c)
        return Problem(
            "correlation",
            {"c": c},
            start,
            spheres,
            lambda v: float(np.sum((v @ v.T) ** 2) - 2 * np.vdot(v, vc(v)) + size) / 2,
            lambda v: 2 * (v @ v.T @ v - vc(v)),
            lambda v, e: 2 * ((e @ v.T + v @ e.T) @ v + v @ v.T @ e - e @ c),
        )

    h = np.triu(np.random.default_rng(1).uniform(0.1, 10, (n, n)))
    h += np.triu(h, 1).T
    squares = h * h
    error = shared(lambda v: v.T @ v - c)
    pull = shared(lambda v: squares * error(v))

    def hessian(v: Array, e: Array) -> Array:
        change = np.vstack([e, v]).T @ np.vstack([v, e])
        change *= squares
        return 2 * (e @ pull(v) + v @ change)

    return Problem(
        "correlation",
        {"c": c, "h": h},
        start,
        spheres,
        lambda v: float(np.vdot(pull(v), error(v))) / 2,
        lambda v: 2 * (v @ pull(v)),
        hessian,
    )


def trace(kind: str, a: Any, stored: Array, lowest: Array) -> Problem:
    n, p = a.shape[0], len(lowest)
    ax = shared(lambda x: a @ x)
    return Problem(
        kind,
        {"a": stored},
        random_start(n, p),
        manifolds.Grassmann(n, p),
        lambda x: float(np.vdot(x, ax(x))),
        lambda x: 2 * ax(x),
        lambda _, e: 2 * (a @ e),
        float(lowest.sum()),
    )


def dense_eigenvalues(n: int, p: int) -> Problem:
    a = np.random.default_rng(2).standard_normal((n, n))
    a = a + a.T
    return trace("dense", a, a, np.linalg.eigvalsh(a)[:p].astype(float))


def sparse_eigenvalues(length: int, width: int, p: int) -> Problem:
    """The five-point Laplacian of a rectangle."""
    lines = [scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (m, m)) for m in (length, width)]
    modes = [2 - 2 * np.cos(np.pi * np.arange(1, m + 1) / (m + 1)) for m in (length, width)]
    a = scipy.sparse.kronsum(lines[0], lines[1], format="coo")
    lowest = np.sort(np.add.outer(modes[0], modes[1]), axis=None)[:p]
    return trace("sparse", a.tocsr(), np.vstack([a.row, a.col, a.data]), lowest)


def quadratics(n: int, p: int) -> Problem:
    """The paper's (6.8) with l = -1."""
    a = np.arange(1.0, n * p + 1).reshape(p, n).T.copy()
    np.fill_diagonal(a, -1)
    ax = shared(lambda x: a * x)
    return Problem(
        "quadratics",
        {"a": a},
        random_start(n, p),
        manifolds.Stiefel(n, p),
        lambda x: float(np.vdot(x, ax(x))),
        lambda x: 2 * ax(x),
        lambda _, e: 2 * (a * e),
        -p,
    )


PROBLEMS: dict[str, Callable[[], Problem]] = {
    "correlation-r5": lambda: correlation(5, weighted=False),
    "correlation-r20": lambda: correlation(20, weighted=False),
    "correlation-weighted-r20": lambda: correlation(20, weighted=True),
    "eigenvalues-dense": lambda: dense_eigenvalues(1000, 10),
    "eigenvalues-sparse": lambda: sparse_eigenvalues(100, 50, 10),
    "quadratics-p2": lambda: quadratics(4000, 2),
    "quadratics-p10": lambda: quadratics(4000, 10),
}
