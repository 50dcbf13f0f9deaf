"""One simulation, split by runs across the workers of a Dask client."""

from typing import Any

from gpunbt._errors import DeviceError, InputError
from gpunbt.backend import using, worker_threads
from gpunbt.graph import Graph
from gpunbt.percolation._tally import Advance, Batch, Sums, tally

_PARTS_PER_THREAD = 4


def task_slots(client: Any) -> int:
    """How many tasks the cluster runs at once."""
    if not hasattr(client, "submit") or not hasattr(client, "nthreads"):
        raise InputError(f"client must be a dask.distributed.Client, got a {type(client).__name__}")
    try:
        client.wait_for_workers(1, timeout=600)
    except TimeoutError as error:
        raise DeviceError("no Dask worker joined the cluster in 10 minutes") from error
    return max(1, sum(client.nthreads().values()))


def tally_on_cluster(
    client: Any, graph: Graph, batch: Batch, device: str, batch_size: int | None, advance: Advance | None
) -> Sums:
    from distributed import as_completed

    size = -(-(batch.end - batch.first) // (_PARTS_PER_THREAD * task_slots(client)))
    parts = [batch._replace(first=r, end=min(r + size, batch.end)) for r in range(batch.first, batch.end, size)]
    (shared,) = client.scatter([graph], broadcast=True, hash=False)
    waiting = {client.submit(_work, shared, part, device, batch_size, pure=False): part for part in parts}
    total: Any = 0
    try:
        for future in as_completed(list(waiting), loop=client.loop):
            total, part = total + future.result(), waiting.pop(future)
            if advance:
                advance(part.end - part.first)
    finally:
        client.cancel(list(waiting))
    return total


def _work(graph: Graph, batch: Batch, device: str, batch_size: int | None) -> Sums:
    with using(device, worker_threads()) as backend:
        return tally(graph._on(backend), batch, batch_size)
