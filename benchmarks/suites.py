"""The suites of tools/benchmark. Times are those of whole processes on two cores."""

import argparse
import re
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from peers.calculation import Calculation
from peers.espresso import run_espresso
from peers.everyday import Job, everyday_crystals, everyday_molecules
from peers.process import ROOT, Measured, orthowave, pw_x

Row = dict[str, str]

GAPPED = ["benzene", "c12h26", "alanine", "glutamine", "ctube661", "pentacene"]
LARGE = ["si64", "c60"]
SMEARED = [f"smeared/{name}" for name in ("al", "graphene16", "graphene30", "ptnio")]
BOHR = 0.529177210903
# This residual leaves the energy within about 1e-8 hartree, as pw.x's conv_thr = 1e-8 does.
LOOSE = ("--tolerance", "3e-5")

settings = argparse.Namespace(repeats=1, only=None, plot=None, pseudo=None)


def decks(names: list[str]) -> Iterator[tuple[str, Path]]:
    for name in names:
        if not settings.only or name in settings.only:
            yield name, ROOT / "inputs" / f"{name}.toml"


def median_of(runs: list[Measured]) -> Measured:
    return sorted(runs, key=lambda run: run.seconds)[(len(runs) - 1) // 2]


def ours(*arguments: str | Path, ranks: int = 0) -> Measured:
    return median_of([orthowave(*arguments, ranks=ranks) for _ in range(settings.repeats)])


def timing(run: Measured, count: str = "evaluations") -> str:
    failure = "" if run.json["converged"] else ", not converged"
    return f"{run.seconds:.2f} ({run.json[count]}{failure})"


def beside(theirs: Measured, energy: float, path: Path) -> tuple[Row, Measured]:
    """Our run of an input that pw.x has run, and the columns that compare the two."""
    mine = ours("run", path, *LOOSE, "--threads", "2")
    tight = ours("run", path, "--threads", "2")
    columns = {
        "seconds (evaluations)": timing(mine),
        "pw.x": f"{theirs.seconds:.2f}",
        "ratio": f"{theirs.seconds / mine.seconds:.1f}",
        "default tolerance": timing(tight),
        "MB": f"{max(*mine.megabytes, *tight.megabytes):.0f}",
        "pw.x MB": f"{sum(theirs.megabytes):.0f}",
        "energy - pw.x": f"{mine.json['energy']['total'] - energy:.0e}",
    }
    return columns, mine


def molecules() -> Iterator[Row]:
    ratios = {}
    for name, deck in decks(GAPPED + LARGE):
        job = Calculation(deck)
        answers = [run_espresso(job) for _ in range(settings.repeats)]
        theirs = median_of([answer.run for answer in answers])
        columns, mine = beside(theirs, answers[0].energy, deck)
        ratios[name] = theirs.seconds / mine.seconds
        yield {"deck": name} | columns
    print(f"\nGeometric mean of the ratios: {statistics.geometric_mean(ratios.values()):.1f}")
    if settings.plot:
        plot_ratios(ratios, settings.plot)


def plot_ratios(ratios: dict[str, float], path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 2.8), layout="tight")
    axes = figure.subplots()
    axes.bar_label(axes.barh(list(ratios), list(ratios.values())), fmt="%.1f", padding=3)
    axes.axvline(1, color="black", linewidth=1)
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.set_xlabel("wall time of pw.x / wall time of Orthowave")
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})


def complex_orbitals() -> Iterator[Row]:
    for name, deck in decks(GAPPED + LARGE):
        run = ours("run", deck, *LOOSE, "--threads", "2", "--orbitals", "complex")
        yield {"deck": name, "seconds (evaluations)": timing(run), "MB": f"{run.megabytes[0]:.0f}"}


def race(pw_input: str, has_kpoints: bool) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "pw.in"
        path.write_text(pw_input)
        theirs = pw_x(path, has_kpoints)
        energy = float(re.findall(r"total energy +=\s+(\S+) Ry", theirs.output)[-1]) / 2
        return beside(theirs, energy, path)[0]


def with_pseudo_dojo(jobs: dict[str, Job]) -> Iterator[Row]:
    if not settings.pseudo:
        sys.exit("this suite needs --pseudo FOLDER, with PseudoDojo's PBE files such as Si.upf")
    for name, job in jobs.items():
        if settings.only and name not in settings.only:
            continue
        yield {"input": name} | race(job.pw_input(settings.pseudo.resolve()), bool(job.kpoints))


def spinors() -> Iterator[Row]:
    """The tests' inputs, with twice the k-points along each axis."""
    for path in sorted((ROOT / "tests/data/espresso/spinors").glob("*.in")):
        text = re.sub(
            r"(?<=automatic\n)\d \d \d",
            lambda grid: " ".join(str(2 * int(count)) for count in grid[0].split()),
            path.read_text().replace("conv_thr=1e-11", "conv_thr=1e-8"),
        )
        yield {"input": path.stem} | race(text, has_kpoints=True)


