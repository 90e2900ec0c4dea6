from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

_Objective = Callable[[NDArray[Any]], tuple[float, NDArray[Any]]]

version: str

class InputError(ValueError): ...

class Session:
    def run(self, text: str, path: str, moments: list[float], /) -> str: ...

def minimize_real(
    objective: _Objective, start: NDArray[Any], tolerance: float, limit: int, lbfgs: bool, /
) -> dict[str, Any]: ...
def minimize_complex(
    objective: _Objective, start: NDArray[Any], tolerance: float, limit: int, lbfgs: bool, /
) -> dict[str, Any]: ...
def nearest_correlation(
    matrix: NDArray[Any], rank: int, weights: NDArray[Any], fixed: NDArray[Any], /
) -> dict[str, Any]: ...
