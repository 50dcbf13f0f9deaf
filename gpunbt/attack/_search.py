"""The search for the worst attack: independent starts of ``kernels/search.cuh``, and the choice among them."""

from collections.abc import Callable
from typing import Any

from gpunbt._errors import InputError
from gpunbt.attack._starts import Found, Starts, best_start, rank
from gpunbt.backend import CPU, using, worker_threads
from gpunbt.cluster import has_gpus, sharing, task_slots, workers
from gpunbt.graph import Graph, on_device

#: A start sweeps over about so many nodes and edges in all, in a number of sweeps that lies between the other two.
_EFFORT, _FEWEST_SWEEPS, _MOST_SWEEPS = 11_000_000, 40, 2000
#: Beyond this, a node's score would overflow.
_LARGEST_DEGREE = 10_000_000


def recomputed_degree(graph: Graph, seed: int) -> Found:
    """What start 0 begins from."""
    if int(on_device(graph, CPU).degrees.max()) > _LARGEST_DEGREE:
        raise InputError(f"the search takes no node with over {_LARGEST_DEGREE:,} neighbours")
    found = _best(graph, Starts(seed, 0, 1, 0), "cpu", (2**63, 2**63), lambda _: None)
    assert found is not None
    return found


def search(
    graph: Graph, seed: int, runs: int, bar: Found, device: str, client: Any, advance: Callable[[float], None]
) -> Found:
    """The least first area, among the starts in which neither area exceeds that of `bar`. Start 0 is always one."""
    sweeps = min(max(_EFFORT // (graph.n_nodes + graph.n_edges), _FEWEST_SWEEPS), _MOST_SWEEPS) // 10 * 10
    if client is None:
        found = [_best(graph, Starts(seed, 0, runs, sweeps), device, bar.areas, advance)]
    else:
        step, found = -(-runs // (workers(client) if has_gpus(client, device) else 4 * task_slots(client))), []
        parts = [Starts(seed, first, min(first + step, runs), sweeps) for first in range(0, runs, step)]
        with sharing(graph, client) as shared:
            for part, best in shared.map(_on_worker, parts, device, bar.areas):
                found.append(best)
                advance(part.end - part.first)
    return min(filter(None, found), key=rank)


def _on_worker(graph: Graph, starts: Starts, device: str, most: tuple[int, int]) -> Found | None:
    with using("cpu", worker_threads()):
        return _best(graph, starts, device, most, lambda _: None)


def _best(
    graph: Graph, starts: Starts, device: str, most: tuple[int, int], advance: Callable[[float], None]
) -> Found | None:
    with using(device) as backend:
        return best_start(backend, graph, starts, most, advance)
