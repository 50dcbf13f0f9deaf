"""The largest eigenvalue of a symmetric operator, by Lanczos.

Invariant: A V = V T + β v eᵀ, with T tridiagonal. Orthogonality is lost only toward Ritz vectors that have
converged (Paige), and the iteration stops at the first, so each vector is orthogonalised against two others.
There is no restart, which on a chain would square the number of steps. When the basis outgrows its memory,
old vectors are dropped, and a second run of the same recurrence adds up the eigenvector.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array, Backend
from gpunbt.spectral._basis import Basis, Eigenpair, Product, Small

MAX_PRODUCTS = 200_000


def lanczos(backend: Backend, product: Product, start: Array, max_rows: int, tolerance: float) -> Eigenpair:
    basis = Basis(backend, max(3, min(max_rows, 128)), start.size)
    products = 0
    for _ in range(3):  # a second round is needed only if rounding made the estimate of the residual too hopeful
        value, weights = _converge(basis, product, start, tolerance)
        products += len(weights) + 1
        if len(weights) < len(basis.rows):
            vector = basis.combine(weights[None])[0]
        else:
            vector = backend.xp.zeros(start.size, dtype=np.float64)
            for weight, (row, _) in zip(weights, _steps(basis, product, start), strict=False):
                vector += float(weight) * row
            products += len(weights)
        residual = basis.residual(product, value, vector)
        if residual <= 5 * tolerance:
            return Eigenpair(value, vector, residual, products)
        start = vector
    raise ConvergenceError(f"Lanczos stalled at a residual of {residual:.1e} after {products:,} products")


def _steps(basis: Basis, product: Product, start: Array) -> Iterator[tuple[Array, Small]]:
    """Each Lanczos vector v, with the coefficients (…, α, β) of Av."""
    rows = basis.rows
    rows[0] = start
    basis.orthonormalise(0, 0, 1e-13)
    at = 0
    while True:
        if at == len(rows) - 1:
            rows[0], rows[1] = rows[at - 1], rows[at]
            at = 1
        product(rows[at], rows[at + 1])
        yield rows[at], basis.orthonormalise(max(at - 1, 0), at + 1, 1e-13)
        at += 1


def _converge(basis: Basis, product: Product, start: Array, tolerance: float) -> tuple[float, Small]:
    """The top Ritz value, and its eigenvector of T."""
    alpha, beta, next_check = [], [], 1
    for k, (_, h) in enumerate(itertools.islice(_steps(basis, product, start), MAX_PRODUCTS), 1):
        alpha.append(h[-2])
        beta.append(h[-1])
        if k >= next_check or h[-1] <= tolerance * alpha[0]:
            value, weights = _top_pair(np.array(alpha), np.array(beta[:-1]))
            estimate = abs(h[-1] * weights[-1]) / value
            # In a few steps, a small part of the graph with a higher eigenvalue may not have shown itself.
            if estimate <= (tolerance if k >= 12 else min(tolerance, 1e-10)):
                return value, weights
            next_check = k + max(k // 32, 1 if estimate < 500 * tolerance else 3)
    raise ConvergenceError(f"Lanczos did not converge in {MAX_PRODUCTS:,} products")


def _top_pair(diagonal: Small, off_diagonal: Small) -> tuple[float, Small]:
    if len(diagonal) <= 40:  # small jobs finish before SciPy would have loaded
        values, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(off_diagonal, -1))
    else:
        from scipy.linalg import eigh_tridiagonal

        top = len(diagonal) - 1
        values, vectors = eigh_tridiagonal(diagonal, off_diagonal, select="i", select_range=(top, top))
    return float(values[-1]), vectors[:, -1]
