"""An ASE calculator, in ASE's units: eV and ångström."""

import json
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from ase import Atoms
from ase.calculators.calculator import (
    Calculator,
    PropertyNotImplementedError,
    PropertyNotPresent,
    ReadError,
    SCFError,
    all_changes,
    external_calculators,
    register_calculator_class,
)
from ase.dft.kpoints import BandPath, monkhorst_pack
from ase.io.jsonio import decode, encode
from ase.outputs import Properties
from ase.spectrum.band_structure import BandStructure
from ase.stress import full_3x3_to_voigt_6_stress
from ase.units import Bohr, Hartree
from numpy.typing import NDArray

from . import InputError
from ._deck import deck_of, is_path, plain, settings_of, species_of, state_in

# isort: split
from ._core import Session  # after _deck, which explains a missing module

_EMPTY_BANDS = 4  # that a crystal gets, unless nbands says otherwise
_OF_LEVELS = "eigenvalues", "occupations"
_HEADING = "# ASE: "  # above the deck in a result file, with the atoms and the keywords

# The share of the entropy term by which the free energy differs from the energy at zero width.
# Cold smearing is built to need no correction.
_ENTROPY_SHARE = {"fermi-dirac": 1 / 2, "gaussian": 1 / 2, "methfessel-paxton": 1 / 3}


class _FermiLevels(float):
    """That of spin up. ASE's DOS iterates over it to get that of each spin."""

    down: float

    def __iter__(self) -> Iterator[float]:
        return iter((float(self), self.down))


