"""Results that have a known value, on the paths where it is easily missed."""

import math

import pytest

JOULES = 2625499.6  # J/mol in a hartree
WATER = "3\n\nO 0 0 0\nH 0.77 0.6 0\nH -0.77 0.6 0\n"


def xyz(orthowave, atoms, comment="", name="in.xyz"):
    return orthowave.write(name, f"{len(atoms)}\n{comment}\n" + "\n".join(atoms) + "\n")


def test_an_insulators_dynamics_stays_cheap_with_smearing(orthowave):
    deck = orthowave.deck("H 0 0 0\nH 1.5 0 0", "[electrons]\nwidth = 0.005", ecut=10)
    steps = orthowave.json("dynamics", deck, "--temperature", 300, "--steps", 150)["steps"]
    assert max(step["evaluations"] for step in steps[10:-1]) < 20


def test_a_restart_finds_the_gap_to_a_level_on_one_atom(orthowave):
    command = "run", xyz(orthowave, ["N 0 0 0"]), "--ecut", 20
    direct = orthowave.json(*command)
    orthowave(*command, "--tolerance", 1e-2, "--output", "rough.h5")
    assert orthowave.json(*command, "--restart", "rough.h5")["gap"] == pytest.approx(
        direct["gap"], abs=2e-3
    )


@pytest.mark.parametrize("xc", ["m06l", "m06-2x"])
def test_minnesota_functionals_converge_on_a_lone_orbital(orthowave, xc):
    command = "run", xyz(orthowave, ["He 0 0 0"]), "--ecut", 10, "--xc", xc
    assert orthowave.json(*command)["evaluations"] < 150


def test_a_fraction_changes_a_hybrid_only_if_its_semilocal_part_follows(orthowave):
    command = "run", orthowave.deck("He 0 0 0"), "--dry-run", "--exact-exchange"
    orthowave(*command, 0.54, "--xc", "m06-2x")
    orthowave(*command, 0.15, "--xc", "b3lyp")
    assert "cannot change" in orthowave(*command, 0.3, "--xc", "m06-2x", status=2).stderr


@pytest.mark.parametrize("method", ["afbb", "scf"])
def test_a_spin_without_electrons_gets_no_more_bands(orthowave, method):
    flags = "--ecut", 10, "--multiplicity", 2, "--width", 0.01, "--method", method
    result = orthowave.json("run", xyz(orthowave, ["H 0 0 0"]), *flags)
    assert max(len(block["eigenvalues"]) for block in result["blocks"]) < 10


@pytest.mark.parametrize("sign", [1, -1])
def test_a_hop_of_half_the_cell_goes_as_it_is_written(orthowave, sign):
    head = 'Lattice="4 0 0 0 3 0 0 0 3" Properties=species:S:1:pos:R:3:move_mask:L:1'
    ends = [
        xyz(orthowave, ["He 1 0 0 F", f"H {x} 1.5 0 T"], head, f"{name}.xyz")
        for name, x in (("from", 0), ("to", 2 * sign))
    ]
    flags = "--ecut", 4, "--kpoints", 1, 1, 1, "--smearing", "none", "--images", 1
    images = orthowave.json("path", *ends, *flags, "--force-tolerance", 0.5)["images"]
    assert sign * (images[1]["positions"][1][0] - images[0]["positions"][1][0]) > 1


def test_an_ions_sawtooth_must_not_follow_it(orthowave):
    more = "[model]\nsawtooth_field = 0.01\n{}[electrons]\ncharge = 1"
    deck = orthowave.deck("He 3 3 3", more.format("sawtooth_axis = 3\n"), cell=8)
    assert "sawtooth_peak" in orthowave("run", deck, status=2).stderr

    def run(z):
        given = more.format("sawtooth_axis = 3\nsawtooth_peak = 0.9\n")
        return orthowave.json("run", orthowave.deck(f"He 3 3 {z}", given, cell=8), "--forces")

    slope = (run(3.01)["energy"]["total"] - run(2.99)["energy"]["total"]) / 0.02
    assert run(3)["forces"][0][2] == pytest.approx(-slope, abs=2e-5)


def test_a_dihedral_of_a_straight_chain_is_refused(orthowave):
    chain = xyz(orthowave, ["H 0 0.02 -1.67", "C 0 0 -0.6", "C 0 0 0.6", "H 0.02 0 1.67"])
    assert "in a line" in orthowave("relax", chain, "--hold", "1 2 3 4", status=2).stderr


@pytest.mark.parametrize(
    ("symbol", "charge", "mass", "states"),
    [("B", 0, 10.81, 6), ("C", 0, 12.011, 9), ("N", 0, 14.007, 4), ("N", 1, 14.007, 9)],
)
def test_an_atoms_entropy_is_sackur_and_tetrodes(orthowave, symbol, charge, mass, states):
    atom = xyz(orthowave, [f"{symbol} 0 0 0"], f"charge={charge}")
    flags = "--ecut", 12, "--pseudo", "gth", "--gas-pressure", 1e5, "--tolerance", 1e-3
    found = orthowave.json("vibrations", atom, *flags)["thermochemistry"]["entropy"]
    wanted = 8.314463 * (1.5 * math.log(mass) + 2.5 * math.log(298.15) - 1.151707)
    assert found * JOULES == pytest.approx(wanted + 8.314463 * math.log(states), abs=0.02)


@pytest.mark.parametrize(("symbol", "is_pi"), [("C", True), ("N", False)])
def test_a_linear_radical_has_two_orbital_states_unless_it_is_sigma(orthowave, symbol, is_pi):
    radical = xyz(orthowave, [f"{symbol} 0 0 0", "H 0.6 0.7 0.6"])
    flags = "--ecut", 10, "--pseudo", "gth", "--tolerance", 1e-3, "--multiplicity", 3 - is_pi
    notes = orthowave.json("vibrations", radical, *flags)["notes"]
    assert any("orbital degeneracy of 2" in note for note in notes) == is_pi


def test_a_comparison_that_failed_has_no_speed(orthowave):
    deck = orthowave.deck("O 0 0 0\nH 1.8 0 0\nH -0.45 1.75 0")
    verdict = orthowave.json("compare", deck, "--max-iterations", 2, status=1)["systems"][0]
    assert "converge" in verdict["verdict"]
    assert "as fast" not in verdict["verdict"]


def test_the_limit_on_iterations_holds_for_a_whole_search(orthowave):
    iron = xyz(orthowave, ["Fe 0 0 0"])
    result = orthowave.json("run", iron, "--ecut", 10, "--max-iterations", 30, status=1)
    assert (result["iterations"], result["status"]) == (30, "iteration-limit")


def test_each_note_is_printed_once(orthowave):
    done = orthowave("run", orthowave.write("water.xyz", WATER), "--ecut", 5)
    notes = [line for line in done.stdout.splitlines() if line.startswith("* ")]
    assert len(notes) == len(set(notes)) >= 3


def test_separate_molecules_have_no_work_function(orthowave):
    boxed = WATER.replace("\n\n", '\nLattice="6.5 0 0 0 6 0 0 0 9"\n')
    flags = "--ecut", 10, "--kpoints", 1, 1, 1, "--report", "page.html"
    assert "work_functions" not in orthowave.json("run", orthowave.write("in.xyz", boxed), *flags)
    assert "Work function" not in (orthowave.folder / "page.html").read_text()
