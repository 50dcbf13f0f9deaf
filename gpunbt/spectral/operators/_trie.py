"""The cycle trie: an operator with the spectral radius of B^(g), at a cost that follows the short cycles.

``kernels/cycle_trie.cuh`` describes the states, and docs/high-orders.md the method.
"""

import itertools
import math
import time
from collections.abc import Callable

import numpy as np

from gpunbt._errors import MemoryLimitError
from gpunbt._lazy import lazy
from gpunbt._options import format_size
from gpunbt._progress import report
from gpunbt.backend import Array, Backend, Rows
from gpunbt.graph import Digraph, Topology
from gpunbt.spectral.linalg._arnoldi import MIN_ROWS
from gpunbt.spectral.operators._walks import Neighbours, Successors, ragged_ranges

#: Three 32-bit links, the smallest Krylov basis, and six more vectors.
BYTES_PER_STATE = 12 + 8 * (MIN_ROWS + 6)
_MAX_STATES = 2**30


class OutOfTimeError(Exception):
    """The deadline passed. Only ``orders="auto"`` sets one, and it catches this."""


class CycleTrie:
    def __init__(self, graph: Topology, order: int, counts: Array, deadline: float = math.inf) -> None:
        """Build the trie that `count_states` has sized."""
        self.graph, self._deadline = graph, deadline
        backend, xp = graph.backend, graph.backend.xp
        numbers = backend.running_sum(counts.ravel())
        bounds = backend.to_host(xp.ascontiguousarray(numbers[:: graph.n])).tolist()
        self.size: int = bounds[-1]
        last, self._suffix, self._closing = (xp.zeros(self.size, dtype=np.int32) for _ in range(3))
        self._first_child = xp.full(self.size + 1, self.size, dtype=np.int32)
        filled = {"last": last, "first_child": self._first_child, "closing": self._closing}
        self._links = {"first_child": self._first_child, "suffix": self._suffix, "closing": self._closing}
        _search(graph, order, numbers[:-1].astype(np.int32), filled, self.size, deadline)
        self._bounds: list[int] = bounds
        self._levels = [
            (start, backend.rows(self._first_child[start : end + 1]))
            for start, end in itertools.pairwise(bounds)
            if start < end
        ]
        for start, rows in self._levels:
            backend.launch("link_states", rows, level_start=start, last=last, **self._links)

    @classmethod
    def within(cls, graph: Topology, order: int, budget: int, deadline: float = math.inf) -> "CycleTrie":
        """Size the trie, then build it or refuse it. Lower orders go first: they are cheap, and fail sooner."""
        fits, tried = min(order, 3) - 1, min(order, 3)
        while True:
            table = 16 * (tried + 2) * graph.n  # the counts, and their running sum
            most = min((budget - table) // BYTES_PER_STATE, _MAX_STATES)
            counts = count_states(graph, tried, most, deadline)
            if counts is None:
                known = f"; the highest order known to fit is {fits}" if order > 2 else ""
                raise MemoryLimitError(
                    f"order {order} needs more than the memory limit of {format_size(budget)} "
                    f"(over {max(most, 0):,} states of {BYTES_PER_STATE} bytes){known}"
                )
            if tried == order:
                return cls(graph, order, counts, deadline)
            fits, tried = tried, min(order, tried + 1 + tried // 16 * (tried // 4))

    def apply(self, x: Array, y: Array) -> None:
        _check(self._deadline)
        for start, rows in self._levels:
            self.graph.backend.launch("trie_product", rows, level_start=start, x=x, y=y, **self._links)

    def reversals(self) -> tuple[Array, Array]:
        first, end = self.graph.n, self.graph.n + self.graph.n_arcs * (not self.graph.directed)
        return self.graph.backend.xp.arange(first, end, dtype=np.int32), self._closing[first:end]

    def node_scores(self, x: Array) -> Array:
        return x[: self.graph.n].copy()

    def last_arcs(self) -> Array:
        """The arc that each state ends with; −1 for a node."""
        xp, n = self.graph.backend.xp, self.graph.n
        arcs = xp.maximum(xp.arange(-n, self.size - n, dtype=np.int32), -1)
        for start, end in itertools.pairwise(self._bounds[2:]):
            arcs[start:end] = arcs[self._suffix[start:end]]
        return arcs

    @lazy
    def successors(self) -> Successors:
        """A state has a slot for each arc from its last node. It copies its suffix's, as the product does."""
        to_host, n = self.graph.backend.to_host, self.graph.n
        indptr, indices = to_host(self.graph.adjacency.indptr), to_host(self.graph.adjacency.indices)
        first_child, suffix, closing = map(to_host, (self._first_child, self._suffix, self._closing))
        levels = [slice(*pair) for pair in itertools.pairwise(self._bounds[1:]) if pair[0] < pair[1]]
        arc = to_host(self.last_arcs())
        last = np.concatenate((np.arange(n), indices[arc[n:]]))
        counts = np.diff(indptr)[last]
        offsets = np.concatenate(([0], np.cumsum(counts)))
        slot_of_arc = offsets[:-1] - indptr[last]
        targets = np.empty(offsets[-1], dtype=np.int32)
        targets[: indices.size] = np.arange(n, n + indices.size)
        for level in levels:
            states = np.arange(level.start, level.stop)
            copied = ragged_ranges(offsets[suffix[level]], counts[level])[1]
            targets[offsets[level.start] : offsets[level.stop]] = targets[copied]
            owners, children = ragged_ranges(first_child[level], first_child[states + 1] - first_child[level])
            targets[slot_of_arc[states[owners]] + arc[children]] = children
            closed = states[closing[level] >= 0]
            targets[slot_of_arc[closed] + arc[closing[closed]]] = -1
        return Successors(np.repeat(np.arange(self.size, dtype=np.int32), counts)[targets >= 0], targets[targets >= 0])


def count_states(graph: Topology, order: int, most: int, deadline: float = math.inf) -> Array | None:
    """The states by level and root, or None as soon as there are more than `most`."""
    if graph.n + graph.n_arcs > most:
        return None
    counts = graph.backend.xp.zeros((max(order, 1) + 2, graph.n), dtype=np.int32)
    return counts if _search(graph, order, counts, {}, most, deadline) else None


def _search(
    graph: Topology,
    order: int,
    next_state: Array,
    filled: dict[str, Array],
    most: int,
    deadline: float,
) -> bool:
    backend, xp, n = graph.backend, graph.backend.xp, graph.n
    radius, order = (order + 1) // 2, max(order, 1)
    workers, room, table = search_scratch(backend, n, order, lambda: _largest_ball(graph, radius, order))
    inward = (
        {name: graph.inward[name] for name in ("back_indptr", "back_indices")} if isinstance(graph, Digraph) else {}
    )
    words = backend.scratch_words("CycleScratch", order=order, room=room, table=table)
    totals = xp.zeros(2, dtype=np.int64)
    indptr, indices = graph.adjacency.indptr, graph.adjacency.indices
    search = backend.bind(
        "search_cycles",
        Rows(workers, backend.launch_steps, {"Block": None} if workers < min(backend.workers(), n) else None),
        indptr=indptr,
        indices=indices,
        n=n,
        order=order,
        radius=radius,
        steps=max(min(backend.serial_steps, backend.launch_steps // workers), 1),
        next_root=xp.zeros(1, dtype=np.int32),
        totals=totals,
        scratch=xp.zeros((workers, words), dtype=np.int32),
        words=words,
        room=room,
        table=table,
        mask=0 if room == n else table // 2 - 1,
        next_state=next_state,
        **inward,
        **filled,
    )
    roots_ended = 0
    while roots_ended < n:
        _check(deadline)
        search()
        found, roots_ended = backend.to_host(totals).tolist()
        report("states", found)
        if found > most:
            return False
    return True


def search_scratch(backend: Backend, n: int, order: int, largest_ball: Callable[[], int]) -> tuple[int, int, int]:
    """Return how many searches run at once, and the words of each for its ball and for its ``Near``."""
    wanted = min(backend.lone_workers(), n)
    words = backend.budget(None) // 8

    def fitting(room: int, table: int) -> int:
        return words // backend.scratch_words("CycleScratch", order=order, room=room, table=table)

    room = table = n
    if fitting(room, table) < wanted and 10 * (ball := largest_ball()) < 2 * n:
        room, table = ball, 4 << ball.bit_length()
    return max(1, min(wanted, fitting(room, table))), room, table


def _largest_ball(graph: Topology, radius: int, order: int) -> int:
    """At most so many nodes lie within this distance of any one, or on a path that has left them."""
    graph = graph.reversed if isinstance(graph, Digraph) else graph
    x, y = graph.backend.xp.ones(graph.n, dtype=np.float64), graph.backend.xp.empty(graph.n, dtype=np.float64)
    for _ in range(radius):
        Neighbours(graph).apply(x, y)
        x = graph.backend.xp.minimum(y + 1, float(graph.n))
    return int(graph.backend.extent(x)[1]) + order * graph.directed


def _check(deadline: float) -> None:
    if time.monotonic() > deadline:
        raise OutOfTimeError
