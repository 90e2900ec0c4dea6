"""Atomization energies of G2 molecules and binding energies of S22 dimers, from bare XYZ files.

The geometries and the reference values are those that ASE holds.
"""

import argparse
import statistics
from functools import cache

from ase import Atoms
from ase.build import molecule
from ase.data import s22
from ase.data.g2_1_ref_g03 import info  # type: ignore[import-not-found]
from ase.units import kcal, mol
from peers.molecules import KCAL, ground_state

MOLECULES = ["CH4", "NH3", "H2O", "HF", "CO", "N2", "O2", "HCN", "C2H2", "F2"]
DIMERS = [
    "Ammonia_dimer",
    "Water_dimer",
    "Formic_acid_dimer",
    "Methane_dimer",
    "Ethene-ethyne_complex",
]

settings = argparse.Namespace(pseudo=None, ecut=None)


def energy_of(atoms: Atoms, xc: str) -> float:
    """In kcal/mol."""
    family = ["--pseudo", settings.pseudo] if settings.pseudo else []
    flags = "--xc", xc, "--ecut", settings.ecut, "--tolerance", "1e-3", *family
    return float(KCAL * ground_state(atoms, *flags)["energy"]["total"])


@cache
def energy_of_atom(symbol: str, xc: str) -> float:
    return energy_of(Atoms(symbol), xc)


def atomization() -> None:
    print("| Molecule | PBE | All-electron | PBE0 | All-electron |\n|---|---|---|---|---|")
    errors: dict[str, list[float]] = {"PBE": [], "PBE0": []}
    for name in MOLECULES:
        atoms, row = molecule(name), f"| {name} |"
        for xc, of_xc in errors.items():
            ours = sum(energy_of_atom(symbol, xc) for symbol in atoms.symbols) - energy_of(
                atoms, xc
            )
            theirs = info["atomization energy"][xc][name]
            of_xc.append(abs(ours - theirs))
            row += f" {ours:.1f} | {theirs:.1f} |"
        print(row, flush=True)
    print(
        "| Mean absolute difference |", *(f"{statistics.fmean(e):.1f} | |" for e in errors.values())
    )


def binding() -> None:
    print("\n| Dimer | PBE-D3(BJ) | CCSD(T) |\n|---|---|---|")
    for name in DIMERS:
        dimer, split = s22.create_s22_system(name), s22.get_number_of_dimer_atoms(name)[0]
        whole, *parts = (
            energy_of(atoms, "pbe-d3bj") for atoms in (dimer, dimer[:split], dimer[split:])
        )
        theirs = s22.get_interaction_energy_cc(name) / (kcal / mol)
        print(f"| {name.replace('_', ' ')} | {whole - sum(parts):.2f} | {theirs:.2f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="tools/benchmark chemistry", description=__doc__)
    parser.add_argument("--pseudo", help="the folder of a family. Default: the built-in set")
    parser.add_argument("--ecut", default="85", help="hartree; the default suits the built-in set")
    parser.parse_args(namespace=settings)
    atomization()
    binding()
