"""The triangles on each edge: always counted, and listed when the list fits."""

import numpy as np

from gpunbt.backend import Array
from gpunbt.graph._topology import Topology

_ARCS_PER_CHUNK = 128  # as in kernels/triangles.cuh
BYTES_PER_TRIANGLE = 24


class Triangles:
    def __init__(self, graph: Topology) -> None:
        self.graph = graph
        backend, xp = graph.backend, graph.backend.xp
        self._workers = max(1, min(backend.workers(), backend.budget(None) // 16 // (4 * graph.n + 4)))
        self._marks = xp.full((self._workers, graph.n + 1), -1, dtype=np.int32)
        # Σ min(d(u), d(v)) over edges is at most Σ d², and at most E√(8E).
        self._steps = min(graph.n_wedges + 2 * graph.n_edges, int(graph.n_edges**1.5)) + 8 * graph.n_edges
        counts = xp.empty(graph.n_edges, dtype=np.int64)
        self.intersect("count_triangles", counts=counts)
        self.offsets = backend.running_sum(counts)
        self.total = int(self.offsets[-1]) // 3

    def intersect(self, kernel: str, **arguments: Array) -> None:
        """Launch one of the kernels that find each edge's triangles."""
        indptr, indices, direction, _ = self.graph.adjacency
        chunks = -(-indices.size // _ARCS_PER_CHUNK)
        arguments |= dict(indptr=indptr, indices=indices, direction=direction, n=self.graph.n, marks=self._marks)
        self.graph.backend.launch(kernel, chunks, work=self._steps, workers=self._workers, **arguments)

    def sides(self) -> Array:
        """For each edge u < v and each third node k, the directions u→k and v→k."""
        sides = self.graph.backend.xp.empty((3 * self.total, 2), dtype=np.int32)
        self.intersect("list_triangles", offsets=self.offsets, sides=sides)
        return sides
