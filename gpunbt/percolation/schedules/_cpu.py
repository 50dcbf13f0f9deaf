"""A thread for each run, by ``kernels/newman_ziff.cuh``."""

from gpunbt.percolation import _forest
from gpunbt.percolation._process import Batch, Forest, Process
from gpunbt.percolation.schedules._schedule import Launches, Schedule

#: From so many edges, a full run gains by sieving out those inside the giant.
_SIEVED_ITEMS = 10_000


class ThreadEach(Schedule):
    kernel = "percolate_alone"

    def __init__(self, process: Process) -> None:
        super().__init__(process)
        # A run on a graph too large for the cache waits on memory, and takes several times as long an item.
        steps = 2_000_000 if process.nodes > 1_000_000 else 6_000_000
        self.launch_steps = steps * self.backend.workers() // self.full_slots

    @property
    def words(self) -> int:
        nodes, items, site = self.process.nodes, self.process.items, self.process.site
        return self.backend.scratch_words("LoneScratch", n=nodes, nodes=nodes, items=items, site=site)

    @property
    def full_slots(self) -> int:
        """A power of two. Other thread counts get several slots each, to even out the shares."""
        threads = self.backend.workers()
        return threads if threads.bit_count() == 1 else 4 << threads.bit_length()

    def usable(self, slots: int, runs: int) -> int:
        """A slot's runs are equal mod the slots. If that divides the rows, no two slots add to one."""
        return 1 << min(slots, runs).bit_length() - 1

    def rows(self, slots: int) -> int:
        return max(self.process.groups, slots)

    def order_bytes(self, batch: Batch) -> int:
        """Runs that stop early touch only the head of their orders, so more of them stay in the cache."""
        untouched = self.process.items // (int(self.process.points[batch.reach - 1]) + 1)
        return super().order_bytes(batch) * min(max(untouched, 1), 8)

    def _starts_in_bulk(self, batch: Batch) -> bool:
        return batch.opening > 0 and not (self.process.order_bytes or self.process.site or self.process.between)

    def forest(self, batch: Batch) -> Forest:
        process = self.process
        n, arrays = process.forest(_forest.for_bulk if self._starts_in_bulk(batch) else _forest.for_cache)
        sieves = batch.reach == len(process.points) and process.items > _SIEVED_ITEMS
        return n, {"others": 0, "may_sieve": int(sieves and not process.order_bytes and not process.between), **arrays}

    def launches(self, batch: Batch, slots: int, batch_size: int | None) -> Launches:
        plan = super().launches(batch, slots, batch_size)
        if not self._starts_in_bulk(batch):
            return plan
        return plan._replace(cuts=[cut for cut in plan.cuts if not 0 < cut <= batch.opening])