def metals() -> Iterator[Row]:
    for name, deck in decks(["al_fcc", "fe_bcc", "al_slab", *SMEARED]):
        job = Calculation(deck)
        afbb = ours("run", deck, *LOOSE, "--threads", "2")
        scf = ours("run", deck, *LOOSE, "--threads", "2", "--method", "scf")
        job.bands = len(afbb.json["blocks"][0]["eigenvalues"])
        row = {"deck": name, "AFBB (evaluations)": timing(afbb)}
        row["SCF (steps)"] = timing(scf, "iterations")
        answer = run_espresso(job)
        failure = "" if answer.converged else ", not converged"
        row["pw.x (steps)"] = f"{answer.run.seconds:.2f} ({answer.steps}{failure})"
        row["ratio"] = f"{answer.run.seconds / afbb.seconds:.1f}"
        yield row | {"energy - pw.x": f"{afbb.json['energy']['total'] - answer.energy:.0e}"}


def relax() -> Iterator[Row]:
    def distances(positions: list[list[float]]) -> NDArray[np.float64]:
        return np.asarray(BOHR * np.linalg.norm(np.array(positions)[:, None] - positions, axis=2))

    for name, deck in decks(["relax/water", "relax/methane", "relax/o2"]):
        mine = ours("relax", deck, *LOOSE, "--threads", "2")
        theirs = run_espresso(Calculation(deck), force_tolerance=3e-4)
        found = distances(mine.json["positions"])
        geometries = len(re.findall("Total force", theirs.run.output))
        yield {
            "deck": name,
            "seconds (geometries)": f"{mine.seconds:.2f} ({len(mine.json['steps'])})",
            "pw.x": f"{theirs.run.seconds:.2f} ({geometries})",
            "ratio": f"{theirs.run.seconds / mine.seconds:.1f}",
            "first bond, Å": f"{found[0, 1]:.4f}",
            "largest difference, Å": f"{np.abs(found - distances(theirs.positions)).max():.5f}",
        }


def scf() -> Iterator[Row]:
    for name, deck in decks(GAPPED):
        steps = orthowave("run", deck, "--method", "scf").json["iterations"]
        theirs = run_espresso(Calculation(deck), threshold=1e-11).steps
        yield {"deck": name, "SCF steps to 1e-6": str(steps), "pw.x steps to 1e-11": str(theirs)}


def scaling() -> Iterator[Row]:
    for name, deck in decks([*LARGE, "si216", "si512"]):
        two = ours("run", deck, *LOOSE, "--threads", "2")
        one = ours("run", deck, *LOOSE, "--threads", "1") if name in LARGE else None
        yield {
            "deck": name,
            "n": str(two.json["plane_waves"]),
            "p": str(two.json["orbitals"]),
            "two threads (evaluations)": timing(two),
            "MB": f"{two.megabytes[0]:.0f}",
            "one thread": timing(one) if one else "",
            "speed-up": f"{one.seconds / two.seconds:.2f}" if one else "",
        }


def mpi() -> Iterator[Row]:
    for name, deck in decks(["c60"]):
        for ranks in 0, 2, 4:
            run = ours("run", deck, *LOOSE, "--threads", "1", ranks=ranks)
            traffic, iterations = run.json["traffic"], run.json["iterations"]
            yield {
                "deck": name,
                "ranks": str(ranks or 1),
                "seconds (evaluations)": timing(run),
                "MB of the largest rank": f"{max(run.megabytes):.0f}",
                "collectives an iteration": f"{traffic['collectives'] / iterations:.0f}",
                "MB an iteration and rank": f"{traffic['bytes'] / iterations / 1e6:.1f}",
            }


SUITES: dict[str, Callable[[], Iterator[Row]]] = {
    "molecules": molecules,
    "complex": complex_orbitals,
    "production": lambda: with_pseudo_dojo(everyday_molecules()),
    "crystals": lambda: with_pseudo_dojo(everyday_crystals()),
    "metals": metals,
    "spinors": spinors,
    "relax": relax,
    "scf": scf,
    "scaling": scaling,
    "mpi": mpi,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/benchmark", description=__doc__)
    parser.add_argument("suites", nargs="*", choices=list(SUITES), default="molecules")
    parser.add_argument("--repeats", type=int, help="runs to take the median of")
    parser.add_argument("--only", nargs="+", metavar="DECK", help="a suite's decks to run")
    parser.add_argument("--plot", type=Path, help="where `molecules` draws its ratios")
    parser.add_argument("--pseudo", type=Path, help="UPF files for `production` and `crystals`")
    parser.parse_args(namespace=settings)
    for suite in np.atleast_1d(settings.suites):
        print(f"\n## {suite}\n")
        for index, row in enumerate(SUITES[suite]()):
            if index == 0:
                print("|", " | ".join(row), "|\n" + "|---" * len(row) + "|")
            print("|", " | ".join(row.values()), "|", flush=True)


if __name__ == "__main__":
    main()
