"""Draws Figure 1 from the series that `paper` wrote: plot.py SERIES.csv FIGURE.svg"""

import sys

import matplotlib.pyplot as plt
import numpy as np


def main(series: str, output: str) -> None:
    plain, controlled = np.loadtxt(series, delimiter=",", skiprows=1, unpack=True)
    plt.rcParams["svg.fonttype"] = "none"
    figure, axes = plt.subplots(figsize=(6, 3.2), layout="constrained")
    axes.semilogy(plain, label="W of (3.13)", linewidth=1)
    axes.semilogy(controlled, label="Ŵ of (4.13)", linewidth=1)
    axes.set(xlabel="iteration", ylabel="‖XᵀX − I‖")
    axes.legend()
    figure.savefig(output, metadata={"Date": None})
    print(f"Figure 1 is in {output}", file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
