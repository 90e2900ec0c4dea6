"""The Δ test of Lejaeghere et al., Science 351, aad3000: equations of state against WIEN2k's.

Each crystal is computed at seven volumes from 94 to 106% of the reference's, with PBE and the
default cutoff.
"""

import argparse
import math
import statistics
import tempfile
from pathlib import Path

import numpy as np
import spglib
from ase import Atoms
from ase.collections import dcdft
from ase.eos import EquationOfState
from ase.units import GPa, Hartree
from ase.utils.deltacodesdft import delta
from peers.process import orthowave

# Cubic crystals, which are quick. Any others of the 71 can be named.
ELEMENTS = "Al Si Ar K Ca Ge Kr Rb Sr Nb Mo Rh Pd Ag Ba W Ir Pt Au Pb"


def primitive_crystal(element: str) -> Atoms:
    """Atoms with different moments stay different."""
    atoms = dcdft[element]
    moments, kinds = np.unique(atoms.get_initial_magnetic_moments(), return_inverse=True)
    crystal = (atoms.cell[:], atoms.get_scaled_positions(), kinds)
    cell, positions, kinds = spglib.standardize_cell(crystal, to_primitive=True, symprec=1e-4)
    positions -= positions[0]
    return Atoms(
        [element] * len(kinds), scaled_positions=positions, cell=cell, magmoms=moments[kinds]
    )


def deck_of(atoms: Atoms, scale: float, spacing: float) -> str:
    """All volumes have the k-points of the middle one."""
    lengths = 2 * math.pi * atoms.cell.reciprocal().lengths()
    sites = zip(atoms.symbols, (scale * atoms.positions).tolist(), strict=True)
    rows = "".join(f"{symbol} {x} {y} {z}\n" for symbol, (x, y, z) in sites)
    return f"""
        system = {{cell = {(scale * atoms.cell[:]).tolist()}, atoms = '''{rows}'''}}
        model.xc = "pbe"
        basis = {{kpoints = {[math.ceil(b / spacing) for b in lengths]}, symmetry = "all"}}
        electrons.smearing = "cold"
        electrons.width = 0.01
        electrons.moments = {atoms.get_initial_magnetic_moments().tolist()}
    """


def equation_of_state(element: str, spacing: float, flags: list[str]) -> tuple[float, list[float]]:
    """The cutoff; and the volume of an atom, the bulk modulus and its derivative, in eV and Å."""
    atoms = primitive_crystal(element)
    ratios = np.linspace(0.94, 1.06, 7)
    energies = []
    with tempfile.TemporaryDirectory() as scratch:
        deck, state = Path(scratch, "deck.toml"), Path(scratch, "state.h5")
        for ratio in ratios:
            deck.write_text(deck_of(atoms, ratio ** (1 / 3), spacing))
            files = "--output", state, "--restart", state
            result = orthowave("run", deck, "--tolerance", "2e-4", *files, *flags).json
            if not result["converged"]:
                raise RuntimeError(f"{element} did not converge at {ratio:.0%} of the volume")
            energies.append(result["energy"]["total"] * Hartree / len(atoms))
    curve = EquationOfState(ratios * atoms.get_volume() / len(atoms), energies, "birchmurnaghan")
    curve.fit(warn=False)
    _, modulus, slope, volume = curve.eos_parameters
    return result["ecut"], [volume, modulus, slope]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("elements", nargs="*", default=ELEMENTS.split())
    parser.add_argument("--pseudo", help="the folder of a family; by default the built-in set")
    parser.add_argument("--kspacing", type=float, default=0.2, help="in 1/Å")
    options = parser.parse_args()
    flags = ["--pseudo", options.pseudo] if options.pseudo else []
    print(
        "| Element | Cutoff, hartree | Volume, Å³ | WIEN2k | Bulk modulus, GPa | WIEN2k | Δ, meV |"
    )
    print("|---" * 7 + "|")
    deltas = []
    for element in options.elements:
        ecut, ours = equation_of_state(element, options.kspacing, flags)
        data = dcdft.data[element]
        theirs = data["wien2k_volume"], data["wien2k_B"] * GPa, data["wien2k_Bp"]
        deltas.append(1000 * delta(ours[0], ours[1], ours[2], *theirs))
        cells = f"{ours[0]:.3f} | {theirs[0]:.3f} | {ours[1] / GPa:.1f} | {theirs[1] / GPa:.1f}"
        print(f"| {element} | {ecut:g} | {cells} | {deltas[-1]:.2f} |", flush=True)
    print(f"| Mean | | | | | | {statistics.fmean(deltas):.2f} |")


if __name__ == "__main__":
    main()