class Orthowave(Calculator):
    """Energy, forces, stress, dipole, charges and moments. Each run starts from the last orbitals.

    Keywords are the keys of a deck's [model], [basis], [electrons] and [solver], and those that
    docs/python.md lists. Numbers for energies are in eV; a string may name another unit, as in
    "40 Ha". None leaves a keyword unset. `report` holds the last run's JSON.
    """

    implemented_properties = [  # noqa: RUF012
        "energy",
        "free_energy",
        "forces",
        "stress",
        "dipole",
        "magmom",
        "magmoms",
        "charges",
    ]
    discard_results_on_any_change = True
    accepts_bandpath_keyword = True

    def __init__(self, **parameters: Any) -> None:
        self._session = Session()
        self.report: dict[str, Any] = {}
        self._levels: list[list[list[float]]] | None = None
        self._has_spinors = False
        self.bandpath: BandPath | None = None
        self.txt: str | os.PathLike[str] | TextIO | None = None
        super().__init__(**parameters)  # type: ignore[no-untyped-call]

    def __getstate__(self) -> dict[str, Any]:
        """A copy keeps the results, but neither the orbitals nor an open log."""
        if self.results:
            self._all_levels()  # whose empty ones need the orbitals
        log = self.txt if isinstance(self.txt, str | os.PathLike) else None
        return {**self.__dict__, "_session": None, "txt": log}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _session=Session())

    def set(self, **parameters: Any) -> dict[str, Any]:
        self.txt = parameters.pop("txt", self.txt)
        self.bandpath = parameters.pop("bandpath", self.bandpath)
        if is_path(parameters.get("kpts")):
            warnings.warn(
                "kpts is a path, whose points would make the density: for bands, use bandpath",
                stacklevel=2,
            )
        changed: dict[str, Any] = super().set(**plain(parameters))  # type: ignore[no-untyped-call]
        if "vacuum" in changed:
            self._session = Session()  # which would keep its box
        return changed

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
        settings = settings_of(self.parameters, self.atoms)
        if "charges" in properties:
            settings["charges"] = settings.get("charges") or True
        result, log = self._session.run(
            deck_of(settings, self.atoms),
            str(Path(self.directory) / "calculator"),
            (~self.atoms.pbc).tolist(),
            "stress" in properties,
            str(self.atoms.info.get("orthowave", "")),
        )
        self.report = report = json.loads(result)
        self._log(log)
        for note in report["notes"]:
            if note.startswith("warning: "):
                warnings.warn(note.removeprefix("warning: "), stacklevel=2)
        if not report["converged"]:
            raise SCFError(f"{report['status']} at a residual of {report['residual']:.1e}")

        self._take_results(settings)
        if "stress" in properties and "stress" not in self.results:  # without images: the virial
            positions = np.array(report["positions"]) * Bohr
            virial = (positions - positions.mean(0)).T @ self.results["forces"]
            self.results["stress"] = full_3x3_to_voigt_6_stress(-virial / self.atoms.get_volume())

    def check_state(self, atoms: Atoms, tol: float = 1e-15) -> list[str]:
        changes: list[str] = super().check_state(atoms, tol)  # type: ignore[no-untyped-call]
        if self.atoms is not None and state_in(self.atoms.info) != state_in(atoms.info):
            changes.append("info")
        if self.atoms is not None and species_of(self.parameters, self.atoms) != species_of(
            self.parameters, atoms
        ):
            changes.append("tags")
        return changes

    def export_properties(self) -> Properties:
        """ASE's container takes no vectors for moments, so it gets their lengths."""
        results = dict(self.results)
        if np.ndim(results.get("magmoms", ())) == 2:
            results["magmoms"] = np.linalg.norm(results["magmoms"], axis=1)
        return Properties(results)

    def write(self, label: str | os.PathLike[str]) -> None:
        """Saves the last state as a result file, which `restart=` and the command line open."""
        self._blocks()
        assert self.atoms is not None
        atoms = self.atoms.copy()
        atoms.info, atoms.constraints = state_in(atoms.info), []
        record = encode({"atoms": atoms, "parameters": dict(self.parameters)})
        self._session.write(os.fspath(label), f"{_HEADING}{record}\n")

    def read(self, label: str | os.PathLike[str]) -> None:
        try:
            result, deck = self._session.read(os.fspath(label))
        except InputError as error:
            raise ReadError(str(error)) from error
        if not deck.startswith(_HEADING):
            raise ReadError(f"{label} lacks ASE's keywords: only a file from write() has them")
        record = decode(deck.partition("\n")[0].removeprefix(_HEADING))
        self.atoms = record["atoms"]
        self.parameters = self.get_default_parameters()  # type: ignore[no-untyped-call]
        self.parameters.update(plain(record["parameters"]))
        self.report = json.loads(result)
        self._take_results(settings_of(self.parameters, record["atoms"]))

    def band_structure(self) -> BandStructure:
        """Along `bandpath`, or else the standard path, in the potential of the ground state."""
        count, reference = self.get_number_of_bands(), self.get_fermi_level()
        assert self.atoms is not None
        path = self.bandpath or self.atoms.cell.bandpath(pbc=self.atoms.pbc)
        levels = np.array(self._levels_at(path.kpts.tolist(), count)) * Hartree
        return BandStructure(path, levels, reference)

    def _take_results(self, settings: dict[str, Any]) -> None:
        report, self._levels = self.report, None
        # ASE puts two electrons into each level of a lone spin, so spinors go to two in turn.
        self._has_spinors = self._session.has_spinors()
        energy = report["energy"]["total"] * Hartree
        share = (
            _ENTROPY_SHARE.get(self._session.smearing(), 0) if settings.get("extrapolate") else 0
        )
        self.results = {
            "energy": energy - share * report["energy"]["entropy"] * Hartree,
            "free_energy": energy,
            "forces": np.array(report["forces"]) * Hartree / Bohr,
            "magmom": report["magnetization"],
            "magmoms": np.array(report["moments"]),
        }
        if "stress" in report:
            stress = np.array(report["stress"]) * Hartree / Bohr**3
            self.results["stress"] = full_3x3_to_voigt_6_stress(stress)
        if "charges" in report:
            kind = "lowdin" if settings.get("charges") == "lowdin" else "hirshfeld"
            self.results["charges"] = np.array(report["charges"][kind])
        if "dipole" in report:
            self.results["dipole"] = np.array(self._session.dipole()) * Bohr

    def get_fermi_level(self) -> float:
        """With whole occupations, the middle of the gap."""
        blocks = self._blocks()
        if "fermi_level_down" in self.report:
            both = _FermiLevels(self.report["fermi_level"] * Hartree)
            both.down = self.report["fermi_level_down"] * Hartree
            return both
        if "fermi_level" in self.report:
            return float(self.report["fermi_level"] * Hartree)
        levels = (zip(b["eigenvalues"], b["occupations"], strict=True) for b in blocks)
        highest = max(level for block in levels for level, electrons in block if electrons > 0)
        return float((highest + self.report.get("gap", 0) / 2) * Hartree)

    def get_fermi_levels(self) -> NDArray[np.float64]:
        """Of spin up and spin down, which differ if the magnetization is held."""
        level = self.get_fermi_level()
        return np.array([level, getattr(level, "down", level)])

    def get_eigenvalues(self, kpt: int = 0, spin: int = 0) -> NDArray[np.float64]:
        levels: NDArray[np.float64] = np.array(self._all_levels()[spin][kpt]) * Hartree
        return levels

    def get_occupation_numbers(self, kpt: int = 0, spin: int = 0) -> NDArray[np.float64]:
        """The electrons in each orbital, without the weight of the k-point."""
        filled = self._blocks(spin)[kpt]["occupations"]
        return np.array(filled + [0.0] * (len(self._all_levels()[spin][kpt]) - len(filled)))

    def get_bz_k_points(self) -> NDArray[np.float64]:
        """Those that were asked for, and of a grid in ASE's order."""
        self._blocks()
        assert self.atoms is not None
        settings = settings_of(self.parameters, self.atoms)
        if np.ndim(given := settings.get("kpoints", ())) == 2:
            return np.array(given)[:, :3]
        size, shift = self._session.grid() or (given, settings.get("kshift"))
        offset = (np.array(shift) + (np.array(size) - 1) / 2) % 1 / np.array(size)
        return np.array(monkhorst_pack(size) + offset)

    def get_bz_to_ibz_map(self) -> NDArray[np.int64]:
        return np.array(self._session.sources(self.get_bz_k_points().tolist()))

    def get_ibz_k_points(self) -> NDArray[np.float64]:
        return np.array([block["k"] for block in self._blocks(0)])

    def get_k_point_weights(self) -> NDArray[np.float64]:
        return np.array([block["weight"] for block in self._blocks(0)])

    def get_number_of_bands(self) -> int:
        return min(len(levels) for of_spin in self._all_levels() for levels in of_spin)

    def get_number_of_spins(self) -> int:
        return int(self._blocks()[-1]["spin"] + 1)

    def get_spin_polarized(self) -> bool:
        return self.get_number_of_spins() == 2

    def _blocks(self, spin: int | None = None) -> list[dict[str, Any]]:
        if not self.results:
            raise PropertyNotPresent("there are no levels before a calculation")
        blocks = self.report["blocks"]
        if self._has_spinors:
            blocks = [
                {**block, "spin": half} | {key: block[key][half::2] for key in _OF_LEVELS}
                for half in (0, 1)
                for block in blocks
            ]
        return [block for block in blocks if spin in (None, block["spin"]) and block["weight"] > 0]

    def _all_levels(self) -> list[list[list[float]]]:
        """By spin and k-point. A crystal with no empty levels gets some when first asked."""
        blocks, report = self._blocks(), self.report
        assert self.atoms is not None
        if self._levels is None:
            are_given = {"bands", "nbands"} & {k for k, v in self.parameters.items() if v}
            is_complete = are_given or "fermi_level" in report or not self.atoms.pbc.any()
            if is_complete or report["energy"]["exact_exchange"] or not self._session.has_state():
                spins = range(self.get_number_of_spins())
                self._levels = [[b["eigenvalues"] for b in self._blocks(s)] for s in spins]
            else:
                count = max(len(block["eigenvalues"]) for block in blocks) + _EMPTY_BANDS
                self._levels = self._levels_at(self.get_ibz_k_points().tolist(), count)
        return self._levels

    def _levels_at(self, points: list[list[float]], count: int) -> list[list[list[float]]]:
        bands = json.loads(self._session.levels(points, count * (2 if self._has_spinors else 1)))
        if not bands["converged"]:
            raise SCFError("the levels did not converge")
        if self._has_spinors:
            return [[levels[half::2] for levels in bands["levels"][0]] for half in (0, 1)]
        return list(bands["levels"])

    def _log(self, text: str) -> None:
        if self.txt == "-":
            sys.stdout.write(text)
        elif isinstance(self.txt, str | os.PathLike):
            with (Path(self.directory) / self.txt).open("a", encoding="utf-8") as log:
                log.write(text)
        elif self.txt is not None:
            self.txt.write(text)


if "orthowave" not in external_calculators:
    register_calculator_class("orthowave", Orthowave)
