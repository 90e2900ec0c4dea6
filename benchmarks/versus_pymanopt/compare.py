"""Times Pymanopt and Orthowave from one start to one value.

Usage: compare.py TIME_TO_TARGET [PROBLEM...]
"""

import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import pymanopt
from problems import PROBLEMS, Array, Problem
from pymanopt import optimizers

ACCURACY = 1e-8  # of the objective, relative to the minimum
REPEATS = 3  # as in time_to_target
PATIENCE = 10  # seconds, after which a solver has failed

WITH_GRADIENTS: dict[str, Callable[..., Any]] = {
    f"CG {rule}": partial(optimizers.ConjugateGradient, beta_rule=rule)
    for rule in ("HestenesStiefel", "PolakRibiere", "HagerZhang", "LiuStorey", "FletcherReeves")
} | {"steepest descent": optimizers.SteepestDescent}
WITH_HESSIANS = {"trust regions": optimizers.TrustRegions}
SOLVERS = WITH_GRADIENTS | WITH_HESSIANS


class Arrived(Exception):
    """The cost fell to its target."""


def time_pymanopt(problem: Problem, solver: str, target: float, patience: float) -> float:
    """Seconds to the first evaluation at or below the target; infinite if none comes in time."""
    decorate = pymanopt.function.numpy(problem.manifold)

    def cost(x: Array) -> float:
        value = problem.cost(x)
        if value <= target:
            raise Arrived
        return value

    posed = pymanopt.Problem(
        problem.manifold,
        decorate(cost),
        euclidean_gradient=decorate(problem.gradient),
        euclidean_hessian=decorate(problem.hessian),
    )
    optimizer = SOLVERS[solver](
        max_time=patience,
        max_iterations=10**6,
        max_cost_evaluations=10**7,
        min_gradient_norm=1e-12,
        min_step_size=1e-16,
        verbosity=0,
    )
    start = problem.start.copy()
    began = time.perf_counter()
    try:
        optimizer.run(posed, initial_point=start)
    except Arrived:
        return time.perf_counter() - began
    return math.inf


def best_of(solvers: Iterable[str], problem: Problem, target: float) -> tuple[float, str]:
    best, name = math.inf, "none"
    for solver in solvers:
        for _ in range(REPEATS):
            seconds = time_pymanopt(problem, solver, target, min(1.2 * best, PATIENCE))
            if seconds < best:
                best, name = seconds, solver
            if seconds > min(1.2 * best, 2):  # beaten, or long enough to be steady
                break
    return best, name


def compare(program: str, name: str, folder: Path) -> str:
    problem = PROBLEMS[name]()
    for label, array in (problem.arrays | {"start": problem.start}).items():
        array.T.tofile(folder / label)

    def run(solver: str, target: float) -> tuple[float, float]:
        arguments = [program, problem.kind, folder, *problem.start.shape, target, solver]
        seconds, _, value = subprocess.check_output([str(a) for a in arguments]).split()
        return float(seconds) if float(value) <= target else math.inf, float(value)

    minimum = run("lbfgs", -math.inf)[1] if problem.minimum is None else problem.minimum
    target = minimum + ACCURACY * abs(minimum)
    bb, lbfgs = (run(solver, target)[0] for solver in ("bb", "lbfgs"))
    first, solver = best_of(WITH_GRADIENTS, problem, target)
    second, _ = best_of(WITH_HESSIANS, problem, target)
    ours = min(bb, lbfgs)
    hessians = f"{1e3 * second:.0f} | {second / ours:.1f}"
    if math.isinf(second):
        hessians = f"over {1e3 * PATIENCE:.0f} | over {PATIENCE / ours:.0f}"
    return (
        f"| {name} | {1e3 * bb:.1f} | {1e3 * lbfgs:.1f} | {1e3 * first:.0f}, {solver} "
        f"| {first / ours:.1f} | {hessians} |"
    )


def main(program: str, *names: str) -> None:
    if not set(names) <= set(PROBLEMS):
        sys.exit(f"The problems are: {', '.join(PROBLEMS)}")
    print(f"Milliseconds, beside Pymanopt {pymanopt.__version__}\n")
    print("| problem | AFBB | L-BFGS | its best with gradients | ratio | with Hessians | ratio |")
    print("|---|---|---|---|---|---|---|")
    for name in names or PROBLEMS:
        with tempfile.TemporaryDirectory() as folder:
            print(compare(program, name, Path(folder)), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
