"""Keywords whose meaning is easily mistaken. The energies are pw.x 7.5's, in rydberg."""

import json

import numpy as np
import pytest

SILICON = "Si 28 Si.pz-vbc.UPF"
DIAMOND = "ibrav=2 A=5.4 nat=2 ntyp=1 ecutwfc=10"
PAIR = "ATOMIC_POSITIONS alat\nSi 0 0 0\nSi 0.27 0.25 0.24\nK_POINTS gamma"
ATOM = "ATOMIC_POSITIONS alat\nSi 0 0 0\nK_POINTS gamma\nOCCUPATIONS"
ALUMINIUM = "Al 27 Al.pz-vbc.UPF"


def pw_input(system, species, cards, control="", ions=""):
    return (
        f"&control\n{control}\n/\n&system\n{system}\n/\n&electrons\nconv_thr=1d-10\n/\n"
        f"&ions\n{ions}\n/\nATOMIC_SPECIES\n{species}\n{cards}\n"
    )


INPUTS = {
    "optb86b": pw_input(f"{DIAMOND} input_dft='optb86b'", SILICON, PAIR),
    "optbk88": pw_input(f"{DIAMOND} input_dft='optbk88'", SILICON, PAIR),
    "b86bpbe": pw_input(f"{DIAMOND} input_dft='b86bpbe'", SILICON, PAIR),
    "numbers": pw_input(f"{DIAMOND} input_dft='XC-001I-004I-003I-004I'", SILICON, PAIR),
    "occupations": pw_input(
        "ibrav=1 A=5 nat=1 ntyp=1 ecutwfc=10 nbnd=5 occupations='from_input'",
        SILICON,
        f"{ATOM}\n1 1 1 1 0",
    ),
    "occupations of spins": pw_input(
        "ibrav=1 A=5 nat=1 ntyp=1 ecutwfc=10 nbnd=4 nspin=2 occupations='from_input'",
        SILICON,
        f"{ATOM}\n1 1/2 1/2 1/2\n1 1/6 1/6 1/6",
    ),
    "space group": pw_input(
        "space_group=227 origin_choice=2 A=5.4 nat=1 ntyp=1 ecutwfc=10",
        SILICON,
        "ATOMIC_POSITIONS crystal_sg\nSi 8b\nK_POINTS automatic\n2 2 2 0 0 0",
    ),
    "hexagonal axes": pw_input(
        "space_group=166 rhombohedral=.false. A=4.1 cosAB=0.58 nat=1 ntyp=1 ecutwfc=10"
        " occupations='smearing' degauss=0.03",
        "As 75 As.pz-bhs.UPF",
        "ATOMIC_POSITIONS crystal_sg\nAs 0 0 0.227\nK_POINTS automatic\n2 2 2 0 0 0",
    ),
    "tefield": pw_input(
        "ibrav=4 A=3.8 C=9 nat=2 ntyp=1 ecutwfc=10 edir=3 eamp=0.003 emaxpos=0.5"
        " occupations='smearing' degauss=0.03",
        SILICON,
        "ATOMIC_POSITIONS crystal\nSi 1/3 2/3 0\nSi 2/3 1/3 0.05\nK_POINTS automatic\n2 2 1 1 1 0",
        "tefield=.true.",
    ),
    "cold": pw_input(
        f"{DIAMOND} occupations='smearing' smearing='cold' degauss=0.03",
        SILICON,
        PAIR.replace("gamma", "automatic\n2 2 2 1 1 1"),
    ),
}
ENERGIES = {
    "optb86b": -14.46734633,
    "optbk88": -14.53207542,
    "b86bpbe": -14.55102088,
    "numbers": -14.52941404,
    "occupations": -6.90611035,
    "occupations of spins": -7.43638925,
    "space group": -15.59009004,
    "hexagonal axes": -25.13049125,
    "tefield": -15.69835089,
    "cold": -15.7566736,
}


@pytest.mark.parametrize("name", INPUTS)
def test_the_energy_is_that_of_pw_x(orthowave, name):
    result = orthowave.json("run", orthowave.write("pw.in", INPUTS[name]))
    assert result["energy"]["total"] == pytest.approx(ENERGIES[name] / 2, abs=2e-5)


