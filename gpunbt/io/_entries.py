"""From the entries of a matrix, dense or sparse, to edges."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.backend import holding
from gpunbt.io._edges import EdgeTable
from gpunbt.io._limits import check_declared_nodes
from gpunbt.io._options import ReadOptions
from gpunbt.notes import Note, kinds


def from_entries(
    pairs: Any, values: Any, shape: tuple[int, int], first: int, options: ReadOptions, bipartite: bool = False
) -> EdgeTable:
    """Return the edges of a matrix whose rows are numbered from `first`. A rectangular one is bipartite."""
    rows, columns = shape
    is_square = rows == columns and not (bipartite or options.bipartite)
    notes: list[Note] = []
    if values is not None and not bool(((values > 0) & (values < np.inf)).all()):
        backend = holding(pairs)
        on_host = backend.to_host(pairs), backend.to_host(values)
        pairs, values, notes = _real_entries(*on_host, shape, is_square)
        pairs, values = backend.xp.asarray(pairs), backend.xp.asarray(values)
    if is_square:
        return EdgeTable.numbered(pairs, rows, first).noting(*notes).weighing(values, options.weight)
    if options.bipartite is False:
        raise InputError(f"a {rows} × {columns} matrix can only be read as bipartite")
    check_declared_nodes(rows + columns, len(pairs))
    if len(pairs) and (int(pairs.min()) < first or any(int(pairs[:, k].max()) >= first + shape[k] for k in (0, 1))):
        raise InputError(f"an entry lies outside the declared {rows} × {columns} matrix")
    sides = range(first, first + rows), range(first, first + columns)
    return EdgeTable.two_sided(pairs - first, *sides).noting(*notes).weighing(values, options.weight)


def _real_entries(
    pairs: NDArray[Any], values: NDArray[Any], shape: tuple[int, int], is_square: bool
) -> tuple[NDArray[Any], NDArray[Any], list[Note]]:
    """Return the entries without those that stand for no edge, and notes on them."""
    if (values < 0).any():  # repeated entries add up, so these may cancel
        places, numbers = np.unique(pairs, axis=0, return_inverse=True)
        if len(places) < len(pairs):
            pairs, values = places, np.bincount(numbers.ravel(), values.real)
    is_loop = (pairs[:, 0] == pairs[:, 1]) & is_square
    if ((values != values) & ~is_loop).any():
        raise InputError("the matrix holds NaN, which is neither an edge nor the lack of one")
    notes, is_kept = [], values != 0
    if not is_kept.all():
        notes.append(kinds.STORED_ZEROS(zeros=int((~is_kept).sum())))

    # Among distances, a pair with no edge is infinitely far apart. Among strengths it is 0, and infinity is rare.
    is_infinite = np.isinf(values) & ~is_loop
    if is_infinite.any():
        unordered = np.sort(pairs, axis=1) if is_square else pairs
        possible = shape[0] * (shape[0] - 1) // 2 if is_square else shape[0] * shape[1]
        absent = possible - len(np.unique(unordered[is_kept & ~is_loop], axis=0))
        if len(np.unique(unordered[is_infinite], axis=0)) > absent:
            notes.append(kinds.INFINITE_CELLS(cells=int(is_infinite.sum())))
            is_kept &= ~is_infinite
    return pairs[is_kept], values[is_kept], notes


def is_symmetric(matrix: NDArray[Any]) -> bool:
    """Return whether it is, up to rounding."""
    return matrix.shape == matrix.T.shape and np.allclose(matrix, matrix.T, rtol=1e-6, atol=0, equal_nan=True)


def asymmetry(table: EdgeTable, n: int) -> list[Note]:
    """Return a note if the entries of a square matrix fill neither one triangle nor both alike."""
    if len(table.labels) != n:
        return []
    u, v = table.pairs.T
    upper, lower = np.sort((u * n + v)[u < v]), np.sort((v * n + u)[u > v])
    return [kinds.ASYMMETRY()] if upper.size and lower.size and not np.array_equal(upper, lower) else []


def may_halve(options: ReadOptions) -> bool:
    """Return whether one triangle of a symmetric matrix says it all. Weights and arcs need both."""
    return not options.bipartite and options.weight is None and not options.directed


def from_dense(matrix: NDArray[Any], options: ReadOptions) -> EdgeTable:
    is_halved = may_halve(options) and is_symmetric(matrix)
    pairs = np.argwhere(np.triu(matrix) if is_halved else matrix)
    table = from_entries(pairs, matrix[pairs[:, 0], pairs[:, 1]].astype(np.float64), matrix.shape, 0, options)
    table.format, table.two_way = "dense matrix", is_halved
    return table.noting(*asymmetry(table, len(matrix)), kinds.AS_MATRIX())


def from_sparse(matrix: Any, xp: Any, options: ReadOptions) -> EdgeTable:
    if matrix.ndim != 2:
        raise InputError(f"a sparse adjacency matrix has two dimensions, got shape {matrix.shape}")
    check_declared_nodes(max(matrix.shape), matrix.nnz)
    entries = matrix.tocoo()
    pairs = xp.stack((entries.row, entries.col), axis=1).astype(np.int64)
    table = from_entries(pairs, entries.data, matrix.shape, 0, options)
    n = len(table.labels)
    if n != matrix.shape[0] or options.directed:
        return table
    u, v = table.pairs[:, 0], table.pairs[:, 1]
    upper, lower = xp.sort((u * n + v)[u < v]), xp.sort((v * n + u)[u > v])
    is_mirrored, has_both = upper.size == lower.size and bool((upper == lower).all()), bool(upper.size and lower.size)
    if table.weights is not None:
        return table.noting(kinds.ASYMMETRY(), when=has_both and not is_mirrored)
    if is_mirrored:  # each edge is stored twice, by design
        table.pairs, table.two_way = table.pairs[u <= v], True
    return table.noting(kinds.DIRECTIONS_IGNORED(), when=has_both and not is_mirrored)
