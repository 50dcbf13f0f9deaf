"""Where runs are made: in this process, or split across the workers of a Dask client."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Any

from gpunbt.backend import Backend, Placement, using
from gpunbt.cluster import Shared, sharing
from gpunbt.graph import Graph, Topology, on_device, size_of
from gpunbt.percolation._job import runs_job
from gpunbt.percolation._process import GROUPS, Advance, Batch, Process, Sums
from gpunbt.percolation.schedules import tally

#: Makes the process on whichever device has the graph. It must pickle.
Recipe = Callable[[Topology], Process]
Runner = Callable[[Batch], Sums]


@contextlib.contextmanager
def runner(
    graph: Graph, make: Recipe, placement: Placement, batch_size: int | None, advance: Advance
) -> Iterator[Runner]:
    """Yield the function that makes a batch of runs. If the job leaves its GPU, the batch is made again on the CPU."""
    if placement.cluster is not None:
        with sharing(graph, placement.cluster) as shared:
            yield lambda batch: placement.run(
                lambda: _on_cluster(shared, batch, placement.device, (make, batch_size), advance)
            )
        return

    @functools.cache
    def process_on(backend: Backend) -> Process:
        return make(on_device(graph, backend))

    yield lambda batch: placement.run(lambda: tally(process_on(placement.backend), batch, batch_size, advance))


def split(batch: Batch, parts: int, device: str) -> list[Batch]:
    """Return at most so many parts. A pilot does not fill a GPU, so there it stays whole."""
    runs = batch.end - batch.first
    size = max(-(-runs // parts), GROUPS if device == "cuda" else 1)
    return [batch._replace(first=r, end=min(r + size, batch.end)) for r in range(batch.first, batch.end, size)]


def _on_cluster(shared: Shared, batch: Batch, device: str, arguments: tuple[Any, ...], advance: Advance) -> Sums:
    seconds = runs_job(size_of(shared.graph), batch.end - batch.first).seconds
    parts = split(batch, shared.cluster.parts(device, seconds), device)
    total: Any = 0
    for part, sums in shared.map(device, _work, parts, device, *arguments):
        total = total + sums
        advance(part.end - part.first)
    return total


def _work(batch: Batch, graph: Graph, device: str, make: Recipe, batch_size: int | None) -> Sums:
    with using(device) as backend:
        return tally(make(on_device(graph, backend)), batch, batch_size)
