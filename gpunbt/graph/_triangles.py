"""Passes over the triangles of a graph. None is stored. They are fast if hubs come last, as in a `Core`."""

import math
from typing import Any

import numpy as np

from gpunbt._errors import MemoryLimitError
from gpunbt.backend import Array
from gpunbt.graph._adjacency import Adjacency

#: A CPU worker's own copy of the sums covers at least this many edges, and all the copies together half the edges.
_FEWEST_COPIED = 2**18
#: Marks have 16 bits. With hubs last, no node of a graph under 2³¹ edges has as many higher neighbours.
LONGEST_ROW = 2**16


class Triangles:
    """Counts them when it is made.

    Attributes
    ----------
    counts : array
        The triangles on each arc's edge.
    total, most : int
        In the graph, and on one edge.
    """

    def __init__(self, keys: Array, rows: Adjacency) -> None:
        self._keys, self._rows = keys, rows
        backend, xp = rows.backend, rows.backend.xp
        self.counts, self.total, self.most = xp.empty(0, dtype=np.int32), 0, 0
        if not keys.size:
            return
        halves = rows.halves[1:] - rows.halves[:-1]
        above, below = (halves[:, k].astype(np.int64) for k in (0, 1))
        self._longest = backend.extent(above)[1]
        if self._longest > LONGEST_ROW:
            raise MemoryLimitError(f"a node has over {LONGEST_ROW:,} neighbours that come after it; number it later")
        # Each edge reads the upper half of its high end's row. Those near the top cost several times the mean.
        self._steps = 4 * backend.total(above, below) + 32 * keys.size
        del halves, above, below
        sums = self._pass("count_triangles", 1)
        self.total, self.most = backend.total(sums) // 3, backend.extent(sums)[1]
        self._steps += 32 * self.total
        self.counts = rows.by_arc(keys, sums)

    def sums(self, x: Array, largest: float, c1: float, c2: float) -> tuple[Array, float]:
        """For each direction i→j, Σ_k [c₁ x(j→k) + c₂ x(k→i)] in fixed point, and the value of its last bit.

        No entry of `x` may exceed `largest` in size. The unit is a power of two, so whole numbers stay exact.
        """
        unit = self._unit(largest * (abs(c1) + abs(c2)))
        return self._pass("sum_triangles", 2, x=x, c1=c1 / unit, c2=c2 / unit), unit

    def weighted_sums(self, x: Array, largest: float, chances: Array, likeliest: float) -> tuple[Array, float]:
        """The same for the triangles' terms where each edge has a probability of its own, at most `likeliest`."""
        unit = self._unit(3 * largest * likeliest)
        return self._pass("sum_weighted_triangles", 2, x=x, chances=chances, scale=-1 / unit), unit

    def closures(self, chances: Array, likeliest: float) -> Array:
        """For each edge, the sum over its triangles of the product of π(1 − π/2) on their other two edges."""
        unit = self._unit(likeliest**2)
        return self._pass("sum_closures", 1, chances=chances, scale=1 / unit) * unit

    def _unit(self, term: float) -> float:
        return math.ldexp(1, math.frexp(max(term, 1e-200))[1] - min(51, 62 - self.most.bit_length()))

    def _pass(self, kernel: str, width: int, **arguments: Any) -> Array:
        keys, rows = self._keys, self._rows
        backend, xp, edges = rows.backend, rows.backend.xp, keys.size
        copies, hot = backend.private_copies(self._steps), 0
        words = backend.scratch_words("TriangleScratch", n=rows.n, longest=self._longest)
        if copies > 1 and edges > (copied := max(_FEWEST_COPIED, edges // (2 * copies - 2))):
            hot = edges - copied
        copied = width * (edges - hot)
        sums = xp.zeros(width * edges + max(copies - 1, 0) * copied, dtype=np.int64)
        backend.launch(
            kernel,
            -(-edges // backend.edges_per_chunk),
            work=self._steps,
            workers=copies or None,
            keys=keys,
            indices=rows.indices,
            halves=rows.halves,
            n=rows.n,
            n_edges=edges,
            hot=hot,
            scratch=xp.zeros((copies, words), dtype=np.int32) if copies else None,
            words=words,
            longest=self._longest,
            sums=sums,
            **arguments,
        )
        if copies > 1:
            backend.launch("merge_copies", copied, size=copied, copies=copies, sums=sums[width * hot :])
        return sums[: width * edges]
