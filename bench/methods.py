"""What each method of the plan is worth: the time without it, on the graphs that it answers."""

import time
from collections.abc import Iterator

import networkx

import gpunbt
from bench import networks
from bench.harness import Setup, agree, duration, heading, row
from bench.networks import Edges
from gpunbt.backend import CPU
from gpunbt.graph import on_device
from gpunbt.spectral import OutOfTimeError
from gpunbt.spectral._plan import attempt, plan
from gpunbt.spectral._problem import Problem, Solution

_PATIENCE = 30


def cases() -> Iterator[tuple[str, int, Edges]]:
    regular = networkx.random_regular_graph(3, 6000, seed=0)
    paths = ([u, *range(6000 + 20 * k, 6005 + 20 * k + k % 15), v] for k, (u, v) in enumerate(regular.edges))
    yield "Barabási–Albert, 200 nodes", 2, networks.connected("barabasi-albert:n=200,m=3")
    yield "clustered, 100,000 edges", 2, networks.clustered(100_000)
    yield "roads", 3, networks.connected(networks.roads(100))
    yield (
        "expander with chains of 6 to 20",
        1,
        networks.connected([pair for path in paths for pair in networkx.utils.pairwise(path)]),
    )
    yield from networks.thin()[::2]


def _timed(edges: Edges, order: int, without: str) -> tuple[Solution | None, float]:
    start = time.monotonic()
    problem = Problem(on_device(gpunbt.as_graph(edges, device="cpu"), CPU), order, None, start + _PATIENCE)
    try:
        outcome = attempt(problem, (method for method in plan(problem) if method.name != without))
    except OutOfTimeError:
        return None, _PATIENCE
    return outcome if isinstance(outcome, Solution) else None, time.monotonic() - start


def methods(setup: Setup) -> None:
    heading("Each method, and the plan without it", "graph", "order", "method", "time", "without it", "time")
    for name, order, edges in cases():
        found, seconds = min((_timed(edges, order, "") for _ in range(2)), key=lambda each: each[1])
        assert found is not None
        other, longer = _timed(edges, order, found.method)
        if other is not None:
            agree(name, found.radius or 0, other.radius or 0, 1e-9)
        row(name, order, found.method, duration(seconds), other.method if other else "no answer", duration(longer))
