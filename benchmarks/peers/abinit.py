"""ABINIT, given the GTH parameters themselves and not Orthowave's radial functions."""

import re
import tempfile
from pathlib import Path
from typing import Any

from ase.data import atomic_numbers

from .calculation import Calculation, lines_of, numbers, word
from .process import ROOT, measure

_OCCUPATIONS = {"none": 1, "fermi-dirac": 3, "gaussian": 7}
_FUNCTIONALS = {"lda": "-001009", "pbe": "-101130"}


def gth_text(symbol: str, name: str) -> str:
    """A built-in entry in ABINIT's format 10, with zeros for its spin-orbit terms."""
    tables = "\n\n".join(path.read_text() for path in (ROOT / "pseudopotentials").glob("*.txt"))
    entries = (
        [line.split() for line in text.strip().splitlines()] for text in tables.split("\n\n")
    )
    _, shells, local, (channels, *mark), *rest = next(
        entry for entry in entries if entry and entry[0][0] == symbol and name in entry[0]
    )
    lines = []
    for momentum in range(int(channels)):
        count = max(int(rest[0][1]), 1)
        coupling = rest[:count] if int(rest[0][1]) else [[rest[0][0], "1", "0"]]
        lines += coupling + [["0"] * (count - row) for row in range(count) if momentum > 0]
        rest = rest[count + int(rest[0][1]) * bool(mark and momentum) :]
    lines = lines or [["0.2", "1", "0"]]
    header = [
        name,
        f"{atomic_numbers[symbol]} {sum(map(int, shells))} 0",
        f"10 1 {max(int(channels) - 1, 0)} 0 2001 0",
        " ".join(local),
        str(max(int(channels), 1)),
    ]
    return "\n".join(header + [" ".join(line) for line in lines]) + "\n"


def _variables(job: Calculation) -> dict[str, object]:
    species, symbols = list(job.pseudopotentials), job.start["symbols"]
    variables: dict[str, object] = {
        "pseudos": '"' + ", ".join(f"{symbol}.gth" for symbol in species) + '"',
        "rprim": lines_of(job.start["cell"]),
        "natom": len(symbols),
        "ntypat": len(species),
        "znucl": numbers(atomic_numbers[symbol] for symbol in species),
        "typat": numbers(species.index(symbol) + 1 for symbol in symbols),
        "xcart": lines_of(job.start["positions"]),
        "ixc": _FUNCTIONALS[job.xc],
        "ecut": job.start["ecut"],
        "ngfft": numbers(job.start["fft_grid"]),
        "kptopt": 0,
        "nkpt": len(job.kpoints),
        "kpt": lines_of(point[:3] for point in job.kpoints),
        "wtk": lines_of(point[3:] for point in job.kpoints),
        "occopt": _OCCUPATIONS[job.smearing],
        "diemac": 3 if job.smearing == "none" else 100,
        **dict.fromkeys(["chkprim", "prtwf", "prtden", "prteig"], 0),
        **{"nsym": 1, "nstep": 200, "tolvrs": 1e-15, "mqgrid": 8001, "mqgriddg": 8001},
    }
    if job.smearing != "none":
        variables |= {"tsmear": job.settings["width"], "nband": job.bands}
    if job.polarized:
        variables |= {"nsppol": 2, "spinat": lines_of([0, 0, m] for m in job.moments)}
        if job.smearing == "none":
            variables["spinmagntarget"] = round(job.start["magnetization"])
    return variables


def run_abinit(job: Calculation) -> dict[str, Any]:
    """The energy, the forces without their mean, and the stress in Voigt's order."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for symbol, pseudo in job.pseudopotentials.items():
            (folder / f"{symbol}.gth").write_text(gth_text(symbol, word(pseudo, "source")))
        text = "".join(f"{key} {value}\n" for key, value in _variables(job).items())
        (folder / "job.abi").write_text(text)
        log = measure(["abinit", "job.abi"], 1, folder).output
        output = (folder / "job.abo").read_text()
    if "=>converged" not in output:
        raise RuntimeError(f"ABINIT did not converge:\n{log[-2000:]}")

    used = re.findall(r"\bngfft +(\d+) +(\d+) +(\d+)", output)[-1]
    if [int(size) for size in used] != job.start["fft_grid"]:
        raise RuntimeError(f"ABINIT changed the grid to {used}")

    def final(key: str) -> list[float]:
        values = re.findall(rf"\b{key}((?:\s+-?\d\.\d+E[-+]\d+)+)", output)[-1]
        return [float(value) for value in values.split()]

    forces = final("fcart")
    return {
        "source": "ABINIT " + re.findall(r"Version (\S+) of ABINIT", output)[0],
        "energy": final("etotal")[0],
        "forces": [forces[i : i + 3] for i in range(0, len(forces), 3)],
        "stress": final("strten"),
    }
