"""The share of hard systems that AFBB, SCF and pw.x solve, against the time that they take.

The plot is that of Woods, Payne and Hasnip, J. Phys.: Condens. Matter 31, 453001. All three run
the same pw.x input with their defaults, and with the pseudopotentials of Debian's package.
"""

import argparse
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from ase import Atoms
from ase.build import bcc100, bulk, fcc100, graphene_nanoribbon, molecule
from peers.calculation import lines_of, numbers
from peers.process import orthowave, pw_x

PSEUDO = "/usr/share/espresso/pseudo"
FILES = {
    "Al": "Al.pz-vbc.UPF",
    "C": "C.pbe-rrkjus.UPF",
    "Fe": "Fe.pbe-nd-rrkjus.UPF",
    "H": "H.pbe-kjpaw.UPF",
    "N": "N.pbe-kjpaw.UPF",
    "Ni": "Ni.pbe-nd-rrkjus.UPF",
    "O": "O.pbe-rrkjus.UPF",
}
HIGHER_STATE = 5e-5  # hartree for each atom above the lowest that any method found


def smearing(kind: str, rydberg: float) -> str:
    return f"occupations='smearing' smearing='{kind}' degauss={rydberg}"


@dataclass(frozen=True)
class System:
    atoms: Atoms
    settings: str
    kpoints: str = ""  # or Γ alone
    spins: tuple[float, ...] = ()  # starting_magnetization of each atom
    cutoff: float = 25  # rydberg

    def pw_input(self) -> str:
        kinds = list(zip(self.atoms.symbols, self.spins or [0] * len(self.atoms), strict=True))
        species = {kind: f"{kind[0]}{i}" for i, kind in enumerate(dict.fromkeys(kinds), 1)}
        starts = [f"starting_magnetization({i})={m}" for i, (_, m) in enumerate(species, 1)]
        dual = 4 if set(self.atoms.symbols) == {"Al"} else 8
        sites = zip(kinds, self.atoms.positions, strict=True)
        cards = [
            f"&control disk_io='none' pseudo_dir='{PSEUDO}' /",
            f"&system ibrav=0 nat={len(kinds)} ntyp={len(species)} ecutwfc={self.cutoff}",
            f"ecutrho={dual * self.cutoff} {self.settings}",
            *(["nspin=2", *starts] if self.spins else []),
            "/\n&electrons conv_thr=1e-8 /\nATOMIC_SPECIES",
            *(f"{label} 1 {FILES[symbol]}" for (symbol, _), label in species.items()),
            f"CELL_PARAMETERS angstrom\n{lines_of(self.atoms.cell)}\nATOMIC_POSITIONS angstrom",
            *(f"{species[kind]} {numbers(position)}" for kind, position in sites),
            f"K_POINTS automatic\n{self.kpoints}\n" if self.kpoints else "K_POINTS gamma\n",
        ]
        return "\n".join(cards)


def boxed(atoms: Atoms) -> Atoms:
    atoms.center(vacuum=3.2)
    return atoms


