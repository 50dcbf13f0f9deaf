"""What ``gpunbt doctor`` runs: every operation on a device, against the CPU and against known values."""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from gpunbt._errors import DeviceError
from gpunbt.attack import attack
from gpunbt.backend import holding, using
from gpunbt.graph import Graph, as_graph, generate, on_device
from gpunbt.percolation import percolate
from gpunbt.spectral import nonbacktracking_matrix, reduced_matrix, spectral_radius, triangle_free_radius
from gpunbt.sweep import sweep

#: Enough nodes for a GPU to give each percolation run a block.
LARGE_NODES = 110_000
#: A memory limit that leaves the small graph to the methods of large ones.
_NO_BATCH = 500_000
_PETERSEN = (
    [(k, (k + 1) % 5) for k in range(5)] + [(k, k + 5) for k in range(5)] + [(k + 5, (k + 2) % 5 + 5) for k in range(5)]
)


class Outcome(NamedTuple):
    operation: str
    seconds: float
    problem: str | None


class _Operation(NamedTuple):
    run: Callable[[str], Any]
    tolerance: float = 0
    #: The right answer, where one is known; otherwise the CPU on one thread gives it.
    expected: Any = None


def check_device(device: str) -> Iterator[Outcome]:
    for name, (run, tolerance, expected) in _operations().items():
        seconds, problem = math.nan, None
        try:
            if expected is None:
                with using("cpu", 1):
                    expected = run("cpu")
            start = time.perf_counter()
            got = np.asarray(run(device))
            seconds = time.perf_counter() - start
            if got.shape != np.shape(expected) or not np.allclose(got, expected, rtol=tolerance, atol=0):
                problem = "wrong answer"
        except Exception as error:  # a broken install may raise anything, and the other checks still matter
            problem = f"{type(error).__name__}: {error}"
        yield Outcome(name, seconds, problem)


