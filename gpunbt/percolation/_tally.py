"""Making runs in batches, and adding them up.

Run r depends on (seed, r) alone, and adds integers to group r mod `GROUPS`. So the sums are the same for any
device, thread count, batch size or split across machines.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpunbt.backend import Array, RunLayout
from gpunbt.graph import Topology

GROUPS = 64
#: Up to this many edges or sites, every step is a checkpoint.
_EXACT_ITEMS = 1024

#: [GROUPS, checkpoints, 4]: the sums of S₁, of S₂, and of the low and high halves of S₁².
Sums = NDArray[np.int64]
Advance = Callable[[float], None]


class Batch(NamedTuple):
    """Runs first … end − 1, each through the first `reach` checkpoints."""

    site: bool
    seed: int
    first: int
    end: int
    reach: int


def checkpoints(items: int) -> NDArray[np.int32]:
    """The numbers of occupied items at which a run is measured.

    At probability p that number spreads over σ = √(Mp(1 − p)), and steps of about σ/2 resolve the spread.
    They depend on M alone, so every device measures at the same places.
    """
    if items <= _EXACT_ITEMS:
        return np.arange(items + 1, dtype=np.int32)
    half, at = [], 0
    while 2 * at < items:
        half.append(at)
        at += max(1, math.isqrt(at * (items - at) // items) // 2)
    return np.array(sorted({*half, items // 2, *(items - m for m in half)}), dtype=np.int32)


def tally(graph: Topology, batch: Batch, batch_size: int | None = None, advance: Advance | None = None) -> Sums:
    backend, xp, n = graph.backend, graph.backend.xp, graph.n
    points = checkpoints(n if batch.site else graph.n_edges)
    layout = backend.run_layout(n)
    unused = xp.zeros(1, dtype=np.int64), xp.zeros(1, dtype=np.int32)
    indptr, indices = (graph.adjacency.indptr, graph.adjacency.indices) if batch.site else unused
    job = {"keys": graph.keys, "indptr": indptr, "indices": indices, "checkpoints": xp.asarray(points), "n": n}
    job |= {"n_checkpoints": len(points), "site": int(batch.site), "seed": batch.seed}

    fixed = 32 * GROUPS * len(points)
    budget = backend.require(fixed + 4 * layout.words, "one percolation run")
    slots = min(
        layout.slots,
        batch.end - batch.first,
        batch_size or layout.slots,
        (budget - fixed) // (4 * layout.words),
    )
    scratch, sums, slots = _allocate(graph, layout, slots, len(points))

    # A launch makes whole runs, or part of one in each slot.
    cost = points[: batch.reach].astype(np.int64) * (1 + 2 * graph.n_edges // n if batch.site else 1)
    cuts = [0, *(np.flatnonzero(np.diff(cost // layout.items)) + 1).tolist(), batch.reach]
    step = slots * max(1, layout.items // (int(cost[-1]) + n // 4 + 4 * batch.reach + 100))
    step = min(step, batch_size or step)
    for first in range(batch.first, batch.end, step):
        end = min(first + step, batch.end)
        for start, stop in itertools.pairwise(cuts):
            part = {"first_run": first, "end_run": end, "slots": slots, "start_at": start, "stop_at": stop}
            memory = {"rows": len(sums), "scratch": scratch, "sums": sums}
            backend.launch(layout.kernel, min(slots, end - first), work=backend.launch_steps, **job, **part, **memory)
            if advance:
                advance((end - first) * (stop - start) / batch.reach)
    return backend.to_host(sums)[:, : batch.reach].reshape(-1, GROUPS, batch.reach, 4).sum(axis=0)


def _allocate(graph: Topology, layout: RunLayout, slots: int, points: int) -> tuple[Array, Array, int]:
    """Scratch and sums for as many runs as fit. Another process may take what was free: then halve the batch."""
    xp = graph.backend.xp
    if layout.private_sums:  # a slot's runs are equal mod `slots`; if that divides the rows, no two slots share one
        slots = 1 << slots.bit_length() - 1
    while True:
        rows = max(GROUPS, slots) if layout.private_sums else GROUPS
        try:
            return (
                xp.zeros(slots * layout.words, dtype=np.int32),
                xp.zeros((rows, points, 4), dtype=np.int64),
                slots,
            )
        except MemoryError:
            if slots == 1:
                raise
            slots //= 2
