"""A sweep's unfinished tasks to their rows: on which device, and in this process or on a cluster."""

import collections
import contextlib
import itertools
from collections.abc import Callable, Generator, Iterator

from gpunbt._errors import DeviceError, GpuLostError
from gpunbt.backend import Placement, choose
from gpunbt.cluster import Cluster
from gpunbt.sweep._batches import Batch, in_batches
from gpunbt.sweep._cluster import on_cluster
from gpunbt.sweep._costs import Costs
from gpunbt.sweep._tasks import Settings, Task
from gpunbt.sweep._work import Finished, run_tasks

#: The nodes and edges of the objects that a sweep takes up before it computes any: about 50 MB.
_MOST_HELD_ITEMS = 4_000_000


class Computation:
    """Hands each finished batch to `keep`. Afterwards, `notes` says why a GPU was not used."""

    def __init__(self, settings: Settings, cluster: Cluster | None, keep: Callable[[Finished], None]) -> None:
        self.settings, self.cluster, self.keep = settings, cluster, keep
        self.costs = Costs(settings)
        self.notes: list[str] = []
        #: Tasks that have been taken up and have no rows yet, by position. They start again if the GPU fails.
        self._pending: dict[int, Task] = {}
        #: What the user's own iterator raised. That ends the iterator, so it must not pass for a failure of the GPU.
        self._input_error: Exception | None = None

    def of_all(self, tasks: Iterator[Task]) -> None:
        """Weigh the tasks as a whole, and compute them. If their graphs are too much to hold, they go as a stream."""
        waiting = collections.deque[Task]()
        held = 0
        for task in tasks:
            waiting.append(task)
            held += task.source.held_items
            if held > _MOST_HELD_ITEMS:
                self.of_stream(itertools.chain(_emptying(waiting), tasks))
                return
        for task in waiting:
            self.costs.add(task)
        if waiting:
            self._compute(_emptying(waiting), self._choose(), self.costs.seconds)

    def of_stream(self, tasks: Iterator[Task]) -> None:
        """Compute tasks whose number is unknown. ``auto`` moves to a GPU once those so far would have paid for it."""
        placement = self._choose()

        def while_the_cpu_is_best() -> Iterator[Task]:
            nonlocal placement
            weighed = 0.0
            for task in tasks:
                yield task
                self.costs.add(task)
                if self.costs.seconds > 2 * weighed:
                    weighed = self.costs.seconds
                    placement = self._choose()
                    if placement.device == "cuda" or placement.notes:
                        return

        if self.settings.options.device == "auto":
            self._compute(while_the_cpu_is_best(), placement, None)
        self._compute(tasks, placement, None)

    def _choose(self) -> Placement:
        return choose(self.costs.job(), self.settings.options.device, self.cluster)

    def _compute(self, tasks: Iterator[Task], placement: Placement, total: float | None) -> None:
        def compute_the_rest() -> None:
            batches = in_batches(self._taken_up(tasks), self.costs, total, placement)
            with contextlib.closing(self._finished(batches, placement.device)) as outcomes:
                for finished in outcomes:
                    self.keep(finished)
                    for position in set(finished.positions.tolist()):
                        del self._pending[position]

        try:
            placement.run(compute_the_rest)
        except GpuLostError as error:
            raise DeviceError(f"{error}; with out=, the same command resumes") from error
        self.notes += placement.notes

    def _taken_up(self, tasks: Iterator[Task]) -> Iterator[Task]:
        if self._input_error is not None:
            raise self._input_error
        yield from list(self._pending.values())
        try:
            for task in tasks:
                self._pending[task.position] = task
                yield task
        except Exception as error:
            self._input_error = error
            raise

    def _finished(self, batches: Iterator[Batch], device: str) -> Generator[Finished, None, None]:
        if self.cluster is not None:
            yield from on_cluster(self.cluster, device, batches, self.settings)
            return
        for batch in batches:
            yield from run_tasks(batch, self.settings)


def _emptying(waiting: collections.deque[Task]) -> Iterator[Task]:
    """Yield the tasks and let go of them, so that each graph is freed when it is done."""
    while waiting:
        yield waiting.popleft()
