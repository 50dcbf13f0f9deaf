"""Sweeps of small graphs: against another install of gpunbt, against a plain loop, and stored at a large size."""

import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest import mock

import gpunbt
from bench import networks, peers
from bench.harness import Setup, agree, duration, heading, measure, row, verdict
from gpunbt.backend import CPU

#: Each with its replicates, and its targets without runs and with 1,000.
ENSEMBLES = {
    "erdos-renyi:n=100,m=200": (2000, 20, 5),
    "barabasi-albert:n=1000,m=3": (300, 5, 2.5),
    "forest-fire:n=5000,q=0.01,0.1,0.3": (30, 3, 2.5),
}
_TIMED = """
import gpunbt, sys, time
grid, runs, replicates = sys.argv[1], *map(int, sys.argv[2:])
gpunbt.sweep(grid, runs=runs, device="cpu")
start = time.perf_counter()
table = gpunbt.sweep(grid, runs=runs, replicates=replicates, device="cpu")
print(3 * (time.perf_counter() - start) / len(table))
"""


def _stored_sweep(grid: str, runs: int, replicates: int, device: str) -> tuple[float, float]:
    """Seconds for each graph: in all, and outside the CPU's kernels."""
    inside, launch = 0.0, CPU.launch

    def timed(*arguments: Any, **keywords: Any) -> None:
        nonlocal inside
        start = time.perf_counter()
        launch(*arguments, **keywords)
        inside += time.perf_counter() - start

    with tempfile.TemporaryDirectory() as out, mock.patch.object(CPU, "launch", timed):
        start = time.perf_counter()
        table = gpunbt.sweep(grid, runs=runs, replicates=replicates, out=out, device=device)
        seconds, graphs = time.perf_counter() - start, len(table) / 3
    agree("rows from batches", (table["method"] == "batch").mean(), 1, 0.05)
    return seconds / graphs, (seconds - inside) / graphs


def _plain_loop(specs: list[str], runs: int) -> float:
    """Seconds for each graph, given its largest component. The runs' time is that of a tenth of them, ten times."""
    graphs, start = list(map(networks.connected, specs)), time.perf_counter()
    for edges in graphs:
        peers.adjacency_eigsh(edges), peers.ihara_bass_eigs(edges), peers.matrix_free_m(edges)
    solved = time.perf_counter()
    for edges in graphs * bool(runs):
        peers.cpyrcolate_s1(edges, runs // 10)
    return (solved - start + 10 * (time.perf_counter() - solved)) / len(graphs)


def ensembles(setup: Setup) -> None:
    columns = (
        "runs",
        "a graph",
        "outside the kernels",
        "the baseline",
        "× as fast",
        "SciPy and cpyrcolate",
        "× as fast",
    )
    heading("Stored sweeps of small graphs", "ensemble", *columns)
    for grid, (replicates, *targets) in ENSEMBLES.items():
        for runs, target in zip((0, 1000), targets, strict=True):
            count = replicates // (3 if runs else 1)
            warm_up = (grid, runs, 1, setup.device)
            ours, outside = measure(_stored_sweep, grid, runs, count, setup.device, repeats=1, warm_up=warm_up).answer
            baseline = ["not given", ""]
            if setup.baseline is not None:
                command = [str(setup.baseline), "-c", _TIMED, grid, str(runs), str(max(replicates // 40, 5))]
                theirs = float(subprocess.check_output(command, cwd=tempfile.gettempdir()))
                baseline = [duration(theirs), verdict(theirs / ours, target)]
            specs = gpunbt.sweep(grid, orders=(), runs=0, replicates=2, device="cpu")["generator"].tolist()
            loop = measure(_plain_loop, specs, runs, repeats=1, warm_up=(specs[:1], 10)).answer
            shown = verdict(1000 * outside, 0.2, " ms", at_most=True)
            row(grid, runs, duration(ours), shown, *baseline, duration(loop), f"{loop / ours:.3g}×")

    heading(
        "A stored sweep of graphs of 100 nodes, without runs",
        "graphs",
        "a graph",
        "peak memory",
        "bytes a graph",
        "resuming",
    )
    for count in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as out:
            first, again = (measure(_sweep_into, out, count, setup.device, repeats=1) for _ in range(2))
            size = sum(path.stat().st_size for path in Path(out).iterdir())
        share = verdict(again.seconds / first.seconds, 0.2, " of its time", at_most=True)
        memory = verdict(max(first.memory, again.memory) / 1e9, 1, " GB", at_most=True)
        row(f"{count:,}", duration(first.seconds / count), memory, verdict(size / count, 1000, "", at_most=True), share)


def _sweep_into(out: str, count: int, device: str) -> None:
    gpunbt.sweep("erdos-renyi:n=100,m=200", runs=0, replicates=count, out=out, device=device)
