"""Table 1, and the figures on real networks.

The paper's own figures and categories come from ``FOLDER.tsv``, if there is one. It has the columns file, name,
category, paper_p0, paper_p1, paper_p2 and paper_pc.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

import gpunbt
from bench.harness import heading, row

ORDERS = (0, 1, 2, 3)
STYLES: list[dict[str, Any]] = [
    {"color": color, "marker": marker}
    for color, marker in zip(("#0072b2", "#009e73", "#d55e00", "#cc79a7"), "os^d", strict=True)
]
RUNS = 20_000


def reproduce(folder: Path, out: Path, device: str) -> None:
    rows = gpunbt.sweep(folder, orders=ORDERS, runs=RUNS, out=out / "real", device=device, progress=sys.stderr.isatty())
    for error in rows["error"].dropna():
        print(f"left out: {error}", file=sys.stderr)
    rows = rows[rows["error"].isna()].assign(file=lambda rows: [Path(name).name for name in rows["graph"]])
    if rows.empty:
        raise gpunbt.InputError(f"{folder}: no network could be read")
    table = rows.groupby("file")[["nodes", "edges", "simulated"]].first()
    table = table.join(rows.pivot_table("threshold", "file", "order").reindex(columns=ORDERS))
    table = table.assign(name=table.index, category="all")
    if (published := folder.resolve().with_suffix(".tsv")).exists():
        theirs = pandas.read_csv(published, sep="\t", index_col="file").filter(regex="^(name|category|paper_)")
        listed = theirs.index.intersection(table.index, sort=False)
        table = theirs.loc[listed].combine_first(table).loc[[*listed, *table.index.difference(listed)]]
    _print_table(table)
    # A radius of 0 has no finite error; such a network is left out of that order's averages.
    errors = (1 - table[list(ORDERS)].div(table["simulated"], axis=0)).replace(-np.inf, np.nan)
    _print_errors(table, errors)
    _draw(table, errors).savefig(out / "real-networks.png", dpi=100)


def _print_table(table: Any) -> None:
    heading("Table 1: ours (the paper's)", "network", "nodes", "edges", *(f"order {k}" for k in ORDERS), "simulated")
    for _, entry in table.iterrows():
        pairs = [
            (entry[key], entry.get(f"paper_p{str(key).replace('simulated', 'c')}")) for key in (*ORDERS, "simulated")
        ]
        cells = [f"{ours:.4f}" + ("" if pandas.isna(theirs) else f" ({theirs:.4f})") for ours, theirs in pairs]
        row(entry["name"], f"{entry['nodes']:.0f}", f"{entry['edges']:.0f}", *cells)
    if "paper_pc" in table:
        apart = (table["simulated"] / table["paper_pc"] - 1).abs()
        equal = sum(int((table[k].round(4) == table[f"paper_p{k}"]).sum()) for k in range(3))
        print(f"\n{equal} of {3 * apart.count()} bounds equal the paper's to four decimals.", end=" ")
        print(f"Simulated thresholds differ by {apart.median():.1%} in the median", end=" ")
        print(f"and {apart.max():.1%} at worst ({table['name'][apart.idxmax()]}).")


def _area(errors: Any) -> float:
    """Under the cumulative distribution of the errors, from 0 to 1."""
    return float(1 - errors.clip(0, 1).mean())


def _print_errors(table: Any, errors: Any) -> None:
    heading(
        "Error against simulation", "order", "mean error", "area", "area from the paper's table", "above the simulation"
    )
    for k in ORDERS:
        theirs = f"{_area(1 - table[f'paper_p{k}'] / table['paper_pc']):.3f}" if f"paper_p{k}" in table else ""
        row(k, f"{errors[k].abs().mean():.1%}", f"{_area(errors[k]):.3f}", theirs, int((errors[k] < 0).sum()))


def _draw(table: Any, errors: Any) -> Figure:
    figure = Figure(figsize=(13, 8), layout="constrained")
    axes = figure.subplot_mosaic("aaabbb;ccddee")
    degree = 2 * table["edges"] / table["nodes"]
    categories = errors.groupby(table["category"]).mean()
    for k, style in zip(ORDERS[:3], STYLES, strict=False):
        axes["a"].loglog(table["simulated"], table[k], ls="none", ms=5, mfc="none", label=f"order {k}", **style)
        axes["b"].ecdf(errors[k].dropna(), color=style["color"], label=f"order {k}: area {_area(errors[k]):.3f}")
        for panel, values, bins in (("c", table["simulated"], 8), ("d", degree, 7)):
            groups = pandas.cut(values, bins)
            means = (column.groupby(groups, observed=True).mean() for column in (values, errors[k]))
            axes[panel].plot(*means, **style)
        axes["e"].bar(np.arange(len(categories)) + 0.27 * (k - 1), categories[k], 0.27, color=style["color"])
    ends = [table[0].min(), table["simulated"].max()]
    for axis in (axes["a"].xaxis, axes["a"].yaxis):
        axis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_locator=NullLocator())
    axes["a"].plot(ends, ends, color="gray", lw=1)
    axes["a"].set(xlabel="simulated threshold", ylabel="bound", title="Bounds against simulation")
    axes["b"].set(xlabel="relative error", ylabel="share of networks", xlim=(0, 1), title="Cumulative error")
    axes["c"].set(xlabel="simulated threshold", ylabel="mean relative error", title="Error by threshold")
    axes["d"].set(xlabel="mean degree", title="Error by mean degree")
    axes["e"].set_xticks(range(len(categories)), categories.index, rotation=20, parse_math=False)
    axes["e"].set_title("Error by category")
    axes["a"].legend()
    axes["b"].legend(loc="lower right")
    return figure
