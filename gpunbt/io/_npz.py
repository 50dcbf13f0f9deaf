"""SciPy's ``.npz`` files, and sparse matrices in memory."""

import io
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt.io._limits import check_declared_nodes
from gpunbt.io._options import ReadOptions
from gpunbt.io._table import DIRECTION_IGNORED, EdgeTable, from_entries


def read(data: bytes, options: ReadOptions) -> EdgeTable:
    from scipy.sparse import load_npz

    try:
        matrix = load_npz(io.BytesIO(data))  # never unpickles
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
    except Exception as error:  # NumPy and SciPy pass on whatever their parsers raise
        raise InputError(f"it is not a sound SciPy sparse matrix ({error})") from error
    table = from_sparse(matrix, np, options.bipartite)
    table.format = "SciPy sparse matrix"
    return table


def from_sparse(matrix: Any, xp: Any, bipartite: bool | None = None) -> EdgeTable:
    if matrix.ndim != 2:
        raise InputError(f"a sparse adjacency matrix has two dimensions, got shape {matrix.shape}")
    check_declared_nodes(max(matrix.shape), matrix.nnz)
    entries = matrix.tocoo()
    pairs = xp.stack((entries.row, entries.col), axis=1).astype(np.int64)
    table = from_entries(pairs, entries.data, matrix.shape, 0, bipartite)
    n = len(table.labels)
    if n != matrix.shape[0]:
        return table
    u, v = table.pairs[:, 0], table.pairs[:, 1]
    upper, lower = xp.sort((u * n + v)[u < v]), xp.sort((v * n + u)[u > v])
    if upper.size == lower.size and bool((upper == lower).all()):  # each edge is stored twice, by design
        table.pairs = table.pairs[u <= v]
        return table
    return table.noting(DIRECTION_IGNORED, when=bool(upper.size and lower.size))
