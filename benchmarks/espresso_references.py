"""Renews tests/data/espresso/answers.json: pw.x's results for the inputs beside it, in hartree."""

import json
import os
import re
import tempfile
from pathlib import Path
from typing import Any

from peers.process import ROOT, measure

FOLDER = ROOT / "tests" / "data" / "espresso"


def answer_for(path: Path) -> dict[str, Any]:
    """Only the pw.x 7.5 of tools/benchmark reads a HUBBARD card, which spinors need."""
    cache = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"))
    program = cache / "orthowave/qe-7.5/bin/pw.x" if "\nHUBBARD" in path.read_text() else "pw.x"
    with tempfile.TemporaryDirectory() as folder:
        output = measure([str(program), "-in", str(path)], 1, Path(folder)).output
    atoms = int(re.findall(r"atoms/cell += +(\d+)", output)[0])
    forces = re.findall(r"force = +(\S+) +(\S+) +(\S+)\n", output)[:atoms]
    answer = {
        "energy": float(re.findall(r"!+ +total energy += +(\S+)", output)[-1]) / 2,
        "forces": [[float(x) / 2 for x in row] for row in forces],
    }
    if stress := re.search(r"total +stress.*\n(.*)\n(.*)\n(.*)", output):
        answer["stress"] = [[-float(x) / 2 for x in row.split()[:3]] for row in stress.groups()]
    return answer


if __name__ == "__main__":
    names = sorted(str(path.relative_to(FOLDER).with_suffix("")) for path in FOLDER.rglob("*.in"))
    lines = [f' "{name}": {json.dumps(answer_for(FOLDER / f"{name}.in"))}' for name in names]
    (FOLDER / "answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
