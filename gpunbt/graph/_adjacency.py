"""A graph's sorted rows, and the two ways to share them among workers."""

import numpy as np

from gpunbt._lazy import lazy
from gpunbt.backend import Array, Backend, Rows

_ROW_TILE, _ROW_COST = 8192, 4  # as in kernels/adjacency.cuh


class Adjacency:
    """An arc is a position in the rows. ``kernels/adjacency.cuh`` describes the arrays."""

    def __init__(self, backend: Backend, n: int, keys: Array) -> None:
        xp, edges = backend.xp, keys.size
        self.backend, self.n = backend, n
        #: The steps in a product.
        self.work: int = 2 * edges + _ROW_COST * n
        self.n_tiles: int = -(-self.work // _ROW_TILE)
        transposed = xp.empty(edges, dtype=np.int64)
        backend.launch("transpose_keys", edges, keys=keys, transposed=transposed)
        backend.sort(transposed)
        self.halves, self.indptr = xp.empty((n + 1, 2), dtype=np.int32), xp.empty(n + 1, dtype=np.int64)
        self.indices, self.below = xp.empty(2 * edges, dtype=np.int32), xp.empty(edges, dtype=np.int32)
        sorted_edges = {"keys": keys, "transposed": transposed, "halves": self.halves}
        backend.launch("count_halves", edges + 1, n_edges=edges, n=n, work=2 * edges, **sorted_edges)
        backend.launch("row_starts", n + 1, halves=self.halves, indptr=self.indptr)
        backend.launch("fill_rows", edges, indices=self.indices, below=self.below, work=4 * edges, **sorted_edges)

    @lazy
    def rows(self) -> Rows:
        """An item for each row."""
        return self.backend.rows(self.indptr)

    @lazy
    def tiles(self) -> Array:
        """The first row of each tile of about equal cost, for kernels that also sum over all rows."""
        tiles = self.backend.xp.empty(self.n_tiles + 1, dtype=np.int32)
        self.backend.launch("cut_tiles", tiles.size, indptr=self.indptr, n=self.n, tiles=tiles)
        return tiles

    def sum_outward(self, x: Array) -> Array:
        """For a value on each direction, its sum out of each node."""
        out = self.backend.xp.empty(self.n, dtype=np.float64)
        self.backend.launch("sum_outward", self.rows, halves=self.halves, below=self.below, x=x, out=out)
        return out

    def by_arc(self, keys: Array, numbers: Array) -> Array:
        """For a whole number on each edge, that of each arc's edge, in 32 bits."""
        spread, edges = (
            self.backend.xp.empty(2 * keys.size, dtype=np.int32),
            {"halves": self.halves, "below": self.below},
        )
        self.backend.launch(
            "spread_counts", keys.size, keys=keys, sums=numbers, counts=spread, work=4 * keys.size, **edges
        )
        return spread
