"""What the schedules share: slots that each hold a run, and launches that are short enough for Ctrl-C."""

import itertools
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from gpunbt.backend import Array
from gpunbt.percolation._process import Advance, Batch, Forest, Process, Sums

#: For the given orders of one slot's runs in one launch.
_ORDER_BYTES = 2**20


class Launches(NamedTuple):
    """Runs are taken so many at a time. They go from one cut to the next in a launch."""

    runs: int
    #: Checkpoints, from 0 to the batch's reach.
    cuts: list[int]
    #: The steps of a slot in the longest launch.
    longest: int


class Schedule(ABC):
    kernel: str
    #: The steps that a slot makes in a short launch, and what recording a checkpoint counts for.
    launch_steps: int
    checkpoint_steps = 4

    def __init__(self, process: Process) -> None:
        self.process, self.backend = process, process.graph.backend

    @property
    @abstractmethod
    def words(self) -> int:
        """The 32-bit words of scratch for each slot."""

    @property
    def full_slots(self) -> int:
        """Those that fill the device."""
        return self.backend.resident(self.kernel)

    @abstractmethod
    def forest(self, batch: Batch) -> Forest:
        """The graph as the kernel reads it, and the kernel's own arguments."""

    def usable(self, slots: int, runs: int) -> int:
        return min(slots, runs)

    def rows(self, slots: int) -> int:
        """Of the sums."""
        return self.process.groups

    def order_bytes(self, batch: Batch) -> int:
        return _ORDER_BYTES

    def slots(self, batch: Batch, batch_size: int | None) -> int:
        """As many as there is work and memory for."""
        process = self.process
        each, fixed = 4 * self.words + process.order_bytes, 8 * process.columns * process.groups * len(process.points)
        wanted = self.usable(min(self.full_slots, batch_size or self.full_slots), batch.end - batch.first)
        return (self.backend.allow(fixed + each, fixed + each * wanted, "one percolation run", None) - fixed) // each

    def launches(self, batch: Batch, slots: int, batch_size: int | None) -> Launches:
        """A launch makes whole runs, or part of one in each slot."""
        process, graph = self.process, self.process.graph
        steps = process.points[: batch.reach].astype(np.int64) * (
            1 + 2 * graph.n_edges // graph.n if process.site else 1
        )
        steps += self.checkpoint_steps * np.maximum(np.arange(batch.reach) - batch.opening, 0)
        cuts = [0, *(np.flatnonzero(np.diff(steps // self.launch_steps)) + 1).tolist(), batch.reach]
        each = max(1, self.launch_steps // (int(steps[-1]) + graph.n // 4 + 100))
        each = min(each, max(self.order_bytes(batch) // max(process.order_bytes, 1), 1))
        longest = each * int(np.diff(steps[np.array(cuts[1:]) - 1], prepend=0).max())
        return Launches(min(slots * each, batch_size or slots * each), cuts, longest)

    def tally(self, batch: Batch, batch_size: int | None, advance: Advance) -> Sums:
        process, backend = self.process, self.backend
        n, arrays = self.forest(batch)
        slots, scratch, sums = self._allocate(self.slots(batch, batch_size), batch)
        settings = backend.record(
            "Job",
            n=n,
            nodes=process.nodes,
            items=process.items,
            site=process.site,
            spans=process.between is not None,
            rest=batch.rest,
            seed=batch.seed,
            points=len(process.points),
            stride=len(process.points) * process.has_own_checkpoints,
            opening=batch.opening,
            rows=len(sums),
            columns=process.columns,
            slots=slots,
            words=self.words,
        )
        fixed: dict[str, Any] = {"settings": settings, "scratch": scratch, "sums": sums, **arrays}
        fixed["checkpoints"], plan = backend.xp.asarray(process.points), self.launches(batch, slots, batch_size)
        for first in range(batch.first, batch.end, plan.runs):
            end = min(first + plan.runs, batch.end)
            given = fixed | process.orders(batch._replace(first=first, end=end)) | {"first_run": first, "end_run": end}
            for start, stop in itertools.pairwise(plan.cuts):
                busy = min(slots, end - first)
                backend.launch(self.kernel, busy, work=backend.launch_steps, start_at=start, stop_at=stop, **given)
                advance((end - first) * (stop - start) / batch.reach)
        rows = backend.to_host(sums)[:, : batch.reach]
        if len(rows) == process.groups:
            return rows
        return rows.reshape(-1, process.groups, batch.reach, process.columns).sum(axis=0)

    def _allocate(self, slots: int, batch: Batch) -> tuple[int, Array, Array]:
        """Scratch and sums. Another process may take what was free: then halve the slots."""
        xp, words = self.backend.xp, self.words
        while True:
            slots = self.usable(slots, batch.end - batch.first)
            try:
                scratch = xp.zeros(slots * words, dtype=np.int32)
                return (
                    slots,
                    scratch,
                    xp.zeros((self.rows(slots), len(self.process.points), self.process.columns), dtype=np.int64),
                )
            except MemoryError:
                if slots == 1:
                    raise
                slots //= 2
