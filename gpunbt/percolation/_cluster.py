"""Where runs are made: in this process, or split across the workers of a Dask client."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from gpunbt._errors import DeviceError, InputError
from gpunbt.backend import select, using, worker_threads
from gpunbt.graph import Graph, Topology, on_device
from gpunbt.percolation._tally import Advance, Batch, Process, Sums, tally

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
    task_slots(client)
    (shared,) = client.scatter([graph], broadcast=True, hash=False)
    try:
        yield lambda batch: _on_cluster(client, batch, (shared, make, device, batch_size), advance)
    finally:
        shared.release()


def task_slots(client: Any) -> int:
    """How many tasks the cluster runs at once."""
    if not hasattr(client, "submit") or not hasattr(client, "nthreads"):
        raise InputError(f"client must be a dask.distributed.Client, got a {type(client).__name__}")
    try:
        client.wait_for_workers(1, timeout=600)
    except TimeoutError as error:
        raise DeviceError("no Dask worker joined the cluster in 10 minutes") from error
    return max(1, sum(client.nthreads().values()))


def _on_cluster(client: Any, batch: Batch, arguments: tuple[Any, ...], advance: Advance) -> Sums:
    from distributed import as_completed

    size = -(-(batch.end - batch.first) // (_PARTS_PER_THREAD * task_slots(client)))
    parts = [batch._replace(first=r, end=min(r + size, batch.end)) for r in range(batch.first, batch.end, size)]
    waiting = {client.submit(_work, part, *arguments, pure=False): part for part in parts}
    total: Any = 0
    try:
        for future in as_completed(list(waiting), loop=client.loop):
            total, part = total + future.result(), waiting.pop(future)
            advance(part.end - part.first)
    finally:
        client.cancel(list(waiting))
    return total


def _work(batch: Batch, graph: Graph, make: Recipe, device: str, batch_size: int | None) -> Sums:
    with using(device, worker_threads()) as backend:
        return tally(make(on_device(graph, backend)), batch, batch_size)
