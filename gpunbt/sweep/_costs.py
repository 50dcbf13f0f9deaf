"""What the tasks of a sweep are expected to cost, before their graphs are read."""

import collections
from typing import NamedTuple

from gpunbt.backend import HOST, Job, Work
from gpunbt.graph import GraphSize
from gpunbt.report import batch_job, main_job, suits_a_batch
from gpunbt.sweep._tasks import Settings, Task

#: Python's time for a graph that a batch makes or is handed, and for one that it must read or drive by itself.
_IN_BATCH_SECONDS = 0.25e-3
_BY_ITSELF_SECONDS = 8e-3
#: To read or generate an edge, and clean it.
_READING_SECONDS = 0.2e-6


class Cost(NamedTuple):
    size: GraphSize
    is_batched: bool
    #: For one core: what no kernel does, and all of it.
    host_seconds: float
    seconds: float


class Costs:
    """The costs of one sweep's tasks, and a count of those that have been added."""

    def __init__(self, settings: Settings) -> None:
        self.options = settings.options
        self.seconds = 0.0
        self._counts: collections.Counter[Cost] = collections.Counter()
        self._known: dict[tuple[GraphSize, bool], Cost] = {}

    def of(self, task: Task) -> Cost:
        key = task.source.size, task.source.needs_reading
        if key not in self._known:
            self._known[key] = self._estimate(*key)
        return self._known[key]

    def add(self, task: Task) -> None:
        cost = self.of(task)
        self._counts[cost] += 1
        self.seconds += cost.seconds

    def job(self) -> Job:
        """Return the job of all the tasks that have been added."""
        counts = self._counts
        jobs = [main_job(cost.size, self.options).times(count) for cost, count in counts.items() if not cost.is_batched]
        if batched := {cost: count for cost, count in counts.items() if cost.is_batched}:
            graphs = sum(batched.values())
            nodes = sum(cost.size.nodes * count for cost, count in batched.items())
            edges = sum(cost.size.edges * count for cost, count in batched.items())
            jobs.append(batch_job(GraphSize(nodes // graphs, edges // graphs), graphs, self.options))
        on_host = Work(
            sum(cost.host_seconds * count for cost, count in counts.items()), 1, HOST, problems=counts.total()
        )
        # A graph that does not fit the GPU goes to the CPU by itself, so only the smallest has to.
        whole = Job.of_all(jobs)
        return Job((*whole.work, on_host), whole.families, min((job.bytes for job in jobs), default=0))

    def _estimate(self, size: GraphSize, needs_reading: bool) -> Cost:
        is_batched = not (size.directed or size.weighted) and suits_a_batch(size.nodes, size.edges, self.options)
        host_seconds = _IN_BATCH_SECONDS
        if needs_reading or not is_batched:
            host_seconds = _BY_ITSELF_SECONDS + _READING_SECONDS * size.edges
        return Cost(size, is_batched, host_seconds, host_seconds + main_job(size, self.options).seconds)
