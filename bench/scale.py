"""Growth with size, and extreme shapes."""

import timeit

import numpy as np

import gpunbt
from bench import networks, peers
from bench.harness import Setup, agree, duration, heading, measure, row, verdict
from bench.networks import Edges

RUNS = 64


def order_2(edges: Edges, device: str) -> tuple[int, int]:
    graph = gpunbt.as_graph(edges, device=device)
    return graph.n_edges, gpunbt.spectral_radius(graph, device=device).iterations


def product_time(edges: Edges) -> float:
    """Of SciPy's product with A, for each edge: what the cache alone does to a pass over this graph."""
    A, x = peers.adjacency(edges), np.ones(int(edges.max()) + 1)
    return min(timeit.repeat(lambda: A @ x, number=1, repeat=2)) / len(edges)


def simulate(edges: Edges, device: str) -> float:
    return gpunbt.percolate(edges, runs=RUNS, device=device).threshold


def report(edges: Edges, device: str) -> float:
    return gpunbt.threshold(edges, device=device).spectral[2].radius


def scale(setup: Setup) -> None:
    warm_up = (networks.tiny(), setup.device)
    columns = (
        "order 2",
        "products",
        "ns an edge",
        "in SciPy products",
        "bytes an edge",
        f"{RUNS} full runs",
        "ns an edge and run",
        "bytes an edge",
    )
    heading("Clustered graphs of growing size", "edges", *columns)
    for size in (3_000_000, 30_000_000):
        edges = networks.clustered(size)
        solved, simulated = (
            measure(job, edges, setup.device, repeats=1, warm_up=warm_up) for job in (order_2, simulate)
        )
        count, products = solved.answer
        row(
            f"{count:,}",
            *(solved, products, f"{1e9 * solved.seconds / count:.0f}"),
            *(
                f"{solved.seconds / count / measure(product_time, edges, repeats=1).answer:.0f}",
                f"{solved.memory / count:.0f}",
            ),
            *(simulated, f"{1e9 * simulated.seconds / count / RUNS:.1f}", f"{simulated.memory / count:.0f}"),
        )

    heading("Extreme shapes: orders 0–2 and 1,000 runs", "graph", "gpunbt", "peak memory")
    leaves = np.arange(1, 1_000_001)
    star = np.concatenate((np.column_stack((0 * leaves, leaves)), [[1, 2], [2, 3], [3, 1], [5, 6], [6, 7]]))
    core = star[(star < 8).all(axis=1)]
    shapes = {
        "star of a million leaves, with a few cycles": (star, gpunbt.spectral_radius(core, device="cpu").radius),
        "complete graph on 2,000 nodes": (np.column_stack(np.triu_indices(2000, 1)), 1997),
    }
    for name, (edges, expected) in shapes.items():
        result = measure(report, edges, setup.device, repeats=1, warm_up=warm_up)
        agree(name, result.answer, expected, 1e-9)
        row(name, duration(result.seconds), verdict(result.memory / 1e9, 2, " GB", at_most=True))
