"""How tasks become batches: long enough to spread the cost of Python, and short enough to lose only seconds."""

import dataclasses
from collections.abc import Iterable, Iterator

from gpunbt.backend import CPU, Placement, worker_threads
from gpunbt.sweep._costs import Costs
from gpunbt.sweep._tasks import Task

#: The work of a batch, in a core's seconds: for each core that it is given to, and for a GPU.
_CORE_SECONDS = 1.0
_GPU_SECONDS = 300.0
#: A batch takes about this much memory for each node and edge, apart from its teams' scratch.
_BYTES_PER_ITEM = 50
#: The memory that a batch may take on a worker, whose own is not known here.
_WORKER_BYTES = 2**31
_BATCHES_PER_SLOT = 4


# Not a tuple or a list, which Dask would take apart in search of futures.
@dataclasses.dataclass(frozen=True)
class Batch:
    tasks: list[Task]
    #: The sweep's, without its cluster.
    placement: Placement
    #: Whether a graph that goes by itself chooses its own device. A file's size is only a guess at its graph's.
    may_choose: bool


def in_batches(tasks: Iterable[Task], costs: Costs, total: float | None, placement: Placement) -> Iterator[Batch]:
    """`total` is the seconds of all the tasks, if that is known. Each batch suits the cluster as it is by then."""
    is_here = placement.cluster is None
    may_choose = is_here and placement.device == "cpu" and not placement.notes
    own = dataclasses.replace(placement, cluster=None, notes=placement.notes.copy())
    batch, seconds, items = list[Task](), 0.0, 0
    for task in tasks:
        if not batch:
            most_seconds, most_items = _limits(placement, total)
        cost = costs.of(task)
        batch.append(task)
        seconds += cost.seconds
        items += cost.size.items
        if seconds >= most_seconds or items >= most_items:
            yield Batch(batch, own, may_choose)
            batch, seconds, items = [], 0.0, 0
    if batch:
        yield Batch(batch, own, may_choose)


def _limits(placement: Placement, total: float | None) -> tuple[float, int]:
    """Return the most seconds, and the most nodes and edges, of one batch."""
    is_on_gpu, cluster = placement.device == "cuda", placement.cluster
    if cluster is None:
        room = min(placement.backend.budget(None), CPU.budget(None))
        return _GPU_SECONDS if is_on_gpu else _CORE_SECONDS * CPU.workers(), room // (4 * _BYTES_PER_ITEM)
    parts = cluster.slots(placement.device) * (1 if is_on_gpu else _BATCHES_PER_SLOT)
    seconds = _GPU_SECONDS if is_on_gpu else _CORE_SECONDS * worker_threads()
    return min(seconds, (total or seconds) / parts), _WORKER_BYTES // _BYTES_PER_ITEM
