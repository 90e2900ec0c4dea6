"""ASE's molecules, run as bare XYZ files."""

import tempfile
from pathlib import Path
from typing import Any

from ase import Atoms
from ase.units import Hartree, kcal, mol

from peers.process import orthowave

KCAL = Hartree / (kcal / mol)


def ground_state(atoms: Atoms, *flags: str) -> Any:
    """The JSON of a converged run. The file gives neither a cell nor a spin."""
    lines = [f"{atom.symbol} {atom.x} {atom.y} {atom.z}\n" for atom in atoms]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "atoms.xyz"
        path.write_text(f"{len(lines)}\n\n{''.join(lines)}")
        result = orthowave("run", path, *flags).json
    if not result["converged"]:
        raise RuntimeError(f"{atoms.symbols} did not converge with {' '.join(flags)}")
    return result
