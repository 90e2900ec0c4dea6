"""The solver core on NumPy arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _stiefel
from ._arrays import Array, as_matrix, scalar_of, shaped_like
from .manifolds import Factor, Manifold, Product, Stiefel

#: From a point to the value and the gradient. A point is an array, or for a product a list of them.
Objective = Callable[[Any], tuple[Any, Any]]


@dataclass(frozen=True)
class Result:
    """How a minimization ended. `x` is the best point so far if it did not converge.

    `test` names the test that ended it, with its figures `measured` and `bound`.
    """

    x: Any
    value: float
    gradient_norm: float
    feasibility: float
    iterations: int
    evaluations: int
    status: str
    converged: bool
    test: str = field(default="gradient", kw_only=True)
    measured: float = field(default=0.0, kw_only=True)
    bound: float = field(default=0.0, kw_only=True)
    message: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class Progress:
    """The state at an accepted point. `gradient` is the tangent one."""

    iterations: int
    evaluations: int
    value: float
    gradient_norm: float
    step: float
    curvature_step: float
    x: Any
    gradient: Any


@dataclass(frozen=True)
class GradientCheck:
    """The slope of F along a feasible curve, in two ways, and their relative difference."""

    from_gradient: float
    from_values: float
    error: float
    passed: bool


class _Posed:
    """A problem as the compiled code takes it: on a product, if only of one factor."""

    def __init__(self, objective: Objective, start: Any, manifold: Manifold | None) -> None:
        self._objective = objective
        self._is_product = isinstance(manifold, Product)
        given = manifold.factors if isinstance(manifold, Product) else [manifold or Stiefel()]
        self.factors = list(given)
        if not all(isinstance(factor, Factor) for factor in self.factors):
            raise TypeError("a manifold must be one of orthowave.manifolds, such as Spheres()")
        self.start = [as_matrix(x, "start", scalar_of(x)) for x in self._listed(start, "start")]

    def _listed(self, point: Any, name: str) -> list[Any]:
        parts = list(point) if self._is_product else [point]
        if len(parts) != len(self.factors):
            raise ValueError(f"{name} needs one array for each factor of the product")
        return parts

    def parts(self, point: Any, name: str) -> list[Array]:
        pairs = zip(self.start, self._listed(point, name), strict=True)
        return [shaped_like(model, part, name) for model, part in pairs]

    def point(self, parts: list[Array]) -> Any:
        return parts if self._is_product else parts[0]

    def evaluate(self, parts: list[Array]) -> tuple[float, list[Array]]:
        returned = self._objective(self.point(parts))
        if not isinstance(returned, tuple | list) or len(returned) != 2:
            raise TypeError("the objective must return the value and the gradient")
        return float(np.real(returned[0])), self.parts(returned[1], "the gradient")


def minimize(
    objective: Objective,
    start: Any,
    *,
    manifold: Manifold | None = None,
    preconditioner: Callable[[Any, Any], Any] | None = None,
    preconditioner_is_scaled: bool = False,
    callback: Callable[[Progress], bool | None] | None = None,
    lbfgs: bool = False,
    **options: Any,
) -> Result:
    """Minimize by AFBB, over X*X = I unless `manifold` says otherwise.

    `objective(x)` returns the value and the gradient G, with dF = Re tr(G* dX). The type of `start`
    decides between real and complex; it is projected if it is not feasible. `preconditioner(x, v)`
    returns Kv, for a positive definite K near the inverse Hessian. `callback` sees each accepted
    point, and stops the run by returning False. `options` are those of the C++ library, such as
    `tolerance` and `max_iterations`; `lbfgs=True` is short for `step_rule="lbfgs"`.
    """
    posed = _Posed(objective, start, manifold)

    def precondition(x: list[Array], vector: list[Array]) -> list[Array]:
        assert preconditioner
        image = preconditioner(posed.point(x), posed.point(vector))
        return posed.parts(image, "the preconditioner's result")

    def watch(*state: Any) -> bool:
        assert callback
        numbers, x, gradient = state[:-2], posed.point(state[-2]), posed.point(state[-1])
        verdict = callback(Progress(*(*numbers, x, gradient)))
        return verdict is None or bool(verdict)

    found = _stiefel.minimize(
        posed.factors,
        posed.evaluate,
        posed.start,
        {"step_rule": "lbfgs", **options} if lbfgs else options,
        precondition if preconditioner else None,
        preconditioner_is_scaled,
        watch if callback else None,
    )
    return Result(**found | {"x": posed.point(found["x"])})


def check_gradient(
    objective: Objective, x: Any, *, manifold: Manifold | None = None, seed: int = 0x5EED
) -> GradientCheck:
    """Compare the gradient with differences of values, near x, which should be random."""
    posed = _Posed(objective, x, manifold)
    normal = np.random.default_rng(seed).normal
    direction = [
        normal(size=part.shape) + (1j * normal(size=part.shape) if np.iscomplexobj(part) else 0)
        for part in posed.start
    ]
    found = _stiefel.check_gradient(posed.factors, posed.evaluate, posed.start, direction)
    return GradientCheck(*found)
