"""`run` and `compare` as their users meet them."""

import numpy as np
import pytest
from ase.io.cube import read_cube_data
from ase.units import Bohr

H2 = "H 0 0 0\nH 0 0 1.4"


def test_json_has_the_contract_and_no_file_is_written(orthowave):
    result = orthowave.json("run", orthowave.reference / "ammonia.toml", "--forces")
    energy = result["energy"]
    assert energy["total"] == pytest.approx(orthowave.answers["ammonia"]["energy"], abs=1e-7)
    assert sum(energy.values()) == pytest.approx(2 * energy["total"])
    assert result["converged"] and result["residual"] <= 1e-6 and result["feasibility"] < 1e-13
    assert result["orbitals"] == len(result["eigenvalues"]) == len(result["forces"]) == 4
    assert result["evaluations"] > result["iterations"] > 0 and result["seconds"] > 0
    assert not list(orthowave.folder.iterdir())


def test_not_converging_is_said_and_still_saved(orthowave):
    flags = "--max-iterations", 1, "--output", "state.h5", "--method", "scf"
    assert "NOT CONVERGED" in orthowave("run", orthowave.deck(H2), *flags, status=1).stdout
    assert orthowave.json("run", "deck.toml", "--restart", "state.h5")["converged"]


def test_a_bare_geometry_is_isolated_and_its_dipole_points_to_the_cation(orthowave):
    orthowave.write("h2.xyz", "2\n\nH 0 0 0\nH 0 0.74 0\n")
    text = orthowave("run", "h2.xyz", "--dry-run").stdout
    assert "isolated" in text and "MB" in text
    deck = orthowave.deck("Al 0 0 0\nH 0 0 9", '[model]\nboundary = "isolated"', cell=11)
    assert any("edge of the box" in note for note in orthowave.json("run", deck)["notes"])
    sodium = '[model]\nboundary = "isolated"\n[pseudopotentials]\nNa = "GTH-PADE-q1"'
    dipole = orthowave.json("run", orthowave.deck("H 0 0 0\nNa 0 0 3.5", sodium, cell=18))["dipole"]
    assert dipole == pytest.approx([0, 0, 2.3], abs=0.3)  # NaH: about 6 debye


@pytest.mark.parametrize(
    ("atoms", "more", "cause"),
    [
        (H2, "ecutt = 3", "ecut"),
        ("Xx 0 0 0", "", "Xx"),
        ("H 0 0 0\nH 6 0 0", "", "coincide"),
        ("H 0 0 0", "[electrons]\nmultiplicity = 1", "odd electron count"),
        (H2, "[electrons]\nbands = 5000", "plane waves"),
        (H2, "fft_grid = [4000, 4000, 4000]", "memory"),
        (H2, '[model]\nxc = "mgga_x_br89"', "Laplacian"),
        (H2, '[solver]\noutput = "no/such/folder.h5"', "cannot write"),
        (H2, '[solver]\noutput = "./deck.toml"', "destroy the input"),
        (H2, '[solver]\nrestart = "deck.toml"', "not HDF5"),
    ],
)
def test_bad_input_is_refused_with_its_cause(orthowave, atoms, more, cause):
    done = orthowave("run", orthowave.deck(atoms, more), "--json", status=2)
    assert cause in done.stderr and done.stdout == ""


def test_usage(orthowave):
    assert "--method" in orthowave("run", "deck.toml", "--method", "magic", status=2).stderr
    assert "Examples:" in orthowave("--help").stdout
    assert all(name in orthowave("--version").stdout for name in ("fftw", "libxc", "HDF5"))


def test_ase_reads_the_cubes_back(orthowave):
    names = ["density", "spin", "homo", "lumo:down"]
    flags = [word for name in names for word in ("--cube", f"{name}={name}.cube")]
    orthowave("run", orthowave.deck("N 3 3 3\nH 3 3 5\nH 3 4.9 2.5", ecut=8), *flags)
    cubes = {name: read_cube_data(orthowave.folder / f"{name}.cube") for name in names}
    assert cubes["density"][1].positions[1] == pytest.approx(np.array([3, 3, 5]) * Bohr, abs=1e-6)
    integrals = [
        np.mean(cubes[name][0] ** power) * 6**3
        for name, power in zip(names, [1, 1, 2, 2], strict=True)
    ]
    assert integrals == pytest.approx([7, 1, 1, 1], abs=1e-4)


def test_a_cube_keeps_a_molecule_at_the_origin_whole(orthowave):
    orthowave("run", orthowave.deck("H 0 0 -0.7\nH 0 0 0.7", cell=12), "--cube", "density=a.cube")
    density, atoms = read_cube_data(orthowave.folder / "a.cube")
    assert atoms.get_distance(0, 1) == pytest.approx(1.4 * Bohr)
    peak = np.array(np.unravel_index(density.argmax(), density.shape)) / density.shape
    assert peak @ atoms.cell == pytest.approx([6 * Bohr] * 3, abs=0.7 * Bohr)


def test_compare_starts_both_methods_alike(orthowave):
    deck = orthowave.reference / "ammonia.toml"
    first, second = orthowave.json("compare", deck, orthowave.deck(H2), "--starts", 2)["systems"]
    assert second["name"] == "deck" and first["starts"] == 2
    assert first["scf"]["initial_energy"] == pytest.approx(
        first["afbb"]["initial_energy"], abs=1e-4
    )
    for method in "scf", "afbb":
        assert first[method]["energy"] == pytest.approx(
            orthowave.answers["ammonia"]["energy"], abs=1e-7
        )


@pytest.mark.parametrize("command", ["run", "compare", "relax", "converge"])
def test_a_report_is_self_contained_and_shows_users_text_as_text(orthowave, command):
    deck = orthowave.deck(H2, "# <script>alert(1)</script>")
    (orthowave.folder / deck).rename(orthowave.folder / "<b>&.toml")
    orthowave(command, "<b>&.toml", "--report", "page.html")
    page = (orthowave.folder / "page.html").read_text()
    assert "&#60;b&#62;&#38;" in page and page.count("<svg") >= 3 and "data:image/png" in page
    assert not any(markup in page for markup in ("<script", "<b>", "http"))