def systems() -> dict[str, System]:
    wire = bulk("Al", cubic=True) * (1, 1, 6)
    wire.rattle(0.01, seed=1)
    ribbon = graphene_nanoribbon(2, 1, type="zigzag", saturated=True, vacuum=3.2)
    across = ribbon.positions[:, 0] - ribbon.positions[:, 0].mean()
    edges = tuple(0.3 * float(x / abs(x)) for x in across)
    oxide = Atoms("Ni2O2", cell=[[4.17, 2.085, 2.085], [2.085, 4.17, 2.085], [2.085, 2.085, 4.17]])
    oxide.set_scaled_positions([[x] * 3 for x in (0, 0.5, 0.25, 0.75)])
    triangle = Atoms("Fe3", [(0, 0, 0), (2.3, 0, 0), (1.1, 1.95, 0)])
    doublet, narrow = "nspin=2 tot_magnetization=1", smearing("gaussian", 0.002)
    return {
        "long Al cell": System(wire, smearing("gaussian", 0.004), "2 2 1 1 1 0", cutoff=12),
        "Al slab": System(fcc100("Al", (1, 1, 12), vacuum=12), narrow, "3 3 1 0 0 0", cutoff=12),
        "Fe slab": System(
            bcc100("Fe", (1, 1, 3), vacuum=4), smearing("mp", 0.005), "3 3 1 0 0 0", (0.4,) * 3
        ),
        "Ni slab": System(
            fcc100("Ni", (1, 1, 3), vacuum=4), smearing("mv", 0.005), "3 3 1 0 0 0", (0.1,) * 3
        ),
        "antiparallel Fe": System(
            bulk("Fe", cubic=True), smearing("mv", 0.02), "6 6 6 1 1 1", (0.5, -0.5)
        ),
        "NiO": System(oxide, narrow, "3 3 3 0 0 0", (0.3, -0.3, 0, 0)),
        "graphene ribbon": System(ribbon, smearing("gaussian", 0.005), "1 1 8 0 0 0", edges),
        "Fe atom": System(boxed(Atoms("Fe")), narrow + " nbnd=10", spins=(0.4,)),
        "Ni atom": System(boxed(Atoms("Ni")), narrow + " nbnd=10", spins=(0.1,)),
        "Fe₃": System(boxed(triangle), narrow + " nbnd=24", spins=(0.4,) * 3),
        "OH": System(boxed(molecule("OH")), doublet),
        "NO": System(boxed(molecule("NO")), doublet),
    }


@dataclass(frozen=True)
class Outcome:
    seconds: float
    energy: float | None  # unless it failed


def outcomes_of(system: System) -> dict[str, Outcome]:
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "pw.in"
        path.write_text(system.pw_input())
        for method in "AFBB", "SCF":
            run = orthowave("run", path, "--method", method, "--tolerance", "3e-5")
            result = run.json
            energy = result["energy"]["total"] if result["converged"] else None
            found[method] = Outcome(run.seconds, energy)
        run = pw_x(path, bool(system.kpoints))
        total = re.search(r"(?m)^! +total energy += +(\S+) Ry", run.output)
        found["pw.x"] = Outcome(run.seconds, float(total[1]) / 2 if total else None)
    return found


def plot(solved: dict[str, list[float]], count: int, path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.2), layout="tight")
    axes = figure.subplots()
    every = [seconds for times in solved.values() for seconds in times]
    for method, times in solved.items():
        shares = [100 * n / count for n in (*range(len(times) + 1), len(times))]
        axes.step([min(every) / 1.5, *sorted(times), max(every) * 1.5], shares, where="post")
        axes.lines[-1].set_label(method)
    axes.set(xscale="log", xlabel="seconds allowed", ylabel="systems solved, %", ylim=(0, 103))
    axes.margins(x=0)
    axes.legend()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/benchmark stubborn", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="SYSTEM", help="the default is all")
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    chosen = {name: s for name, s in systems().items() if name in (options.names or [name])}
    solved: dict[str, list[float]] = {"AFBB": [], "SCF": [], "pw.x": []}
    print("| Seconds |", " | ".join(solved), "|\n|---|---|---|---|")
    for name, system in chosen.items():
        found = outcomes_of(system)
        lowest = min((run.energy for run in found.values() if run.energy is not None), default=0)
        cells = []
        for method, run in found.items():
            if run.energy is None:
                cells.append(f"{run.seconds:.1f}, **not converged**")
            elif run.energy - lowest > HIGHER_STATE * len(system.atoms):
                cells.append(f"{run.seconds:.1f}, **{run.energy - lowest:.1e} hartree higher**")
            else:
                cells.append(f"{run.seconds:.1f}")
                solved[method].append(run.seconds)
        print(f"| {name} |", " | ".join(cells), "|", flush=True)
    if options.plot:
        plot(solved, len(chosen), options.plot)


if __name__ == "__main__":
    main()
