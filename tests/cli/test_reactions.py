"""Reactions, batches, the solvent and charges."""

import csv
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
KCAL = 627.509474
WATER = "O 0 0 0.119\nH 0 0.763 -0.477\nH 0 -0.763 -0.477"
HYDROGEN = "H 0 0 0\nH 0 0 0.75"
CHLORIDE = "Cl 0 0 0\nH 0 0 1.28"


def xyz(atoms, comment=""):
    return f"{len(atoms.splitlines())}\n{comment}\n{atoms}\n"


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_an_atomization_energy_is_that_of_all_electron_pbe(orthowave):
    """Paier et al., J. Chem. Phys. 122, 234102, have 106.5 kcal/mol."""
    orthowave.write("hcl.xyz", xyz(CHLORIDE))
    result = orthowave.json("reaction", "hcl.xyz -> H + Cl", "--tolerance", 1e-3)
    assert result["reaction_energy"] * KCAL == pytest.approx(106.5, abs=0.7)
    assert [system["magnetization"] for system in result["systems"]] == pytest.approx([0, 1, 1])
    assert len({system["ecut"] for system in result["systems"]}) == 1


@pytest.mark.parametrize("equation", ["h2.xyz -> 3 H", "h2.xyz -> H + H-", "h2.xyz", "-> H"])
def test_an_equation_that_does_not_balance_is_refused(orthowave, equation):
    orthowave.write("h2.xyz", xyz(HYDROGEN))
    assert "error" in orthowave("reaction", "--", equation, status=2).stderr


def test_the_entropy_of_splitting_hydrogen_is_that_of_the_tables(orthowave):
    """CODATA's key values: 114.717 J/mol·K for the atom, and 130.680 for the molecule."""
    orthowave.write("h2.xyz", xyz(HYDROGEN))
    flags = "--relax", "--thermo", "--ecut", 20, "--gas-pressure", 1e5
    result = orthowave.json("reaction", "h2.xyz -> 2H", *flags, ranks=2)
    entropy = (result["enthalpy"] - result["free_energy"]) * KCAL * 4184 / 298.15
    assert entropy == pytest.approx(2 * 114.717 - 130.680, abs=1)
    assert result["zero_point_energy"] * KCAL == pytest.approx(-6.1, abs=0.3)


@pytest.mark.parametrize(("command", "ranks"), [("run", 0), ("relax", 0), ("run", 2)])
def test_a_batch_outlives_a_bad_input_and_skips_what_is_done(orthowave, command, ranks):
    names = [
        orthowave.write("=1e5.xyz", xyz(HYDROGEN)),
        orthowave.write("bad.xyz", xyz("Xx 0 0 0")),
        orthowave.write("two, frames.xyz", xyz(HYDROGEN) + xyz("He 0 0 0")),
    ]
    batch = command, *names, "--table", "t.csv", "--ecut"
    first = orthowave.json(*batch, 6, status=2, ranks=ranks)
    rows = rows_of(orthowave.folder / "t.csv")
    assert [row["converged"] for row in rows] == ["true", "false", "true", "true"]
    assert [row["input"] for row in rows] == ["./=1e5.xyz", "bad.xyz", *[names[2]] * 2]
    assert [row["formula"] for row in rows] == ["H2", "", "H2", "He"]
    assert "bad.xyz:3" in rows[1]["messages"]
    alone = orthowave.json(command, names[0], "--ecut", 6)
    assert float(rows[0]["energy"]) == pytest.approx(alone["energy"]["total"], abs=1e-7)

    def were_run(result):
        return ["evaluations" in system for system in result["systems"]]

    assert were_run(first) == [True, False, True, True]
    orthowave.write("bad.xyz", xyz("He 0 0 0"))
    assert were_run(orthowave.json(*batch, 6, ranks=ranks)) == [False, True, False, False]
    assert all(were_run(orthowave.json(*batch, 7, ranks=ranks)))
    assert len(rows_of(orthowave.folder / "t.csv")) == 4


def test_a_table_does_not_overwrite_another_file(orthowave):
    orthowave.write("t.csv", "my,notes\n1,2\n")
    orthowave("run", orthowave.write("a.xyz", xyz(HYDROGEN)), "--table", "t.csv", status=2)
    assert (orthowave.folder / "t.csv").read_text() == "my,notes\n1,2\n"


