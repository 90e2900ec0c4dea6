"""A stored pseudopotential as a UPF 2 file, with its pseudo-atom so that pw.x starts as well."""

from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import make_interp_spline
from scipy.special import erf

from .calculation import entries, lines_of, word

_LOG_STEP = 0.0125  # as in pw.x's own generator
_RADII = np.exp(-7 + _LOG_STEP * np.arange(841))


def _on_mesh(function: Any) -> NDArray[np.float64]:
    radii, values = function["radius"][:], function["value"][:]
    if radii.size == 0:
        return np.zeros_like(_RADII)
    # A radial function has the parity of its l, which pins the spline at the origin.
    outer = radii > 0
    mirrored = (-1) ** int(function.attrs["l"]) * values[outer][::-1]
    spline = make_interp_spline(np.r_[-radii[outer][::-1], radii], np.r_[mirrored, values], k=7)
    return np.where(radii[-1] >= _RADII, spline(_RADII), 0)


def _add(parent: ElementTree.Element, tag: str, values: Any = None, **marks: Any) -> Any:
    element = ElementTree.SubElement(parent, tag, {key: str(mark) for key, mark in marks.items()})
    element.tail = "\n"
    if values is not None:
        element.set("size", str(len(values)))
        element.text = "\n" + lines_of(values[i : i + 4] for i in range(0, len(values), 4)) + "\n"
    return element


def _add_group(parent: ElementTree.Element, tag: str) -> Any:
    group = _add(parent, tag)
    group.text = "\n"
    return group


def upf_text(symbol: str, pseudo: Any, xc: str) -> str:
    projectors = entries(pseudo["projectors"])
    orbitals = entries(pseudo["orbitals"])
    has_core = pseudo["core_density/radius"].size > 0
    valence = pseudo.attrs["valence"]

    root = ElementTree.Element("UPF", version="2.0.1")
    root.text = "\n"
    _add(root, "PP_INFO").text = f"\n{word(pseudo, 'source')}\n"
    _add(
        root,
        "PP_HEADER",
        element=symbol,
        pseudo_type="NC",
        core_correction="T" if has_core else "F",
        functional={"lda": "PZ", "pbe": "PBE"}[xc],
        z_valence=valence,
        l_max=max((int(each.attrs["l"]) for each in projectors), default=-1),
        mesh_size=_RADII.size,
        number_of_wfc=len(orbitals),
        number_of_proj=len(projectors),
    )
    mesh = _add_group(root, "PP_MESH")
    _add(mesh, "PP_R", _RADII)
    _add(mesh, "PP_RAB", _LOG_STEP * _RADII)
    if has_core:
        _add(root, "PP_NLCC", _on_mesh(pseudo["core_density"]))
    tail = -valence * erf(_RADII / (np.sqrt(2) * pseudo.attrs["core_radius"])) / _RADII
    _add(root, "PP_LOCAL", 2 * (tail + _on_mesh(pseudo["short_range"])))  # rydberg

    separable = _add_group(root, "PP_NONLOCAL")
    for index, projector in enumerate(projectors, 1):
        values = _RADII * _on_mesh(projector)
        marks = {
            "index": index,
            "angular_momentum": int(projector.attrs["l"]),
            "cutoff_radius_index": np.flatnonzero(values)[-1] | 1,
        }
        _add(separable, f"PP_BETA.{index}", values, **marks)
    if projectors:
        _add(separable, "PP_DIJ", 2 * pseudo["coupling"][:].ravel())

    atom = _add_group(root, "PP_PSWFC")
    for index, orbital in enumerate(orbitals, 1):
        marks = {"index": index, "l": int(orbital.attrs["l"])}
        values = _RADII * _on_mesh(orbital)
        _add(atom, f"PP_CHI.{index}", values, occupation=orbital.attrs["occupation"], **marks)
    _add(root, "PP_RHOATOM", 4 * np.pi * _RADII**2 * _on_mesh(pseudo["valence_density"]))
    return ElementTree.tostring(root, encoding="unicode").replace(" />", "/>") + "\n"
