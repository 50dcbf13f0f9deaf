"""The protocol of an operator, and the operators other than the cycle trie."""

from typing import NamedTuple, Protocol

import numpy as np

from gpunbt._lazy import lazy
from gpunbt.backend import Array
from gpunbt.graph import NODE_BITS, Core, Topology
from gpunbt.spectral.linalg._basis import Product


class Successors(NamedTuple):
    """The entries of a 0/1 matrix, by row, on the host."""

    states: Array
    next_states: Array


class Walks(Protocol):
    """A 0/1 matrix on states that walks of a graph pass through."""

    graph: Topology
    size: int

    def apply(self, x: Array, y: Array) -> object:
        """y ← Ax, by sums and differences of at most three times the largest degree entries of x."""

    def reversals(self) -> tuple[Array, Array]:
        """The states that are single directed edges, and the state of each one's reverse. None, if it is directed."""

    def last_arcs(self) -> Array:
        """The arc that each state ends with, whose weight a step to it takes; −1 if no step leads to it."""

    def node_scores(self, x: Array) -> Array:
        """The weight that an eigenvector gives to the walks from each node."""

    @property
    def successors(self) -> Successors:
        """The matrix itself."""


class Neighbours:
    """The adjacency matrix."""

    def __init__(self, graph: Topology) -> None:
        self.graph, self.size = graph, graph.n

    def apply(self, x: Array, y: Array) -> None:
        rows = self.graph.adjacency
        self.graph.backend.launch("sum_rows", rows.rows, indptr=rows.indptr, columns=rows.indices, x=x, y=y)


class CornerlessWalks:
    """B − ΔB₁ on the 2E directions: walks that never step to a neighbour of the node before."""

    def __init__(self, core: Core) -> None:
        self.graph: Topology = core
        self.size, self._triangles = 2 * core.n_edges, core.triangles

    def apply(self, x: Array, y: Array) -> None:
        graph = self.graph
        sums, unit = self._triangles.sums(x, max(float(x.max()), -float(x.min())), 1.0, 0.0)
        arguments = {"keys": graph.keys, "out": self.node_scores(x), "x": x, "sums": sums, "unit": unit, "y": y}
        graph.backend.launch("cut_no_corner", graph.n_edges, work=4 * graph.n_edges, **arguments)

    def reversals(self) -> tuple[Array, Array]:
        directions = self.graph.backend.xp.arange(self.size, dtype=np.int32)
        return directions, directions ^ 1

    def last_arcs(self) -> Array:
        raise NotImplementedError("the estimate is for sites, which take no weights")

    def node_scores(self, x: Array) -> Array:
        return self.graph.adjacency.sum_outward(x)

    @lazy
    def successors(self) -> Successors:
        to_host, rows = self.graph.backend.to_host, self.graph.adjacency
        keys, indptr, indices = to_host(self.graph.keys), to_host(rows.indptr), to_host(rows.indices).astype(np.int64)

        def direction(tail: Array, head: Array) -> Array:
            """−1 where there is no such edge."""
            wanted = np.minimum(tail, head) << NODE_BITS | np.maximum(tail, head)
            edge = np.minimum(np.searchsorted(keys, wanted), keys.size - 1)
            return np.where(keys[edge] == wanted, 2 * edge + (tail > head), -1)

        ends = np.column_stack((keys >> NODE_BITS, keys & (2**NODE_BITS - 1)))
        tails, heads = ends.ravel(), ends[:, ::-1].ravel()
        states, arcs = ragged_ranges(indptr[heads], np.diff(indptr)[heads])
        allowed = (indices[arcs] != tails[states]) & (direction(tails[states], indices[arcs]) < 0)
        return Successors(states[allowed], direction(heads[states[allowed]], indices[arcs[allowed]]))


def restricted(walks: Walks, alive: Array) -> Product:
    """The operator on the live states alone."""
    dead = walks.graph.backend.xp.flatnonzero(alive == 0)

    def product(x: Array, y: Array) -> None:
        walks.apply(x, y)
        y[dead] = 0

    return product


def is_sparse(walks: Walks) -> bool:
    """Whether `successors` would take no more memory than the solver's vectors do, or little in any case."""
    graph = walks.graph
    mean_row = graph.n_wedges / graph.n_arcs + 1
    return mean_row <= 6 or mean_row * walks.size <= 5e6


def ragged_ranges(starts: Array, counts: Array) -> tuple[Array, Array]:
    """On the host: k, and starts[k] … starts[k] + counts[k] − 1, for each k in turn."""
    owners = np.repeat(np.arange(counts.size), counts)
    return owners, np.arange(owners.size) + (starts - (np.cumsum(counts) - counts))[owners]
