"""A simple directed graph in one device's memory: ``kernels/digraphs.cuh``. Its edges are arcs."""

import numpy as np
from numpy.typing import NDArray

from gpunbt._lazy import lazy
from gpunbt._progress import interruptible
from gpunbt.backend import CPU, Array, Backend, Rows
from gpunbt.graph._topology import NODE_BITS, Topology

_HEAD = 2**NODE_BITS - 1


class ArcRows:
    """Sorted keys as rows by their first halves. It stands in for an `Adjacency`."""

    def __init__(self, backend: Backend, n: int, keys: Array) -> None:
        self.backend = backend
        self.indptr, self.indices = backend.xp.empty(n + 1, dtype=np.int64), backend.xp.empty(keys.size, dtype=np.int32)
        backend.launch(
            "list_rows", keys.size + 1, keys=keys, size=keys.size, n=n, indptr=self.indptr, seconds=self.indices
        )

    @lazy
    def rows(self) -> Rows:
        return self.backend.rows(self.indptr)

    def by_arc(self, keys: Array, numbers: Array) -> Array:
        return numbers.astype(np.int32)


class Digraph(Topology):
    """A key is (tail, head). Its `components` are the weak ones, and its `degrees` count the arcs out."""

    directed = True

    def like(self, backend: Backend, n: int, keys: Array, weights: Array = None) -> "Digraph":
        return Digraph(backend, n, keys, weights)

    @lazy
    def adjacency(self) -> ArcRows:  # type: ignore[override]
        return ArcRows(self.backend, self.n, self.keys)

    @lazy
    def inward(self) -> dict[str, Array]:
        """The rows of the arcs into each node, as a kernel's arguments."""
        backend, xp = self.backend, self.backend.xp
        transposed, tails = xp.empty(self.n_edges, dtype=np.int64), xp.empty(self.n_edges, dtype=np.int32)
        backend.launch("transpose_keys", self.n_edges, keys=self.keys, transposed=transposed)
        backend.sort(transposed)
        rows = ArcRows(backend, self.n, transposed)
        backend.launch(
            "list_tails", self.n_edges, keys=self.keys, arcs=rows.indices, tails=tails, work=4 * self.n_edges
        )
        return {"back_indptr": rows.indptr, "back_indices": tails, "back_arcs": rows.indices}

    @lazy
    def degrees(self) -> Array:
        return self._degrees_in(self.adjacency.indptr[1:] - self.adjacency.indptr[:-1])

    @lazy
    def n_wedges(self) -> int:
        """The walks of two arcs."""
        indptr = self.inward["back_indptr"]
        return self.backend.total(indptr[1:] - indptr[:-1], self.degrees.astype(np.int64))

    @lazy
    def reverses(self) -> Array:
        """The number of each arc's reverse, or −1."""
        reverse, rows = self.backend.xp.empty(self.n_edges, dtype=np.int32), self.adjacency
        arrays = {"keys": self.keys, "indptr": rows.indptr, "indices": rows.indices, "reverse": reverse}
        self.backend.launch("find_reverses", self.n_edges, work=8 * self.n_edges, **arrays)
        return reverse

    @lazy
    def reversed(self) -> "Digraph":
        """With every arc turned round."""
        arcs = self.inward["back_arcs"]
        keys = self.keys[arcs]
        weights = None if self.weights is None else self.weights[self.backend.to_host(arcs)]
        return Digraph(self.backend, self.n, (keys & _HEAD) << NODE_BITS | keys >> NODE_BITS, weights)

    @lazy
    def strong(self) -> NDArray[np.int32]:
        """Each node's strong component, on the host, where Tarjan's serial search runs. Arcs lead only downward."""
        labels, rows = np.empty(self.n, dtype=np.int32), self.adjacency
        arrays = {"indptr": self.backend.to_host(rows.indptr), "indices": self.backend.to_host(rows.indices)}
        words = CPU.scratch_words("StrongScratch", n=self.n)
        scratch = np.empty(words, dtype=np.int32)
        search = CPU.bind("name_strong", 1, n=self.n, scratch=scratch, words=words, component=labels, **arrays)
        interruptible(search) if self.n_edges > CPU.serial_steps // 10 else search()
        return labels

    @lazy
    def core(self) -> "StrongCore":  # type: ignore[override]
        return StrongCore(self, np.bincount(self.strong) > 1)


class StrongCore(Digraph):
    """The arcs inside some strong components of a graph. Only those carry an endless walk."""

    def __init__(self, graph: Digraph, is_kept: NDArray[np.bool_]) -> None:
        backend, labels = graph.backend, graph.strong
        nodes, keys = np.flatnonzero(is_kept[labels]).astype(np.int32), backend.to_host(graph.keys)
        inside = labels[keys >> NODE_BITS] == labels[backend.to_host(graph.adjacency.indices)]
        keys = Digraph(CPU, graph.n, keys).renumbered(CPU.numbering(nodes, graph.n), graph.n)
        inside &= keys >= 0
        super().__init__(
            backend, nodes.size, backend.xp.asarray(keys[inside]), graph.weights[inside] if graph.is_weighted else None
        )
        #: The number that each node has in the whole graph, and its component there.
        self.original, self.labels = nodes, labels[nodes]


def both_ways(graph: Topology) -> Digraph:
    """Each edge as two arcs."""
    backend, xp = graph.backend, graph.backend.xp
    keys = xp.concatenate((graph.keys, (graph.keys & _HEAD) << NODE_BITS | graph.keys >> NODE_BITS))
    weights = None if graph.weights is None else np.tile(graph.weights, 2)[backend.to_host(xp.argsort(keys))]
    backend.sort(keys)
    return Digraph(backend, graph.n, keys, weights)
