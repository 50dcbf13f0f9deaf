"""Making runs in batches, and adding them up.

Run r depends on (seed, r) alone, and adds integers to group r mod `GROUPS`. So the sums are the same for any
device, thread count, batch size or split across machines.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpunbt.backend import CPU, Array, RunLayout
from gpunbt.graph import Topology
from gpunbt.percolation import _forest

GROUPS = 64
#: Up to this many edges or sites, every step is a checkpoint.
_EXACT_ITEMS = 1024
_SIEVED_ITEMS = 10_000
#: For the given orders of one slot's runs in one launch.
_ORDER_BYTES = 2**20
#: A block that takes a share of a run's checkpoints repeats the unions before them, so more shares gain little.
_MOST_SHARES = 16
#: If under this share of the forests that would fill the device fit, each gets a block for so many items of a step.
_FEW_FORESTS, _ITEMS_PER_BLOCK = 1 / 8, 256

#: [GROUPS, checkpoints, 4]: the sums of S₁, of S₂, and of the low and high halves of S₁².
Sums = NDArray[np.int64]
Advance = Callable[[float], None]


class Batch(NamedTuple):
    """Runs first … end − 1, each recorded at checkpoints opening … reach − 1."""

    seed: int
    first: int
    end: int
    reach: int
    opening: int = 0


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


class Process:
    """Bonds or sites of a graph on one device, occupied in each run's keyed order."""

    #: Rows of sums that are kept apart.
    groups = GROUPS
    #: Bytes of `orders` for each run.
    order_bytes = 0

    def __init__(self, graph: Topology, site: bool, between: tuple[Array, Array] | None = None) -> None:
        """With two sets of nodes, the runs record only whether a cluster joins them, in the place of S₁."""
        self.graph, self.site, self.between = graph, site, between
        self.nodes = graph.n + 2 * (between is not None)
        self.items = graph.n if site else graph.n_edges
        #: The items occupied at each checkpoint; on average, if `orders` gives each run its own.
        self.points = checkpoints(self.items)
        self._forests: dict[bool, tuple[int, dict[str, Any]]] = {}

    def orders(self, batch: Batch) -> dict[str, Array]:
        """The kernel's `orders` and `checkpoints` for some runs, if their order is not the keyed permutation."""
        return {}

    def forest(self, in_bulk: bool) -> tuple[int, dict[str, Any]]:
        if self.between is not None:
            self._forests = self._forests or {False: _forest.for_spanning(self.graph, self.site, self.between)}
            return self._forests[False]
        if in_bulk not in self._forests:
            make = _forest.for_sites if self.site else _forest.for_bulk if in_bulk else _forest.for_bonds
            self._forests = {in_bulk: make(self.graph)}
        return self._forests[in_bulk]


def tally(process: Process, batch: Batch, batch_size: int | None = None, advance: Advance | None = None) -> Sums:
    try:
        return _tally(process, batch, batch_size, advance)
    finally:  # at once: the pool could never release the scratch after a small array had been cut from it
        process.graph.backend.release()


