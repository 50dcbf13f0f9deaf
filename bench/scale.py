"""Growth with size, extreme shapes, and the order-2 product against memory bandwidth."""

import functools
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import gpunbt
from bench import networks
from bench.harness import Setup, agree, duration, heading, measure, row, verdict
from bench.networks import Edges
from gpunbt.backend import select, usable_cores
from gpunbt.spectral._operators import TriangleProduct

RUNS = 64


def order_2(edges: Edges, device: str) -> tuple[int, int]:
    graph = gpunbt.as_graph(edges, device=device)
    return graph.n_edges, gpunbt.spectral_radius(graph, device=device).iterations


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
        "bytes an edge",
        f"{RUNS} full runs",
        "ns an edge and run",
        "bytes an edge",
    )
    heading("Clustered graphs of growing size", "edges", *columns)
    for size in (1_000_000, 10_000_000, 50_000_000):
        edges = networks.clustered(size)
        solved, simulated = (
            measure(job, edges, setup.device, repeats=1, warm_up=warm_up) for job in (order_2, simulate)
        )
        count, products = solved.answer
        row(
            f"{count:,}",
            *(solved, products, f"{1e9 * solved.seconds / count:.0f}", f"{solved.memory / count:.0f}"),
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


def _median_time(job: Callable[[], object]) -> float:
    times = []
    for _ in range(7):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def stream_bandwidth(device: str) -> float:
    """Bytes a second of c = a + b on arrays far larger than the cache, on every core or on the GPU."""
    backend = select(device)
    xp, parts = backend.xp, usable_cores() if backend.name == "cpu" else 1
    arrays = xp.ones((parts, 3, 90_000_000 // parts))
    with ThreadPoolExecutor(parts) as pool:
        seconds = _median_time(lambda: list(pool.map(lambda a: float(xp.add(a[0], a[1], out=a[2])[-1]), arrays)))
    return arrays.size * 8 / seconds


def product_time(edges: Edges, device: str) -> tuple[float, int]:
    """The time of one product, and the bytes that it must move if it touches each array once."""
    backend = select(device)
    core = gpunbt.as_graph(edges, device=device)._on(backend).core
    product = TriangleProduct(core, backend.budget(None))
    x, y = backend.xp.ones((2, product.size))

    def apply() -> float:
        product.apply(x, y)
        return float(y[-1])  # waits for a GPU

    return _median_time(apply), 72 * core.n_edges + 24 * product.triangles.total + 24 * core.n


def bandwidth(setup: Setup) -> None:
    once = functools.partial(measure, repeats=1)
    ceiling = once(stream_bandwidth, setup.device).answer
    heading(
        f"The order-2 product against a stream of {ceiling / 1e9:.1f} GB/s",
        "network",
        "product",
        "bytes",
        "share of the stream",
    )
    for name, edges in {
        **networks.large(setup.data),
        "clustered, 10 million edges": networks.clustered(10_000_000),
    }.items():
        seconds, moved = once(product_time, edges, setup.device).answer
        row(name, duration(seconds), f"{moved / 1e6:.0f} MB", f"{moved / seconds / ceiling:.0%}")
