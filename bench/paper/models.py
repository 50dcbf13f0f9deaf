"""The figures on generated networks: forest fire, and Barabási-Albert."""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import gpunbt
from bench.harness import heading, row
from bench.paper.real import STYLES

_GRIDS = {
    "n": ("forest-fire:q=0.01,n=500,1000,2000,5000,10000,20000", "nodes", "Forest fire, q = 0.01"),
    "q": (
        "forest-fire:n=5000,q=0.01,0.05,0.1,0.15,0.2,0.25,0.3,0.35,0.4",
        "burning probability q",
        "Forest fire, 5,000 nodes",
    ),
}


def forest_fire(out: Path, replicates: int, device: str) -> None:
    """A graph of radius 0 has an infinite threshold. It is left out of that order's mean, and counted."""
    figure = Figure(figsize=(11, 4.4), layout="constrained")
    for ax, (parameter, (grid, label, title)) in zip(figure.subplots(1, 2), _GRIDS.items(), strict=True):
        table = gpunbt.sweep(
            grid, replicates=replicates, out=out / "models", device=device, progress=sys.stderr.isatty()
        )
        finite = table[table["radius"] > 0].groupby([parameter, "order"])["threshold"]
        means, errors = (each.unstack().reindex(columns=range(3)) for each in (finite.mean(), finite.sem()))
        simulated = table[table["order"] == 0].groupby(parameter)["simulated"].mean()
        without = (table[table["order"] == 2].set_index(parameter)["radius"] == 0).groupby(parameter).sum()
        heading(
            f"{title}: means of {replicates} graphs",
            label,
            "order 0",
            "order 1",
            "order 2",
            "simulated",
            "radius 0 at order 2",
        )
        for value in simulated.index:
            row(value, *(f"{mean:.3f}" for mean in means.loc[value]), f"{simulated[value]:.3f}", without[value])
        ax.plot(simulated, color="black", marker=".", label="simulated")
        for order, style in enumerate(STYLES[:3]):
            ax.errorbar(means.index, means[order], errors[order], ms=4, label=f"order {order}", **style)
        ax.set(
            xlabel=label,
            ylabel="threshold",
            title=title,
            ylim=(0, 1.05),
            xscale="log" if parameter == "n" else "linear",
        )
    ax.legend()
    figure.savefig(out / "forest-fire.png", dpi=100)


def barabasi_albert(out: Path, device: str) -> None:
    report = gpunbt.threshold(
        "barabasi-albert:n=50,m=2,seed=0", orders=range(6), runs=100_000, curves=True, device=device
    )
    assert report.simulation is not None
    heading(
        "Barabási-Albert, 50 nodes, mean degree 4", *(f"order {bound.order}" for bound in report.spectral), "simulated"
    )
    row(*(f"{bound.threshold:.4f}" for bound in report.spectral), f"{report.simulation.threshold:.4f}")
    report.plot(out / "barabasi-albert.png")
