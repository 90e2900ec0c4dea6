"""Everyday crystals and molecules as pw.x inputs, with the cutoffs of PseudoDojo's PBE files."""

from dataclasses import dataclass
from pathlib import Path

from ase import Atoms
from ase.build import bulk, fcc100, graphene, molecule
from ase.spacegroup import crystal

from .calculation import lines_of, numbers

METAL = "occupations='smearing' smearing='mv' degauss="


@dataclass(frozen=True)
class Job:
    atoms: Atoms
    cutoff: float  # rydberg
    grid: tuple[int, int, int]
    kpoints: str = ""  # or Γ alone
    system: str = ""

    def pw_input(self, pseudo_folder: Path) -> str:
        symbols = self.atoms.get_chemical_symbols()
        species = list(dict.fromkeys(symbols))
        sites = zip(symbols, self.atoms.positions, strict=True)
        sizes = " ".join(f"nr{axis}={size}" for axis, size in enumerate(self.grid, 1))
        is_bulk = bool(self.kpoints) and self.atoms.cell.lengths()[2] < 10
        cards = [
            f"&control disk_io='none' tprnfor=T tstress={is_bulk} pseudo_dir='{pseudo_folder}' /",
            f"&system ibrav=0 nat={len(symbols)} ntyp={len(species)} ecutwfc={self.cutoff}",
            f"{sizes} {self.system} /\n&electrons conv_thr=1e-8 /\nATOMIC_SPECIES",
            *(f"{symbol} 1 {symbol}.upf" for symbol in species),
            f"CELL_PARAMETERS angstrom\n{lines_of(self.atoms.cell)}\nATOMIC_POSITIONS angstrom",
            *(f"{symbol} {numbers(position)}" for symbol, position in sites),
            f"K_POINTS automatic\n{self.kpoints}\n" if self.kpoints else "K_POINTS gamma\n",
        ]
        return "\n".join(cards)


def everyday_crystals() -> dict[str, Job]:
    sites, sides = [(0, 0, 0), (0.305, 0.305, 0)], [4.65, 4.65, 2.97, 90, 90, 90]
    rutile = crystal(["Ti", "O"], sites, spacegroup=136, cellpar=sides)
    slab = fcc100("Al", (1, 1, 9), a=4.04, vacuum=7)
    magnet = METAL + "0.02 nspin=2 starting_magnetization(1)=0.3"
    return {
        "si": Job(bulk("Si", a=5.47), 36, (32, 32, 32), "8 8 8 1 1 1"),
        "cu": Job(bulk("Cu", a=3.63), 92, (32, 32, 32), "16 16 16 0 0 0", METAL + "0.02"),
        "fe": Job(bulk("Fe", a=2.83), 90, (32, 32, 32), "12 12 12 0 0 0", magnet),
        "al_slab": Job(slab, 40, (24, 24, 240), "8 8 1 0 0 0", METAL + "0.02"),
        "graphene": Job(graphene(vacuum=6), 82, (32, 32, 144), "12 12 1 0 0 0", METAL + "0.01"),
        "rutile": Job(rutile, 84, (60, 60, 36), "4 4 6 0 0 0"),
    }


def everyday_molecules() -> dict[str, Job]:
    triplet = "nspin=2 tot_magnetization=2"
    return {
        "water": Job(molecule("H2O", vacuum=4), 84, (96, 108, 96)),
        "o2": Job(molecule("O2", vacuum=4), 84, (96, 96, 108), system=triplet),
        "benzene": Job(molecule("C6H6", vacuum=3.5), 82, (128, 144, 80)),
        "acetamide": Job(molecule("CH3CONH2", vacuum=3.5), 84, (128, 120, 100)),
    }
