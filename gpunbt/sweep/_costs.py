"""What the tasks of a sweep are expected to cost, before their graphs are read."""

import collections
import os
from typing import Any, NamedTuple

from gpunbt._errors import GpunbtError
from gpunbt.backend import HOST, Job, Work
from gpunbt.graph import Graph, GraphSize, size_of
from gpunbt.report import batch_job, main_job, suits_a_batch
from gpunbt.sweep._grids import Draw, point_of
from gpunbt.sweep._tasks import Settings

#: Python's time for a graph that a batch makes or is handed, and for one that it must read or drive by itself.
_IN_BATCH_SECONDS = 0.25e-3
_BY_ITSELF_SECONDS = 8e-3
#: To read or generate an edge, and clean it.
_READING_SECONDS = 0.2e-6
#: A file is taken to hold so many bytes for each edge, and edges for each node.
_BYTES_PER_EDGE = 8
_EDGES_PER_NODE = 4
#: For a download, and for a task that will end in an error.
_UNKNOWN_EDGES = 1000


class Cost(NamedTuple):
    size: GraphSize
    is_batched: bool
    #: For one core: what no kernel does, and all of it.
    host_seconds: float
    seconds: float


class Costs:
    """The costs of one sweep's tasks, and a count of those that have been added."""

    def __init__(self, settings: Settings) -> None:
        self.options, self.reading = settings.options, settings.reading
        self.seconds = 0.0
        self._counts: collections.Counter[Cost] = collections.Counter()
        self._known: dict[tuple[GraphSize, bool], Cost] = {}

    def of(self, data: Any) -> Cost:
        """Return the cost of a task's data."""
        key = self._size(data), isinstance(data, Draw | Graph)
        if key not in self._known:
            self._known[key] = self._estimate(*key)
        return self._known[key]

    def add(self, data: Any) -> None:
        cost = self.of(data)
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

    def _estimate(self, size: GraphSize, needs_no_reading: bool) -> Cost:
        is_batched = not (size.directed or size.weighted) and suits_a_batch(size.nodes, size.edges, self.options)
        host_seconds = _IN_BATCH_SECONDS
        if not (is_batched and needs_no_reading):
            host_seconds = _BY_ITSELF_SECONDS + _READING_SECONDS * size.edges
        return Cost(size, is_batched, host_seconds, host_seconds + main_job(size, self.options).seconds)

    def _size(self, data: Any) -> GraphSize:
        if isinstance(data, Graph):
            return size_of(data)._replace(is_on_gpu=False)
        try:
            if isinstance(data, Draw):
                nodes, edges = point_of(data.point).recipe[:2]
            else:
                edges = os.stat(data).st_size // _BYTES_PER_EDGE
                nodes = edges // _EDGES_PER_NODE
        except (GpunbtError, OSError, TypeError, ValueError):
            nodes, edges = _UNKNOWN_EDGES // _EDGES_PER_NODE, _UNKNOWN_EDGES
        return GraphSize(nodes, edges, bool(self.reading.directed), self.reading.weight is not None)