def _tally(process: Process, batch: Batch, batch_size: int | None, advance: Advance | None) -> Sums:
    graph, points = process.graph, process.points
    backend, xp, runs = graph.backend, graph.backend.xp, batch.end - batch.first
    layout = backend.run_layout(process.nodes, graph.n_edges)
    n, arrays = process.forest(backend is CPU and batch.opening > 0 and not process.order_bytes)

    each, fixed = 4 * layout.words + process.order_bytes, 32 * process.groups * len(points)
    budget = backend.allow(fixed + each, fixed + each * layout.slots, "one percolation run", None)
    forests = min(layout.slots, (budget - fixed) // each, batch_size or layout.slots)
    if layout.kernel != "percolate_large":
        forests = min(forests, runs)
    scratch, sums, forests = _allocate(process, layout, forests)
    slots = min(forests, runs) if backend is not CPU else forests
    job = (
        n,
        process.nodes,
        process.items,
        process.site,
        process.between is not None,
        batch.seed,
        len(points),
        batch.opening,
        len(sums),
    )
    settings = xp.asarray(np.array([*job, slots, layout.words], dtype=np.int64))  # a Job of kernels/runs.cuh
    arguments = {**arrays, "settings": settings, "checkpoints": xp.asarray(points), "scratch": scratch, "sums": sums}

    # A launch makes whole runs, or part of one in each slot.
    cost = points[: batch.reach].astype(np.int64) * (1 + 2 * graph.n_edges // graph.n if process.site else 1)
    cuts = (np.flatnonzero(np.diff(cost[batch.opening :] // layout.items)) + batch.opening + 1).tolist()
    step = slots * max(1, layout.items // (int(cost[-1]) + graph.n // 4 + 4 * batch.reach + 100))
    # Runs that stop early touch only the head of their orders, so more of them stay in a CPU's cache.
    untouched = min(process.items // (int(points[batch.reach - 1]) + 1), 8) if backend is CPU else 1
    orders = _ORDER_BYTES * max(untouched, 1) // max(process.order_bytes, 1)
    step = min(step, batch_size or step, slots * max(orders, 1))
    schedule = _schedule(process, batch, layout, forests, slots, cuts)
    for first in range(batch.first, batch.end, step):
        part = batch._replace(first=first, end=min(first + step, batch.end))
        for share in schedule(part, arguments | process.orders(part)):
            if advance:
                advance((part.end - part.first) * share)
    return backend.to_host(sums)[:, : batch.reach].reshape(-1, process.groups, batch.reach, 4).sum(axis=0)


def _schedule(
    process: Process, batch: Batch, layout: RunLayout, forests: int, slots: int, cuts: list[int]
) -> Callable[[Batch, dict[str, Any]], Iterator[float]]:
    """What launches the kernels for some runs, and yields the share of their work that each launch did."""
    backend, recorded = process.graph.backend, batch.reach - batch.opening
    shares, extra = 1, {}
    if backend is CPU:
        sieves = batch.reach == len(process.points) and process.items > _SIEVED_ITEMS
        extra = {"others": 0, "may_sieve": int(sieves and not process.order_bytes and process.between is None)}
    elif layout.kernel == "percolate_large":
        widest = min(layout.slots // slots, int(np.diff(process.points).max() / _ITEMS_PER_BLOCK))
        if forests < layout.slots * _FEW_FORESTS and widest > 1:
            return lambda part, arguments: _in_steps(process, part, widest, arguments)
        shares = min(forests // slots, _MOST_SHARES, recorded) if len(cuts) < _MOST_SHARES else 1
        extra, cuts = {"shares": shares}, cuts * (shares == 1)

    def launches(part: Batch, arguments: dict[str, Any]) -> Iterator[float]:
        runs = {"first_run": part.first, "end_run": part.end}
        for start, stop in itertools.pairwise([0, *cuts, batch.reach]):
            busy, span = min(slots, part.end - part.first) * shares, {"start_at": start, "stop_at": stop}
            backend.launch(layout.kernel, busy, work=backend.launch_steps, **(extra | arguments | runs | span))
            yield (stop - max(start, batch.opening)) / recorded

    return launches


def _in_steps(process: Process, batch: Batch, shares: int, arguments: dict[str, Any]) -> Iterator[float]:
    """Many blocks on each forest. Only the end of a launch makes them all wait, so each step is one."""
    backend, blocks = process.graph.backend, (batch.end - batch.first) * shares
    arguments = {**arguments, "first_run": batch.first, "shares": shares}
    for checkpoint in range(batch.opening, batch.reach):
        for step in (*[0] * (checkpoint == batch.opening), *[1] * process.site, 2, 3, 4, 5):
            backend.launch("percolate_huge", blocks, checkpoint=checkpoint, step=step, **arguments)
        yield 1 / (batch.reach - batch.opening)


def _allocate(process: Process, layout: RunLayout, forests: int) -> tuple[Array, Array, int]:
    """Scratch and sums for as many runs as fit. Another process may take what was free: then halve the batch."""
    backend, rows = process.graph.backend, process.groups
    while True:
        if backend is CPU:  # a slot's runs are equal mod the slots; if that divides the rows, no two slots share one
            forests = 1 << forests.bit_length() - 1
            rows = max(process.groups, forests)
        try:
            scratch = backend.xp.zeros(forests * layout.words, dtype=np.int32)
            return scratch, backend.xp.zeros((rows, len(process.points), 4), dtype=np.int64), forests
        except MemoryError:
            if forests == 1:
                raise
            forests //= 2
