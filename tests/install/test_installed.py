"""Each way of installing runs a molecule after the source that it came from is gone.

The source is a copy, and the compiler cache supplies its objects.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
OPTIONS = ["-DORTHOWAVE_WERROR=ON", "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache"]
CALCULATION = """
import ase.build, orthowave.ase
water = ase.build.molecule("H2O", vacuum=2, pbc=True)
print(orthowave.ase.Orthowave(ecut="8 Ha").get_potential_energy(water), orthowave.__file__)
"""


def shell(*command, folder=None, **environment):
    words = [str(word) for word in command]
    done = subprocess.run(
        words, cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    place = tmp_path_factory.mktemp("installed")
    source = place / "source"
    cache = {"TMPDIR": str(place), "CCACHE_BASEDIR": str(place), "CCACHE_NOHASHDIR": "1"}
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build*", "__pycache__"))
    git = "git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for action in ["init"], ["add", "."], ["commit", "-m", "A copy"]:
        shell(*git, *action)

    build = source / "build"
    shell("cmake", "-S", source, "-B", build, "-G", "Ninja", *OPTIONS)
    shell("cmake", "--build", build, **cache)
    shell("cmake", "--install", build, "--prefix", place / "cmake")
    shell("cpack", folder=build)
    shell("dpkg-deb", "--extract", next(build.glob("*.deb")), place / "deb")

    def pip(*arguments, options=()):
        flags = "--no-deps", "--no-build-isolation", "--no-cache-dir"
        shell(
            sys.executable,
            "-m",
            "pip",
            *arguments,
            *flags,
            CXX="c++",
            CMAKE_ARGS=" ".join([*OPTIONS, *options]),
            **cache,
        )

    pip("wheel", source, "--wheel-dir", place)
    pip("install", next(place.glob("*.whl")), "--target", place / "wheel")
    pip("install", f"git+file://{source}", "--target", place / "git")
    shutil.rmtree(source / "build-wheel")
    pip(
        "install",
        source,
        "--target",
        place / "core",
        options=["-DCMAKE_DISABLE_FIND_PACKAGE_HDF5=ON"],
    )
    shutil.rmtree(source)
    return place


@pytest.mark.parametrize("prefix", ["cmake", "deb/usr", "wheel", "git"])
def test_the_program_runs_a_molecule(installed, orthowave, prefix):
    shutil.copy(orthowave.reference / "ammonia.toml", orthowave.folder)
    program = installed / prefix / "bin" / "orthowave"
    result = json.loads(shell(program, "run", "ammonia.toml", "--json", folder=orthowave.folder))
    assert result["energy"]["total"] == pytest.approx(
        orthowave.answers["ammonia"]["energy"], abs=1e-7
    )


@pytest.mark.parametrize("prefix", ["wheel", "git"])
def test_the_package_runs_a_molecule(installed, tmp_path, prefix):
    def energy_and_origin(path):
        return shell(
            sys.executable, "-c", CALCULATION, folder=tmp_path, PYTHONPATH=str(path)
        ).split()

    energy, origin = energy_and_origin(installed / prefix)
    assert origin.startswith(str(installed)) and (Path(origin).parent / "py.typed").exists()
    assert float(energy) == pytest.approx(float(energy_and_origin(ROOT / "build" / "python")[0]))


def test_without_a_library_of_the_dft_code_pip_installs_the_optimizer(installed, tmp_path):
    code = "import orthowave; print(orthowave.nearest_correlation([[1, 2], [2, 1]]).residual)"
    residual = shell(
        sys.executable, "-c", code, folder=tmp_path, PYTHONPATH=str(installed / "core")
    )
    assert float(residual) == pytest.approx(2**0.5)
    (extension,) = (installed / "core").rglob("*.so")
    assert not re.search("fftw|hdf5|mpi", shell("ldd", extension))
