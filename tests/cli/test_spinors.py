"""Whole jobs with spin-orbit coupling and non-collinear spin."""

from pathlib import Path

import numpy as np
import pytest
from ase.io import read

CASES = Path(__file__).resolve().parents[1] / "data" / "espresso" / "spinors"
SULFUR = "S 0 0 0\nS 3.8 0 0"
CANTED = "[model]\nspin_orbit = true\n[electrons]\nmoments = [[0, 0.6, 0.8], [0, 0.6, 0.8]]"


def test_a_relaxation_keeps_the_spin_that_it_found_and_writes_it(orthowave):
    deck = orthowave.deck(SULFUR, '[electrons]\nmultiplicity = "auto"', cell=11)
    flags = ["--spin-orbit", "--tolerance", 1e-4, "--output", "r.h5", "--restart", "r.h5"]
    result = orthowave.json("relax", deck, *flags, "--structure", "end.toml")
    assert len(result["steps"]) > 2
    assert result["magnetization"] == pytest.approx(2, abs=0.01)
    assert sum(step["evaluations"] for step in orthowave.json("relax", deck, *flags)["steps"]) < 8
    again = orthowave.json("run", "end.toml", "--tolerance", 1e-4)
    assert again["energy"]["total"] == pytest.approx(result["energy"]["total"], abs=1e-6)
    plain = orthowave.json("relax", deck, "--tolerance", 1e-4, "--output", "plain.h5")
    stretches = [orthowave.json("vibrations", f)["frequencies"][-1] for f in ("r.h5", "plain.h5")]
    assert result["energy"]["total"] < plain["energy"]["total"]
    assert stretches[0] == pytest.approx(stretches[1], abs=3)


@pytest.mark.parametrize("name", ["end.xyz", "end.cif", "end.vasp"])
def test_structure_files_keep_the_directions_and_the_coupling(orthowave, name):
    deck = orthowave.deck(SULFUR, CANTED, cell=11)
    quick = ["--tolerance", 1e-3]
    first = orthowave.json("relax", deck, *quick, "--force-tolerance", 1, "--structure", name)
    basis = ["--ecut", 5, "--kpoints", 1, 1, 1, "--smearing", "none"]
    again = orthowave.json("run", name, *quick, *basis)
    assert again["energy"]["total"] == pytest.approx(first["energy"]["total"], abs=1e-6)
    assert again["magnetization_vector"] == pytest.approx([0, 1.2, 1.6], abs=0.02)


def test_dynamics_conserves_the_energy(orthowave):
    deck = orthowave.deck(SULFUR, CANTED, cell=11)
    flags = ["--steps", 8, "--timestep", 1, "--tolerance", 1e-4, "--trajectory", "t.xyz"]
    steps = orthowave.json("dynamics", deck, *flags)["steps"]
    assert np.ptp([s["conserved"] for s in steps]) < 0.02 * np.ptp([s["energy"] for s in steps])
    moments = read(orthowave.folder / "t.xyz").get_initial_magnetic_moments()
    assert moments == pytest.approx(np.array([[0, 0.6, 0.8]] * 2))


def test_ranks_that_share_a_block_give_the_same_spins(orthowave):
    deck = orthowave.deck(SULFUR, CANTED, cell=11)
    flags = ["--tolerance", 1e-4, "--forces", "--charges"]
    alone = orthowave.json("run", deck, *flags)
    shared = orthowave.json("run", deck, *flags, "--output", "r.h5", "--threads", 1, ranks=2)
    assert shared["energy"]["total"] == pytest.approx(alone["energy"]["total"], abs=1e-7)
    assert np.allclose(shared["forces"], alone["forces"], atol=1e-4)
    assert shared["spin_populations"]["lowdin"] == pytest.approx([1, 1], abs=0.05)
    bands = orthowave.json("bands", "r.h5", "--path", "0 0 0", "--bands", 2, ranks=2)
    lowest = np.array(bands["spins"])[:, 0, :]
    assert lowest == pytest.approx(np.array([[0, 0], [0.6, -0.6], [0.8, -0.8]]), abs=0.02)


def test_the_projected_spins_of_a_magnet_add_up_to_its_moments(orthowave):
    deck = CASES / "polar_magnet.in"
    flags = ["--tolerance", 1e-4, "--charges", "--output", "r.h5", "--cube", "spin=s.cube"]
    state = orthowave.json("run", deck, *flags)
    dos = orthowave.json("dos", "r.h5", "--projected", "--width", 0.015, "--points", 2000)
    energies = np.array(dos["energies"])
    spins = sum(np.array(p["spins"]) for p in dos["projections"] if p["atom"] == 0)
    # A level's own occupation is its Gaussian's share below the Fermi level.
    moment = spins[:, energies < dos["fermi_level"]].sum(axis=1) * (energies[1] - energies[0])
    assert moment == pytest.approx([state["spin_populations"]["lowdin"][0], 0, 0], abs=0.02)
    cube = read(orthowave.folder / "s.cube", read_data=True, full_output=True)["data"]
    volume = abs(np.linalg.det(state["cell"]))
    assert cube.mean() * volume == pytest.approx(state["absolute_magnetization"], abs=1e-3)


def test_spinors_stream_within_a_limit(orthowave):
    flags = [CASES / "platinum.in", "--kpoints", 8, 8, 8, "--tolerance", 1e-4, "--threads", 1]
    whole = orthowave.json("run", *flags)
    streamed = orthowave.json("run", *flags, "--memory", "50MB")
    assert any("scratch file" in note for note in streamed["notes"])
    assert streamed["energy"]["total"] == pytest.approx(whole["energy"]["total"], abs=1e-7)
