"""Plane-wave DFT and minimization under orthogonality constraints.

The ASE calculator is `orthowave.ase.Orthowave`.
"""

from . import curves, manifolds, problems
from ._optimize import GradientCheck, Progress, Result, check_gradient, minimize
from ._stiefel import version as __version__
from .problems import CorrelationResult, nearest_correlation


class InputError(ValueError):
    """A calculation that cannot be run as it is given."""


__all__ = [
    "CorrelationResult",
    "GradientCheck",
    "InputError",
    "Progress",
    "Result",
    "__version__",
    "check_gradient",
    "curves",
    "manifolds",
    "minimize",
    "nearest_correlation",
    "problems",
]
