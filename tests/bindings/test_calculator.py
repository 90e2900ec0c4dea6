"""The calculator against ASE's own conventions."""

import copy
import pickle
import sys
from pathlib import Path

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk
from ase.calculators.calculator import ReadError, get_calculator_class
from ase.dft import DOS
from ase.dft.bandgap import bandgap
from ase.io import Trajectory, read
from ase.spectrum.band_structure import calculate_band_structure

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "build" / "python"))
from orthowave.ase import Orthowave

pytestmark = pytest.mark.filterwarnings("ignore:the (cutoff|density)")


def test_kpts_are_monkhorst_packs_and_the_levels_fit_the_fermi_level():
    metal = bulk("Al")
    metal.calc = calc = Orthowave(ecut=100, kpts=(4, 4, 4), smearing=("Fermi-Dirac", 0.3), xc=None)
    free = metal.get_potential_energy()
    shifted = Orthowave(
        ecut=100,
        kpoints=[4] * 3,
        kshift=[0.5] * 3,
        complete_kpoints=True,
        smearing="fermi-dirac",
        width=0.3,
    )
    assert shifted.get_potential_energy(metal) == pytest.approx(free, abs=1e-6)
    electrons = sum(
        2
        * weight
        * (1 / (1 + np.exp((calc.get_eigenvalues(k) - calc.get_fermi_level()) / 0.3))).sum()
        for k, weight in enumerate(calc.get_k_point_weights())
    )
    assert electrons == pytest.approx(3, abs=1e-4)

    # F(T) = E(0) - c·T², so E(0) = F - (T/2)·dF/dT.
    wider = []
    for width in 0.29, 0.31:
        calc.set(smearing=("Fermi-Dirac", width))
        wider.append(metal.get_potential_energy())
    calc.set(smearing=("Fermi-Dirac", 0.3), extrapolate=True)
    assert metal.get_potential_energy() == pytest.approx(
        free - 0.15 * (wider[1] - wider[0]) / 0.02, abs=1e-4
    )
    assert metal.get_potential_energy(force_consistent=True) == pytest.approx(free, abs=1e-6)


def test_charges_moments_and_vacuum_are_followed():
    ion = Atoms("Si", charges=[1], magmoms=[-3])
    ion.calc = calc = Orthowave(ecut=100, smearing="none", vacuum=3)
    assert ion.get_magnetic_moment() == -3 and calc.report["electrons"] == 3
    assert ion.get_magnetic_moments() == pytest.approx([-3], abs=1e-3)
    assert len(calc.get_eigenvalues(spin=1)) == 3
    side = calc.report["cell"][0][0]
    calc.set(vacuum=3.3)
    ion.get_potential_energy()
    assert calc.report["cell"][0][0] == pytest.approx(1.1 * side)


def test_vectors_for_moments_make_spinors_and_come_back_as_vectors():
    atom = Atoms("P", magmoms=[3])
    atom.calc = Orthowave(ecut=100, vacuum=3, pseudo="gth")
    collinear = atom.get_potential_energy()
    atom.set_initial_magnetic_moments(None)
    atom.set_initial_magnetic_moments([[1, 2, -2]])
    assert atom.get_potential_energy() == pytest.approx(collinear, abs=1e-6)
    assert atom.get_magnetic_moment() == pytest.approx(3, abs=0.02)
    assert atom.calc.report["magnetization_vector"] == pytest.approx([1, 2, -2], abs=0.02)
    assert atom.get_magnetic_moments() == pytest.approx(np.array([[1, 2, -2]]), abs=0.02)
    atom.calc.set(spin_orbit=True)
    assert -0.01 < atom.get_potential_energy() - collinear < 0
    assert [len(atom.calc.get_eigenvalues(spin=half)) for half in (0, 1)] == [3, 2]


