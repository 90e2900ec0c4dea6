"""One, two and three ranks against each other."""

import subprocess

import numpy as np
import pytest

WATER = "O 0 0 0\nH 0 1.5 1.1\nH 0.1 -1.4 1.2"
METAL = 'kpoints = [3, 3, 1]\n[electrons]\nsmearing = "cold"\nwidth = 0.03'
PALLADIUM = '\n[pseudopotentials]\nPd = "GTH-PADE-q10"'
CASES = {
    "more ranks than orbitals": ("H 0 0 0\nH 0 0 1.4", "[electrons]\nbands = 2"),
    "an empty spin": ("H 0 0 0", ""),
    "uneven rows and spins": (WATER, '[model]\nxc = "pbe"\n[electrons]\ncharge = 1'),
    "uneven k-points": ("Al 0 0 0\nAl 3 2.8 3.1", METAL),
    "exchanged spins": ("H 0 0 0\nH 4.5 0 0.5", METAL + "\nmoments = [1, -1]", 9),
    "open shells": ("Pd 0 0 0\nPd 3 2.8 3.1", METAL.partition("\n")[2] + PALLADIUM),
    "a search for the spin": ("H 0 0 0\nH 0 0 4", '[electrons]\nmultiplicity = "auto"', 9),
    "shared rows with smearing": ("Al 0 0 0\nAl 3 2.8 3.1", METAL.partition("\n")[2]),
}


@pytest.mark.parametrize("method", ["afbb", "scf"])
@pytest.mark.parametrize("case", CASES)
def test_ranks_agree(orthowave, case, method):
    command = "run", orthowave.deck(*CASES[case]), "--method", method, "--forces", "--stress"
    one, *others = (orthowave.json(*command, "--threads", 1, ranks=ranks) for ranks in (1, 2, 3))
    for other in others:
        assert other["energy"]["total"] == pytest.approx(one["energy"]["total"], abs=1e-9)
        assert np.allclose(other["forces"], one["forces"], atol=1e-5)
        assert np.allclose(other["stress"], one["stress"], atol=1e-6)
        assert other.get("spin_squared") == pytest.approx(one.get("spin_squared"), abs=1e-4)
        assert other["traffic"]["bytes"] > 0


def test_threads_inside_ranks_relax_alike(orthowave):
    deck = orthowave.deck("H 0 0 0\nH 0 0 1.8", '[model]\nboundary = "isolated"', cell=9)
    alone = orthowave.json("relax", deck)
    shared = orthowave.json("relax", deck, "--threads", 2, ranks=2)
    assert np.allclose(shared["positions"], alone["positions"], atol=1e-3)


@pytest.mark.parametrize("case", ["uneven rows and spins", "uneven k-points", "exchanged spins"])
def test_a_checkpoint_of_three_ranks_restarts_on_two_and_on_one(orthowave, case):
    deck = orthowave.deck(*CASES[case])
    first = orthowave.json("run", deck, "--output", "state.h5", "--tolerance", 1e-7, ranks=3)
    for ranks in 2, 0:
        again = orthowave.json("run", deck, "--restart", "state.h5", ranks=ranks)
        assert again["iterations"] == 0
        assert again["energy"]["total"] == pytest.approx(first["energy"]["total"], abs=1e-9)


def test_an_error_on_all_ranks_is_one_message(orthowave):
    done = orthowave("run", orthowave.deck("Xx 0 0 0"), status=2, ranks=3)
    assert done.stderr.count("orthowave: error") == 1


def test_an_error_on_one_rank_ends_the_job_and_spares_the_checkpoint(orthowave):
    deck = orthowave.deck("He 0 0 0")
    orthowave("run", deck, "--output", "state.h5")
    before = (orthowave.folder / "state.h5").read_bytes()
    good = orthowave.command("run", deck, "--output", "state.h5", ranks=1)
    lost = [":", "-np", "1", *orthowave.command("run", "missing.toml")]
    done = subprocess.run(
        good + lost, cwd=orthowave.folder, capture_output=True, text=True, timeout=100
    )
    assert done.returncode == 2 and done.stderr.count("orthowave: error") == 1
    assert "rank 1" in done.stderr and "missing.toml" in done.stderr
    assert (orthowave.folder / "state.h5").read_bytes() == before
