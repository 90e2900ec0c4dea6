"""Work is used again only if it is of the same job, and two runs never share an output."""

import os
import resource
import shutil
import subprocess
import time

import pytest
from ase.io import read

WATER = "O 0 0 0\nH 1.8 0 0\nH -0.45 1.75 0"
FILES = "--output", "state.h5", "--restart", "state.h5"
TINY = "--ecut", 2, "--kpoints", 1, 1, 1, "--smearing", "none", "--multiplicity", 1


def frames(count):
    head = '2\nLattice="2.5 0 0 0 2.5 0 0 0 2.5"\n'
    return "".join(f"{head}H 0 0 0\nH 0 0 {0.7 + n / 1000}\n" for n in range(count))


@pytest.mark.parametrize(
    ("change", "atoms"), [(("--xc", "pbe"), "1 2"), (("--ecut", 22), "1 2"), ((), "1 3")]
)
def test_a_scan_keeps_no_point_of_another_model_or_coordinate(orthowave, change, atoms):
    more = '[model]\nboundary = "isolated"\n[electrons]\ncharge = 1'
    deck = orthowave.deck("H 0 0 0\nH 1.8 0 0\nH 0.9 1.4 0", more, cell=10, ecut=20)
    orthowave("relax", deck, "--scan", "1 2 = 1.0:1.2:3", *FILES)
    command = "relax", deck, "--scan", f"{atoms} = 1.0:1.2:3", *change
    resumed, fresh = orthowave.json(*command, *FILES), orthowave.json(*command)
    assert any("are not kept" in note for note in resumed["notes"])
    energies = [[point["energy"] for point in run["scan"]] for run in (resumed, fresh)]
    assert energies[0] == pytest.approx(energies[1], abs=1e-3)


