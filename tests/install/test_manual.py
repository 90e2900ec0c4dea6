"""Every snippet of code in the manual compiles, or runs."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BINDINGS = ROOT / "src" / "bindings"


def snippets(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.M | re.S)
    found = [code for page in PAGES for code in pattern.findall(page.read_text())]
    assert found
    return found


def run(*command, folder):
    environment = os.environ | {"PYTHONPATH": str(ROOT / "build" / "python")}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    return done.returncode, done.stderr[-3000:]


def check_cpp(code, folder):
    (folder / "snippets.cpp").write_text(code)
    eigen = subprocess.check_output(["pkg-config", "--cflags", "eigen3"], text=True).split()
    flags = "-std=c++20", "-fsyntax-only", f"-I{ROOT}/src", *eigen
    return run("c++", *flags, "snippets.cpp", folder=folder)


def test_cpp(tmp_path):
    """A snippet is its includes and then statements, unless it is quoted from the source."""
    source = "".join(path.read_text() for path in ROOT.glob("src/**/*.cpp"))
    code = ""
    for number, snippet in enumerate(snippets("cpp")):
        if snippet.strip() not in source:
            includes, statements = snippet.split("\n\n", 1)
            code += f"{includes}\nvoid snippet_{number}() {{\n{statements}}}\n"
    assert check_cpp(code, tmp_path) == (0, "")


def test_an_objective_that_takes_the_gradient_by_value_does_not_compile(tmp_path):
    code = """#include <orthowave/stiefel/detail/objective.hpp>
    #include <orthowave/stiefel/manifolds/matrix_space.hpp>
    using Eigen::MatrixXd;
    struct Space { void combine(double, const MatrixXd&, double, const MatrixXd&, MatrixXd&); };
    void call(Space space, MatrixXd x) {
      auto objective = [](const MatrixXd&, MatrixXd) { return 0.0; };
      orthowave::stiefel::detail::call_objective(space, objective, x, x);
    }"""
    assert "must take the gradient by reference" in check_cpp(code, tmp_path)[1]


def test_c_and_fortran(tmp_path):
    for code in snippets("c"):
        (tmp_path / "a.c").write_text(code)
        assert run("cc", "-c", f"-I{BINDINGS}/c", "a.c", folder=tmp_path) == (0, "")
    for code in snippets("fortran"):
        (tmp_path / "a.f90").write_text(code)
        module = BINDINGS / "fortran" / "orthowave.f90"
        assert run("gfortran", "-c", module, "a.f90", folder=tmp_path) == (0, "")


@pytest.mark.parametrize("code", snippets("python"), ids=lambda code: code.split()[1])
def test_python(tmp_path, code):
    # A low cutoff keeps the calculator's example quick.
    status, errors = run(sys.executable, "-c", code.replace("60 Ha", "12 Ha"), folder=tmp_path)
    assert status == 0, errors