def electrons_in_dos(calculator, spin=None, width=0.1):
    dos = DOS(calculator, width=width, npts=3001)
    energies = dos.get_energies()
    return dos.get_dos(spin)[energies < 0].sum() * (energies[1] - energies[0])


def test_the_dos_of_spinors_holds_the_electrons():
    crystal = bulk("Si")
    crystal.calc = Orthowave(ecut=80, kpts=(3, 3, 3), spin_orbit=True)
    crystal.get_potential_energy()
    assert electrons_in_dos(crystal.calc) == pytest.approx(8, abs=0.01)
    # ASE's tetrahedra lose the states of those that are flat.
    assert 7 < electrons_in_dos(crystal.calc, width=0) < 8.1


def test_a_held_magnetization_has_a_fermi_level_for_each_spin():
    metal = bulk("Al")
    metal.calc = Orthowave(ecut=100, kpts=(4, 4, 4), smearing=("gaussian", 0.1), magnetization=0.6)
    metal.get_potential_energy()
    counts = [electrons_in_dos(metal.calc, spin) for spin in (0, 1)]
    assert counts == pytest.approx([1.8, 1.2], abs=0.03)
    up, down = metal.calc.get_fermi_levels()
    assert metal.calc.get_fermi_level() == up > down


def test_spinors_have_the_properties_that_ase_expects():
    atom = Atoms("H", cell=[4, 4, 4], magmoms=[[0.6, 0, 0.8]], calculator=Orthowave(ecut=150))
    assert atom.get_properties(["energy"])["magmom"] == pytest.approx(1, abs=1e-3)


def test_a_tag_that_names_another_species_needs_a_new_energy():
    pair = Atoms("H2", [(0, 0, 0), (0, 0, 0.75)], tags=[2, 0])
    files = {"H2": "/usr/share/espresso/pseudo/H.pz-vbc.UPF"}
    pair.calc = Orthowave(ecut=150, xc="lda", pseudopotentials=files)
    pair.get_potential_energy()
    pair.set_tags([2, 3])
    assert not pair.calc.check_state(pair)
    pair.set_tags([2, 2])
    assert pair.calc.check_state(pair) == ["tags"]


def test_a_pickled_calculator_keeps_its_gap():
    crystal = bulk("Si")
    crystal.calc = Orthowave(ecut=100, kpts=(2, 2, 2), smearing="none")
    crystal.get_potential_energy()
    twin = pickle.loads(pickle.dumps(crystal.calc))
    assert bandgap(twin)[0] == bandgap(crystal.calc)[0] > 0.3


def test_it_can_be_logged_copied_and_stored(tmp_path):
    table = Path(__file__).resolve().parents[1] / "data" / "inputs" / "model.gth"
    atoms = Atoms("Si", magmoms=[2])
    atoms.calc = Orthowave(
        ecut=80, pseudopotentials={"Si": table}, txt=tmp_path / "log", tolerance=1e-3
    )
    energy = atoms.get_potential_energy()
    assert "Converged" in (tmp_path / "log").read_text()
    for twin in copy.deepcopy(atoms), pickle.loads(pickle.dumps(atoms)):
        assert twin.get_potential_energy() == energy
        twin.calc.reset()
        assert twin.get_potential_energy() == pytest.approx(energy, abs=1e-3)
    with Trajectory(tmp_path / "a.traj", "w") as trajectory:
        trajectory.write(atoms)
    assert read(tmp_path / "a.traj").get_potential_energy() == energy


def test_paw_files_and_hybrids_give_forces_that_are_derivatives():
    paw = {"H": "/usr/share/espresso/pseudo/H.pbe-kjpaw.UPF"}
    hybrid = {"xc": "pbe0", "exact_exchange": 0.3}
    for keywords in {"pseudopotentials": paw, "ecutrho": 1600, "dispersion": "d3bj"}, hybrid:
        pair = Atoms("H2", [[3, 3, 2.6], [3, 3, 3.45]], cell=[6, 6, 6])
        pair.calc = Orthowave(ecut=200, **keywords)
        force, energies = pair.get_forces()[1, 2], []
        for step in 0.005, -0.01:
            pair.positions[1, 2] += step
            energies.append(pair.get_potential_energy())
        assert force == pytest.approx((energies[1] - energies[0]) / 0.01, abs=2e-3)
        terms = pair.calc.report["energy"]
        assert terms["exact_exchange" if keywords is hybrid else "dispersion"] < 0


