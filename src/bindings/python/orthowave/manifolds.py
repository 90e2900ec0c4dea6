"""The constraints. Each is real or complex as its part of the start is."""

from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Operator, as_matrix, as_operator, scalar_of
from .curves import Curve, JiangDai


@dataclass(frozen=True)
class Stiefel:
    """X*X = I. Set `rotation_invariant` if F(XQ) = F(X) for all unitary Q."""

    kind: ClassVar = "stiefel"
    curve: Curve = field(default_factory=JiangDai)
    rho: float = 0.25
    rotation_invariant: bool = False
    control_feasibility: bool = True


@dataclass(frozen=True)
class Spheres:
    """Each column has length 1."""

    kind: ClassVar = "spheres"


@dataclass(frozen=True)
class Unitary:
    """X*X = I for a square X. A real one keeps the sign of its determinant."""

    kind: ClassVar = "unitary"


@dataclass(frozen=True)
class RankTwoStiefel:
    """X*X = I, with the cheap direction of the paper's Lemma 3.2, or a sum of `r` of them."""

    kind: ClassVar = "rank_two"
    r: int = 1


@dataclass(frozen=True)
class Euclidean:
    """No constraint."""

    kind: ClassVar = "euclidean"


@dataclass(frozen=True)
class GeneralizedStiefel:
    """X*HX = K, for an array, sparse matrix or LinearOperator H. K is I by default."""

    kind: ClassVar = "generalized"
    h: Any
    k: ArrayLike | None = None
    gradient: Literal["projected", "paper"] = "projected"

    def _matrices(self, start: Array) -> tuple[Operator, Array]:
        k = np.eye(start.shape[1]) if self.k is None else self.k
        return as_operator(self.h, "H"), as_matrix(k, "K", scalar_of(start))


Factor = Stiefel | Spheres | Unitary | RankTwoStiefel | Euclidean | GeneralizedStiefel


class Product:
    """Several constraints of any kinds. Points and gradients are lists, with an array for each."""

    def __init__(self, *factors: Factor) -> None:
        self.factors = factors


Manifold = Factor | Product
