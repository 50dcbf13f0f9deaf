"""What a check computes. Each function takes a device last, and returns its answers by name."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from gpunbt.attack import attack
from gpunbt.backend import gpu_backend, holding, using
from gpunbt.graph import Graph, as_graph, on_device
from gpunbt.percolation import percolate
from gpunbt.spectral import node_scores, nonbacktracking_matrix, reduced_matrix, spectral_radius, triangle_free_radius
from gpunbt.sweep import sweep

Answers = dict[str, Any]
#: Makes a graph on a device.
Maker = Callable[[str], Graph]
#: With fewer searches than this at once, a GPU gives each a block, as it does when its memory is short.
_FEW_SEARCHES = 3
#: Of every edge, where a check needs a probability.
_CHANCE = 0.5


def graph(pairs: Callable[[], Any], *, weighted: bool = False, directed: bool = False) -> Maker:
    def make(device: str) -> Graph:
        rows = pairs()
        weight = 1 + np.arange(len(rows)) % 7 if weighted else None
        return as_graph(rows, weight=weight, directed=directed, device=device)

    return make


def cleaning(make: Maker, device: str) -> Answers:
    whole = make(device)
    largest = whole.largest_component()
    weights = {} if whole.weights is None else {"weights": whole.weights}
    return {"labels": largest.labels, "edges": largest.edges, "notes": "; ".join(whole.notes), **weights}


def structure(make: Maker, device: str) -> Answers:
    with using(device) as backend:
        topology = on_device(make(device), backend)
        core, rows = topology.core, topology.adjacency
        return {
            "the rows": backend.to_host(rows.indices),
            "the tails of arcs": backend.to_host(topology.tails()),
            "the core's nodes": np.sort(backend.to_host(core.original)),
            "the core's degrees": np.sort(backend.to_host(core.degrees)),
            "the triangles on each edge": np.sort(backend.to_host(core.triangles.counts)),
            "the sum of some reals": backend.total(topology.degrees.astype(np.float64)),
        }


def directed_structure(make: Maker, device: str) -> Answers:
    with using(device) as backend:
        topology: Any = on_device(make(device), backend)
        arrays = {"the rows": topology.adjacency.indices, "the reverses": topology.reverses, **topology.inward}
        return {name: backend.to_host(array) for name, array in arrays.items()}


def radii(make: Maker, orders: Iterable[int], device: str) -> Answers:
    """The methods are answers too, as another method would make up for a kernel that only stalls its own."""
    made, answers = make(device), dict[str, Any]()
    for order in orders:
        result = spectral_radius(made, order=order, device=device)
        answers[f"the method of order {order}"] = result.method
        answers[f"the radius of order {order}"] = result.radius
    return answers


def radii_from_few_searches(make: Maker, orders: Iterable[int], device: str) -> Answers:
    if device == "cpu":
        return radii(make, orders, device)
    backend = gpu_backend()
    usual, backend.most_lone_workers = backend.most_lone_workers, _FEW_SEARCHES
    try:
        return radii(make, orders, device)
    finally:
        backend.most_lone_workers = usual


def vectors(make: Maker, orders: Iterable[int], device: str, bracket: bool = False) -> Answers:
    made, answers = make(device), dict[str, Any]()
    for order in orders:
        result = spectral_radius(made, order=order, bracket=bracket, device=device)
        answers[f"the method of order {order}"] = result.method
        answers[f"the scores of order {order}, plus 1"] = 1 + node_scores(result, exact=True)
        if bracket:
            answers[f"the bracket of order {order}"] = (result.lower, result.upper)
    return answers


def triangle_free(make: Maker, device: str) -> Answers:
    with using(device) as backend:
        radius, method = triangle_free_radius(backend, make(device), None)
    return {"the method": method, "the radius": radius}


def closures(make: Maker, device: str) -> Answers:
    """These sums only guide a solver, so a radius would not show that they are wrong."""
    with using(device) as backend:
        core = on_device(make(device), backend).core
        chances = backend.xp.full(2 * core.n_edges, _CHANCE, dtype=np.float64)
        return {"the sum on each edge": np.sort(backend.to_host(core.triangles.closures(chances, _CHANCE)))}


def matrix(make: Maker, order: int | None, device: str) -> Answers:
    """An order of None stands for the paper's M."""
    made = make(device)
    found = (
        reduced_matrix(made, device=device)
        if order is None
        else nonbacktracking_matrix(made, order=order, device=device)
    )
    arrays = {"the offsets": found.indptr, "the columns": found.indices, "the values": found.data}
    return {name: holding(array).to_host(array) for name, array in arrays.items()}


def simulation(make: Maker, kind: str, runs: int, device: str) -> Answers:
    result = percolate(make(device), kind=kind, runs=runs, device=device)
    names = ("s1", "s2", "susceptibility", "interval", "mean_cluster", "s_out", "s_in")
    return {name: value for name in names if (value := getattr(result, name)) is not None}


def spanning(make: Maker, runs: int, device: str) -> Answers:
    made, sides = make(device), (range(5), range(250, 300))
    kinds = ("bond", "site")
    return {kind: percolate(made, kind=kind, runs=runs, between=sides, device=device).spanning for kind in kinds}


def removals(make: Maker, options: dict[str, Any], device: str) -> Answers:
    result = attack(make(device), device=device, **options)
    return {"the order": result.order, "s1": result.s1, "s2": result.s2}


def batch(grids: list[str], options: dict[str, Any], columns: Iterable[str], device: str) -> Answers:
    table = sweep(grids, device=device, **options)
    words = {name: table[name].fillna("").tolist() for name in ("error", "method")}
    return words | {name: table[name].to_numpy(dtype=np.float64) for name in columns}
