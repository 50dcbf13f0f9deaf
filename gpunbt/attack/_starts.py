"""Independent starts of the search for the worst attack, as launches of ``kernels/search.cuh``."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpunbt.backend import Array, Backend
from gpunbt.graph import Graph, on_device

#: A step of the search follows a few links to random places, which takes as long as about so many plain steps.
_STEP_COST = 8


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
    """Return the best of the starts whose areas do not exceed `most`, or None if there is no such start."""
    xp, n, kept = backend.xp, graph.n_nodes, list[Found]()
    rows = on_device(graph, backend).adjacency
    words = backend.scratch_words("SearchScratch", n=n, edges=graph.n_edges)
    together = backend.teams("search_removals", starts.end - starts.first, 4 * (words + n))
    scratch = xp.empty((together, words), dtype=np.int32)
    rounds = 1 + starts.sweeps
    for first in range(starts.first, starts.end, together):
        count = min(together, starts.end - first)
        orders = xp.empty((count, n), dtype=np.int32)
        zeros = np.zeros(count, dtype=np.int64)
        standings = backend.record("Standing", head=zeros, whole=zeros, rounds=zeros)
        launch = functools.partial(
            backend.launch,
            "search_removals",
            count,
            work=backend.launch_steps,
            indptr=rows.indptr,
            indices=rows.indices,
            n=n,
            seed=starts.seed,
            first_start=first,
            rounds=rounds,
            steps=max(backend.serial_steps // _STEP_COST, 1),
            scratch=scratch,
            words=words,
            orders=orders,
            standings=standings,
        )
        areas = _finish(backend, launch, standings, rounds, advance)
        if fit := [(head, whole, k) for k, (head, whole) in enumerate(areas) if head <= most[0] and whole <= most[1]]:
            head, whole, k = min(fit)
            kept = [min([*kept, Found((head, whole), first + k, backend.to_host(orders[k]))], key=rank)]
    return kept[0] if kept else None


def _finish(
    backend: Backend, launch: Callable[..., None], standings: Array, rounds: int, advance: Callable[[float], None]
) -> list[tuple[int, int]]:
    """Launch some starts until each has ended its rounds, and return their areas."""
    resumes = 0
    reported = 0
    while True:
        launch(resumes=resumes)
        resumes = 1
        heads, wholes, ended = backend.to_host(standings).T.tolist()
        advance((sum(ended) - reported) / rounds)
        reported = sum(ended)
        if min(ended) == rounds:
            return list(zip(heads, wholes, strict=True))
