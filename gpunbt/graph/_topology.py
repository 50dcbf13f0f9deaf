"""A simple undirected graph in one device's memory, and the structure derived from it."""

from typing import NamedTuple

import numpy as np

from gpunbt._lazy import lazy
from gpunbt.backend import Array, Backend, Rows

#: An edge (u, v) with u < v is the key ``u << NODE_BITS | v``; see ``pack`` in ``kernels/prelude.cuh``.
NODE_BITS = 31


class Adjacency(NamedTuple):
    """Sorted rows. An arc is a position in them."""

    indptr: Array  # [N + 1] int64
    indices: Array  # [2E] int32, the head of each arc
    direction: Array  # [2E] int32, 2e for u→v along edge e and 2e + 1 for v→u
    rows: Rows


class Topology:
    """Nodes 0 … n − 1 and sorted edge keys."""

    def __init__(self, backend: Backend, n: int, keys: Array) -> None:
        self.backend = backend
        self.n = n
        self.keys = keys
        self.n_edges: int = keys.size

    @lazy
    def adjacency(self) -> Adjacency:
        backend, xp, edges = self.backend, self.backend.xp, self.n_edges
        transposed = xp.empty(edges, dtype=np.int64)
        backend.launch("transpose_keys", edges, keys=self.keys, transposed=transposed)
        transposed.sort()
        higher, lower = xp.empty((2, self.n + 1), dtype=np.int64)
        backend.launch("key_starts", edges + 1, keys=self.keys, n_keys=edges, n=self.n, starts=higher)
        backend.launch("key_starts", edges + 1, keys=transposed, n_keys=edges, n=self.n, starts=lower)
        indices, direction = xp.empty((2, 2 * edges), dtype=np.int32)
        backend.launch(
            "fill_rows",
            edges,
            keys=self.keys,
            transposed=transposed,
            higher=higher,
            lower=lower,
            indices=indices,
            direction=direction,
        )
        indptr = higher + lower
        return Adjacency(indptr, indices, direction, backend.rows(indptr))

    @property
    def degrees(self) -> Array:
        return self.adjacency.indptr[1:] - self.adjacency.indptr[:-1]

    @lazy
    def n_wedges(self) -> int:
        """Σ d(d − 1): the directed paths of two edges."""
        degrees = self.degrees
        return int((degrees * (degrees - 1)).sum())

    def tails(self) -> Array:
        """The node that each arc leaves."""
        tails = self.backend.xp.empty(2 * self.n_edges, dtype=np.int32)
        self.backend.launch("row_numbers", self.adjacency.rows, offsets=self.adjacency.indptr, rows=tails)
        return tails

    def reversals(self) -> Array:
        """The arc j→i of each arc i→j."""
        xp, direction = self.backend.xp, self.adjacency.direction
        arc_of = xp.empty(direction.size, dtype=np.int32)
        arc_of[direction] = xp.arange(direction.size, dtype=np.int32)
        return arc_of[direction ^ 1]

    def subgraph(self, keep: Array) -> "Topology":
        """The graph induced by a mask of nodes, which keep their order."""
        xp = self.backend.xp
        number = xp.cumsum(keep, dtype=np.int32)
        n = int(number[-1]) if self.n else 0
        if n == self.n:
            return self
        keys = xp.empty(self.n_edges, dtype=np.int64)
        self.backend.launch("renumber_edges", self.n_edges, keys=self.keys, node=number * keep - 1, renumbered=keys)
        return Topology(self.backend, n, keys[keys >= 0])

    @lazy
    def components(self) -> Array:
        """A label in 0 … n − 1 for each node, equal within a component."""
        labels = self.backend.components(self.n, self.keys)
        if labels is None:
            parent = self.backend.xp.arange(self.n, dtype=np.int32)
            labels = self.backend.xp.empty(self.n, dtype=np.int32)
            self.backend.launch("join_edges", self.n_edges, keys=self.keys, parent=parent, work=8 * self.n_edges)
            self.backend.launch("name_components", self.n, parent=parent, component=labels)
        return labels

    def largest_component(self) -> Array:
        """A mask of the component with most nodes; among those, most edges; then the lowest node."""
        xp, labels = self.backend.xp, self.components
        sizes = xp.bincount(labels, minlength=self.n)
        best = sizes == sizes.max()
        if int(best.sum()) > 1:
            edges = xp.bincount(labels[self.keys >> NODE_BITS], minlength=self.n) * best
            best &= edges == edges.max()
        return labels == labels[int(best[labels].argmax())]

    @lazy
    def peeling(self) -> tuple[Array, Array]:
        """What removing leaves over and over leaves: each node's degree, and its next node toward the core."""
        degree = self.degrees.astype(np.int32)
        toward = self.backend.xp.full(self.n, -1, dtype=np.int32)
        indptr, indices, _, _ = self.adjacency
        self.backend.launch("peel_leaves", self.n, indptr=indptr, indices=indices, degree=degree, toward=toward)
        return degree, toward

    @lazy
    def in_core(self) -> Array:
        """A mask of the 2-core: the nodes on a cycle or between cycles."""
        numbers = self.backend.core_numbers(self.n, self.keys)
        return (self.peeling[0] if numbers is None else numbers) >= 2

    @lazy
    def _smaller_core(self) -> "Topology | None":
        core = self.subgraph(self.in_core)
        return None if core is self else core  # a reference to itself would delay freeing device memory

    @property
    def core(self) -> "Topology":
        return self._smaller_core or self