def _operations() -> dict[str, _Operation]:
    small = generate("forest-fire", n=300, q=0.3, device="cpu").edges
    hub = np.column_stack((np.zeros(1540, dtype=np.int64), np.arange(1, 1541)))  # a row for a whole block
    large = np.concatenate((generate("watts-strogatz", n=LARGE_NODES, k=4, p=0.3, device="cpu").edges, hub))
    messy = np.concatenate((large * 1000, large[::3, ::-1] * 1000, [[1, 1], [2, 3]]))
    paths = [
        (0 if k == 0 else 200 * arm + k, 1 if k == 99 else 200 * arm + k + 1) for arm in (1, 2, 3) for k in range(100)
    ]

    def radii(graph: Any, orders: range | tuple[int, ...], **options: Any) -> Callable[[str], Any]:
        return lambda device: [spectral_radius(graph, order=k, device=device, **options).radius for k in orders]

    def simulation(graph: Any, kind: str, runs: int) -> Callable[[str], Any]:
        def run(device: str) -> Any:
            result = percolate(graph, kind=kind, runs=runs, device=device)
            return [
                *np.ravel([result.s1, result.s2, result.susceptibility]),
                *result.interval,
                *np.ravel(np.array(result.mean_cluster)),
            ]

        return run

    def structure(device: str) -> Any:
        with using(device) as backend:
            topology = on_device(as_graph(large, device=device), backend)
            return [topology.core.n, topology.core.n_edges, topology.core.triangles.total]

    def triangle_free(device: str) -> Any:
        with using(device) as backend:
            return triangle_free_radius(backend, as_graph(small, device=device), _NO_BATCH)

    def bracketed(device: str) -> Any:
        results = (spectral_radius(small, order=order, bracket=True, device=device) for order in (0, 2))
        return [(result.lower, result.upper, result.ipr) for result in results]

    def weighted(device: str) -> Graph:
        return as_graph(small, weight=1 + np.arange(len(small)) % 7, device=device)

    def weighted_radii(device: str) -> Any:
        return radii(weighted(device), range(4))(device)

    def spanning(device: str) -> Any:
        sides = range(5), range(250, 300)
        return [
            percolate(small, kind=kind, runs=16, between=sides, device=device).spanning for kind in ("bond", "site")
        ]

    def batch(kind: str, columns: list[str]) -> Callable[[str], Any]:
        grids = ["forest-fire:n=40,q=0.3", "barabasi-albert:n=30,m=2"]

        def run(device: str) -> Any:
            table = sweep(grids, runs=130 if "onset" in columns else 0, kind=kind, device=device)
            if set(table["method"]) != {"batch"}:
                raise DeviceError(f"no batch answered: {table['error'].dropna().tolist()}")
            return table[columns].to_numpy()

        return run

    arcs = np.concatenate((small, small[np.arange(len(small)) % 3 > 0, ::-1]))

    def directed_radii(device: str) -> Any:
        graphs = (
            as_graph(arcs, weight=each, directed=True, device=device) for each in (None, 1 + np.arange(len(arcs)) % 3)
        )
        return [radii(graph, orders)(device) for graph, orders in zip(graphs, ((0, 2, 3), (0, 1, 2)), strict=True)]

    def directed_runs(device: str) -> Any:
        graph = as_graph(arcs, directed=True, device=device)
        results = (percolate(graph, kind=kind, runs=8, device=device) for kind in ("bond", "site"))
        return np.concatenate([curve for each in results for curve in (each.s1, each.s2, each.s_out, each.s_in)])

    peaks = ["simulated", "simulated_low", "onset", "onset_high"]
    known = [3, 2, 2, 2, (1 + math.sqrt(5)) / 2, 1.324717957244746]
    return {
        "cleaning and components": _Operation(lambda device: _cleaned(as_graph(messy, device=device))),
        "cores and triangles": _Operation(structure),
        "matrix B^(2)": _Operation(lambda device: _parts(nonbacktracking_matrix(small, device=device))),
        "matrix M": _Operation(lambda device: _parts(reduced_matrix(small, device=device))),
        "order 0": _Operation(radii(large, (0,)), 1e-9),
        "orders 1 and 2": _Operation(radii(large, (1, 2)), 1e-9),
        "order 3 (cycle trie)": _Operation(radii(small, (3,)), 1e-9),
        "known radii: Petersen, orders 0-5": _Operation(radii(_PETERSEN, range(6)), 1e-9, known),
        "known radius: long chains": _Operation(radii(paths, (2,)), 1e-9, [2 ** (1 / 100)]),
        "bracket and centrality": _Operation(bracketed, 1e-6),
        "triangle-free estimate": _Operation(triangle_free, 1e-9),
        "weighted radii, orders 0-3": _Operation(weighted_radii, 1e-8),
        "weighted percolation": _Operation(lambda device: simulation(weighted(device), "bond", 16)(device)),
        "batch: generators, components, radii": _Operation(
            batch("site", ["edges", "radius", "ipr", "triangle_free"]), 1e-9
        ),
        "batch: bond runs and peaks": _Operation(batch("bond", peaks)),
        "batch: site runs and peaks": _Operation(batch("site", peaks)),
        "attack": _Operation(lambda device: attack(small, runs=16, device=device).s2),
        "search for the worst attack": _Operation(
            lambda device: attack(small[:60], by="search", runs=2, device=device).order
        ),
        "directed radii, orders 0-3": _Operation(directed_radii, 1e-8),
        "directed percolation": _Operation(directed_runs),
        "spanning": _Operation(spanning),
        "bond percolation, small graph": _Operation(simulation(small, "bond", 100)),
        "site percolation, small graph": _Operation(simulation(small, "site", 100)),
        "bond percolation, medium graph": _Operation(simulation(hub, "bond", 8)),
        "site percolation, medium graph": _Operation(simulation(hub, "site", 8)),
        "bond percolation, large graph": _Operation(simulation(large, "bond", 8)),
        "site percolation, large graph": _Operation(simulation(large, "site", 8)),
    }


def _cleaned(graph: Graph) -> Any:
    largest = graph.largest_component()
    return np.concatenate((largest.labels, largest.edges.ravel()))


def _parts(matrix: Any) -> Any:
    return np.concatenate([holding(part).to_host(part) for part in (matrix.indptr, matrix.indices, matrix.data)])