@pytest.mark.parametrize(
    ("group", "place"),  # the crystal coordinates of one of pw.x's atoms
    [("38", [0.0731, 0.5032, 0.8794]), ("5 cosAB=-0.2", [0.7612, 0.1913, 0.385])],
)
def test_a_centred_cell_is_turned_as_by_pw_x(orthowave, group, place):
    def run(site, status):
        system = f"space_group={group} A=4 B=4.4 C=4.9 nat=1 ntyp=1 ecutwfc=5"
        cards = f"ATOMIC_POSITIONS crystal_sg\nH {site}\nK_POINTS gamma"
        name = orthowave.write("pw.in", pw_input(system, "H 1 H.pz-vbc.UPF", cards))
        return orthowave("run", name, "--json", "--max-iterations", "0", status=status)

    result = json.loads(run("0.0731 0.1913 0.3119", 1).stdout)
    apart = np.array(result["positions"]) @ np.linalg.inv(result["cell"]) - place
    assert abs(apart - apart.round()).max(axis=1).min() < 1e-6
    assert "three" in run("2a", 2).stderr


def test_libxcs_numbers_name_its_functionals(orthowave):
    def energy(name):
        text = pw_input(f"{DIAMOND} input_dft='{name}'", SILICON, PAIR)
        return orthowave.json("run", orthowave.write("pw.in", text))["energy"]["total"]

    assert energy("XC-000I-000I-106L-131L") == pytest.approx(energy("blyp"), abs=1e-8)


def test_given_occupations_work_on_several_ranks_and_restart(orthowave):
    name = orthowave.write("pw.in", INPUTS["occupations of spins"])
    energy = orthowave.json("run", name, "--output", "a.h5", ranks=2)["energy"]["total"]
    again = orthowave.json("run", name, "--restart", "a.h5", "--structure", "deck.toml")
    assert (again["energy"]["total"], again["iterations"]) == (pytest.approx(energy, abs=1e-8), 0)
    assert orthowave.json("run", "deck.toml")["energy"]["total"] == pytest.approx(energy, abs=1e-8)


def aluminium(calculation, points, occupations):
    system = f"ibrav=2 A=4.05 nat=1 ntyp=1 ecutwfc=12 nbnd=6 {occupations}"
    cards = f"ATOMIC_POSITIONS alat\nAl 0 0 0\nK_POINTS automatic\n{points} {points} {points} 0 0 0"
    return pw_input(system, ALUMINIUM, cards, f"calculation='{calculation}'")


SMEARED = "occupations='smearing' degauss=0.03"
FERMI_LEVELS = {SMEARED: 7.9032, "occupations='tetrahedra'": 7.9097}  # eV


@pytest.mark.parametrize("command", ["run", "dos"])
@pytest.mark.parametrize("occupations", FERMI_LEVELS)
def test_nscf_has_the_fermi_level_of_its_own_grid(orthowave, command, occupations):
    orthowave("run", orthowave.write("scf.in", aluminium("scf", 3, SMEARED)), "--output", "al.h5")
    name = orthowave.write("nscf.in", aluminium("nscf", 6, occupations))
    found = orthowave.json(command, name, "--restart", "al.h5")["fermi_level"]
    assert found * 27.211386 == pytest.approx(FERMI_LEVELS[occupations], abs=2e-3)


def test_velocities_count_only_when_asked_for_and_lose_their_drift(orthowave):
    def temperature(ions, first, second):
        cards = f"{PAIR}\nATOMIC_VELOCITIES\nSi {first} 0 0\nSi {second} 0 0"
        text = pw_input(DIAMOND, SILICON, cards, "calculation='md' nstep=1", ions)
        return orthowave.json("run", orthowave.write("md.in", text))["steps"][0]["temperature"]

    asked = "ion_velocities='from_input'"
    assert temperature("", -1e-4, 1e-4) == 0
    # m·v² in rydberg, for three degrees of freedom.
    wanted = 2 / 3 * 28 * 911.444 * 1e-8 * 157887.5
    assert temperature(asked, 2e-4, 4e-4) == pytest.approx(wanted, rel=1e-4)


def test_a_restart_adds_nstep_geometries(orthowave):
    for mode, count in ("from_scratch", 3), ("restart", 6):
        text = pw_input(DIAMOND, SILICON, PAIR, f"calculation='md' nstep=3 restart_mode='{mode}'")
        files = "--restart", "md.h5", "--output", "md.h5"
        assert len(orthowave.json("run", orthowave.write("md.in", text), *files)["steps"]) == count


def test_a_restart_that_has_no_state_is_not_passed_over(orthowave):
    name = orthowave.write("pw.in", pw_input(DIAMOND, SILICON, PAIR, "restart_mode='restart'"))
    assert "warning: restart_mode" in orthowave("run", name, "--output", "a.h5").stdout
    assert "restart_mode" not in orthowave("run", name, "--restart", "a.h5").stdout
    assert "--restart" in orthowave("dynamics", name, status=2).stderr
