"""Small jobs: the whole command on the karate club, and many small networks in one process."""

import functools
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import networkx

import gpunbt
from bench import networks, peers
from bench.harness import Setup, agree, duration, heading, measure, row, verdict
from bench.speed import radius


def reports(sources: list[str], device: str) -> None:
    for source in sources:
        gpunbt.threshold(source, device=device)


def radii(sources: list[str], order: int, device: str) -> tuple[float, float]:
    """Geometric means of our time and SciPy's, each from an edge array."""
    peer, times = (peers.adjacency_eigsh, peers.ihara_bass_eigs)[order], []
    for edges in map(networks.connected, sources):
        jobs = [functools.partial(radius, edges, order, device), functools.partial(peer, edges)]
        agree(f"order {order}", jobs[0](), jobs[1](), 1e-8)
        times.append([statistics.median(timeit.repeat(job, number=1, repeat=7)) for job in jobs])
    ours, theirs = map(statistics.geometric_mean, zip(*times, strict=True))
    return ours, theirs


def small(setup: Setup) -> None:
    heading("Small jobs", "job", "gpunbt", "peer", "result")
    with tempfile.TemporaryDirectory() as folder:
        karate = Path(folder, "karate.edges")
        networkx.write_edgelist(networkx.karate_club_graph(), karate, data=False)
        commands = (
            ["-m", "gpunbt", "threshold", str(karate), "--device", setup.device],
            ["-c", "import numpy, scipy.sparse.linalg"],
        )
        times: tuple[list[float], list[float]] = [], []
        for _ in range(5 * setup.repeats):
            for command, record in zip(commands, times, strict=True):
                start = time.perf_counter()
                subprocess.run([sys.executable, *command], check=True, capture_output=True, cwd=folder)
                record.append(time.perf_counter() - start)
    ours, theirs = map(statistics.median, times)
    label = "`gpunbt threshold` on karate, against importing NumPy and SciPy's solvers"
    row(label, duration(ours), duration(theirs), verdict(ours / theirs, 1.5, at_most=True))

    sources = [str(path) for path in networks.files(setup.data, "paper")]
    sources = sources or [f"forest-fire:n={20 + n * n},q=0.35" for n in range(42)]
    result = measure(reports, sources, setup.device, repeats=1)  # cold: the time includes what it loads
    row(
        f"{len(sources)} networks, orders 0–2 and 1,000 runs each",
        result,
        "",
        verdict(result.seconds, 3, " s", at_most=True),
    )
    for order in (0, 1):
        ours, theirs = measure(radii, sources, order, setup.device, repeats=1).answer
        label = f"order {order} on each against SciPy, geometric mean"
        row(label, duration(ours), duration(theirs), verdict(theirs / ours, 1))
