"""Quantum ESPRESSO's pw.x."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .calculation import Calculation, lines_of, numbers
from .process import Measured, pw_x
from .upf import upf_text


@dataclass(frozen=True)
class Answer:
    run: Measured
    energy: float
    steps: int
    converged: bool
    positions: list[list[float]]  # after a relaxation


def _system(job: Calculation, symmetry: bool) -> dict[str, object]:
    system: dict[str, object] = {
        "ibrav": 0,
        "nat": len(job.start["symbols"]),
        "ntyp": len(job.pseudopotentials),
        "ecutwfc": 2 * job.start["ecut"],
        "tot_charge": job.settings["charge"],
        "nosym": not symmetry,
        **{f"nr{axis}": size for axis, size in enumerate(job.start["fft_grid"], 1)},
    }
    if job.isolated:
        system["assume_isolated"] = "mt"
    if job.smearing != "none":
        system |= {"occupations": "smearing", "smearing": job.smearing, "nbnd": job.bands}
        system["degauss"] = 2 * job.settings["width"]
    if job.polarized:
        system["nspin"] = 2
        if job.smearing == "none":
            system["tot_magnetization"] = round(job.start["magnetization"])
        for index, (symbol, pseudo) in enumerate(job.pseudopotentials.items(), 1):
            share = job.moment_of(symbol) / pseudo.attrs["valence"]
            system[f"starting_magnetization({index})"] = share
    return system


def _namelist(name: str, values: dict[str, object]) -> str:
    def spelled(value: object) -> str:
        return f"'{value}'" if isinstance(value, str) else str(value)

    return f"&{name}\n" + "".join(f" {key} = {spelled(v)}\n" for key, v in values.items()) + "/"


def _kpoints(job: Calculation, symmetry: bool) -> str:
    if job.gamma_only:
        return "K_POINTS gamma"
    if symmetry:  # pw.x reduces only a grid of its own making
        axes = [set(axis.round(9)) for axis in job.all_kpoints.T[:3]]
        shifts = [int(0 not in axis) for axis in axes]
        return f"K_POINTS automatic\n{numbers([*map(len, axes), *shifts])}"
    return f"K_POINTS crystal\n{len(job.kpoints)}\n{lines_of(job.kpoints)}"


def run_espresso(
    job: Calculation,
    threshold: float = 1e-8,
    symmetry: bool = True,
    force_tolerance: float | None = None,
) -> Answer:
    """On two ranks, as two pools if there are k-points. `threshold` is conv_thr, in rydberg."""
    control: dict[str, object] = {"pseudo_dir": ".", "disk_io": "none"}
    if force_tolerance:
        control |= {"calculation": "relax", "forc_conv_thr": 2 * force_tolerance}
    sites = zip(job.start["symbols"], job.start["positions"], strict=True)
    cards = [
        _namelist("control", control),
        _namelist("system", _system(job, symmetry)),
        _namelist("electrons", {"conv_thr": threshold, "electron_maxstep": 200}),
        _namelist("ions", {}),
        "ATOMIC_SPECIES",
        *(f"{symbol} 1 {symbol}.upf" for symbol in job.pseudopotentials),
        f"CELL_PARAMETERS bohr\n{lines_of(job.start['cell'])}\nATOMIC_POSITIONS bohr",
        *(f"{symbol} {numbers(position)}" for symbol, position in sites),
        _kpoints(job, symmetry),
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for symbol, pseudo in job.pseudopotentials.items():
            (folder / f"{symbol}.upf").write_text(upf_text(symbol, pseudo, job.xc))
        (folder / "pw.in").write_text("\n".join(cards) + "\n")
        run = pw_x(folder / "pw.in", not job.gamma_only)

    energies = re.findall(r"total energy +=\s+(\S+) Ry", run.output)
    if not energies:
        raise RuntimeError(f"pw.x failed:\n{run.output[-2000:]}")
    final = run.output.partition("Begin final coordinates")[2].partition("End final")[0]
    rows = re.findall(r"(?m)^[A-Z][a-z]? +(\S+) +(\S+) +(\S+)", final)
    positions = [[float(x) for x in row] for row in rows]
    converged = "convergence NOT achieved" not in run.output
    return Answer(run, float(energies[-1]) / 2, len(energies), converged, positions)
