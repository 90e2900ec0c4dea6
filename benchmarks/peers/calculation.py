"""A deck as Orthowave understands it, read back from a result file. Hartree and bohr."""

import io
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import h5py
from ase.data import chemical_symbols

from .process import orthowave


def entries(group: Any) -> list[Any]:
    return [group[str(i)] for i in range(int(group.attrs["count"]))]


def word(group: Any, name: str) -> str:
    return str(group.attrs[name].decode())


def lines_of(rows: Any) -> str:
    return "\n".join(numbers(row) for row in rows)


def numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:.14g}" for value in values)


class Calculation:
    def __init__(self, deck: Path) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "start.h5"
            self.start = orthowave(
                "run", deck, "--max-iterations", "0", "--no-symmetry", "--output", path
            ).json
            given = h5py.File(io.BytesIO(path.read_bytes()))["input"]
        self.settings = dict(given.attrs)
        self.xc, self.smearing = word(given, "xc"), word(given, "smearing")
        self.isolated = word(given, "boundary") == "isolated"
        self.moments = given["atoms"][:, 4]
        self.pseudopotentials = {
            chemical_symbols[int(pseudo.attrs["element"])]: pseudo
            for pseudo in entries(given["pseudopotentials"])
        }
        self.all_kpoints = given["kpoints"][:]
        blocks = self.start["blocks"]
        self.polarized = blocks[-1]["spin"] == 1
        self.kpoints = [[*block["k"], block["weight"]] for block in blocks if block["spin"] == 0]
        self.bands = len(blocks[0]["eigenvalues"])
        self.gamma_only = self.kpoints == [[0, 0, 0, 1]]

    def moment_of(self, symbol: str) -> float:
        return float(self.moments[self.start["symbols"].index(symbol)])
