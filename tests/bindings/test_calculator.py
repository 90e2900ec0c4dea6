"""The calculator against ASE's own conventions."""

import copy
import pickle
import sys
from pathlib import Path

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk
from ase.io import Trajectory, read

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "build" / "python"))
from orthowave.ase import Orthowave

pytestmark = pytest.mark.filterwarnings("ignore:the (cutoff|density)")


def test_kpts_are_monkhorst_packs_and_the_levels_fit_the_fermi_level():
    metal = bulk("Al")
    metal.calc = calc = Orthowave(ecut=100, kpts=(4, 4, 4), smearing=("Fermi-Dirac", 0.3), xc=None)
    free = metal.get_potential_energy()
    shifted = Orthowave(
        ecut=100, kpoints=[4] * 3, kshift=[0.5] * 3, smearing="fermi-dirac", width=0.3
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
