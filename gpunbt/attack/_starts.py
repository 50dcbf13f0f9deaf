"""Independent starts of the search for the worst attack, as launches of ``kernels/search.cuh``."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpunbt.backend import Backend
from gpunbt.graph import Graph, on_device


# Not a tuple, which Dask would take apart in search of futures.
@dataclass(frozen=True)
class Starts:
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


def rank(found: Found) -> tuple[int, ...]:
    """The key by which the best start is the least."""
    return *found.areas, found.start


def best_start(
    backend: Backend, graph: Graph, starts: Starts, most: tuple[int, int], advance: Callable[[float], None]
) -> Found | None:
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
            kept = [min([*kept, Found((head, whole), first + k, backend.to_host(orders[k]))], key=rank)]
    return kept[0] if kept else None
