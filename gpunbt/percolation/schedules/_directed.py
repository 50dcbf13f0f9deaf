"""A thread for each run on a directed graph, on either device: ``kernels/directed_runs.cuh``."""

from gpunbt.graph import Digraph
from gpunbt.percolation._process import Batch, Forest, Process
from gpunbt.percolation.schedules._cpu import ThreadEach
from gpunbt.percolation.schedules._schedule import Schedule

#: Each cut of a run costs one more search for strong components.
_MOST_CUTS = 16
#: In a launch, on each device.
_FEWEST_STEPS = {"cpu": 1_000_000, "cuda": 40_000}


class DirectedEach(Schedule):
    """As it stands it is for a GPU, where the thread has a warp to itself."""

    kernel = "percolate_directed"

    def __init__(self, process: Process) -> None:
        super().__init__(process)
        steps = process.nodes + 2 * process.graph.n_edges if process.site else process.items
        self.launch_steps = max(_FEWEST_STEPS[self.backend.name], steps // _MOST_CUTS)

    @property
    def words(self) -> int:
        nodes, arcs, items = self.process.nodes, self.process.graph.n_edges, self.process.items
        return self.backend.scratch_words("DirectedScratch", n=nodes, arcs=arcs, items=items)

    def forest(self, batch: Batch) -> Forest:
        graph = self.process.graph
        assert isinstance(graph, Digraph)
        rows = {"keys": graph.keys, "indptr": graph.adjacency.indptr, "indices": graph.adjacency.indices}
        return graph.n, {**rows, **graph.inward, "component": self.backend.xp.asarray(graph.strong)}


class DirectedThreadEach(DirectedEach, ThreadEach):
    """With the CPU's slots and rows of sums."""
