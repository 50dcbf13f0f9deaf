"""Directed networks against SciPy: order 2, full curves, and the command on large files."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
import pandas
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import eigs

import gpunbt
from bench import networks, peers
from bench.harness import Setup, agree, duration, heading, measure, row, verdict
from bench.networks import Edges

_COMMAND = """
import sys
from bench.harness import _peak_memory
from gpunbt.cli import main
try:
    main(sys.argv[1:])
finally:
    print(_peak_memory())
"""


def generated(arcs: int) -> Edges:
    """Cliques of five, with a third of their pairs in each direction and a third in both."""
    edges = networks.clustered(3 * arcs // 4)
    way = np.random.default_rng(0).integers(3, size=len(edges))
    return np.concatenate((edges[way < 2], edges[way > 0, ::-1]))


def _matrix(arcs: Edges, n: int) -> Any:
    return sp.csr_array((np.ones(len(arcs)), tuple(arcs.T.astype(np.int32))), shape=(n, n))


def _order_two(arcs: Edges, device: str) -> float:
    return gpunbt.spectral_radius(gpunbt.as_graph(arcs, directed=True, device=device), device=device).radius


def _eigs(arcs: Edges) -> float:
    matrix = _matrix(arcs, int(arcs.max()) + 1)
    return float(
        eigs(matrix, 1, which="LR", v0=np.ones(matrix.shape[0]), tol=peers.TOLERANCE, return_eigenvectors=False)[0].real
    )


def _curves(arcs: Edges, runs: int, device: str) -> float:
    """Mean S₁ at p = 0.9, in nodes."""
    graph = gpunbt.as_graph(arcs, directed=True, device=device)
    found = gpunbt.percolate(graph, runs=runs, device=device)
    return float(np.interp(0.9, found.p, found.s1)) * graph.n_nodes


def _components(arcs: Edges) -> int:
    """One run, of S₁ alone."""
    draws, n, largest = np.random.default_rng(0).random(len(arcs)), int(arcs.max()) + 1, []
    for p in np.arange(1, 101) / 100:
        largest.append(np.bincount(connected_components(_matrix(arcs[draws < p], n), connection="strong")[1]).max())
    return int(largest[89])


def directed(setup: Setup) -> None:
    paths = networks.files(setup.data, "directed") if setup.data and (setup.data / "directed").is_dir() else []
    real = {path.name: gpunbt.read_graph(path, directed=True, columns="1,2", device="cpu").edges for path in paths}
    real = {name: arcs for name, arcs in real.items() if len(arcs) >= 20_000}
    large = {"generated": gpunbt.as_graph(generated(2_000_000), directed=True, device="cpu").edges}
    tiny, ratios = gpunbt.as_graph(generated(3000), directed=True, device="cpu").edges, []
    columns = (
        "arcs",
        "order 2",
        "eigs on A",
        "ratio",
        "bytes an arc",
        "a run",
        "100 × SciPy's components",
        "× as fast",
    )
    heading("Directed networks", "network", *columns)
    for name, arcs in (real | large).items():
        ours = measure(_order_two, arcs, setup.device, repeats=setup.repeats, warm_up=(tiny, setup.device))
        theirs = measure(_eigs, arcs, repeats=setup.repeats, warm_up=(tiny,))
        if not 0 < ours.answer <= theirs.answer:
            raise SystemExit(f"order 2 gives {ours.answer!r}, and order 0 {theirs.answer!r}")
        runs = max(20_000_000 // len(arcs), 16)
        curves = measure(_curves, arcs, runs, setup.device, repeats=1, warm_up=(tiny, 8, setup.device))
        plain = measure(_components, arcs, repeats=1, warm_up=(tiny,))
        agree(name, curves.answer, plain.answer, 0.05)
        ratios += [ours.seconds / theirs.seconds] * (name in real)
        size = "" if name in real else verdict(ours.memory / len(arcs), 150, "", at_most=True)
        times = duration(ours.seconds), duration(theirs.seconds), f"{ours.seconds / theirs.seconds:.2f}×"
        faster = verdict(plain.seconds * runs / curves.seconds, 30)
        row(name, f"{len(arcs):,}", *times, size, duration(curves.seconds / runs), duration(plain.seconds), faster)
    if ratios:
        row("the real ones, geometric mean", "", "", "", verdict(geometric_mean(ratios), 4, at_most=True), *[""] * 4)


def command(setup: Setup) -> None:
    heading("`gpunbt threshold --directed --runs 100` on a generated file", "arcs", "time", "peak memory")
    for size in (1_000_000, 10_000_000):
        with tempfile.TemporaryDirectory() as folder:
            pandas.DataFrame(generated(size)).to_csv(
                path := Path(folder, "arcs.txt"), sep=" ", header=False, index=False
            )
            words, start = (
                ["threshold", str(path), "--directed", "--runs", "100", "--device", setup.device],
                time.perf_counter(),
            )
            peak = subprocess.run(
                [sys.executable, "-c", _COMMAND, *words], capture_output=True, check=True
            ).stdout.split()[-1]
            row(f"{size:,}", duration(time.perf_counter() - start), verdict(int(peak) / 1e9, 4, " GB", at_most=True))
