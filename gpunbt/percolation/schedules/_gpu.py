"""The layouts on a GPU: a warp for each run, by ``kernels/warp_runs.cuh``, or a block, by ``cooperative.cuh``."""

from gpunbt.percolation import _forest
from gpunbt.percolation._process import Batch, Forest, Process
from gpunbt.percolation.schedules._schedule import Schedule

#: Up to this many nodes, a forest fits in shared memory; as in kernels/warp_runs.cuh.
SHARED_NODES = 1532
#: Past either of these, a block takes a run if there are so many items from one checkpoint to the next.
WARP_NODES, WARP_EDGES, BLOCK_ITEMS = 100_000, 500_000, 16


class WarpEach(Schedule):
    """Merges go one by one, and a checkpoint costs little."""

    kernel, launch_steps = "percolate_medium", WARP_EDGES

    @property
    def words(self) -> int:
        return self.backend.scratch_words("WarpScratch", n=self.process.nodes)

    def forest(self, batch: Batch) -> Forest:
        return self.process.forest(_forest.for_bonds)


class WarpEachInSharedMemory(WarpEach):
    """The forest ends with the launch, so that is never shorter than a run."""

    kernel, launch_steps, words = "percolate_small", 8 * WARP_EDGES, 1


class BlockEach(WarpEach):
    """The unions between two checkpoints go at once, and a checkpoint takes five barriers."""

    kernel, launch_steps, checkpoint_steps = "percolate_large", 4_000_000, 512

    @property
    def words(self) -> int:
        return self.backend.scratch_words("SharedScratch", n=self.process.nodes)


def schedule_for(process: Process) -> Schedule:
    is_large = process.nodes > WARP_NODES or process.graph.n_edges > WARP_EDGES
    if is_large and process.items >= BLOCK_ITEMS * (len(process.points) - 1):
        return BlockEach(process)
    return WarpEach(process) if is_large or process.nodes > SHARED_NODES else WarpEachInSharedMemory(process)
