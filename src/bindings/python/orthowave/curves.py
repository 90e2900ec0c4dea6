"""The curves that a step on `manifolds.Stiefel` can follow. Equation numbers are the paper's."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from ._arrays import Array

#: Gives the free p×p matrix of (8.2) to (8.4) from X, (I − XX*)E, X*E and X*G, for a direction E.
Parameter = Callable[[Array, Array, Array, Array], Array]


def g1(tau: float) -> float:
    return tau / 2


def g2(tau: float) -> float:
    return tau * math.exp(-tau) / 2


@dataclass(frozen=True)
class JiangDai:
    """(3.11), with any g that has g(0) = 0 and g′(0) = ½. The default is g1."""

    kind: ClassVar = "jiang_dai"
    g: Callable[[float], float] | None = None


@dataclass(frozen=True)
class Geodesic:
    """(2.1), or (8.2) with a parameter."""

    kind: ClassVar = "geodesic"
    parameter: Parameter | None = None


@dataclass(frozen=True)
class Cayley:
    """(2.2), at O(n³) a step."""

    kind: ClassVar = "cayley"


@dataclass(frozen=True)
class WenYin:
    """(2.3)."""

    kind: ClassVar = "wen_yin"


@dataclass(frozen=True)
class GradientProjection:
    """(2.5)."""

    kind: ClassVar = "gradient_projection"


@dataclass(frozen=True)
class Polar:
    """(2.6), or (8.3) with a parameter."""

    kind: ClassVar = "polar"
    parameter: Parameter | None = None


@dataclass(frozen=True)
class Qr:
    """(2.7), or (8.4) with a parameter."""

    kind: ClassVar = "qr"
    parameter: Parameter | None = None


Curve = JiangDai | Geodesic | Cayley | WenYin | GradientProjection | Polar | Qr
