"""The longest serial chain in any one launch of each job, counted in the PTX that NVRTC emits for an A100.

A lane counts its accesses to memory, and leaves each barrier with the highest count in its team. A launch cannot end
before its longest chain does, however large the GPU is. Every instruction is executed, so the graphs are small.
"""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

import gpunbt
from bench import a100, networks
from bench.harness import agree, heading, row
from gpunbt.checks._graphs import arcs

_RUNS = 8
_TAIL_NODES = 1_000_000
_SWEEP_MODEL = "barabasi-albert:n=1000,m=3"
_SWEEP_GRAPHS = 4
#: The executed PTX must give the CPU's answer, to the error that the manual promises for a weighted radius.
_TOLERANCE = 1e-8


class _Job(NamedTuple):
    name: str
    edges: int
    #: It takes the device, and returns a number that depends on the whole job.
    run: Callable[[str], float]


def chains() -> None:
    heading("The longest serial chain in one launch", "job", "edges", "launches", "kernel", "accesses to memory")
    for name, edges, run in _jobs():
        answer, launches = a100.execute(functools.partial(run, "cuda"))
        agree(name, answer, run("cpu"), _TOLERANCE)
        longest = max(launches, key=lambda launch: launch.chain)
        row(name, f"{edges:,}", f"{len(launches):,}", f"`{longest.entry}`", f"{longest.chain:,}")


def _jobs() -> Iterator[_Job]:
    small = networks.connected("forest-fire:n=2000,q=0.3")
    medium = networks.connected("forest-fire:n=20000,q=0.3")
    large = networks.connected("barabasi-albert:n=120000,m=2")
    clustered = networks.connected(networks.clustered(20_000))
    weights = 1 + np.arange(len(medium)) % 7

    def job(name: str, edges: networks.Edges, answer: Callable[[Any, str], float], **reading: Any) -> _Job:
        return _Job(name, len(edges), lambda device: answer(gpunbt.as_graph(edges, device=device, **reading), device))

    yield job("order 2, small graph", small, _radius(2))
    yield job("order 2", medium, _radius(2))
    yield job("order 2, weighted", medium, _radius(2), weight=weights)
    yield job("order 2, directed", arcs(clustered), _radius(2), directed=True)
    yield job("order 2, with a tail to peel", _with_tail(small), _radius(2))
    yield job("order 3", small, _radius(3))
    yield job("runs, a warp each", medium, _simulated)
    yield job("runs, a block each", large, _simulated)
    yield job("runs, directed", arcs(medium), _simulated, directed=True)
    yield job("attack by degree", medium, _attacked("degree"))
    yield job("search for the worst attack", small, _attacked("search"))
    yield _Job(f"sweep of {_SWEEP_GRAPHS} graphs", _SWEEP_GRAPHS * len(networks.connected(_SWEEP_MODEL)), _swept)


def _with_tail(edges: networks.Edges) -> networks.Edges:
    """Return the graph with a path that hangs from its last node."""
    path = edges.max() + np.arange(_TAIL_NODES + 1)
    return np.concatenate((edges, np.column_stack((path[:-1], path[1:]))))


def _radius(order: int) -> Callable[[Any, str], float]:
    return lambda graph, device: gpunbt.spectral_radius(graph, order=order, device=device).radius


def _simulated(graph: Any, device: str) -> float:
    return float(np.sum(gpunbt.percolate(graph, runs=_RUNS, device=device).s1))


def _attacked(by: str) -> Callable[[Any, str], float]:
    return lambda graph, device: float(np.sum(gpunbt.attack(graph, by=by, runs=1, device=device).s1))


def _swept(device: str) -> float:
    table = gpunbt.sweep(_SWEEP_MODEL, replicates=_SWEEP_GRAPHS, runs=_RUNS, device=device)
    return float(table["radius"].sum() + table["simulated"].sum())