def test_a_checkpoint_within_a_geometry_has_the_finished_points(orthowave):
    deck = orthowave.deck(WATER, cell=8, ecut=8)
    command = "relax", deck, "--scan", "1 2 = 1.0:1.3:4", "--checkpoint-interval", 0
    whole = len(orthowave.json(*command)["steps"])
    line = orthowave.command(*command, *FILES)
    with subprocess.Popen(line, cwd=orthowave.folder, stdout=subprocess.PIPE, text=True) as run:
        assert any(row.split()[:1] == [str(3 * whole // 4)] for row in run.stdout)
        time.sleep(0.015)
        run.kill()
    assert len(orthowave.json(*command, *FILES)["steps"]) < 0.6 * whole


def test_dynamics_of_another_model_takes_the_motion_and_not_the_steps(orthowave):
    command = "dynamics", orthowave.deck(WATER, cell=8), "--temperature", 300, *FILES
    command += "--trajectory", "md.xyz"
    first = orthowave.json(*command, "--steps", 3)
    assert len(orthowave.json(*command, "--steps", 4, "--timestep", 0.4)["steps"]) == 5
    last = read(orthowave.folder / "md.xyz")
    second = orthowave.json(*command, "--steps", 2, "--xc", "pbe")
    assert (len(first["steps"]), len(second["steps"])) == (4, 3)
    start, *rest = read(orthowave.folder / "md.xyz", ":")
    assert len(rest) == 2
    assert start.positions == pytest.approx(last.positions)
    assert start.get_momenta() == pytest.approx(last.get_momenta())
    assert len(read(orthowave.folder / "md.xyz.1", ":", "extxyz")) == 5


def test_a_finished_scan_adds_no_frame(orthowave):
    command = "relax", orthowave.deck(WATER, cell=8), "--scan", "1 2 = 1.0:1.1:2", *FILES
    counts = []
    for _ in range(2):
        orthowave(*command, "--trajectory", "path.xyz")
        counts.append(len(read(orthowave.folder / "path.xyz", ":")))
    assert counts[0] == counts[1]


def test_a_restart_keeps_the_frames_in_which_only_the_cell_moves(orthowave):
    name = orthowave.write("al.vasp", "Al\n4.3\n0 .5 .5\n.5 0 .5\n.5 .5 0\nAl\n1\nDirect\n0 0 0\n")
    command = "relax", name, "--cell", "--ecut", 8, "--kpoints", 3, 3, 3, *FILES
    for _ in range(2):
        orthowave(*command, "--trajectory", "path.xyz", "--max-steps", 2, status=1)
    volumes = {round(atoms.get_volume(), 5) for atoms in read(orthowave.folder / "path.xyz", ":")}
    assert len(volumes) >= 4


def test_the_notes_of_a_restart_come_once(orthowave):
    command = "dynamics", orthowave.deck(WATER, cell=8), "--steps", 1, *FILES
    orthowave(*command)
    again = orthowave(*command, "--xc", "pbe")
    assert (again.stdout + again.stderr).count("are not kept") == 1


def test_a_restart_repeats_no_frame(orthowave):
    command = "relax", orthowave.deck(WATER, cell=8), "--trajectory", "path.xyz", *FILES
    orthowave(*command, "--max-steps", 1, status=1)
    before = len(read(orthowave.folder / "path.xyz", ":"))
    steps = len(orthowave.json(*command)["steps"])
    assert len(read(orthowave.folder / "path.xyz", ":")) == before + steps - 1


@pytest.mark.parametrize("name", ["a|b.xyz", "a;b.xyz", "a\tb.xyz"])
def test_a_batch_reads_its_own_table(orthowave, name):
    command = "run", orthowave.write(name, frames(2)), *TINY, "--table", "table.csv"
    orthowave(*command)
    assert orthowave(*command).stdout.count("done earlier") == 2


@pytest.mark.parametrize(
    "job",
    [
        ("run", "--table", "out.csv"),
        ("dynamics", "--steps", 100000, "--trajectory", "out.xyz"),
        ("dynamics", "--steps", 100000, "--output", "out.h5"),
    ],
)
def test_an_output_that_another_run_is_writing_is_refused(orthowave, job):
    command = job[0], orthowave.write("in.xyz", frames(900)), *TINY, *job[1:]
    line = orthowave.command(*command, "--threads", 1)
    with subprocess.Popen(line, cwd=orthowave.folder, stdout=subprocess.PIPE, text=True) as run:
        try:
            assert any(row.split()[:1] == ["1"] for row in run.stdout)
            assert "another run is writing it" in orthowave(*command, status=2).stderr
        finally:
            run.terminate()
            run.communicate()
    assert not list(orthowave.folder.glob(".*"))


def test_a_file_system_without_locks_keeps_the_result(orthowave):
    source = "#include <errno.h>\nint flock(int f, int o) { errno = ENOLCK; return -1; }\n"
    orthowave.write("lockless.c", source)
    compile_it = "gcc", "-shared", "-fPIC", "lockless.c", "-o", "lockless.so"
    subprocess.run(compile_it, cwd=orthowave.folder, check=True)
    environment = os.environ | {"LD_PRELOAD": str(orthowave.folder / "lockless.so")}
    deck = orthowave.deck(WATER)
    for command in ("run", deck, *FILES), ("run", deck, *FILES), ("dos", "state.h5"):
        line = orthowave.command(*command)
        subprocess.run(line, cwd=orthowave.folder, env=environment, check=True, timeout=60)


def test_a_low_limit_on_data_is_named(orthowave):
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (140 << 20,) * 2)

    assert "ulimit -d" in orthowave("run", orthowave.deck(WATER), status=2, preexec_fn=limit).stderr


def test_a_dry_run_plans_for_a_larger_machine(orthowave):
    deck = orthowave.deck(WATER, cell=200, ecut=20)
    plan = orthowave.json("run", deck, "--dry-run", "--memory", "4000GB")
    assert plan["memory_bytes"] > 4e10  # ten fields of 800³ points


@pytest.mark.skipif(not shutil.which("findmnt"), reason="needs findmnt")
def test_a_scratch_folder_in_memory_is_refused(orthowave, monkeypatch):
    kind = subprocess.getoutput("findmnt -n -o FSTYPE --target /dev/shm")
    if "tmpfs" not in kind:
        pytest.skip("/dev/shm is not in memory")
    deck = orthowave.deck(WATER, "kpoints = [8, 8, 8]\nsymmetry = false", ecut=30)
    command = "run", deck, "--dry-run", "--threads", 1, "--memory", "110MB"
    monkeypatch.setenv("TMPDIR", "/dev/shm")
    assert "/var/tmp" in orthowave(*command).stdout
    monkeypatch.setenv("ORTHOWAVE_SCRATCH", "/dev/shm")
    assert "itself in memory" in orthowave(*command, status=2).stderr
