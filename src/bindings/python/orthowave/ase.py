"""An ASE calculator, in ASE's units: eV and ångström."""

import json
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from ase import Atoms
from ase.calculators.calculator import (
    Calculator,
    PropertyNotImplementedError,
    SCFError,
    all_changes,
)
from ase.stress import full_3x3_to_voigt_6_stress
from ase.units import Bohr, Hartree
from numpy.typing import NDArray

from . import InputError

try:
    from ._core import Session
except ModuleNotFoundError as error:
    raise ImportError(
        "orthowave was installed with the optimizer alone: for the calculator, install the"
        " libraries of docs/install.md, and then the package again"
    ) from error

_SECTIONS = {
    "model": "xc boundary",
    "basis": "ecut fft_grid kpoints kshift symmetry",
    "electrons": "charge multiplicity spin_polarized smearing width bands",
    "solver": "method tolerance start seed orbitals threads max_iterations mixing kerker",
}
_SECTION_OF = {key: section for section, keys in _SECTIONS.items() for key in keys.split()}
_IN_ELECTRONVOLT = {"ecut", "width"}
_VACUUM = 3.5  # ångström


def _toml(value: Any) -> str:
    """JSON's strings, numbers, booleans and lists are TOML too."""
    plain = os.fspath(value) if isinstance(value, os.PathLike) else np.asarray(value).tolist()
    return json.dumps(plain, ensure_ascii=False)


class Orthowave(Calculator):
    """Energy, forces, stress, dipole and magnetic moment. Each run starts from the last orbitals.

    Keywords are the keys of a deck's [model], [basis], [electrons] and [solver], and
    `pseudopotentials`, a mapping. Numbers for `ecut` and `width` are in eV; a string may name
    another unit, as in "40 Ha". Atoms without any periodic axis are isolated, and without a cell
    they get a box with `vacuum` ångström on each side. `report` holds the last run's JSON.
    """

    implemented_properties = [  # noqa: RUF012
        "energy",
        "free_energy",
        "forces",
        "stress",
        "dipole",
        "magmom",
        "magmoms",
    ]
    discard_results_on_any_change = True

    def __init__(self, **parameters: Any) -> None:
        self._session = Session()
        self._box: NDArray[np.float64] | None = None
        self.report: dict[str, Any] = {}
        super().__init__(**parameters)  # type: ignore[no-untyped-call]

    def calculate(
        self,
        atoms: Atoms | None = None,
        properties: Sequence[str] = ("energy",),
        system_changes: Sequence[str] = all_changes,
    ) -> None:
        super().calculate(atoms, properties, system_changes)  # type: ignore[no-untyped-call]
        if self.atoms is None:
            raise InputError("the calculator has no atoms")
        if "stress" in properties and not self.atoms.pbc.any():
            raise PropertyNotImplementedError("atoms without a periodic axis have no stress")
        deck = self._deck(self.atoms, stress="stress" in properties)
        anchor = str(Path(self.directory) / "calculator")
        moments = self.atoms.get_initial_magnetic_moments().tolist()
        self.report = report = json.loads(self._session.run(deck, anchor, moments))
        for note in report["notes"]:
            if note.startswith("warning: "):
                warnings.warn(note.removeprefix("warning: "), stacklevel=2)
        if not report["converged"]:
            raise SCFError(f"{report['status']} at a residual of {report['residual']:.1e}")

        energy = report["energy"]["total"] * Hartree
        self.results = {
            "energy": energy,
            "free_energy": energy,
            "forces": np.array(report["forces"]) * Hartree / Bohr,
            "magmom": report["magnetization"],
            "magmoms": np.array(report["moments"]),
        }
        if "stress" in report:
            stress = np.array(report["stress"]) * Hartree / Bohr**3
            self.results["stress"] = full_3x3_to_voigt_6_stress(stress)
        if "dipole" in report:
            self.results["dipole"] = np.array(report["dipole"]) * Bohr

    def _cell(self, atoms: Atoms) -> NDArray[np.float64]:
        if atoms.cell.rank == 3 or atoms.pbc.any():
            return np.array(atoms.cell)
        # The box stays while the atoms fit it, since a new basis would make the energy jump.
        wanted = np.ptp(atoms.positions, axis=0) + 2 * self.parameters.get("vacuum", _VACUUM)
        if self._box is None or np.abs(wanted - self._box).max() > 1:
            self._box = wanted
        return np.diag(self._box)

    def _deck(self, atoms: Atoms, stress: bool) -> str:
        settings = {"boundary": "periodic" if atoms.pbc.any() else "isolated", **self.parameters}
        settings.pop("vacuum", None)
        pseudopotentials: Mapping[str, Any] = settings.pop("pseudopotentials", {})
        moments = atoms.get_initial_magnetic_moments()
        if moments.any() and "smearing" not in settings:
            settings.setdefault("multiplicity", round(abs(moments.sum())) + 1)

        sites = zip(atoms.get_chemical_symbols(), atoms.positions.tolist(), strict=True)
        lines = {
            "system.cell": self._cell(atoms),
            "system.atoms": "\n".join(f"{symbol} {x} {y} {z}" for symbol, (x, y, z) in sites),
            "solver.forces": True,
            "solver.stress": stress,
            **{f"pseudopotentials.{_toml(key)}": name for key, name in pseudopotentials.items()},
        }
        for key, value in settings.items():
            if key not in _SECTION_OF:
                raise InputError(f"unknown keyword '{key}'; known are {', '.join(_SECTION_OF)}")
            with_unit = key in _IN_ELECTRONVOLT and not isinstance(value, str)
            lines[f"{_SECTION_OF[key]}.{key}"] = f"{value} eV" if with_unit else value
        return "".join(f"{key} = {_toml(value)}\n" for key, value in lines.items())