@pytest.mark.parametrize("model", [("--solvent", "water"), ("--xc", "r2scan"), ("--xc", "tpss")])
def test_solvers_ranks_and_restarts_agree_on_a_cation(orthowave, model):
    ion = orthowave.write("a.xyz", xyz(CHLORIDE))
    command = "run", ion, *model, "--charge", 1, "--ecut", 14, "--forces", "--charges"
    first = orthowave.json(*command, "--tolerance", 2e-5, "--output", "r.h5")
    command = *command, "--tolerance", 1e-4
    scf = orthowave.json(*command, "--method", "scf", "--restart", "r.h5")
    assert scf["iterations"] == 0
    for other in scf, orthowave.json(*command, "--threads", 1, ranks=2):
        assert other["energy"]["total"] == pytest.approx(first["energy"]["total"], abs=2e-5)
        for kind in "hirshfeld", "lowdin":
            assert other["charges"][kind] == pytest.approx(first["charges"][kind], abs=2e-3)
    assert sum(first["charges"]["hirshfeld"]) == pytest.approx(1, abs=1e-3)
    assert sum(first["spin_populations"]["hirshfeld"]) == pytest.approx(1, abs=1e-3)


def test_tpss_binds_no_ghost_where_the_kinetic_density_vanishes(orthowave):
    command = "run", orthowave.write("h2.xyz", xyz(HYDROGEN)), "--xc"
    gaps = [orthowave.json(*command, xc)["gap"] for xc in ("pbe", "tpss")]
    assert gaps[1] == pytest.approx(gaps[0], abs=0.03)


@pytest.mark.parametrize("boundary", ["periodic", "slab"])
def test_both_solvers_wet_a_polar_slab_alike(orthowave, boundary):
    system = 'cell = [4, 4, 12]\natoms = "Cl 0 0 5\\nH 0 0 6.28"'
    deck = orthowave.write("d.toml", f"[system]\n{system}\n[basis]\necut = 14\nkpoints = [2, 2, 1]")
    command = "run", deck, "--boundary", boundary, "--tolerance", 5e-5, "--forces"
    afbb, scf = (
        orthowave.json(*command, "--solvent", 78, "--method", method) for method in ("afbb", "scf")
    )
    assert scf["energy"]["total"] == pytest.approx(afbb["energy"]["total"], abs=1e-6)
    assert np.allclose(scf["forces"], afbb["forces"], atol=1e-4)
    assert -0.02 < afbb["energy"]["total"] - orthowave.json(*command)["energy"]["total"] < -1e-4


def test_water_has_its_measured_hydration_energy_and_hirshfelds_charges(orthowave):
    """FreeSolv has −6.3 kcal/mol. All-electron PBE gives oxygen a charge of −0.30."""
    command = "run", orthowave.write("w.xyz", xyz(WATER)), "--xc", "pbe", "--tolerance", 1e-4
    dry, wet = (orthowave.json(*command, "--charges", "--solvent", s) for s in ("none", "water"))
    assert (wet["energy"]["total"] - dry["energy"]["total"]) * KCAL == pytest.approx(-6.3, abs=0.7)
    assert dry["charges"]["hirshfeld"] == pytest.approx([-0.30, 0.15, 0.15], abs=0.015)


def test_the_tutorial(orthowave):
    """The rows after a command are among those that it prints."""
    page = (ROOT / "docs" / "tutorial.md").read_text()
    for name, text in re.findall(r"`(\w+\.xyz)`[^`]*```xyz\n(.*?)```", page, re.S):
        orthowave.write(name, text)
    steps = re.findall(r"```sh\n(.*?)```\n\n```text\n(.*?)```", page, re.S)
    assert len(steps) == page.count("```sh") > 3
    for commands, shown in steps:
        printed = "".join(orthowave(*shlex.split(c)[1:]).stdout for c in commands.splitlines())
        for line in shown.splitlines():
            label = re.match(r"\|[^|]*", line)[0].rstrip()
            found = [other for other in printed.splitlines() if other.startswith(label)][-1]
            numbers = [re.findall(r"-?\d+\.\d+", text) for text in (found, line)]
            assert np.allclose(*np.array(numbers, float), atol=0.05, rtol=0.01), found