def silicon(**keywords):
    atoms = bulk("Si", a=5.4)
    atoms.calc = get_calculator_class("orthowave")(ecut=140, **keywords)
    return atoms


def test_bands_gap_and_tetrahedra_are_those_of_the_ground_state():
    atoms = silicon(kpoints=[4, 4, 4])
    bands = calculate_band_structure(atoms, atoms.cell.bandpath("XG", npoints=3))
    at_gamma = atoms.calc.get_eigenvalues(0)
    assert bands.energies[0, -1] == pytest.approx(at_gamma, abs=1e-3)
    assert bandgap(atoms.calc)[0] == pytest.approx(bands.energies[0, 0, 4] - at_gamma[3], abs=1e-3)
    dos = DOS(atoms.calc, width=0, npts=4000)
    below = dos.get_dos()[dos.get_energies() < 0].sum() * np.diff(dos.get_energies())[0]
    assert below == pytest.approx(8, abs=0.1)
    with pytest.warns(UserWarning, match="use bandpath"):
        atoms.calc.set(kpts=bands.path)


def test_an_even_grid_keeps_the_symmetry_and_a_small_step_breaks_it():
    atoms = silicon(kpts=1.0, xc="lda")
    assert abs(atoms.get_stress()[3:]).max() < 1e-8
    atoms.calc.set(kpts=(2, 2, 2))
    assert abs(atoms.get_forces()).max() < 1e-6 and abs(atoms.get_stress()[3:]).max() < 1e-8
    constants = []
    for step in 1e-4, 1e-2:
        atoms.positions[0, 0] = step
        constants.append(atoms.get_forces()[0, 0] / step)
    assert constants[0] == pytest.approx(constants[1], rel=0.02)


def test_a_state_is_saved_and_opened(tmp_path):
    atoms = silicon(kpts=(2, 2, 2), xc="pbe")
    forces = atoms.get_forces()
    atoms.calc.write(tmp_path / "si.h5")
    again = Orthowave(restart=tmp_path / "si.h5").get_atoms()
    assert again == atoms and not again.calc.calculation_required(again, ["energy", "forces"])
    assert again.get_forces() == pytest.approx(forces)
    again.calc.reset()
    assert again.get_potential_energy() == pytest.approx(atoms.get_potential_energy(), abs=1e-6)
    with pytest.raises(ReadError):
        Orthowave(restart=tmp_path / "none.h5")


def test_an_ions_dipole_moves_with_it():
    ion = Atoms("HeH", [(2, 2, 2), (2, 2, 2.8)], cell=[5, 5, 6], charges=[1, 0])
    ion.calc = Orthowave(ecut=200)
    before = ion.get_dipole_moment()
    ion.translate([0.1, 0, 0.3])
    assert ion.get_dipole_moment() - before == pytest.approx([0.1, 0, 0.3], abs=5e-3)


def test_a_moment_that_has_collapsed_comes_back():
    calc, moments = Orthowave(ecut=300, kpts=(4, 4, 4), smearing=("gaussian", 1.0)), []
    for side in 1.3, 5:
        chain = Atoms("H", cell=[side] * 3, pbc=True, magmoms=[1], calculator=calc)
        moments.append(chain.get_magnetic_moment())
    assert moments == pytest.approx([0, 1], abs=0.02)


