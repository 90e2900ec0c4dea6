"""From ASE's atoms and keywords to the text of a deck."""

import json
import os
import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from ase import Atoms
from ase.calculators.calculator import kpts2kpts, kpts2mp

from . import InputError

try:
    from ._core import keywords
except ModuleNotFoundError as error:
    raise ImportError(
        "orthowave was installed with the optimizer alone: for the calculator, install the"
        " libraries of docs/install.md, and then the package again"
    ) from error

_KEYWORDS = keywords()
_OTHER_KEYWORDS = "pseudopotentials", "pseudo", "kpts", "nbands", "vacuum", "extrapolate", "charges"
_STATE_KEYS = {
    "charge": ("total_charge", "tot_charge", "net_charge", "molecular_charge", "charge", "chrg"),
    "multiplicity": ("multiplicity", "spin_multiplicity", "mult"),
    "unpaired": ("uhf", "unpaired", "n_unpaired", "unpaired_electrons"),
    "spin": ("spin", "total_spin"),
}
_ASE_SMEARINGS = {"marzari-vanderbilt": "cold"}


def plain(value: Any) -> Any:
    """The value without paths or NumPy's types, so that JSON and ASE's files can hold it."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "kpts"):
        return plain(value.kpts)
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def is_path(kpts: Any) -> bool:
    return hasattr(kpts, "special_points") or (isinstance(kpts, Mapping) and "path" in kpts)


def _toml(value: Any) -> str:
    """JSON's strings, numbers, booleans and lists are TOML too."""
    return json.dumps(plain(value), ensure_ascii=False)


def settings_of(parameters: Mapping[str, Any], atoms: Atoms) -> dict[str, Any]:
    """The keywords that are set, with ASE's own spellings put into those of a deck."""
    settings = {key: value for key, value in parameters.items() if value is not None}
    for ours, theirs in ("kpoints", "kpts"), ("bands", "nbands"):
        if theirs in settings and ours in settings:
            raise InputError(f"give {ours} or {theirs}, not both")
    if "kpts" in settings:
        kpts = settings.pop("kpts")
        if isinstance(kpts, int | float):  # points for each 1/Å
            kpts = plain(kpts2mp(atoms, float(kpts)))
        settings["kpoints"] = kpts2kpts(kpts, atoms).kpts
        is_grid = np.ndim(kpts) == 1 or (isinstance(kpts, dict) and not is_path(kpts))
        settings.setdefault("complete_kpoints", is_grid)
    if "nbands" in settings:
        settings["bands"] = settings.pop("nbands")
    if isinstance(settings.get("smearing"), list):
        kind, settings["width"], *order = settings["smearing"]
        if order not in ([], [1]):
            raise InputError("Methfessel-Paxton smearing has the order 1 only")
        settings["smearing"] = _ASE_SMEARINGS.get(kind.lower(), kind)
    if settings.get("charges", False) not in (False, True, "hirshfeld", "lowdin"):
        raise InputError("charges must be 'hirshfeld' or 'lowdin'")
    state = state_in(atoms.info)
    if "charge" not in state and atoms.has("initial_charges"):
        state["charge"] = round(float(atoms.get_initial_charges().sum()), 6)
    # As in a file, the spin belongs to its own charge, and gives way to any keyword.
    charge = settings.setdefault("charge", state.get("charge", 0))
    if charge == state.get("charge", 0) and not {"multiplicity", "magnetization"} & set(settings):
        settings.update(_spin_of(state, atoms))
    return settings


def state_in(info: Mapping[str, Any]) -> dict[str, Any]:
    """The charge and spin, under the names of an XYZ comment, and the settings that we wrote."""
    lower = {str(key).lower(): value for key, value in info.items()}
    state: dict[str, Any] = {"orthowave": str(info["orthowave"])} if "orthowave" in info else {}
    for name, keys in _STATE_KEYS.items():
        if (value := next((lower[key] for key in keys if key in lower), None)) is None:
            continue
        try:
            state[name] = float(value)
        except (TypeError, ValueError):
            raise InputError(f"the {name} in atoms.info must be a number, not {value!r}") from None
    return state


def _spin_of(state: Mapping[str, float], atoms: Atoms) -> dict[str, float]:
    """Programs mean S, 2S or 2S + 1 by "spin", and just one fits the number of electrons."""
    is_even = (atoms.numbers.sum() - state.get("charge", 0)) % 2 == 0
    if "multiplicity" in state:
        multiplicity = state["multiplicity"]
    elif "unpaired" in state:
        multiplicity = state["unpaired"] + 1
    elif "spin" in state:
        spin = abs(state["spin"])
        fits = spin >= 1 and spin % 2 == is_even
        multiplicity = 2 * spin + 1 if spin % 1 else spin if fits else spin + 1
    else:
        return {}
    is_magnet = atoms.pbc.any() and atoms.get_initial_magnetic_moments().any()
    if multiplicity == 1 and (not is_even or is_magnet):  # which data sets write by habit
        reason = "the moments" if is_even else "the odd count of electrons"
        warnings.warn(f"the singlet of atoms.info gives way to {reason}", stacklevel=2)
        return {}
    return {"multiplicity": multiplicity}


def species_of(settings: Mapping[str, Any], atoms: Atoms) -> list[str]:
    """A tag sets an atom apart, as in Fe2, if that name has a pseudopotential or a U."""
    named = {*(settings.get("pseudopotentials") or {})}
    named.update(re.findall(r"[A-Z][a-z]?\d+", str(settings.get("hubbard")).title()))
    return [f"{a.symbol}{a.tag}" if f"{a.symbol}{a.tag}" in named else a.symbol for a in atoms]


def deck_of(settings: Mapping[str, Any], atoms: Atoms) -> str:
    files = {"folder": settings.get("pseudo"), **settings.get("pseudopotentials", {})}
    sites = zip(species_of(settings, atoms), atoms.positions.tolist(), strict=True)
    lines = {
        "system.atoms": "\n".join(f"{symbol} {x} {y} {z}" for symbol, (x, y, z) in sites),
        "solver.forces": True,
        "solver.charges": bool(settings.get("charges")),
        **{f"pseudopotentials.{_toml(key)}": name for key, name in files.items() if name},
    }
    if atoms.cell.rank == 3 or atoms.pbc.any():
        lines["system.cell"] = np.array(atoms.cell)
    elif "vacuum" in settings:
        lines["system.vacuum"] = settings["vacuum"]
    moments = atoms.get_initial_magnetic_moments()
    if moments.any():
        lines["electrons.moments"] = moments
    if atoms.has("masses"):
        lines["system.masses"] = atoms.get_masses()
    for key, value in settings.items():
        if key in _KEYWORDS:
            section, unit = _KEYWORDS[key]
            is_as_in_deck = unit == 1 or isinstance(value, str)
            lines[f"{section}.{key}"] = value if is_as_in_deck else np.multiply(value, unit)
        elif key not in _OTHER_KEYWORDS:
            known = ", ".join([*_KEYWORDS, *_OTHER_KEYWORDS])
            raise InputError(f"unknown keyword '{key}'; known are {known}")
    return "".join(f"{key} = {_toml(value)}\n" for key, value in lines.items())
