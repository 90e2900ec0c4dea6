"""Plane-wave DFT and minimization under orthogonality constraints.

The ASE calculator is `orthowave.ase.Orthowave`.
"""

from . import curves, manifolds, problems
from ._optimize import (
    Curvature,
    GradientCheck,
    Progress,
    Result,
    Stepper,
    check_gradient,
    lowest_curvature,
    minimize,
)
from ._stiefel import version as __version__
from .problems import CorrelationResult, nearest_correlation


class InputError(ValueError):
    """A calculation that cannot be run as it is given."""


__all__ = [
    "CorrelationResult",
    "Curvature",
    "GradientCheck",
    "InputError",
    "Progress",
    "Result",
    "Stepper",
    "__version__",
    "check_gradient",
    "curves",
    "lowest_curvature",
    "manifolds",
    "minimize",
    "nearest_correlation",
    "problems",
]
