"""What the schedules would ask of an A100 at up to 100 million edges. Graphs that large are planned, not computed."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np

import gpunbt
from bench import networks
from bench.cost import account
from bench.harness import Setup, heading, row, verdict
from gpunbt.attack._rankings import _Removal
from gpunbt.backend import select, using, would_choose
from gpunbt.graph import GraphSize, on_device
from gpunbt.percolation import Batch, Process, runs_job
from gpunbt.percolation.schedules import schedule_for
from gpunbt.spectral.linalg._lanczos import kept_vectors
from gpunbt.spectral.methods._node_form import is_thin
from gpunbt.spectral.operators._trie import search_scratch

_SIZES = {
    "1 million edges": (125_000, 10**6),
    "100 million, clustered": (12 * 10**6, 10**8),
    "100 million, a road": (7 * 10**7, 10**8),
}


def _sized(nodes: int, edges: int) -> Any:
    """All that a plan reads of a graph."""
    return SimpleNamespace(backend=select("cuda"), n=nodes, n_edges=edges, directed=False)


def _runs(process: Process, counts: tuple[int, ...]) -> list[Any]:
    """For whole runs, in so many at a time."""
    schedule, launches = schedule_for(process), 0
    for runs in counts:
        batch = Batch(0, 0, runs, len(process.points))
        slots = schedule.slots(batch, None)
        plan = schedule.launches(batch, slots, None)
        launches += math.ceil(runs / plan.runs) * (len(plan.cuts) - 1)
    scratch, recorded = slots * 4 * schedule.words, int(np.diff(plan.cuts).max())
    return [
        schedule.kernel,
        f"{slots:,} of {schedule.full_slots:,}",
        f"{scratch / 1e9:.2f} GB",
        f"{plan.longest:,}",
        f"{recorded:,}",
        verdict(launches, 50_000, "", at_most=True),
    ]


def _plans() -> None:
    columns = (
        "kernel",
        "slots, of those that the registers allow",
        "scratch",
        "steps of the longest launch",
        "most checkpoints in one",
        "launches",
    )
    heading("Runs, planned for an A100", "graph", "job", *columns)
    for name, size in _SIZES.items():
        row(name, "a pilot and 936 full runs", *_runs(Process(_sized(*size), False), (64, 936)))
        row(name, "8 runs", *_runs(Process(_sized(*size), False), (8,)))
    large = GraphSize(5 * 10**6, 2 * 10**7)
    with using("cpu", 2):
        job = f"an attack of 100 runs, which `auto` gives to `{would_choose(runs_job(large, 100))}`"
    row("5 million nodes", job, *_runs(_Removal(_sized(large.nodes, large.edges), True), (100,)))

    heading(
        "The solver's scratch, planned for an A100",
        "graph",
        "Lanczos vectors kept",
        "cycle searches at once",
        "multiprocessors with one",
    )
    for name, (nodes, edges) in _SIZES.items():
        ball = 100 if "road" in name else nodes
        searches = search_scratch(select("cuda"), nodes, 3, lambda ball=ball: ball)[0]  # type: ignore[misc]
        blocks = searches if searches < select("cuda").workers() else -(-searches // 256)
        row(name, kept_vectors(select("cuda"), nodes, edges, "", None, 88 * edges), f"{searches:,}", min(blocks, 108))


def _to_host() -> None:
    heading(
        "Work that leaves the device, on a million edges", "job", "entries in the largest copy", "pinned bytes left"
    )
    edges = networks.clustered(1_000_000)
    jobs = {
        "asking whether a lattice is thin": lambda: is_thin(
            on_device(gpunbt.generate("square-lattice", side=700, device="cuda"), select("cuda"))
        ),
        "merging weights, whose result is kept on the host": lambda: gpunbt.as_graph(
            np.tile(edges[:100_000], (10, 1)), weight="count", device="cuda"
        ),
    }
    for name, job in jobs.items():

        def call(job: Any = job) -> None:
            with using("cuda"):
                job()

        memory = account(call)[2]
        row(name, f"{max(memory.downloads):,}", memory.pinned)


def plans(setup: Setup) -> None:
    account(_plans)
    _to_host()
