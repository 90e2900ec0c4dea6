"""Whole-process wall time and memory."""

import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("ORTHOWAVE", str(ROOT / "build" / "orthowave"))

# Shared memory is all that ranks on one machine need, and looking for more takes Open MPI a while.
_MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}


@dataclass(frozen=True)
class Measured:
    output: str
    seconds: float
    megabytes: list[float]  # the peak of each rank

    @property
    def json(self) -> Any:
        return json.loads(self.output)


def measure(
    command: list[str], ranks: int = 0, folder: Path | None = None, mpirun: str = "mpirun"
) -> Measured:
    """Runs under mpirun with one thread a rank, unless `ranks` is 0. Not converging is no error."""
    with tempfile.NamedTemporaryFile("r") as peaks:
        launcher = [mpirun, "--oversubscribe", "-np", str(ranks)] if ranks else []
        watcher = ["/usr/bin/time", "--quiet", "--append", "-o", peaks.name, "-f", "%M"]
        began = time.perf_counter()
        done = subprocess.run(
            launcher + watcher + command,
            cwd=folder,
            env={**os.environ, **(_MPI_SETTINGS if ranks else {})},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=False,
        )
        seconds = time.perf_counter() - began
        if done.returncode not in (0, 1) and "convergence NOT achieved" not in done.stdout:
            raise RuntimeError(f"{command} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
        return Measured(done.stdout, seconds, [int(line) * 1024 / 1e6 for line in peaks])


def pw_x(path: Path, has_kpoints: bool) -> Measured:
    """That of $ESPRESSO_BIN, or else of the path. Its two ranks are pools if there are k-points."""
    program, mpirun = (str(Path(os.environ.get("ESPRESSO_BIN", ""), n)) for n in ("pw.x", "mpirun"))
    return measure([program, "-nk", str(1 + has_kpoints), "-in", path.name], 2, path.parent, mpirun)


def orthowave(*arguments: str | Path, ranks: int = 0) -> Measured:
    return measure([PROGRAM, *map(str, arguments), "--json"], ranks)
