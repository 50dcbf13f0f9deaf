"""Matrix-free products for orders 0 and 2, and what the general solver asks of an operator."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from gpunbt.backend import Array
from gpunbt.graph import BYTES_PER_TRIANGLE, Topology, Triangles


class Walks(Protocol):
    """A 0/1 matrix on states that walks of a graph pass through."""

    graph: Topology
    size: int

    def apply(self, x: Array, y: Array) -> object:
        """y ← Ax, by sums and differences of at most three times the largest degree entries of x."""

    def reversals(self) -> tuple[Array, Array]:
        """The states that are single directed edges, and the state of each one's reverse."""

    def node_scores(self, x: Array) -> Array:
        """The weight that an eigenvector gives to the walks from each node."""


class Adjacency:
    def __init__(self, graph: Topology) -> None:
        self.graph, self.size = graph, graph.n

    def apply(self, x: Array, y: Array) -> None:
        indptr, indices, _, rows = self.graph.adjacency
        self.graph.backend.launch("sum_rows", rows, indptr=indptr, columns=indices, x=x, y=y)


class TriangleProduct:
    """c₀B + c₁ΔB₁ + c₂ΔB₂ + c₃D_Δ on the 2E directions. It starts as B − ΔB₁: walks that cut no corner."""

    def __init__(self, graph: Topology, spare_memory: int) -> None:
        self.graph, self.size = graph, 2 * graph.n_edges
        self.triangles = Triangles(graph)
        # Dense graphs have T ≫ E. Their triangles are found again in each product, so memory stays O(E).
        listed = BYTES_PER_TRIANGLE * self.triangles.total
        fits = listed <= min(spare_memory, 2**30 + 200 * graph.n_edges)
        self.stored_bytes = listed if fits else 0
        self._sides = self.triangles.sides() if fits else None
        self._rows = graph.backend.rows(self.triangles.offsets)
        self.set_coefficients((1, -1, 0, 0))

    def set_coefficients(self, c: Sequence[float]) -> None:
        self._c = self.graph.backend.xp.asarray(np.array(c, dtype=np.float64))

    def apply(self, x: Array, y: Array) -> Array:
        """Also returns the node scores of x, which the product needs anyway."""
        graph, offsets, out = self.graph, self.triangles.offsets, self.node_scores(x)
        if self._sides is None:
            self.triangles.intersect(
                "streamed_triangle_product", keys=graph.keys, offsets=offsets, c=self._c, out=out, x=x, y=y
            )
        else:
            graph.backend.launch(
                "stored_triangle_product",
                self._rows,
                keys=graph.keys,
                offsets=offsets,
                sides=self._sides,
                c=self._c,
                out=out,
                x=x,
                y=y,
            )
        return out

    def reversals(self) -> tuple[Array, Array]:
        directions = self.graph.backend.xp.arange(self.size, dtype=np.int32)
        return directions, directions ^ 1

    def node_scores(self, x: Array) -> Array:
        indptr, _, direction, rows = self.graph.adjacency
        out = self.graph.backend.xp.empty(self.graph.n, dtype=np.float64)
        self.graph.backend.launch("sum_rows", rows, indptr=indptr, columns=direction, x=x, y=out)
        return out
