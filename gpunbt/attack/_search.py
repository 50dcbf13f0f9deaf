"""The search for the worst attack: independent starts of ``kernels/search.cuh``, and the choice among them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.backend import CPU, using, worker_threads
from gpunbt.cluster import has_gpus, sharing, task_slots, workers
from gpunbt.graph import Graph, on_device

#: A start sweeps over about so many nodes and edges in all, in a number of sweeps that lies between the other two.
_EFFORT, _FEWEST_SWEEPS, _MOST_SWEEPS = 11_000_000, 40, 2000
#: Beyond this, a node's score would overflow.
_LARGEST_DEGREE = 10_000_000


# Not a tuple, which Dask would take apart in search of futures.
@dataclass(frozen=True)
class _Starts:
    seed: int
    first: int
    end: int
    sweeps: int


@dataclass(frozen=True)
class Found:
    #: The sums of S₁ over the removals: while it is a tenth of the nodes or more, and over all.
    areas: tuple[int, int]
    start: int
    order: NDArray[np.int32]


def recomputed_degree(graph: Graph, seed: int) -> Found:
    """What start 0 begins from."""
    if int(on_device(graph, CPU).degrees.max()) > _LARGEST_DEGREE:
        raise InputError(f"the search takes no node with over {_LARGEST_DEGREE:,} neighbours")
    found = _best(graph, _Starts(seed, 0, 1, 0), "cpu", (2**63, 2**63), lambda _: None)
    assert found is not None
    return found


def search(
    graph: Graph, seed: int, runs: int, bar: Found, device: str, client: Any, advance: Callable[[float], None]
) -> Found:
    """The least first area, among the starts in which neither area exceeds that of `bar`. Start 0 is always one."""
    sweeps = min(max(_EFFORT // (graph.n_nodes + graph.n_edges), _FEWEST_SWEEPS), _MOST_SWEEPS) // 10 * 10
    if client is None:
        found = [_best(graph, _Starts(seed, 0, runs, sweeps), device, bar.areas, advance)]
    else:
        step, found = -(-runs // (workers(client) if has_gpus(client, device) else 4 * task_slots(client))), []
        parts = [_Starts(seed, first, min(first + step, runs), sweeps) for first in range(0, runs, step)]
        with sharing(graph, client) as shared:
            for part, best in shared.map(_on_worker, parts, device, bar.areas):
                found.append(best)
                advance(part.end - part.first)
    return min(filter(None, found), key=_rank)


def _rank(found: Found) -> tuple[int, ...]:
    return *found.areas, found.start


def _on_worker(graph: Graph, starts: _Starts, device: str, most: tuple[int, int]) -> Found | None:
    with using("cpu", worker_threads()):
        return _best(graph, starts, device, most, lambda _: None)


def _best(
    graph: Graph, starts: _Starts, device: str, most: tuple[int, int], advance: Callable[[float], None]
) -> Found | None:
    with using(device) as backend:
        xp, n, rows, kept = backend.xp, graph.n_nodes, on_device(graph, backend).adjacency, list[Found]()
        words = (13 * n + 2 * graph.n_edges + 33) // 16 * 16
        together = backend.teams("search_removals", starts.end - starts.first, 4 * (words + n))
        scratch, step = (
            xp.empty((together, words), dtype=np.int32),
            backend.serial_steps // (40 * (n + graph.n_edges)) + 1,
        )
        for first in range(starts.first, starts.end, together):
            count = min(together, starts.end - first)
            orders, standings = xp.empty((count, n), dtype=np.int32), xp.zeros((count, 5), dtype=np.int64)
            for sweep in range(0, starts.sweeps or 1, step):
                end = min(sweep + step, starts.sweeps)
                backend.launch(
                    "search_removals",
                    count,
                    work=backend.launch_steps,
                    workers=together,
                    indptr=rows.indptr,
                    indices=rows.indices,
                    n=n,
                    seed=starts.seed,
                    first_start=first,
                    first_sweep=sweep,
                    end_sweep=end,
                    scratch=scratch,
                    words=words,
                    orders=orders,
                    standings=standings,
                )
                advance(count * (end - sweep) / (starts.sweeps or 1))
            areas = [(head, whole, k) for k, (head, whole, *_) in enumerate(backend.to_host(standings).tolist())]
            if fit := [each for each in areas if each[0] <= most[0] and each[1] <= most[1]]:
                head, whole, k = min(fit)
                kept = [min([*kept, Found((head, whole), first + k, backend.to_host(orders[k]))], key=_rank)]
        return kept[0] if kept else None
