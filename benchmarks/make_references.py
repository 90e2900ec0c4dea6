#!/usr/bin/python3
"""Runs the decks in tests/data/reference through ABINIT or pw.x, and stores their answers there."""

import json
from typing import Any

from peers.abinit import run_abinit
from peers.calculation import Calculation
from peers.espresso import run_espresso
from peers.process import ROOT


def answer_for(job: Calculation) -> dict[str, Any]:
    if job.smearing != "cold" and not job.isolated:
        return run_abinit(job)
    return {"source": "pw.x", "energy": run_espresso(job, 1e-12, symmetry=False).energy}


def main() -> None:
    folder = ROOT / "tests" / "data" / "reference"
    decks = sorted(folder.glob("*.toml"))
    lines = [f' "{deck.stem}": {json.dumps(answer_for(Calculation(deck)))}' for deck in decks]
    (folder / "answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
