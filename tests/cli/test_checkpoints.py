"""Kills, signals and full disks."""

import random
import re
import resource
import signal
import subprocess
import time

import pytest

FILES = "--output", "state.h5", "--restart", "state.h5"
# Slow enough to be caught, with most of its time spent in writing checkpoints.
SLOW = "--method", "afbb-paper", "--start", "random", "--threads", 1


def started(orthowave, *flags, iteration):
    """The run, once it has printed that iteration."""
    command = orthowave.command("run", orthowave.reference / "ammonia.toml", *SLOW, *FILES, *flags)
    run = subprocess.Popen(command, cwd=orthowave.folder, stdout=subprocess.PIPE, text=True)
    assert any(re.match(rf" *{iteration} +\d", line) for line in run.stdout)
    return run


def assert_restarts(orthowave):
    result = orthowave.json("run", orthowave.reference / "ammonia.toml", "--restart", "state.h5")
    assert result["energy"]["total"] == pytest.approx(
        orthowave.answers["ammonia"]["energy"], abs=1e-7
    )


@pytest.mark.parametrize("seed", range(20))
def test_a_run_killed_at_any_moment_restarts_to_the_same_energy(orthowave, seed):
    chance = random.Random(seed)
    with started(orthowave, "--checkpoint-interval", 0, iteration=chance.randint(1, 12)) as run:
        time.sleep(chance.uniform(0, 0.03))
        run.kill()
    assert run.returncode == -signal.SIGKILL
    assert_restarts(orthowave)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_run_with_a_checkpoint(orthowave, number):
    with started(orthowave, "--tolerance", 1e-30, iteration=1) as run:
        run.send_signal(number)
        assert "NOT CONVERGED (interrupted)" in run.stdout.read()
    assert run.returncode == 1
    assert_restarts(orthowave)


@pytest.mark.parametrize("share", [0.01, 0.5, 0.99])
def test_a_full_disk_harms_neither_the_previous_file_nor_the_result(orthowave, share):
    deck = orthowave.reference / "ammonia.toml"
    orthowave("run", deck, *FILES)
    before = (orthowave.folder / "state.h5").read_bytes()
    room = int(share * len(before))

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    done = orthowave("run", deck, *FILES, "--checkpoint-interval", 0, status=2, preexec_fn=limit)
    assert "File too large" in done.stderr and "Converged" in done.stdout
    assert [path.read_bytes() for path in orthowave.folder.iterdir()] == [before]


def test_a_restart_file_for_another_system_is_refused(orthowave):
    orthowave("run", orthowave.deck("He 0 0 0"), *FILES)
    message = orthowave("run", orthowave.deck("H 0 0 0\nH 0 0 1.4"), *FILES, status=2).stderr
    assert "state.h5" in message and "other atoms" in message
