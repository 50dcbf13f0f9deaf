"""Where runs are made: in this process, or split across the workers of a Dask client."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from gpunbt.backend import select, using, worker_threads
from gpunbt.cluster import Shared, has_gpus, sharing, task_slots, workers
from gpunbt.graph import Graph, Topology, on_device
from gpunbt.percolation._process import GROUPS, Advance, Batch, Process, Sums
from gpunbt.percolation.schedules import tally

#: Makes the process on whichever device has the graph. It must pickle.
Recipe = Callable[[Topology], Process]
Runner = Callable[[Batch], Sums]
_PARTS_PER_THREAD = 4


@contextlib.contextmanager
def runner(
    graph: Graph, make: Recipe, device: str, client: Any, batch_size: int | None, advance: Advance
) -> Iterator[Runner]:
    if client is None:
        process = make(on_device(graph, select(device)))
        yield lambda batch: tally(process, batch, batch_size, advance)
        return
    with sharing(graph, client) as shared:
        on_gpus = has_gpus(client, device)
        yield lambda batch: _on_cluster(shared, batch, on_gpus, (make, device, batch_size), advance)


def split(batch: Batch, devices: int, threads: int, on_gpus: bool) -> list[Batch]:
    """CPUs even out over many parts. A GPU needs all its runs at once to be full, and a pilot does not fill one."""
    runs = batch.end - batch.first
    size = max(-(-runs // devices), GROUPS) if on_gpus else -(-runs // (_PARTS_PER_THREAD * threads))
    return [batch._replace(first=r, end=min(r + size, batch.end)) for r in range(batch.first, batch.end, size)]


def _on_cluster(shared: Shared, batch: Batch, on_gpus: bool, arguments: tuple[Any, ...], advance: Advance) -> Sums:
    threads = task_slots(shared.client)
    parts = split(batch, workers(shared.client), threads, on_gpus)
    total: Any = 0
    for part, sums in shared.map(_work, parts, *arguments):
        total = total + sums
        advance(part.end - part.first)
    return total


def _work(graph: Graph, batch: Batch, make: Recipe, device: str, batch_size: int | None) -> Sums:
    with using(device, worker_threads()) as backend:
        return tally(make(on_device(graph, backend)), batch, batch_size)
