"""What a good SciPy user would write. Each takes the edges of a simple graph on nodes 0 … N − 1."""

import time
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, eigs, eigsh

from bench.networks import Edges

#: The residual that gpunbt asks of itself.
TOLERANCE = 1e-10


def _arcs(edges: Edges) -> tuple[Any, Any, int]:
    """Arc e is edge e forward, and arc E + e is its reverse."""
    u, v = edges.T.astype(np.int32)
    return np.concatenate((u, v)), np.concatenate((v, u)), int(edges.max()) + 1


def _ones(rows: Any, columns: Any, shape: tuple[int, int]) -> Any:
    return sp.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)


def _rightmost(operator: Any) -> float:
    start = np.ones(operator.shape[0])
    return float(eigs(operator, k=1, which="LR", v0=start, tol=TOLERANCE, return_eigenvectors=False)[0].real)


def adjacency(edges: Edges) -> Any:
    tails, heads, n = _arcs(edges)
    return _ones(tails, heads, (n, n))


def adjacency_eigsh(edges: Edges) -> float:
    A = adjacency(edges)
    n = A.shape[0]
    return float(eigsh(A, k=1, which="LA", v0=np.ones(n), tol=TOLERANCE, return_eigenvectors=False)[0])


def ihara_bass_eigs(edges: Edges) -> float:
    A = adjacency(edges)
    n, excess = A.shape[0], np.diff(A.indptr) - 1.0

    def product(x: Any) -> Any:
        return np.concatenate((A @ x[:n] - excess * x[n:], x[:n]))

    return _rightmost(LinearOperator((2 * n, 2 * n), product, dtype=float))


def _ranges(starts: Any, counts: Any) -> Any:
    """starts[0] … starts[0] + counts[0] − 1, then the same for the next, and so on."""
    return np.arange(counts.sum()) + np.repeat(starts - (np.cumsum(counts) - counts), counts)


def _corners(tails: Any, heads: Any, n: int) -> Any:
    """ΔB₁, from triangles found by degree-ordered wedges. ΔB₂ is its transpose, and D_Δ its row sums."""
    size = len(tails)
    rank = np.empty(n, dtype=np.int64)
    rank[np.argsort(np.bincount(tails, minlength=n), kind="stable")] = np.arange(n)
    upward = np.flatnonzero(rank[tails] < rank[heads]).astype(np.int32)
    keys = rank[tails[upward]] * n + rank[heads[upward]]
    order = np.argsort(keys)
    upward, keys = upward[order], keys[order]
    low, high = np.divmod(keys, n)
    later = np.searchsorted(low, low, "right") - np.arange(len(keys)) - 1
    first, second = np.repeat(np.arange(len(keys)), later), _ranges(np.arange(len(keys)) + 1, later)
    wanted = high[first] * n + high[second]
    third = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    closed = keys[third] == wanted
    ab, ac, bc = upward[first[closed]], upward[second[closed]], upward[third[closed]]
    ba, ca, cb = ((arc + size // 2) % size for arc in (ab, ac, bc))
    return _ones(np.concatenate((ab, bc, ca, ac, cb, ba)), np.concatenate((bc, ca, ab, cb, ba, ac)), (size, size))


def explicit_m(edges: Edges) -> float:
    """The paper's method."""
    tails, heads, n = _arcs(edges)
    size = len(tails)
    arcs = np.arange(size, dtype=np.int32)
    B = _ones(arcs, heads, (size, n)) @ _ones(tails, arcs, (n, size)) - _ones(
        arcs, np.roll(arcs, size // 2), (size, size)
    )
    corners = _corners(tails, heads, n)
    diagonal = sp.diags_array(np.diff(corners.indptr) - 1.0, format="csr")
    top = sp.hstack((B, -corners.T.tocsr(), diagonal, B - corners), format="csr")
    del B
    return _rightmost(sp.vstack((top, sp.eye_array(3 * size, 4 * size, format="csr")), format="csr"))


def explicit_m_bytes(edges: Edges) -> int:
    """Its peak: about three copies of two blocks of Σd² entries."""
    return 72 * int((np.bincount(edges.ravel()) ** 2).sum())


def matrix_free_m(edges: Edges) -> float:
    tails, heads, n = _arcs(edges)
    size = len(tails)
    out_of = _ones(tails, np.arange(size, dtype=np.int32), (n, size))
    corners = _corners(tails, heads, n)
    diagonal = np.diff(corners.indptr) - 1.0

    def product(z: Any) -> Any:
        a, b, c, d = z.reshape(4, size)
        x = a + d
        top = (out_of @ x)[heads] - np.roll(x, size // 2) - corners.T @ b + diagonal * c - corners @ d
        return np.concatenate((top, z[: 3 * size]))

    return _rightmost(LinearOperator((4 * size, 4 * size), product, dtype=float))


def explicit_high_order(edges: Edges, order: int, deadline: float | None = None) -> float:
    """B^(g) from its paths, one length after another."""
    tails, heads, n = _arcs(edges)
    A = _ones(tails, heads, (n, n))
    A.sort_indices()
    first = last = np.arange(n, dtype=np.int32)
    offsets, suffix = A.indptr, A.indices
    for _ in range(order):  # a path continues wherever its suffix does, except to its own first node
        first, last = np.repeat(first, np.diff(offsets)), last[suffix]
        counts = np.diff(offsets)[suffix]
        candidates, rows = _ranges(offsets[suffix], counts), np.repeat(np.arange(len(suffix)), counts)
        allowed = last[candidates] != first[rows]
        offsets = np.concatenate(([0], np.cumsum(np.bincount(rows[allowed], minlength=len(suffix)))))
        suffix = candidates[allowed].astype(np.int32)
    del candidates, rows, allowed
    B = sp.csr_array((np.ones(len(suffix)), suffix, offsets), shape=(len(first),) * 2)

    def product(x: Any) -> Any:
        if deadline is not None and time.monotonic() > deadline:
            raise TimeoutError
        return B @ x

    return _rightmost(LinearOperator(B.shape, product, dtype=float))


def cpyrcolate_s1(edges: Edges, runs: int) -> float:
    """Mean S₁ / N with three quarters of the edges occupied. It makes whole runs, and does no convolution."""
    from cpyrcolate import compute_percolation_single

    np.random.seed(0)
    total = sum(compute_percolation_single(edges)["max_cluster_size"][3 * len(edges) // 4] for _ in range(runs))
    return float(total / runs / (edges.max() + 1))
