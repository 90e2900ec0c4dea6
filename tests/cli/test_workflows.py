"""relax, converge, bands and dos."""

import ase.io
import numpy as np
import pytest
from ase.units import Bohr, Hartree

MAGNESIUM = '[pseudopotentials]\nMg = "GTH-PADE-q2"'


def test_a_relaxation_restarts_and_extends_its_trajectory(orthowave):
    deck = orthowave.deck("H 0 0 0\nH 0 0 2", ecut=8)
    whole = orthowave.json("relax", deck)
    files = "--trajectory", "path.xyz", "--output", "state.h5", "--restart", "state.h5"
    first = orthowave.json("relax", deck, *files, "--max-steps", 1, status=1)
    second = orthowave.json("relax", deck, *files)
    assert second["steps"][0]["energy"] == pytest.approx(first["energy"]["total"], abs=1e-8)
    assert second["energy"]["total"] == pytest.approx(whole["energy"]["total"], abs=1e-6)

    frames = ase.io.read(orthowave.folder / "path.xyz", ":")
    assert len(frames) == len(first["steps"]) + len(second["steps"]) - 1
    assert frames[0].get_distance(0, 1) == pytest.approx(2 * Bohr)
    assert frames[-1].get_potential_energy() == pytest.approx(second["energy"]["total"] * Hartree)
    assert np.abs(frames[-1].get_forces()).max() < 3e-4 * Hartree / Bohr


def test_a_restart_leaves_fixed_atoms_where_the_deck_puts_them(orthowave):
    orthowave("relax", orthowave.deck("H 0 0 0\nH 0 0 1.5"), "--output", "state.h5")
    text = (orthowave.folder / orthowave.deck("H 0 0 0\nH 0 0 2.5")).read_text()
    deck = orthowave.write("held.toml", text.replace("[basis]", "fixed = [1, 2]\n[basis]"))
    assert orthowave.json("relax", deck, "--restart", "state.h5")["positions"][1] == [0, 0, 2.5]


def test_the_cutoff_that_converge_names_meets_the_accuracy(orthowave):
    scan = orthowave.json(
        "converge", orthowave.deck("Mg 0 0 0", MAGNESIUM), "--from", 2, "--accuracy", 1e-4
    )

    def energy(ecut):
        return orthowave.json("run", orthowave.deck("Mg 0 0 0", MAGNESIUM, ecut=ecut))["energy"][
            "total"
        ]

    limit = energy(40)
    assert energy(scan["ecut"]) - limit < 1.5e-4 < scan["points"][0]["energy"] - limit
    assert orthowave.json("converge", "deck.toml", "--from", 2, "--to", 3, status=1)["ecut"] is None


def test_bands_and_dos_come_from_a_stored_state(orthowave):
    deck = orthowave.deck(
        "Mg 0 0 0",
        f'kpoints = [2, 2, 2]\n[electrons]\nsmearing = "gaussian"\nwidth = 0.02\n{MAGNESIUM}',
    )
    state = orthowave.json("run", deck, "--output", "state.h5")
    bands = orthowave.json(
        "bands", "state.h5", "--path", "0 0 0; 0.5 0.5 0.5", "--points", 4, "--bands", 2
    )
    for end in 0, -1:
        assert bands["levels"][0][end][0] == pytest.approx(
            state["blocks"][end]["eigenvalues"][0], abs=1e-5
        )

    dos = orthowave.json("dos", "state.h5", "--kpoints", 3, 3, 3, "--bands", 4)
    step = dos["energies"][1] - dos["energies"][0]
    assert sum(dos["states"][0]) * step == pytest.approx(2 * 4)
