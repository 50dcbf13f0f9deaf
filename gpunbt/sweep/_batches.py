"""How tasks become batches: long enough to spread the cost of Python, and short enough to lose only seconds."""

import dataclasses
import os
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from gpunbt._errors import GpunbtError
from gpunbt.backend import CPU, select, sized, worker_threads
from gpunbt.cluster import has_gpus, task_slots, workers
from gpunbt.graph import Graph
from gpunbt.report import Options, suits_a_batch
from gpunbt.sweep._grids import Draw, point_of
from gpunbt.sweep._tasks import Task

#: A step is an edge in one run. A core makes so many in about a second, and a GPU is given so many at a time.
_CORE_STEPS, _GPU_STEPS = 60_000_000, 20_000_000_000
#: What a graph costs besides: in a batch, and if Python must read it or drive it by itself.
_IN_BATCH, _BY_ITSELF = 15_000, 500_000
#: A batch takes about this much memory for each node and edge, apart from its teams' scratch.
_BYTES_PER_ITEM = 50
_BATCHES_PER_SLOT = 4


# Not a tuple or a list, which Dask would take apart in search of futures.
@dataclasses.dataclass(frozen=True)
class Batch:
    tasks: list[Task]
    #: Where its small graphs go, as a ``device=`` option.
    device: str


class Cost(NamedTuple):
    steps: float
    items: int


def cost(data: Any, options: Options) -> Cost:
    """Of a `Draw`, a `Graph`, or a file, by its size."""
    try:
        if isinstance(data, Draw):
            nodes, edges = point_of(data.point).recipe[:2]
        elif isinstance(data, Graph):
            nodes, edges = data.n_nodes, data.n_edges
        else:
            nodes, edges = 0, os.stat(data).st_size // 8
    except (GpunbtError, OSError, TypeError, ValueError):  # it is an object yet to be read, or its task will say why
        nodes = edges = 1000
    is_quick = isinstance(data, Draw | Graph) and suits_a_batch(nodes, edges, options)
    passes = options.simulation.runs + 50 * len(options.orders or ()) if is_quick else options.passes
    return Cost(max(nodes, edges) * passes + (_IN_BATCH if is_quick else _BY_ITSELF), nodes + edges)


def in_batches(tasks: Iterable[Task], options: Options, total: float | None, client: Any) -> Iterator[Batch]:
    """`total` is the steps of the whole sweep, by which ``auto`` chooses. If that is unknown, those so far serve."""
    batch, steps, items, so_far, device = list[Task](), 0.0, 0, 0.0, ""
    for task in tasks:
        if not batch and device != (wanted := sized(options.device, max(total or 0, so_far))):
            device = wanted
            most_steps, most_items = _limits(device, total, client)
        own = cost(task.data, options)
        batch.append(task)
        steps, items, so_far = steps + own.steps, items + own.items, so_far + own.steps
        if steps >= most_steps or items >= most_items:
            yield Batch(batch, device)
            batch, steps, items = [], 0.0, 0
    if batch:
        yield Batch(batch, device)


def _limits(device: str, total: float | None, client: Any) -> tuple[float, int]:
    """The steps, and the nodes and edges, of one batch."""
    if client is None:
        backend = select(device)
        steps = _CORE_STEPS * CPU.workers() if backend is CPU else _GPU_STEPS
        return steps, min(backend.budget(None), CPU.budget(None)) // (4 * _BYTES_PER_ITEM)
    on_gpus = has_gpus(client, device)
    parts = workers(client) if on_gpus else _BATCHES_PER_SLOT * task_slots(client)
    steps = _GPU_STEPS if on_gpus else _CORE_STEPS * worker_threads()
    return min(steps, (total or steps) / parts), 2**31 // _BYTES_PER_ITEM  # the workers' memory is not known here
