"""Plane-wave DFT and minimization under orthogonality constraints.

The ASE calculator is `orthowave.ase.Orthowave`.
"""

from ._core import InputError
from ._core import version as __version__
from ._optimize import CorrelationResult, Result, minimize, nearest_correlation

__all__ = [
    "CorrelationResult",
    "InputError",
    "Result",
    "__version__",
    "minimize",
    "nearest_correlation",
]