def test_charges_in_a_solvent_point_along_the_dipole():
    acid = Atoms("ClH", [[0, 0, 0], [0, 0, 1.28]])
    acid.calc = Orthowave(ecut=350, tolerance=1e-4)
    dry = acid.get_charges()
    acid.calc.set(solvent="water")
    wet = acid.get_charges()
    assert wet[1] > dry[1] > 0 and wet.sum() == pytest.approx(0, abs=1e-3)
    acid.calc.set(charges="lowdin")
    assert list(acid.get_charges()) == acid.calc.report["charges"]["lowdin"]


def test_a_slab_has_two_work_functions_and_takes_a_hubbard_term():
    sheet = Atoms("ClH", [[0, 0, 5], [0, 0, 6.3]], cell=[3.5, 3.5, 14], pbc=[True, True, False])
    sheet.calc = calc = Orthowave(ecut=250, kpoints=[1, 1, 1], boundary="periodic", xc="lda")
    with pytest.warns(UserWarning, match="has a dipole"):
        sheet.get_potential_energy()
    calc.set(boundary=None)
    plain = sheet.get_potential_energy()
    assert len(calc.report["work_functions"]) == 2
    calc.set(hubbard="Cl 3p 0.1 eV")
    rise = sheet.get_potential_energy() - plain
    (n,) = np.array(calc.report["hubbard"][0]["occupations"])
    assert rise == pytest.approx(0.1 * np.trace(n - n @ n), abs=1e-3)


def test_info_gives_the_charge_and_the_multiplicity():
    def energy(info, **keywords):
        pair = Atoms("H2", [[0, 0, 0], [0, 0, 1]], info=info)
        return Orthowave(ecut=250, **keywords).get_potential_energy(pair)

    assert energy({"charge": 1}) == pytest.approx(energy({}, charge=1))
    assert energy({"multiplicity": 3}) == pytest.approx(energy({}, multiplicity=3))
    assert energy({"charge": 1}, charge=0) == pytest.approx(energy({}))
    assert energy({"multiplicity": 3}) > energy({}) + 1


def test_a_polar_sheet_does_not_feel_the_width_of_its_vacuum():
    def energy(height):
        sheet = Atoms("ClH", [[0, 0, 4], [0, 0, 5.3]], cell=[3.2, 3.2, height], pbc=True)
        return Orthowave(ecut=300, kpoints=[2, 2, 1]).get_potential_energy(sheet)

    assert energy(11) == pytest.approx(energy(16.5), abs=2e-3)


def test_a_metal_gets_its_k_points_and_no_pressure_at_its_lattice_constant():
    """All-electron PBE has a = 4.04 Å, and 1 GPa is 0.4% of that."""
    metal = bulk("Al", a=4.04)
    metal.calc = Orthowave()
    assert np.abs(metal.get_stress()).max() < 1 / 160.2


def test_info_wins_over_a_molecules_initial_moments():
    def moment(magmoms, **info):
        pair = Atoms("H2", [[0, 0, 0], [0, 0, 0.8]], magmoms=magmoms, info=info)
        pair.calc = Orthowave(ecut=200)
        return pair.get_magnetic_moment()

    assert [moment([1, 1]), moment([1, 1], multiplicity=1)] == pytest.approx([2, 0], abs=1e-6)
    assert moment([1, 1], charge=1) == pytest.approx(1)


def test_a_written_structure_brings_its_model(orthowave):
    flags = "--ecut", 9, "--xc", "blyp-d3", "--solvent", "water", "--structure", "out.xyz"
    result = orthowave.json("relax", orthowave.write("in.xyz", "H 0 0 0\nH 0 0 0.8\n"), *flags)
    atoms = read(orthowave.folder / "out.xyz")
    energy = Orthowave().get_potential_energy(atoms)
    assert energy == pytest.approx(result["energy"]["total"] * 27.211386, abs=1e-3)
    assert abs(Orthowave(xc="lda").get_potential_energy(atoms) - energy) > 0.1
