"""A simple undirected graph in one device's memory, and the structure derived from it."""

import numpy as np

from gpunbt._lazy import lazy
from gpunbt.backend import Array, Backend
from gpunbt.graph._adjacency import Adjacency
from gpunbt.graph._triangles import Triangles

#: An edge (u, v) with u < v is the key ``u << NODE_BITS | v``; see ``pack`` in ``kernels/prelude.cuh``.
NODE_BITS = 31
#: The most that ⟨d²⟩/⟨d⟩ − 1 is taken to be on a road network or a mesh.
_MESH_BRANCHING = 16
#: Removing a leaf waits for an atomic addition at a random place, which takes as long as several plain steps.
_STEPS_PER_LEAF = 16


class Topology:
    """Nodes 0 … n − 1 and sorted edge keys."""

    directed = False

    def __init__(self, backend: Backend, n: int, keys: Array, weights: Array = None) -> None:
        #: Of each edge, on the host; or None.
        self.weights = weights
        self.backend = backend
        self.n = n
        self.keys = keys
        self.n_edges: int = keys.size
        #: What a graph library could not do.
        self.notes: list[str] = []

    def like(self, backend: Backend, n: int, keys: Array, weights: Array = None) -> "Topology":
        """Another graph that is as directed as this one."""
        return Topology(backend, n, keys, weights)

    @property
    def n_arcs(self) -> int:
        return self.n_edges if self.directed else 2 * self.n_edges

    @lazy
    def adjacency(self) -> Adjacency:
        return Adjacency(self.backend, self.n, self.keys)

    @lazy
    def _tallies(self) -> Array:
        tallies = self.backend.xp.zeros(self.n, dtype=np.int64)
        self.backend.launch("tally_edges", self.n_edges, keys=self.keys, tallies=tallies, work=4 * self.n_edges)
        return tallies

    def _degrees_in(self, tallies: Array) -> Array:
        degrees = self.backend.xp.empty(self.n, dtype=np.int32)
        self.backend.launch("read_degrees", self.n, tallies=tallies, degrees=degrees)
        return degrees

    @lazy
    def degrees(self) -> Array:
        if "adjacency" not in vars(self):
            return self._degrees_in(self._tallies)
        return self._degrees_in(self.adjacency.indptr[1:] - self.adjacency.indptr[:-1])

    @lazy
    def n_wedges(self) -> int:
        """Σ d(d − 1): the directed paths of two edges."""
        degrees = self.degrees.astype(np.int64)
        return self.backend.total(degrees, degrees) - 2 * self.n_edges

    def forget_rows(self) -> None:
        """Free the adjacency, which is made again on demand."""
        vars(self).pop("adjacency", None)

    def tails(self) -> Array:
        """The node that each arc leaves."""
        tails = self.backend.xp.empty(self.n_arcs, dtype=np.int32)
        self.backend.launch("row_numbers", self.adjacency.rows, offsets=self.adjacency.indptr, rows=tails)
        return tails

    def subgraph(self, keep: Array) -> "Topology":
        """The graph induced by a mask of nodes, which keep their order."""
        return self._induced(self.backend.positions(keep))

    def _induced(self, nodes: Array) -> "Topology":
        if (n := nodes.size) == self.n:
            return self
        number = self.backend.numbering(nodes, self.n)
        return self.like(self.backend, n, self.renumbered(number, n), self.weights_within(number))

    def weights_within(self, number: Array) -> Array:
        """Those of the edges that `renumbered` keeps."""
        if self.weights is None:
            return None
        bits = self.backend.xp.asarray(self.weights.view(np.int64))
        return self.backend.to_host(self.backend.kept(bits, self.renumbered(number, self.n) >= 0)).view(np.float64)

    @lazy
    def is_weighted(self) -> bool:
        """Weights that are all 1 are the plain model."""
        return self.weights is not None and bool((self.weights != 1).any())

    def renumbered(self, number: Array, n: int) -> Array:
        """The keys, in their old order, of the edges between the `n` nodes that have a new number other than −1."""
        keys = self.backend.xp.empty(self.n_edges, dtype=np.int64)
        self.backend.launch(
            "renumber_edges",
            keys.size,
            keys=self.keys,
            node=number,
            directed=int(self.directed),
            renumbered=keys,
            work=2 * keys.size,
        )
        return keys if n == self.n else self.backend.kept(keys, keys >= 0)

    @lazy
    def components(self) -> Array:
        """A label in 0 … n − 1 for each node, equal within a component."""
        labels = None if self.directed else self.backend.components(self.n, self.keys, self.notes)
        if labels is None:
            parent = self.backend.xp.arange(self.n, dtype=np.int32)
            labels = self.backend.xp.empty(self.n, dtype=np.int32)
            self.backend.launch("join_edges", self.n_edges, keys=self.keys, parent=parent, work=8 * self.n_edges)
            self.backend.launch("name_components", self.n, parent=parent, component=labels)
        return labels

    def without_isolated(self) -> tuple["Topology", Array]:
        """The graph on the nodes that have edges, and their numbers. Its memory does not follow the others."""
        xp = self.backend.xp
        low, high = self.keys >> NODE_BITS, self.keys & (2**NODE_BITS - 1)
        nodes = xp.unique(xp.concatenate((low, high)))
        keys = xp.searchsorted(nodes, low) << NODE_BITS | xp.searchsorted(nodes, high)
        return self.like(self.backend, nodes.size, keys, self.weights), nodes

    @property
    def is_mostly_isolated(self) -> bool:
        return self.n > 8 * self.n_edges > 0

    def largest_component(self) -> tuple["Topology", Array]:
        """The one with most nodes; among those, most edges; then the lowest node. Also the numbers of its nodes."""
        if not self.n_edges:
            return (self if self.n == 1 else self.like(self.backend, 1, self.keys)), self.backend.xp.zeros(
                1, dtype=np.int32
            )
        if self.is_mostly_isolated:
            touched, nodes = self.without_isolated()
            part, among = touched.largest_component()
            self.notes += touched.notes
            return part, nodes[among]
        nodes = self.backend.positions(self.components == self._largest_label())
        return self._induced(nodes), nodes

    def _largest_label(self) -> int:
        backend, labels = self.backend, self.components
        sizes = backend.label_counts(labels, self.n)
        best = sizes >= backend.extent(sizes)[1]
        if (tied := backend.positions(best)).size == 1:
            return int(tied[0])
        edges = backend.label_counts(labels[self.keys >> NODE_BITS], self.n) * best
        best &= edges >= backend.extent(edges)[1]
        return int(labels[int(backend.positions(best[labels])[0])])

    @lazy
    def peeling(self) -> tuple[Array, Array]:
        """What removing leaves over and over leaves: each node's degree, and its next node toward the core."""
        backend, xp = self.backend, self.backend.xp
        tallies = self._tallies.copy()
        toward = xp.full(self.n, -1, dtype=np.int32)
        steps = max(backend.serial_steps // _STEPS_PER_LEAF, 1)
        chains = self.n
        resumed = None
        while chains:
            paused = xp.empty(min(chains, self.n // steps + 1), dtype=np.int32)
            n_paused = xp.zeros(1, dtype=np.int32)
            backend.launch(
                "peel_leaves",
                chains,
                work=min(chains * steps, self.n),
                degrees=self.degrees,
                resumed=resumed,
                steps=steps,
                tallies=tallies,
                toward=toward,
                paused=paused,
                n_paused=n_paused,
            )
            # No chain of a small graph can pause, so the device is not waited for.
            chains = int(n_paused[0]) if self.n > steps else 0
            resumed = paused
        return self._degrees_in(tallies), toward

    @lazy
    def core(self) -> "Core":
        return Core(self)


class Core(Topology):
    """The 2-core of a graph, numbered for speed as ``kernels/arrangement.cuh`` says."""

    #: The number that each node has in the whole graph.
    original: Array

    def __init__(self, graph: Topology) -> None:
        backend, xp = graph.backend, graph.backend.xp
        visits = (
            walk(graph, graph.peeling[0]) if _gains_from_locality(graph) else backend.positions(graph.peeling[0] >= 2)
        )
        n = visits.size
        ranks, self.original = xp.empty(n, dtype=np.int64), xp.empty(n, dtype=np.int32)
        backend.launch("rank_keys", n, visits=visits, degrees=graph.peeling[0], keys=ranks)
        backend.sort(ranks)
        number = xp.full(graph.n, -1, dtype=np.int32)
        backend.launch("number_by_rank", n, keys=ranks, original=self.original, number=number)
        keys = graph.renumbered(number, n)
        weights = (
            backend.to_host(xp.asarray(graph.weights_within(number))[xp.argsort(keys)]) if graph.is_weighted else None
        )
        backend.sort(keys)
        super().__init__(backend, n, keys, weights)

    @lazy
    def triangles(self) -> Triangles:
        return Triangles(self.keys, self.adjacency)


def _gains_from_locality(graph: Topology) -> bool:
    """Roads and meshes take hundreds of products and have locality to find. Graphs with hubs have neither."""
    return graph.n > graph.backend.cached_nodes and graph.n_wedges < 2 * graph.n_edges * _MESH_BRANCHING


def walk(graph: Topology, degrees: Array) -> Array:
    """The nodes that are given a degree of 2 or more, breadth first."""
    backend, xp = graph.backend, graph.backend.xp
    visits, cursor = xp.empty(graph.n + 1, dtype=np.int32), xp.zeros(3, dtype=np.int32)
    rows = {"indptr": graph.adjacency.indptr, "indices": graph.adjacency.indices, "n": graph.n}
    state = {"degrees": degrees.copy(), "visits": visits, "cursor": cursor}
    while True:
        backend.launch("walk_breadth_first", 1, steps=backend.serial_steps // 4, **rows, **state)
        done, reached, root = backend.to_host(cursor).tolist()
        if done == reached and root == graph.n:
            return visits[:reached]


def is_new(backend: Backend, keys: Array) -> Array:
    """Which of some sorted keys differ from the one before."""
    flags = backend.xp.empty(keys.size, dtype=np.uint8)
    backend.launch("flag_new_keys", keys.size, keys=keys, flags=flags)
    return flags.view(np.bool_)
